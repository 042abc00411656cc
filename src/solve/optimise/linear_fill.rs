//! Minimises a quadratic energy ½ xᵀ A x that treats x, y and z alike, given the held points.
//!
//! The free points solve A_ff x_f = −A_fh x_h: one sparse system serves all three coordinates.

use super::assembler::Assembler;
use super::constraints::Constraints;
use super::error::SolveFault;
use super::tangent_frame::TangentFrame;
use crate::geometry::math::{Bounds, Cholesky, OuterProducts, Rule};
use crate::geometry::patch::{Order, Sampler, Shapes};
use crate::geometry::surface::Surface;
use glam::DVec3;

/// A factorised fill. Another boundary costs only a back-substitution.
pub struct LinearFill {
    nodes: Vec<Option<usize>>,
    node_count: usize,
    factor: Cholesky,
    /// A_fh: a node, a held point, and the entry between them.
    coupling: Vec<(usize, usize, f64)>,
}

impl LinearFill {
    /// The fill for any quadratic energy, which `add_patch` states patch by patch as a sum of squares.
    pub fn assemble(
        sampler: &Sampler,
        constraints: &Constraints,
        add_patch: impl Fn(usize, &mut Shapes, &mut OuterProducts) + Sync,
    ) -> Result<Self, SolveFault> {
        let assembler = Assembler::with_width(sampler.basis(), constraints, 1)?;
        let mut values = assembler.pattern.zeros();
        let couplings = assembler.add_in_pieces(&mut values, |patches, part| {
            let mut shapes = Shapes::default();
            let mut products = OuterProducts::default();
            let mut coupling = Vec::new();
            for index in patches {
                let patch = &sampler.basis().patches[index];
                sampler.fill(index, &mut shapes);
                products.reset(shapes.size);
                add_patch(index, &mut shapes, &mut products);
                let matrix = products.sum();
                assembler.add_stencil_matrix(index, matrix, part);
                for (row, &point) in matrix.chunks_exact(shapes.size).zip(&patch.stencil) {
                    if assembler.nodes[point].is_some() {
                        continue;
                    }
                    for (&entry, &other) in row.iter().zip(&patch.stencil) {
                        if let Some(node) = assembler.nodes[other] {
                            coupling.push((node, point, entry));
                        }
                    }
                }
            }
            coupling
        });
        let Some(factor) = Cholesky::new(&assembler.pattern, &values) else {
            return Err(SolveFault::Unsuitable(
                "the boundary does not determine the interior by this method, or the degree is too high for it".into(),
            ));
        };
        Ok(Self { node_count: assembler.node_count(), nodes: assembler.nodes, factor, coupling: couplings.concat() })
    }

    /// The fill that is harmonic in the metric of `surface`: it minimises ∫ |∇x|² dA there, with the Laplace–Beltrami
    /// stiffness matrix. Applied to that surface itself, it lowers the area.
    pub fn harmonic_on(surface: &Surface, constraints: &Constraints) -> Result<Self, SolveFault> {
        let sampler = Sampler::new(surface.basis(), Order::First, |degree| Rule::gauss(degree + 1).clone());
        Self::assemble(&sampler, constraints, |patch, shapes, products| {
            let stencil = &surface.basis().patches[patch].stencil;
            let local: Vec<DVec3> = stencil.iter().map(|&point| surface.points()[point]).collect();
            for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
                let Some(frame) = TangentFrame::new(&shapes.apply(sample, &local)) else { continue };
                let [_, du, dv] = shapes.at(sample);
                let area = weight * frame.area;
                products.add_square(area, du.iter().map(|du| frame.along * du));
                products.add_square(area, du.iter().zip(dv).map(|(du, dv)| frame.skew * du + frame.across * dv));
            }
        })
    }

    /// Replaces the free ones of `values`, which are points or moves of points.
    pub fn extend(&self, values: &mut [DVec3]) {
        let count = self.node_count;
        let origin = Bounds::of(self.coupling.iter().map(|&(_, point, _)| values[point])).centre();
        let mut sides = vec![0.0; 3 * count];
        for &(node, point, entry) in &self.coupling {
            for axis in 0..3 {
                sides[axis * count + node] -= entry * (values[point][axis] - origin[axis]);
            }
        }
        self.factor.solve(&mut sides);
        for (value, node) in values.iter_mut().zip(&self.nodes) {
            if let Some(node) = node {
                *value = origin + DVec3::new(sides[*node], sides[count + node], sides[2 * count + node]);
            }
        }
    }

    pub fn apply(&self, surface: &Surface) -> Surface {
        let mut points = surface.points().to_vec();
        self.extend(&mut points);
        surface.with_points(points)
    }
}
