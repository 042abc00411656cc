//! Splines along one direction of a loft, whose parameter runs from 0 to 1.

use crate::geometry::math::{Cholesky, NormalMatrix, Rule, SparseRow};
use crate::geometry::spline::KnotVector;
use glam::DVec3;
use nalgebra::DMatrix;
use std::iter::repeat_n;

pub const DEGREE: usize = 3;
/// A fit takes at least so many samples in each span, and so many in all.
const SAMPLES_PER_SPAN: usize = 5;
const LEAST_SAMPLES: f64 = 160.0;

/// `inner` rises, and may repeat. If it is periodic, 0 is a simple knot.
fn knot_vector(degree: usize, inner: &[f64], is_periodic: bool) -> Option<KnotVector> {
    if !is_periodic {
        return KnotVector::new(
            degree,
            repeat_n(0.0, degree + 1).chain(inner.iter().copied()).chain(repeat_n(1.0, degree + 1)).collect(),
        )
        .ok();
    }
    let period = [&[0.0], inner].concat();
    let length = period.len() as isize;
    let knot = |index: isize| period[index.rem_euclid(length) as usize] + index.div_euclid(length) as f64;
    KnotVector::new(degree, (-(degree as isize)..=length + degree as isize).map(knot).collect()).ok()
}

/// The spline through values at some nodes, as a weight for each value (its cardinal functions). The nodes beside each
/// end are no knots, so that an end keeps its curvature.
pub struct Interpolant {
    /// From one knuckle to the next.
    pieces: Vec<Piece>,
    pub count: usize,
    /// The knots that a spline of its degree needs to hold it exactly.
    pub knots: Vec<f64>,
}

struct Piece {
    first_node: usize,
    range: [f64; 2],
    knots: KnotVector,
    /// From the values to the control points.
    inverse: DMatrix<f64>,
}

impl Piece {
    fn new(nodes: &[f64], first_node: usize, inner: &[f64], degree: usize, is_periodic: bool) -> Option<Self> {
        let range = [nodes[0], nodes[nodes.len() - 1]];
        let local = |t: &f64| (t - range[0]) / (range[1] - range[0]);
        let count = nodes.len() - usize::from(is_periodic);
        let degree = if is_periodic { degree } else { degree.min(count - 1) };
        let knots = knot_vector(degree, &inner.iter().map(local).collect::<Vec<_>>(), is_periodic)?;
        let mut matrix = DMatrix::zeros(count, count);
        for (row, node) in nodes[..count].iter().enumerate() {
            let values = knots.values(local(node));
            for (column, share) in (values.first..).zip(values.shares) {
                matrix[(row, column % count)] += share;
            }
        }
        Some(Self { first_node, range, knots, inverse: matrix.try_inverse()? })
    }
}

impl Interpolant {
    /// The nodes rise from 0 to 1. If it is periodic, the last is the first again, and takes no value of its own.
    pub fn new(nodes: &[f64], knuckles: &[f64], is_periodic: bool) -> Option<Self> {
        Self::of_degree(DEGREE, nodes, knuckles, is_periodic)
    }

    /// The degree is odd. A piece with too few nodes for it is one polynomial.
    pub fn of_degree(degree: usize, nodes: &[f64], knuckles: &[f64], is_periodic: bool) -> Option<Self> {
        let last = nodes.len() - 1;
        if is_periodic {
            let knots = nodes[1..last].to_vec();
            return Some(Self { pieces: vec![Piece::new(nodes, 0, &knots, degree, true)?], count: last, knots });
        }
        let cuts: Vec<usize> =
            (0..=last).filter(|&node| node == 0 || node == last || knuckles.contains(&nodes[node])).collect();
        let mut spline = Self { pieces: Vec::new(), count: nodes.len(), knots: Vec::new() };
        for cut in cuts.windows(2) {
            let inner = nodes.get(cut[0] + 1 + degree / 2..cut[1].saturating_sub(degree / 2)).unwrap_or_default();
            spline.pieces.push(Piece::new(&nodes[cut[0]..=cut[1]], cut[0], inner, degree, false)?);
            spline.knots.extend(inner);
        }
        Some(spline)
    }

