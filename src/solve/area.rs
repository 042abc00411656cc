//! The energy of a film, area − pressure · volume, with its exact first and second derivatives.

use super::system::System;
use super::{Monitor, SolveError};
use crate::math::{OuterProducts, Rule};
use crate::patch::{Order, Sampler, Shapes};
use crate::surface::Surface;
use glam::DVec3;

/// The energy and what else one pass over a net gives.
pub struct Measure {
    pub points: Vec<DVec3>,
    /// x, xᵤ and xᵥ at every sample, patch after patch.
    pub samples: Vec<[DVec3; 3]>,
    pub area: f64,
    pub energy: f64,
    /// For each node, the energy's gradient.
    pub gradient: Vec<DVec3>,
    /// For each node, ∫ R n dA.
    pub normals: Vec<DVec3>,
}

pub struct AreaEnergy {
    pub sampler: Sampler,
    pub system: System,
    /// 2H, positive where it pushes along the normal.
    pub pressure: f64,
}

/// An orthonormal frame at a sample, and the basis functions' gradients in it.
pub struct Frame {
    pub axes: [DVec3; 3],
    pub area: f64,
    /// The gradient is (`along` Rᵤ, `skew` Rᵤ + `across` Rᵥ).
    pub along: f64,
    pub skew: f64,
    pub across: f64,
}

impl Frame {
    #[inline(always)]
    pub fn new(&[_, du, dv]: &[DVec3; 3]) -> Option<Self> {
        let area_vector = du.cross(dv);
        let (area, length) = (area_vector.length(), du.length());
        if area <= 1e-10 * length * dv.length() || area < 1e-100 {
            return None;
        }
        let (first, normal) = (du / length, area_vector / area);
        Some(Self { axes: [first, normal.cross(first), normal], area, along: 1.0 / length, skew: -dv.dot(first) / area, across: length / area })
    }
}

impl AreaEnergy {
    pub fn new(surface: &Surface, held: &[bool], width: usize, pressure: f64) -> Result<Self, SolveError> {
        let basis = surface.basis();
        // On a few large patches, a sparse rule would let the net cheat between its nodes.
        let least = 16 / basis.patches.len().isqrt();
        let sampler = Sampler::new(basis, Order::First, |degree| Rule::gauss((degree + 2).max(least)).clone());
        Ok(Self { sampler, system: System::new(basis, held, width)?, pressure })
    }

