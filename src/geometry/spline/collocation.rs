//! Interpolation in a given spline space, at its Greville abscissae.

use super::knots::{Combination, KnotVector};
use glam::DVec3;

const LEAST_OWN_SHARE: f64 = 1e-3;

/// The LU factors of the basis functions' values. That matrix is banded and totally positive, so it needs no pivoting.
pub struct Collocation {
    /// Where the values are taken.
    pub nodes: Vec<f64>,
    rows: Vec<Combination>,
}

impl Collocation {
    /// The knots are clamped, and do not let the spline jump.
    pub fn new(knots: &KnotVector) -> Self {
        let [start, end] = knots.domain();
        let nodes: Vec<f64> = knots.greville().into_iter().map(|t| t.clamp(start, end)).collect();
        let mut rows: Vec<Combination> = nodes.iter().map(|&t| knots.values(t)).collect();
        for index in 0..rows.len() {
            let (done, rest) = rows.split_at_mut(index);
            let row = &mut rest[0];
            // Knots that differ only by rounding put a node beside its own function. Its value then is the control value.
            if index
                .checked_sub(row.first)
                .and_then(|place| row.shares.get(place))
                .is_none_or(|&share| share < LEAST_OWN_SHARE)
            {
                row.first = done.last().map_or(0, |above| above.first).max(index.saturating_sub(knots.degree()));
                row.shares.fill(0.0);
                row.shares[index - row.first] = 1.0;
            }
            for (pivot, above) in done.iter().enumerate().skip(row.first) {
                let factor = row.shares[pivot - row.first] / above.shares[pivot - above.first];
                for column in pivot + 1..above.first + above.shares.len() {
                    row.shares[column - row.first] -= factor * above.shares[column - above.first];
                }
                row.shares[pivot - row.first] = factor;
            }
        }
        Self { nodes, rows }
    }

    /// Turns the values at the nodes into control values.
    pub fn solve(&self, values: &mut [DVec3]) {
        for (index, row) in self.rows.iter().enumerate() {
            for column in row.first..index {
                values[index] -= row.shares[column - row.first] * values[column];
            }
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            for column in index + 1..row.first + row.shares.len() {
                values[index] -= row.shares[column - row.first] * values[column];
            }
            values[index] /= row.shares[index - row.first];
        }
    }
}