    pub fn weights(&self, t: f64) -> Vec<f64> {
        let piece = &self.pieces[self.pieces[1..].partition_point(|piece| piece.range[0] <= t)];
        let values = piece.knots.values((t - piece.range[0]) / (piece.range[1] - piece.range[0]));
        let mut weights = vec![0.0; self.count];
        for (row, share) in (values.first..).zip(values.shares) {
            for (weight, entry) in
                weights[piece.first_node..].iter_mut().zip(&piece.inverse.row(row % piece.inverse.nrows()))
            {
                *weight += share * entry;
            }
        }
        weights
    }
}

/// The splines on some knots, ready to be fitted to any curve by least squares.
pub struct Space {
    pub knots: KnotVector,
    pub samples: Vec<f64>,
    /// The inner knots.
    inner: Vec<f64>,
    is_periodic: bool,
    rows: Vec<SparseRow>,
    factor: Cholesky,
}

impl Space {
    pub fn new(degree: usize, mut inner: Vec<f64>, is_periodic: bool) -> Option<Self> {
        inner.sort_by(f64::total_cmp);
        let knots = knot_vector(degree, &inner, is_periodic)?;
        let free = if is_periodic { inner.len() + 1 } else { knots.count() };
        let mut samples = vec![0.0];
        for span in knots.breaks().windows(2) {
            let count = SAMPLES_PER_SPAN.max((LEAST_SAMPLES * (span[1] - span[0])) as usize);
            samples.extend(&Rule::trapezoid(count).nodes_in([span[0], span[1]])[1..count]);
            samples.push(span[1]);
        }
        let row = |&t: &f64| {
            let values = knots.values(t);
            SparseRow::gather((values.first..).map(|point| point % free).zip(values.shares).collect())
        };
        let rows: Vec<SparseRow> = samples.iter().map(row).collect();
        let factor = NormalMatrix::of(&rows, free)?.factor(0.0)?;
        Some(Self { knots, samples, inner, is_periodic, rows, factor })
    }

    /// The control points of the spline nearest to a value at each sample. An open one keeps its ends exactly.
    pub fn fit(&self, values: &[DVec3]) -> Vec<DVec3> {
        let count = self.knots.count();
        let free = if self.is_periodic { self.inner.len() + 1 } else { count };
        let mut sides = vec![0.0; 3 * free];
        for (row, value) in self.rows.iter().zip(values) {
            for (point, share) in row.entries() {
                for axis in 0..3 {
                    sides[axis * free + point] += share * (value - values[0])[axis];
                }
            }
        }
        self.factor.solve(&mut sides);
        let mut points: Vec<DVec3> = (0..count)
            .map(|point| values[0] + DVec3::from([0, 1, 2].map(|axis| sides[axis * free + point % free])))
            .collect();
        if !self.is_periodic {
            (points[0], points[count - 1]) = (values[0], values[values.len() - 1]);
        }
        points
    }

    /// The spline's points at the samples.
    pub fn values(&self, points: &[DVec3]) -> Vec<DVec3> {
        self.rows.iter().map(|row| row.entries().map(|(point, share)| share * points[point]).sum()).collect()
    }

    /// The coefficients of each of an interpolant's cardinal functions.
    pub fn cardinals(&self, interpolant: &Interpolant) -> Vec<Vec<f64>> {
        let weights: Vec<Vec<f64>> = self.samples.iter().map(|&t| interpolant.weights(t)).collect();
        (0..interpolant.count).map(|node| self.fit_numbers(weights.iter().map(|row| row[node]))).collect()
    }

    pub fn fit_numbers(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        self.fit(&values.map(|value| value * DVec3::X).collect::<Vec<_>>()).iter().map(|point| point.x).collect()
    }

    /// Halves each span that holds one of these parameters, and each that is then over three times as wide as a neighbour.
    pub fn halved_at(&self, parameters: &[f64]) -> Option<Self> {
        const MOST_UNEVEN: f64 = 3.0;
        let breaks = self.knots.breaks();
        let mut is_halved = vec![false; breaks.len() - 1];
        for &t in parameters {
            is_halved[breaks[1..breaks.len() - 1].partition_point(|&knot| knot <= t)] = true;
        }
        let width = |span: usize| breaks[span + 1] - breaks[span];
        let mut inner = self.inner.clone();
        for span in 0..is_halved.len() {
            let mut beside = span.saturating_sub(1)..(span + 2).min(is_halved.len());
            if beside.any(|other| is_halved[other] && (other == span || width(span) > MOST_UNEVEN * 0.5 * width(other)))
            {
                inner.push(breaks[span].midpoint(breaks[span + 1]));
            }
        }
        Self::new(self.knots.degree(), inner, self.is_periodic)
    }
}
