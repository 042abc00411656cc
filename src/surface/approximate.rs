//! A spline for a curve that can only be evaluated: quintic interpolation, halved until it is close enough.

use super::curve::Curve;
use crate::basis::{GeometryError, KnotVector, bernstein};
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

impl Curve {
    /// Follows `point` at equal parameters. It should be smooth between the `breaks`, which must rise.
    /// `is_close` judges a parameter with the true point and the fitted one.
    pub(crate) fn approximating(
        breaks: &[f64],
        point: impl Fn(f64) -> DVec3,
        is_close: impl Fn(f64, DVec3, DVec3) -> bool,
    ) -> Result<Self, GeometryError> {
        let mut knots = vec![breaks[0]; DEGREE + 1];
        let mut points = vec![point(breaks[0])];
        let mut pending: Vec<([f64; 2], u32)> = breaks.windows(2).rev().map(|pair| ([pair[0], pair[1]], 0)).collect();
        let mut halvings = 0;
        while let Some(([from, to], depth)) = pending.pop() {
            let start = points[points.len() - 1];
            let end = point(to);
            let offsets: [DVec3; DEGREE + 1] = std::array::from_fn(|k| match k {
                0 => DVec3::ZERO,
                DEGREE => end - start,
                _ => point(from + node(k) * (to - from)) - start,
            });
            let coefficients: [DVec3; DEGREE + 1] = std::array::from_fn(|k| {
                (0..=DEGREE).map(|row| COEFFICIENTS_FROM_VALUES[(k, row)] * offsets[row]).sum()
            });
            let holds_at = |share: f64| {
                let mut basis = [[0.0; 3]; DEGREE + 1];
                bernstein::fill(share, &mut basis);
                let fitted = start + coefficients.iter().zip(basis).map(|(&own, value)| value[0] * own).sum::<DVec3>();
                let t = from + share * (to - from);
                is_close(t, point(t), fitted)
            };
            let middle = from.midpoint(to);
            let can_halve = depth < MAX_DEPTH && halvings < MAX_HALVINGS && from < middle && middle < to;
            if can_halve && !CHECKS.into_iter().all(holds_at) {
                pending.extend([([middle, to], depth + 1), ([from, middle], depth + 1)]);
                halvings += 1;
            } else {
                points.extend(coefficients[1..DEGREE].iter().map(|&own| start + own));
                points.push(end);
                knots.extend(repeat_n(to, DEGREE));
            }
        }
        knots.push(breaks[breaks.len() - 1]);
        Self::new(KnotVector::new(DEGREE, knots)?, points, None)
    }

    /// The ends of the spans.
    pub(crate) fn breaks(&self) -> Vec<f64> {
        self.knots().breaks()
    }
}
