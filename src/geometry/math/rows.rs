//! Linear least squares on sparse rows, by the normal equations.

use super::sparse::{Cholesky, SparseRow, SparsityPattern};
use super::statistics::median;
use glam::DVec3;
use std::sync::Arc;

/// Residuals r, and the rows of their Jacobian J.
#[derive(Clone, Default)]
pub struct Linearised {
    pub rows: Vec<SparseRow>,
    pub residuals: Vec<f64>,
}

impl Linearised {
    pub fn push(&mut self, row: SparseRow, residual: f64) {
        self.rows.push(row);
        self.residuals.push(residual);
    }

    /// rᵀr
    pub fn sum(&self) -> f64 {
        self.residuals.iter().map(|residual| residual * residual).sum()
    }

    /// Jᵀr, over so many unknowns.
    pub fn gradient(&self, size: usize) -> Vec<f64> {
        transposed_product(&self.rows, &self.residuals, size)
    }
}

/// JᵀJ
pub struct NormalMatrix {
    pattern: Arc<SparsityPattern>,
    values: Vec<f64>,
}

impl NormalMatrix {
    /// `None` if there are no unknowns, or memory runs out.
    pub fn of(rows: &[SparseRow], size: usize) -> Option<Self> {
        let groups: Vec<&[usize]> =
            rows.iter().map(|row| &row.columns[..]).filter(|columns| !columns.is_empty()).collect();
        let pattern = Arc::new(SparsityPattern::of_groups(size, &groups).filter(|_| size > 0)?);
        Some(Self { values: pattern.gram(rows), pattern })
    }

    /// The median of the diagonal: a damping as stiff as the rows are at a usual unknown.
    pub fn typical_stiffness(&self) -> f64 {
        median((0..self.pattern.size()).map(|unknown| self.values[self.pattern.diagonal_slot(unknown)]).collect())
    }

    /// With the `damping` added to the diagonal.
    pub fn factor(mut self, damping: f64) -> Option<Cholesky> {
        for unknown in 0..self.pattern.size() {
            self.values[self.pattern.diagonal_slot(unknown)] += damping;
        }
        Cholesky::new(&self.pattern, &self.values)
    }
}

/// Jᵀ times a value for each row.
pub fn transposed_product(rows: &[SparseRow], values: &[f64], size: usize) -> Vec<f64> {
    let mut product = vec![0.0; size];
    for (row, value) in rows.iter().zip(values) {
        for (unknown, slope) in row.entries() {
            product[unknown] += slope * value;
        }
    }
    product
}

/// The x of least |A x − b|² + |x|².
pub fn damped_least_squares(rows: &[SparseRow], sides: &[f64], size: usize) -> Option<Vec<f64>> {
    let mut solution = transposed_product(rows, sides, size);
    NormalMatrix::of(rows, size)?.factor(1.0)?.solve(&mut solution);
    Some(solution)
}

/// The `count` points that best satisfy the equations. `None` if those leave some undetermined.
pub fn least_squares(equations: &[(SparseRow, DVec3)], count: usize) -> Option<Vec<DVec3>> {
    let rows: Vec<SparseRow> = equations.iter().map(|(row, _)| row.clone()).collect();
    let mut sides = Vec::new();
    for axis in 0..3 {
        let targets: Vec<f64> = equations.iter().map(|(_, target)| target[axis]).collect();
        sides.extend(transposed_product(&rows, &targets, count));
    }
    NormalMatrix::of(&rows, count)?.factor(0.0)?.solve(&mut sides);
    Some((0..count).map(|index| DVec3::from([0, 1, 2].map(|axis| sides[axis * count + index]))).collect())
}
