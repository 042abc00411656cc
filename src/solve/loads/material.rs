//! The law of orthotropic cloth that cannot push: a tension field.
//!
//! The stress S minimises ½ S · C⁻¹S − S · e among those with no compression, where e = C⁻¹S₀ + E. The barrier −μ ln det S
//! stands for that bound. It keeps the law smooth and leaves slack cloth a trace of stiffness, and μ is lowered step by
//! step, as in an interior-point method.
//!
//! At the minimum, C⁻¹S − e = λ adj S, with λ = μ / det S. In the scaled sum p and difference q of the two direct stresses,
//! and the shear r, both C⁻¹ and adj are diagonal, and det S = k (p² − q²) − r². So one equation in λ is left.

use super::settings::Cloth;
use glam::{DMat3, DVec3, dvec3};
use std::f64::consts::FRAC_1_SQRT_2;

/// Newton's method on ln λ takes about five steps, each of at most this length.
const MAX_STEPS: usize = 60;
const LONGEST_STEP: f64 = 4.0;
const PRECISION: f64 = 1e-9;

/// Stresses are (S₁₁, S₂₂, S₁₂), and strains (E₁₁, E₂₂, 2 E₁₂).
pub struct Material {
    compliance: DMat3,
    /// From (p, q, r) to the stress.
    basis: DMat3,
    /// The compliance there, and k.
    diagonal: DVec3,
    k: f64,
}

pub struct Response {
    pub stress: DVec3,
    pub energy: f64,
    multiplier: f64,
}

/// The derivative of the determinant.
fn adjugate(stress: DVec3) -> DVec3 {
    dvec3(stress.y, stress.x, -2.0 * stress.z)
}

fn determinant(stress: DVec3) -> f64 {
    stress.x * stress.y - stress.z * stress.z
}

impl Material {
    pub fn new(&Cloth { warp, weft, shear, poisson, .. }: &Cloth) -> Self {
        let [a, b] = [warp, weft].map(|stiffness| FRAC_1_SQRT_2 * stiffness.sqrt());
        let coupling = poisson * (weft / warp).sqrt();
        Self {
            compliance: DMat3::from_cols(
                dvec3(1.0, -poisson, 0.0) / warp,
                dvec3(-poisson / warp, 1.0 / weft, 0.0),
                DVec3::Z / shear,
            ),
            basis: DMat3::from_cols(dvec3(a, b, 0.0), dvec3(a, -b, 0.0), DVec3::Z),
            diagonal: dvec3(1.0 - coupling, 1.0 + coupling, 1.0 / shear),
            k: a * b,
        }
    }

    /// The geometric mean of the two direct stiffnesses.
    pub fn stiffness(&self) -> f64 {
        2.0 * self.k
    }

    /// The e at which the stress is exactly the `prestress`, whatever the barrier.
    pub fn strain_for(&self, prestress: DVec3, barrier: f64) -> DVec3 {
        self.compliance * prestress - barrier / determinant(prestress) * adjugate(prestress)
    }

    pub fn respond(&self, strain: DVec3, barrier: f64) -> Response {
        let (e, c, k) = (self.basis.transpose() * strain, self.diagonal, self.k);
        let taut = determinant(self.basis * (e / c));
        let guess = if taut > 0.0 && e.x > 0.0 { (barrier / taut).min(0.5 * c.x / k) } else { 0.5 * c.x / k };
        let (mut lambda, mut bracket) = (guess, [0.0, f64::INFINITY]);
        let mut scaled = DVec3::ZERO;
        let mut is_last = false;
        for _ in 0..MAX_STEPS {
            let [over_q, over_r] = [1.0 / (c.y + 2.0 * k * lambda), 1.0 / (c.z + 2.0 * lambda)];
            let [q, r] = [e.y * over_q, e.z * over_r];
            let p = ((barrier / lambda + r * r) / k + q * q).sqrt();
            scaled = dvec3(p, q, r);
            if is_last {
                break;
            }
            // The miss falls as λ rises, and the slope is that by ln λ.
            let miss = (c.x - 2.0 * k * lambda) * p - e.x;
            let p_slope =
                -(0.5 * barrier / (lambda * k) + 2.0 * lambda * (r * r * over_r / k + k * q * q * over_q)) / p;
            let slope = (c.x - 2.0 * k * lambda) * p_slope - 2.0 * k * lambda * p;
            bracket[usize::from(miss < 0.0)] = lambda;
            let step = (-miss / slope).clamp(-LONGEST_STEP, LONGEST_STEP);
            is_last = step.abs() < PRECISION;
            lambda *= step.exp();
            if !is_last && (lambda <= bracket[0] || lambda >= bracket[1]) {
                lambda = (bracket[0] * bracket[1]).sqrt();
            }
        }
        let energy = scaled.dot(e - 0.5 * c * scaled) + barrier * (barrier / lambda).ln();
        Response { stress: self.basis * scaled, energy, multiplier: lambda }
    }

    /// The derivative of the stress by the strain.
    pub fn tangent(&self, response: &Response, barrier: f64) -> DMat3 {
        // The Sherman–Morrison formula would divide by zero where wrinkles begin, so the whole is inverted.
        let (lambda, normal) = (response.multiplier, adjugate(response.stress));
        let scaled = lambda * lambda / barrier * normal;
        let curvature = DMat3::from_cols(DVec3::Y, DVec3::X, -2.0 * DVec3::Z);
        (self.compliance - lambda * curvature
            + DMat3::from_cols(scaled * normal.x, scaled * normal.y, scaled * normal.z))
        .inverse()
    }

    /// Whether the elastic stress would be a compression in some direction.
    pub fn is_wrinkled(&self, strain: DVec3) -> bool {
        let elastic = self.basis * (self.basis.transpose() * strain / self.diagonal);
        determinant(elastic) < 0.0 || elastic.x + elastic.y < 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::loads::CLOTHS;

    #[test]
    fn the_stress_is_elastic_or_uniaxial_or_zero() {
        let cloth = CLOTHS[2].1;
        let material = Material::new(&cloth);
        let stress = |strain: DVec3| material.respond(strain, 1e-14).stress;
        let taut = dvec3(5.0, 2.0, 0.4);
        assert!(stress(material.compliance * taut).distance(taut) < 1e-8);
        assert!(stress(dvec3(0.01, -0.02, 0.0)).distance(0.01 * cloth.warp * DVec3::X) < 1e-6);
        assert!(stress(dvec3(-0.01, -0.02, 0.003)).length() < 1e-8);
    }

    #[test]
    fn the_stress_and_the_tangent_are_the_derivatives_of_the_energy() {
        let random = &mut fastrand::Rng::with_seed(1);
        for case in 0..500 {
            let material = Material::new(&CLOTHS[case % CLOTHS.len()].1);
            let strain = 0.02 * (dvec3(random.f64(), random.f64(), random.f64()) - 0.5);
            let (barrier, step) = (1e-5, 1e-7);
            let here = material.respond(strain, barrier);
            let tangent = material.tangent(&here, barrier);
            for (axis, way) in DVec3::AXES.into_iter().enumerate() {
                let [before, after] = [-step, step].map(|shift| material.respond(strain + shift * way, barrier));
                assert!(((after.energy - before.energy) / (2.0 * step) - here.stress[axis]).abs() < 1e-5, "{strain}");
                assert!(((after.stress - before.stress) / (2.0 * step)).distance(tangent.col(axis)) < 0.01, "{strain}");
            }
        }
    }
}
