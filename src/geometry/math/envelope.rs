//! Cholesky's method on a matrix stored from each column's first entry down to the diagonal.
//! For small nets this beats a general sparse solver, which spends longer analysing than factoring.

use super::lanes::{inner_product, vectorised};
use pulp::Simd;

pub struct Envelope {
    /// Each column's first row.
    firsts: Vec<usize>,
    /// Where each column begins among the values, and then their number.
    starts: Vec<usize>,
}

impl Envelope {
    /// Couples all indices within each group.
    pub fn of_groups(size: usize, groups: &[impl AsRef<[usize]>]) -> Self {
        let (mut firsts, mut starts): (Vec<usize>, _) = ((0..size).collect(), vec![0]);
        for group in groups.iter().map(AsRef::as_ref) {
            let least = group.iter().copied().min().unwrap_or(0);
            group.iter().for_each(|&member| firsts[member] = firsts[member].min(least));
        }
        firsts.iter().enumerate().for_each(|(column, first)| starts.push(starts[column] + column + 1 - first));
        Self { firsts, starts }
    }

    /// About how many operations a factorisation takes.
    pub fn cost(&self) -> f64 {
        self.starts.windows(2).map(|pair| ((pair[1] - pair[0]) as f64).powi(2)).sum()
    }

    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn first_row(&self, column: usize) -> usize {
        self.firsts[column]
    }

    /// In place, with reciprocals on the diagonal. `false` unless the matrix is positive definite.
    pub fn factor(&self, values: &mut [f64]) -> bool {
        vectorised!(|simd| self.factor_with(simd, values))
    }

    #[inline(always)]
    fn factor_with<S: Simd>(&self, simd: S, values: &mut [f64]) -> bool {
        for (column, &first) in self.firsts.iter().enumerate() {
            let (done, own) = values.split_at_mut(self.starts[column]);
            for row in first..column {
                let (shared, diagonal) = (row - first.max(self.firsts[row]), self.starts[row + 1] - 1);
                let sum =
                    inner_product(simd, &own[row - first - shared..row - first], &done[diagonal - shared..diagonal]);
                own[row - first] = (own[row - first] - sum) * done[diagonal];
            }
            let pivot = own[column - first] - inner_product(simd, &own[..column - first], &own[..column - first]);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return false;
            }
            own[column - first] = 1.0 / pivot.sqrt();
        }
        true
    }

    /// Overwrites one right-hand side with its solution.
    pub fn solve(&self, factor: &[f64], side: &mut [f64]) {
        vectorised!(|simd| self.solve_with(simd, factor, side));
    }

    #[inline(always)]
    fn solve_with<S: Simd>(&self, simd: S, factor: &[f64], side: &mut [f64]) {
        for (column, &first) in self.firsts.iter().enumerate() {
            let own = &factor[self.starts[column]..self.starts[column + 1]];
            side[column] = (side[column] - inner_product(simd, &own[..column - first], &side[first..column]))
                * own[column - first];
        }
        for (column, &first) in self.firsts.iter().enumerate().rev() {
            let own = &factor[self.starts[column]..self.starts[column + 1]];
            let solved = side[column] * own[column - first];
            side[column] = solved;
            for (value, entry) in side[first..column].iter_mut().zip(own) {
                *value -= entry * solved;
            }
        }
    }
}
