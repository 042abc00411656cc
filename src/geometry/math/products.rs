use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

/// A symmetric matrix gathered as a sum of outer products, which one matrix
/// product then adds up far faster than a loop over quadrature points can.
#[derive(Default)]
pub struct OuterProducts {
    size: usize,
    used: usize,
    left: Vec<f64>,
    right: Vec<f64>,
    sum: Vec<f64>,
}

impl OuterProducts {
    /// Starts a new sum of `size` by `size`.
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.used = 0;
    }

    /// Room for `count` more pairs of vectors, laid end to end. The caller overwrites all of it.
    #[inline(always)]
    pub fn pairs(&mut self, count: usize) -> (&mut [f64], &mut [f64]) {
        let range = self.used..self.used + count * self.size;
        self.used = range.end;
        if self.left.len() < range.end {
            self.left.resize(range.end, 0.0);
            self.right.resize(range.end, 0.0);
        }
        (&mut self.left[range.clone()], &mut self.right[range])
    }

    /// Adds `weight · vector · vectorᵀ`.
    #[inline(always)]
    pub fn add_square(&mut self, weight: f64, vector: impl IntoIterator<Item = f64>) {
        let (left, right) = self.pairs(1);
        for ((left, right), value) in left.iter_mut().zip(right).zip(vector) {
            (*left, *right) = (weight * value, value);
        }
    }

    /// The symmetric part of Σ left · rightᵀ.
    pub fn sum(&mut self) -> &[f64] {
        let (size, count) = (self.size, self.used / self.size.max(1));
        self.sum.resize(size * size, 0.0);
        matmul(
            MatMut::from_column_major_slice_mut(&mut self.sum, size, size),
            Accum::Replace,
            MatRef::from_column_major_slice(&self.left[..self.used], size, count),
            MatRef::from_row_major_slice(&self.right[..self.used], count, size),
            1.0,
            Par::Seq,
        );
        for i in 0..size {
            for j in 0..i {
                let mean = 0.5 * (self.sum[i * size + j] + self.sum[j * size + i]);
                (self.sum[i * size + j], self.sum[j * size + i]) = (mean, mean);
            }
        }
        &self.sum
    }
}
