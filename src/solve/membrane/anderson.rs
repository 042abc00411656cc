//! Anderson acceleration of a fixed-point iteration x ← g(x).
//!
//! The next x is g − ΔG γ, where γ minimises |f − ΔF γ|, f = g − x, and Δ are the differences between the last steps.

use nalgebra::{DMatrix, DVector};

/// More would remember steps from where the map was another.
const DEPTH: usize = 5;
/// The differences are scaled to unit length, and directions in which they are smaller than this are noise.
const LEAST_SINGULAR_VALUE: f64 = 1e-2;

#[derive(Default)]
pub struct Anderson {
    /// g and f.
    last: Option<[DVector<f64>; 2]>,
    differences: Vec<[DVector<f64>; 2]>,
}

impl Anderson {
    /// The map changes a little: its slopes still hold, but not its last value.
    pub fn forget_last(&mut self) {
        self.last = None;
    }

    pub fn next(&mut self, x: &DVector<f64>, g: DVector<f64>) -> DVector<f64> {
        let f = &g - x;
        if let Some([last_g, last_f]) = self.last.replace([g.clone(), f.clone()]) {
            let length = (&f - &last_f).norm();
            if length > 0.0 {
                self.differences.push([(&g - last_g) / length, (&f - last_f) / length]);
            }
        }
        if self.differences.len() > DEPTH {
            self.differences.remove(0);
        }
        if self.differences.is_empty() {
            return g;
        }
        let [of_g, of_f] = [0, 1].map(|which| {
            DMatrix::from_fn(g.len(), self.differences.len(), |row, column| self.differences[column][which][row])
        });
        match of_f.svd(true, true).solve(&f, LEAST_SINGULAR_VALUE) {
            Ok(shares) => g - of_g * shares,
            Err(_) => g,
        }
    }
}