    pub fn measure(&self, points: Vec<DVec3>, monitor: &Monitor) -> Result<Measure, SolveError> {
        let nodes = self.system.node_count;
        let (mut gradient, mut normals) = (vec![DVec3::ZERO; nodes], vec![DVec3::ZERO; nodes]);
        let (mut samples, mut area, mut volume) = (Vec::new(), 0.0, 0.0);
        let (mut shapes, mut local, mut sums) = (Shapes::default(), Vec::new(), Vec::new());
        for (index, patch) in self.sampler.basis().patches.iter().enumerate() {
            monitor.check()?;
            self.sampler.fill(index, &mut shapes);
            local.clear();
            local.extend(patch.stencil.iter().map(|&point| points[point]));
            sums.clear();
            sums.resize(shapes.size, [DVec3::ZERO; 2]);
            let (mut patch_area, mut patch_volume) = (0.0, 0.0);
            for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
                let [x, du, dv] = shapes.apply(sample, &local);
                samples.push([x, du, dv]);
                let area_vector = du.cross(dv) * weight;
                let normal = area_vector.normalize_or_zero();
                patch_area += area_vector.dot(normal);
                patch_volume += area_vector.dot(x) / 3.0;
                let (by_du, by_dv) = (weight * dv.cross(normal), weight * normal.cross(du));
                let [r, ru, rv] = shapes.at(sample);
                for (i, [gradient, normal]) in sums.iter_mut().enumerate() {
                    *gradient += ru[i] * by_du + rv[i] * by_dv;
                    *normal += r[i] * area_vector;
                }
            }
            area += patch_area;
            volume += patch_volume;
            for (&point, [own_gradient, own_normal]) in patch.stencil.iter().zip(&sums) {
                if let Some(node) = self.system.nodes[point] {
                    gradient[node] += own_gradient - self.pressure * own_normal;
                    normals[node] += own_normal;
                }
            }
        }
        Ok(Measure { points, samples, area, energy: area - self.pressure * volume, gradient, normals })
    }

    /// The Hessian for moves along `directions`, one to an unknown.
    ///
    /// For moves φ d and ψ e, area's second variation is
    /// ∫ (d·n)(e·n) ∇φ·∇ψ + (d·∇φ)(e·∇ψ) − (d·∇ψ)(e·∇φ) dA, and volume's is
    /// ∫ φ ((d·n)(e·∇ψ) − (e·n)(d·∇ψ)) dA.
    pub fn hessian(&self, at: &Measure, directions: &[DVec3], monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        let pressure = self.pressure;
        self.assemble(at, directions, monitor, |products, frame, weight, [r, ru, rv], directions| {
            let (size, total) = (r.len(), directions.len());
            let (left, right) = products.pairs(if pressure == 0.0 { 4 } else { 7 });
            for (k, direction) in directions.iter().enumerate() {
                let i = k % size;
                let (g1, g2) = (frame.along * ru[i], frame.skew * ru[i] + frame.across * rv[i]);
                let [d1, d2, dn] = frame.axes.map(|axis| axis.dot(*direction));
                let mut set = |pair: usize, a: f64, b: f64| (left[pair * total + k], right[pair * total + k]) = (weight * a, b);
                set(0, dn * g1, dn * g1);
                set(1, dn * g2, dn * g2);
                set(2, 2.0 * d1 * g1, d2 * g2);
                set(3, -2.0 * d1 * g2, d2 * g1);
                if pressure != 0.0 {
                    set(4, -pressure * r[i] * dn, d1 * g1 + d2 * g2);
                    set(5, pressure * r[i] * d1, dn * g1);
                    set(6, pressure * r[i] * d2, dn * g2);
                }
            }
        })
    }

    /// The Laplace–Beltrami stiffness ∫ ∇φ·∇ψ dA for each of a node's unknowns.
    pub fn stiffness(&self, at: &Measure, directions: &[DVec3], monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        let width = self.system.width;
        self.assemble(at, directions, monitor, |products, frame, weight, [_, ru, rv], _| {
            let size = ru.len();
            for own in 0..width {
                let block = |k: usize, value: &dyn Fn(usize) -> f64| if k / size == own { value(k % size) } else { 0.0 };
                products.add_square(weight, (0..width * size).map(|k| block(k, &|i| frame.along * ru[i])));
                products.add_square(weight, (0..width * size).map(|k| block(k, &|i| frame.skew * ru[i] + frame.across * rv[i])));
            }
        })
    }

    #[inline(always)]
    fn assemble(
        &self,
        at: &Measure,
        directions: &[DVec3],
        monitor: &Monitor,
        add_sample: impl Fn(&mut OuterProducts, &Frame, f64, [&[f64]; 3], &[DVec3]),
    ) -> Result<Vec<f64>, SolveError> {
        let (system, mut values) = (&self.system, self.system.pattern.zeros());
        let (mut shapes, mut products, mut local) = (Shapes::default(), OuterProducts::default(), Vec::new());
        let mut samples = at.samples.iter();
        for (index, patch) in self.sampler.basis().patches.iter().enumerate() {
            monitor.check()?;
            self.sampler.fill(index, &mut shapes);
            local.clear();
            for k in 0..system.width {
                let direction = |&point: &usize| system.nodes[point].map_or(DVec3::ZERO, |node| directions[node * system.width + k]);
                local.extend(patch.stencil.iter().map(direction));
            }
            products.reset(local.len());
            for ((sample, &(_, weight)), tangents) in shapes.samples.iter().enumerate().zip(&mut samples) {
                if let Some(frame) = Frame::new(tangents) {
                    add_sample(&mut products, &frame, weight * frame.area, shapes.at(sample), &local);
                }
            }
            system.scatter(index, products.sum(), &mut values);
        }
        Ok(values)
    }
}
