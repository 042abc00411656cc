//! The area term, A = ∬ |xᵤ × xᵥ| du dv, with its exact derivatives.
//!
//! For moves φ d and ψ e, with φ and ψ basis functions and d and e directions:
//!
//! - the first variation is ∬ d · (φᵤ xᵥ × n + φᵥ n × xᵤ) du dv;
//! - the second is ∫ (d·n)(e·n) ∇φ·∇ψ + (d·∇φ)(e·∇ψ) − (d·∇ψ)(e·∇φ) dA.
//!
//! Its metric is the Laplace–Beltrami stiffness ∫ ∇φ·∇ψ dA.

use super::quadrature::{BilinearForm, Move, Piece, TINY, add_up, assemble, products, tangents, total};
use crate::geometry::math::lanes::{Lanes, cross, dot, plus_scaled, scaled, vectorised};
use crate::geometry::patch::LaneTables;
use crate::solve::optimise::{NodeSums, Reading, SolveFault, Term, TermInput, Vectors};
use glam::DVec3;
use pulp::Simd;
use std::ops::Range;
use std::sync::Arc;

pub struct Area(pub Arc<LaneTables>);

impl Term for Area {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        let samples_in = |patches: Range<usize>| patches.map(|patch| self.0.weights(patch).len()).sum();
        let lengths: Vec<usize> = input.assembler.pieces().into_iter().map(samples_in).collect();
        let mut positions = Vectors::zeros(lengths.iter().sum());
        let mut area_vectors = Vectors::zeros(lengths.iter().sum());
        let outputs = positions.split(&lengths).zip(area_vectors.split(&lengths)).map(<[_; 2]>::from).collect();
        let value = add_up(input, sums, outputs, |mut piece, mut outputs| {
            vectorised!(|simd| evaluate(simd, &self.0, input, &mut piece, &mut outputs))
        })?;
        Ok(Reading { value, positions, area_vectors })
    }

    fn add_hessian(&self, input: &TermInput, directions: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        assemble::<SecondVariation>(&self.0, input, Some(directions), matrix)
    }

    fn add_metric(&self, input: &TermInput, matrix: &mut [f64]) -> Result<(), SolveFault> {
        assemble::<Stiffness>(&self.0, input, None, matrix)
    }
}

#[inline(always)]
fn evaluate<S: Simd>(
    simd: S,
    tables: &LaneTables,
    input: &TermInput,
    piece: &mut Piece,
    [positions, area_vectors]: &mut [[&mut [f64]; 3]; 2],
) -> Result<f64, SolveFault> {
    let mut value = 0.0;
    let zero = Lanes::splat(simd, 0.0);
    let mut buffer = Vec::new();
    let mut local = Vec::new();
    // At each sample, what multiplies φ in the node's normal, and what multiplies φᵤ and φᵥ in its gradient.
    let mut factors = Vec::new();
    let mut first_sample = 0;
    for index in piece.patches.clone() {
        let patch = &tables.basis.patches[index];
        input.monitor.check()?;
        let rows = tables.rows(simd, index, &mut buffer);
        let weights = S::as_simd_f64s(tables.weights(index)).0;
        let length = weights.len();
        local.clear();
        local.extend(patch.stencil.iter().map(|&point| input.points[point]));
        factors.clear();
        let mut area = zero;
        for (k, &weight) in weights.iter().enumerate() {
            let weight = Lanes::new(simd, weight);
            let [x, du, dv] = tangents(simd, rows, &local, length, k);
            let area_vector = cross(du, dv);
            for axis in 0..3 {
                S::as_mut_simd_f64s(positions[axis]).0[first_sample + k] = x[axis].value;
                S::as_mut_simd_f64s(area_vectors[axis]).0[first_sample + k] = area_vector[axis].value;
            }
            let element = (dot(area_vector, area_vector) + Lanes::splat(simd, TINY)).sqrt();
            let weighted_normal = scaled(area_vector, weight / element);
            area = area + dot(area_vector, weighted_normal);
            factors.push([scaled(area_vector, weight), cross(dv, weighted_normal), cross(weighted_normal, du)]);
        }
        first_sample += length;
        value += area.sum();

        for (shapes, &point) in rows.chunks_exact(3 * length).zip(&patch.stencil) {
            let Some(node) = input.assembler.nodes[point] else { continue };
            let mut gradient = [zero; 3];
            let mut normal = [zero; 3];
            for (k, factor) in factors.iter().enumerate() {
                normal = plus_scaled(normal, factor[0], Lanes::new(simd, shapes[k]));
                gradient = plus_scaled(gradient, factor[1], Lanes::new(simd, shapes[length + k]));
                gradient = plus_scaled(gradient, factor[2], Lanes::new(simd, shapes[2 * length + k]));
            }
            piece.sums.gradient[node - piece.first_node] += input.weight * total(gradient);
            piece.sums.normals[node - piece.first_node] += total(normal);
        }
    }
    Ok(value)
}

struct SecondVariation;

impl BilinearForm for SecondVariation {
    const PRODUCTS: usize = 6;

    /// A product of two different factors is written both ways round, so that the sum is symmetric.
    #[inline(always)]
    fn write<S: Simd>(own: &Move<S>, left: &mut [S::f64s], right: &mut [S::f64s]) {
        let Move { plus, minus, gradient: [g1, g2], direction: [d1, d2, dn], .. } = *own;
        products!(left, right;
            0: plus, dn * g1, dn * g1;
            1: plus, dn * g2, dn * g2;
            2: plus, d1 * g1, d2 * g2;
            3: plus, d2 * g2, d1 * g1;
            4: minus, d1 * g2, d2 * g1;
            5: minus, d2 * g1, d1 * g2;
        );
    }
}

struct Stiffness;

impl BilinearForm for Stiffness {
    const PRODUCTS: usize = 2;

    #[inline(always)]
    fn write<S: Simd>(own: &Move<S>, left: &mut [S::f64s], right: &mut [S::f64s]) {
        let Move { plus, gradient: [g1, g2], .. } = *own;
        products!(left, right;
            0: plus, g1, g1;
            1: plus, g2, g2;
        );
    }
}
