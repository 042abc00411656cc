//! The pressure term: the signed volume of the cone from the origin to the surface, V = ⅓ ∬ x · (xᵤ × xᵥ) du dv.
//!
//! While the boundary stays, its variations do not depend on the origin. For moves φ d and ψ e:
//!
//! - the first is ∫ φ d·n dA;
//! - the second is the symmetric part of ∫ φ ((d·n)(e·∇ψ) − (e·n)(d·∇ψ)) dA.

use super::quadrature::{BilinearForm, Move, Piece, add_up, assemble, products, tangents, total};
use crate::geometry::math::lanes::{Lanes, cross, dot, plus_scaled, scaled, vectorised};
use crate::geometry::patch::LaneTables;
use crate::solve::optimise::{NodeSums, Reading, SolveFault, Term, TermInput};
use glam::DVec3;
use pulp::Simd;
use std::sync::Arc;

pub struct Volume(pub Arc<LaneTables>);

impl Term for Volume {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        let no_outputs = vec![(); input.assembler.pieces().len()];
        let value = add_up(input, sums, no_outputs, |mut piece, ()| {
            vectorised!(|simd| evaluate(simd, &self.0, input, &mut piece))
        })?;
        Ok(Reading { value, ..Reading::default() })
    }

    fn add_hessian(&self, input: &TermInput, directions: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        let halved = TermInput { weight: 0.5 * input.weight, ..*input };
        assemble::<TwiceSecondVariation>(&self.0, &halved, Some(directions), matrix)
    }
}

#[inline(always)]
fn evaluate<S: Simd>(simd: S, tables: &LaneTables, input: &TermInput, piece: &mut Piece) -> Result<f64, SolveFault> {
    let zero = Lanes::splat(simd, 0.0);
    let mut buffer = Vec::new();
    let mut local = Vec::new();
    let mut elements = Vec::new();
    let mut volume = 0.0;
    for index in piece.patches.clone() {
        let patch = &tables.basis.patches[index];
        input.monitor.check()?;
        let rows = tables.rows(simd, index, &mut buffer);
        let weights = S::as_simd_f64s(tables.weights(index)).0;
        local.clear();
        local.extend(patch.stencil.iter().map(|&point| input.points[point]));
        elements.clear();
        let mut cones = zero;
        for (k, &weight) in weights.iter().enumerate() {
            let [x, du, dv] = tangents(simd, rows, &local, weights.len(), k);
            let element = scaled(cross(du, dv), Lanes::new(simd, weight));
            cones = cones + dot(element, x);
            elements.push(element);
        }
        volume += cones.sum() / 3.0;
        for (shapes, &point) in rows.chunks_exact(3 * weights.len()).zip(&patch.stencil) {
            let Some(node) = input.assembler.nodes[point] else { continue };
            let mut gradient = [zero; 3];
            for (k, &element) in elements.iter().enumerate() {
                gradient = plus_scaled(gradient, element, Lanes::new(simd, shapes[k]));
            }
            piece.sums.gradient[node - piece.first_node] += input.weight * total(gradient);
        }
    }
    Ok(volume)
}

struct TwiceSecondVariation;

impl BilinearForm for TwiceSecondVariation {
    const PRODUCTS: usize = 6;

    #[inline(always)]
    fn write<S: Simd>(own: &Move<S>, left: &mut [S::f64s], right: &mut [S::f64s]) {
        let Move { plus, minus, value, gradient: [g1, g2], direction: [d1, d2, dn] } = *own;
        let spread = d1 * g1 + d2 * g2;
        products!(left, right;
            0: plus, value * dn, spread;
            1: plus, spread, value * dn;
            2: minus, value * d1, dn * g1;
            3: minus, dn * g1, value * d1;
            4: minus, value * d2, dn * g2;
            5: minus, dn * g2, value * d2;
        );
    }
}
