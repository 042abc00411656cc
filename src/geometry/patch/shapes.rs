//! The control points' basis functions, tabulated at the nodes of a rule.

use super::{Basis, Extraction, Patch};
use crate::geometry::math::Rule;
use crate::geometry::spline::bernstein;
use glam::{DMat2, DVec2, DVec3, dvec2};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The derivative orders along u and v of each row of a table: R, Rᵤ, Rᵥ, Rᵤᵤ, Rᵤᵥ, Rᵥᵥ.
const DERIVATIVES: [[usize; 2]; 6] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

/// How far to differentiate. The value is the number of rows at a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    First = 3,
    Second = 6,
}

/// One patch's basis functions at its samples. A buffer that [`Sampler::fill`] reuses.
#[derive(Default)]
pub struct Shapes {
    /// The length of the stencil.
    pub size: usize,
    /// Where each sample lies in the unit square, and its quadrature weight.
    pub samples: Vec<(DVec2, f64)>,
    rows: usize,
    values: Vec<f64>,
}

impl Shapes {
    /// One sample, with second derivatives.
    pub fn at_point(basis: &Basis, patch: &Patch, at: DVec2) -> Self {
        let values = match &patch.extraction {
            Extraction::Dense(matrix) => dense_table(patch, [&[at.x], &[at.y]], Order::Second, matrix).to_vec(),
            Extraction::Tensor(matrices) => {
                let [u, v] = [0, 1].map(|axis| axis_table(patch.degree[axis], &[at[axis]], &matrices[axis]));
                let [m, n] = patch.degree.map(|degree| degree + 1);
                let (u, v) = (&u, &v);
                DERIVATIVES
                    .iter()
                    .flat_map(|&[du, dv]| (0..m * n).map(move |k| u[du * m + k / n] * v[dv * n + k % n]))
                    .collect()
            }
        };
        let mut shapes =
            Self { size: patch.stencil.len(), samples: vec![(at, 1.0)], rows: Order::Second as usize, values };
        if let Some(weights) = &basis.weights {
            shapes.rationalise(&patch.stencil.iter().map(|&point| weights[point]).collect::<Vec<_>>());
        }
        shapes
    }

    /// The first `N` of R, Rᵤ, Rᵥ, Rᵤᵤ, Rᵤᵥ, Rᵥᵥ at a sample, each over the stencil.
    #[inline(always)]
    pub fn at<const N: usize>(&self, sample: usize) -> [&[f64]; N] {
        std::array::from_fn(|row| &self.values[(sample * self.rows + row) * self.size..][..self.size])
    }

    /// The same rows applied to the stencil's points: the position and its derivatives.
    #[inline(always)]
    pub fn apply<const N: usize>(&self, sample: usize, points: &[DVec3]) -> [DVec3; N] {
        self.at::<N>(sample).map(|row| row.iter().zip(points).map(|(&share, &point)| share * point).sum())
    }

    /// Turns derivatives and weights on the unit square into those on the chart, stretched by `scale`.
    pub fn convert_to_chart(&mut self, patch: &Patch, scale: DMat2) {
        let [a, b, c, d] = patch.chart.map(|corner| scale * corner);
        let (size, twist) = (self.size, a - b + c - d);
        for ((at, weight), rows) in self.samples.iter_mut().zip(self.values.chunks_exact_mut(self.rows * size)) {
            let jacobian = DMat2::from_cols(b - a + at.y * twist, d - a + at.x * twist);
            *weight *= jacobian.determinant().abs();
            let inverse = jacobian.inverse();
            for i in 0..size {
                let gradient = inverse.transpose() * dvec2(rows[size + i], rows[2 * size + i]);
                (rows[size + i], rows[2 * size + i]) = (gradient.x, gradient.y);
                if self.rows == Order::Second as usize {
                    let mixed = rows[4 * size + i] - gradient.dot(twist);
                    let square = DMat2::from_cols_array(&[rows[3 * size + i], mixed, mixed, rows[5 * size + i]]);
                    let hessian = inverse.transpose() * square * inverse;
                    (rows[3 * size + i], rows[4 * size + i], rows[5 * size + i]) =
                        (hessian.x_axis.x, hessian.x_axis.y, hessian.y_axis.y);
                }
            }
        }
    }

    /// Weights the functions and divides by their sum, with the quotient rule.
    #[inline(always)]
    fn rationalise(&mut self, weights: &[f64]) {
        let size = self.size;
        for rows in self.values.chunks_exact_mut(self.rows * size) {
            let mut sums = [0.0; 6];
            for (row, sum) in rows.chunks_exact_mut(size).zip(&mut sums) {
                for (value, weight) in row.iter_mut().zip(weights) {
                    *value *= weight;
                    *sum += *value;
                }
            }
            let [w, wu, wv, wuu, wuv, wvv] = sums;
            let scale = 1.0 / w;
            for i in 0..size {
                let r = rows[i] * scale;
                let ru = (rows[size + i] - wu * r) * scale;
                let rv = (rows[2 * size + i] - wv * r) * scale;
                (rows[i], rows[size + i], rows[2 * size + i]) = (r, ru, rv);
                if self.rows == Order::Second as usize {
                    rows[3 * size + i] = (rows[3 * size + i] - 2.0 * wu * ru - wuu * r) * scale;
                    rows[4 * size + i] = (rows[4 * size + i] - wu * rv - wv * ru - wuv * r) * scale;
                    rows[5 * size + i] = (rows[5 * size + i] - 2.0 * wv * rv - wvv * r) * scale;
                }
            }
        }
    }
}

