//! A spline for a curve that can only be evaluated: quintic interpolation, halved until it is close enough.

use super::curve::Curve;
use crate::geometry::spline::{GeometryError, KnotVector, bernstein};
use glam::DVec3;
use nalgebra::Matrix6;
use std::f64::consts::PI;
use std::iter::repeat_n;
use std::sync::LazyLock;

const DEGREE: usize = 5;
/// The error peaks between the nodes: at about these shares of a piece.
const CHECKS: [f64; 3] = [0.21, 0.5, 0.79];
/// A kink is followed down to a thousandth of its interval. With the second limit, noise cannot take longer.
const MAX_DEPTH: u32 = 10;
const MAX_HALVINGS: usize = 2000;

/// The Chebyshev–Lobatto nodes, on which interpolation is nearly the best approximation.
fn node(index: usize) -> f64 {
    0.5 - 0.5 * (PI * index as f64 / DEGREE as f64).cos()
}

static COEFFICIENTS_FROM_VALUES: LazyLock<Matrix6<f64>> = LazyLock::new(|| {
    let values = Matrix6::from_fn(|row, k| bernstein::at(DEGREE, node(row))[k][0]);
    values.try_inverse().expect("interpolation at distinct nodes has one solution")
});

/// Piecewise quintic interpolation along one axis.
pub struct Quintic;

impl Quintic {
    /// Where the values are taken: one for each control point.
    pub fn nodes(breaks: &[f64]) -> Vec<f64> {
        let mut nodes = vec![breaks[0]];
        for pair in breaks.windows(2) {
            nodes.extend((1..DEGREE).map(|k| pair[0] + node(k) * (pair[1] - pair[0])));
            nodes.push(pair[1]);
        }
        nodes
    }

    /// Turns the values at the nodes into control points.
    pub fn interpolate(values: &mut [DVec3]) {
        for first in (0..values.len() - 1).step_by(DEGREE) {
            let start = values[first];
            let offsets: [DVec3; DEGREE + 1] = std::array::from_fn(|k| values[first + k] - start);
            for k in 1..DEGREE {
                values[first + k] =
                    start + (0..=DEGREE).map(|row| COEFFICIENTS_FROM_VALUES[(k, row)] * offsets[row]).sum::<DVec3>();
            }
        }
    }

    pub fn knots(breaks: &[f64]) -> Result<KnotVector, GeometryError> {
        let repeated = breaks.iter().flat_map(|&knot| repeat_n(knot, DEGREE));
        KnotVector::new(DEGREE, [breaks[0]].into_iter().chain(repeated).chain([breaks[breaks.len() - 1]]).collect())
    }
}

impl Curve {
    /// Follows `point` at equal parameters. It should be smooth between the `breaks`, which must rise.
    /// `is_close` judges a parameter with the true point and the fitted one.
    pub(crate) fn approximating(
        breaks: &[f64],
        point: impl Fn(f64) -> DVec3,
        is_close: impl Fn(f64, DVec3, DVec3) -> bool,
    ) -> Result<Self, GeometryError> {
        let mut ends = vec![breaks[0]];
        let mut points = vec![point(breaks[0])];
        let mut pending: Vec<([f64; 2], u32)> = breaks.windows(2).rev().map(|pair| ([pair[0], pair[1]], 0)).collect();
        let mut halvings = 0;
        while let Some(([from, to], depth)) = pending.pop() {
            let mut piece = vec![points[points.len() - 1]];
            piece.extend(Quintic::nodes(&[from, to])[1..].iter().map(|&t| point(t)));
            Quintic::interpolate(&mut piece);
            let holds_at = |share: f64| {
                let mut basis = [[0.0; 3]; DEGREE + 1];
                bernstein::fill(share, &mut basis);
                let fitted =
                    piece[0] + piece.iter().zip(basis).map(|(&own, value)| value[0] * (own - piece[0])).sum::<DVec3>();
                let t = from + share * (to - from);
                is_close(t, point(t), fitted)
            };
            let middle = from.midpoint(to);
            let can_halve = depth < MAX_DEPTH && halvings < MAX_HALVINGS && from < middle && middle < to;
            if can_halve && !CHECKS.into_iter().all(holds_at) {
                pending.extend([([middle, to], depth + 1), ([from, middle], depth + 1)]);
                halvings += 1;
            } else {
                points.extend(&piece[1..]);
                ends.push(to);
            }
        }
        Self::new(Quintic::knots(&ends)?, points, None)
    }

    /// The ends of the spans.
    pub(crate) fn breaks(&self) -> Vec<f64> {
        self.knots().breaks()
    }
}
