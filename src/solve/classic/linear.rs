//! Fills that minimise a quadratic energy over the parameter domain. Two are published methods:
//!
//! - **Dirichlet**, from a Chinese paper that extends the Dirichlet approach from Bézier to B-spline minimal surfaces.
//!   Its title and authors are not known to us. The area is at most half the Dirichlet energy, with equality for
//!   isothermal parameters.
//! - **Quasi-harmonic**: Xu Gang, Wang Guozhao and Chen Xiaodiao, on a new method for the Plateau–Bézier problem over a
//!   triangular domain (in Chinese). It rebuilds any harmonic patch from its boundary, and so any isothermal polynomial
//!   minimal surface.
//!
//! The matrices depend on degrees, knots and weights alone, so a drag costs a back-substitution.

use crate::geometry::math::{OuterProducts, Rule};
use crate::geometry::patch::{Order, Sampler, Shapes};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, LinearFill, SolveFault};
use glam::DMat2;

/// Degree + 1 Gauss nodes are exact for polynomials. A rational surface gets this many more along its whole width.
const RATIONAL_EXTRA_NODES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QuadraticEnergy {
    /// ∬ |xᵤ|² + |xᵥ|², on a parameter domain stretched by the given map.
    Dirichlet(DMat2),
    /// ∬ |xᵤᵤ|² + 2|xᵤᵥ|² + |xᵥᵥ|², the thin-plate energy.
    Bending,
    /// ∬ |xᵤᵤ + xᵥᵥ|²
    QuasiHarmonic,
}

impl QuadraticEnergy {
    /// On the unit square, as published.
    pub const DIRICHLET: Self = Self::Dirichlet(DMat2::IDENTITY);

    pub fn fill(self, surface: &Surface, constraints: &Constraints) -> Result<LinearFill, SolveFault> {
        let (order, stretch) = match self {
            Self::Dirichlet(stretch) => (Order::First, stretch),
            Self::Bending | Self::QuasiHarmonic => (Order::Second, DMat2::IDENTITY),
        };
        if order == Order::Second
            && let Some(reason) = surface.why_not_c1()
        {
            return Err(SolveFault::Unsuitable(format!(
                "this method measures second derivatives, so it needs a C1 basis of degree 2 or more, but {reason}"
            )));
        }
        let basis = surface.basis();
        let extra = if basis.weights.is_some() { 2 + RATIONAL_EXTRA_NODES / basis.patches.len().isqrt() } else { 1 };
        let sampler = Sampler::new(basis, order, |degree| Rule::gauss(degree + extra).clone());
        LinearFill::assemble(&sampler, constraints, |patch, shapes, products| {
            shapes.convert_to_chart(&basis.patches[patch], stretch);
            for sample in 0..shapes.samples.len() {
                self.add_sample(shapes, sample, products);
            }
        })
    }

    fn add_sample(self, shapes: &Shapes, sample: usize, products: &mut OuterProducts) {
        let weight = shapes.samples[sample].1;
        match self {
            Self::Dirichlet(_) => {
                let [_, du, dv] = shapes.at(sample);
                products.add_square(weight, du.iter().copied());
                products.add_square(weight, dv.iter().copied());
            }
            Self::Bending => {
                let [_, _, _, duu, duv, dvv] = shapes.at(sample);
                products.add_square(weight, duu.iter().copied());
                products.add_square(2.0 * weight, duv.iter().copied());
                products.add_square(weight, dvv.iter().copied());
            }
            Self::QuasiHarmonic => {
                let [_, _, _, duu, _, dvv] = shapes.at(sample);
                products.add_square(weight, duu.iter().zip(dvv).map(|(a, b)| a + b));
            }
        }
    }
}

/// Places the control points that are not `known` by the Dirichlet method.
pub fn fill_unknown(surface: &Surface, known: &[bool]) -> Result<Surface, SolveFault> {
    Ok(QuadraticEnergy::DIRICHLET.fill(surface, &Constraints::holding(known.iter().copied()))?.apply(surface))
}
