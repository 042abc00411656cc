//! The basis functions and their first derivatives, with a patch's samples side by side in
//! memory, so that the area solver can work on several at once.

use super::shapes::{Order, axis_table, dense_table};
use super::{Basis, Extraction};
use crate::geometry::math::Rule;
use crate::geometry::math::lanes::{Lanes, PADDING};
use pulp::Simd;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Each row has a value for every sample of the patch.
enum Rows {
    /// For each axis, the value and the derivative of each function.
    Tensor([Arc<[f64]>; 2]),
    /// R, Rᵤ and Rᵥ of each function.
    Dense(Arc<[f64]>),
}

pub struct LaneTables {
    pub basis: Arc<Basis>,
    /// Each patch's rows, and its samples' weights. Padding repeats a sample, with no weight.
    patches: Vec<(Rows, Arc<[f64]>)>,
}

impl LaneTables {
    /// `rule` gives the samples along an axis of the given degree.
    pub fn new(basis: &Arc<Basis>, rule: impl Fn(usize) -> &'static Rule) -> Self {
        let mut shared: FxHashMap<(*const f64, usize), Arc<[f64]>> = FxHashMap::default();
        let mut weights: FxHashMap<[usize; 2], Arc<[f64]>> = FxHashMap::default();
        let mut tabulate = |patch: &super::Patch| {
            let [u, v] = patch.degree.map(&rule);
            let (across, count) = (v.nodes.len(), u.nodes.len() * v.nodes.len());
            let samples = move || (0..count.next_multiple_of(PADDING)).map(move |sample| sample.min(count - 1));
            let rows = match &patch.extraction {
                Extraction::Tensor(matrices) => Rows::Tensor([0, 1].map(|axis| {
                    let build = || {
                        let (size, table) = (
                            patch.degree[axis] + 1,
                            axis_table(patch.degree[axis], &[u, v][axis].nodes, &matrices[axis]),
                        );
                        let (nodes, table) = (
                            samples().map(|sample| [sample / across, sample % across][axis]).collect::<Vec<_>>(),
                            &table,
                        );
                        (0..2 * size)
                            .flat_map(|row| nodes.iter().map(move |node| table[(3 * node + row % 2) * size + row / 2]))
                            .collect()
                    };
                    shared.entry((matrices[axis].as_ptr(), axis)).or_insert_with(build).clone()
                })),
                Extraction::Dense(matrix) => {
                    let build = || {
                        let (size, table) =
                            (patch.stencil.len(), &dense_table(patch, [&u.nodes, &v.nodes], Order::First, matrix));
                        (0..3 * size)
                            .flat_map(|row| samples().map(move |sample| table[(3 * sample + row % 3) * size + row / 3]))
                            .collect()
                    };
                    Rows::Dense(shared.entry((matrix.as_ptr(), 0)).or_insert_with(build).clone())
                }
            };
            let weight = |(place, sample): (usize, usize)| {
                if place < count { u.weights[sample / across] * v.weights[sample % across] } else { 0.0 }
            };
            (rows, weights.entry(patch.degree).or_insert_with(|| samples().enumerate().map(weight).collect()).clone())
        };
        Self { patches: basis.patches.iter().map(&mut tabulate).collect(), basis: basis.clone() }
    }

    pub fn weights(&self, patch: usize) -> &[f64] {
        &self.patches[patch].1
    }

    /// The rows R, Rᵤ and Rᵥ of each point of the stencil in turn.
    #[inline(always)]
    pub fn rows<'a, S: Simd>(&'a self, simd: S, patch: usize, buffer: &'a mut Vec<f64>) -> &'a [S::f64s] {
        let ((rows, weights), stencil) = (&self.patches[patch], &self.basis.patches[patch].stencil);
        if let (Rows::Dense(values), None) = (rows, &self.basis.weights) {
            return S::as_simd_f64s(values).0;
        }
        buffer.resize(3 * stencil.len() * weights.len(), 0.0);
        let (length, target) = (weights.len() / S::F64_LANES, S::as_mut_simd_f64s(buffer).0);
        match rows {
            Rows::Dense(values) => target.copy_from_slice(S::as_simd_f64s(values).0),
            Rows::Tensor([along_u, along_v]) => {
                let mut functions = target.chunks_exact_mut(3 * length);
                for u in S::as_simd_f64s(along_u).0.chunks_exact(2 * length) {
                    for (v, own) in S::as_simd_f64s(along_v).0.chunks_exact(2 * length).zip(&mut functions) {
                        for k in 0..length {
                            own[k] = simd.mul_f64s(u[k], v[k]);
                            own[length + k] = simd.mul_f64s(u[length + k], v[k]);
                            own[2 * length + k] = simd.mul_f64s(u[k], v[length + k]);
                        }
                    }
                }
            }
        }
        if let Some(weights) = &self.basis.weights {
            rationalise(simd, target, stencil, weights);
        }
        target
    }
}

/// Weights the functions and divides by their sum, with the quotient rule.
#[inline(always)]
fn rationalise<S: Simd>(simd: S, rows: &mut [S::f64s], stencil: &[usize], weights: &[f64]) {
    let length = rows.len() / (3 * stencil.len());
    for k in 0..length {
        let mut sums = [Lanes::splat(simd, 0.0); 3];
        for (own, &point) in rows.chunks_exact(3 * length).zip(stencil) {
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = sum.plus_product(Lanes::splat(simd, weights[point]), Lanes::new(simd, own[row * length + k]));
            }
        }
        let scale = Lanes::splat(simd, 1.0) / sums[0];
        for (own, &point) in rows.chunks_exact_mut(3 * length).zip(stencil) {
            let factor = Lanes::splat(simd, weights[point]) * scale;
            let value = factor * Lanes::new(simd, own[k]);
            own[k] = value.value;
            for row in 1..3 {
                own[row * length + k] =
                    (factor * Lanes::new(simd, own[row * length + k]) - value * sums[row] * scale).value;
            }
        }
    }
}