enum Table {
    /// For each axis: node by node, three derivatives of each function.
    Tensor([Arc<[f64]>; 2]),
    /// Laid out as in [`Shapes`].
    Dense(Arc<[f64]>),
}

/// Tables for a whole basis. They do not depend on the control points, so a drag reuses them.
pub struct Sampler {
    basis: Arc<Basis>,
    order: Order,
    rules: FxHashMap<usize, Rule>,
    tables: Vec<Table>,
}

impl Sampler {
    /// `rule` gives the samples along an axis of the given degree.
    pub fn new(basis: &Arc<Basis>, order: Order, rule: impl Fn(usize) -> Rule) -> Self {
        let mut rules = FxHashMap::default();
        let mut shared: FxHashMap<*const f64, Arc<[f64]>> = FxHashMap::default();
        let mut tabulate = |patch: &Patch| {
            for degree in patch.degree {
                rules.entry(degree).or_insert_with(|| rule(degree));
            }
            let nodes = patch.degree.map(|degree| rules[&degree].nodes.as_slice());
            match &patch.extraction {
                Extraction::Tensor(matrices) => Table::Tensor([0, 1].map(|axis| {
                    let build = || axis_table(patch.degree[axis], nodes[axis], &matrices[axis]);
                    shared.entry(matrices[axis].as_ptr()).or_insert_with(build).clone()
                })),
                Extraction::Dense(matrix) => Table::Dense(
                    shared.entry(matrix.as_ptr()).or_insert_with(|| dense_table(patch, nodes, order, matrix)).clone(),
                ),
            }
        };
        let tables = basis.patches.iter().map(&mut tabulate).collect();
        Self { basis: basis.clone(), order, rules, tables }
    }

    pub fn basis(&self) -> &Arc<Basis> {
        &self.basis
    }

    #[inline(always)]
    pub fn fill(&self, index: usize, shapes: &mut Shapes) {
        let patch = &self.basis.patches[index];
        let [along_u, along_v] = patch.degree.map(|degree| &self.rules[&degree]);
        (shapes.size, shapes.rows) = (patch.stencil.len(), self.order as usize);
        shapes.samples.clear();
        for (&u, &weight_u) in along_u.nodes.iter().zip(&along_u.weights) {
            shapes.samples.extend(
                along_v.nodes.iter().zip(&along_v.weights).map(|(&v, &weight_v)| (dvec2(u, v), weight_u * weight_v)),
            );
        }
        shapes.values.resize(shapes.samples.len() * shapes.rows * shapes.size, 0.0);
        match &self.tables[index] {
            Table::Dense(values) => shapes.values.copy_from_slice(values),
            Table::Tensor([table_u, table_v]) => {
                let [m, n] = patch.degree.map(|degree| degree + 1);
                let mut at = 0;
                for u in table_u.chunks_exact(3 * m) {
                    for v in table_v.chunks_exact(3 * n) {
                        for [du, dv] in &DERIVATIVES[..shapes.rows] {
                            for factor in &u[du * m..][..m] {
                                for (value, other) in shapes.values[at..at + n].iter_mut().zip(&v[dv * n..]) {
                                    *value = factor * other;
                                }
                                at += n;
                            }
                        }
                    }
                }
            }
        }
        if let Some(weights) = &self.basis.weights {
            shapes.rationalise(&patch.stencil.iter().map(|&point| weights[point]).collect::<Vec<_>>());
        }
    }
}

pub(super) fn axis_table(degree: usize, nodes: &[f64], matrix: &[f64]) -> Arc<[f64]> {
    let size = degree + 1;
    let mut table = Vec::with_capacity(3 * size * nodes.len());
    for basis in bernstein::table(degree, nodes).chunks_exact(size) {
        for order in 0..3 {
            table.extend(
                (0..size).map(|i| basis.iter().enumerate().map(|(k, b)| b[order] * matrix[k * size + i]).sum::<f64>()),
            );
        }
    }
    table.into()
}

pub(super) fn dense_table(patch: &Patch, nodes: [&[f64]; 2], order: Order, matrix: &[f64]) -> Arc<[f64]> {
    let ([p, q], size) = (patch.degree, patch.stencil.len());
    let along_v = bernstein::table(q, nodes[1]);
    let add = |sums: &mut [f64], factor: f64, values: &[f64]| {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value)
    };
    let mut table = Vec::new();
    for u in bernstein::table(p, nodes[0]).chunks_exact(p + 1) {
        let curves = [0, 1, 2].map(|du| {
            let mut curve = vec![0.0; (q + 1) * size];
            for (b, row) in u.iter().zip(matrix.chunks_exact((q + 1) * size)) {
                add(&mut curve, b[du], row);
            }
            curve
        });
        for v in along_v.chunks_exact(q + 1) {
            for &[du, dv] in &DERIVATIVES[..order as usize] {
                let start = table.len();
                table.resize(start + size, 0.0);
                for (b, shares) in v.iter().zip(curves[du].chunks_exact(size)) {
                    add(&mut table[start..], b[dv], shares);
                }
            }
        }
    }
    table.into()
}
