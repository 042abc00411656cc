//! Fills that minimise a quadratic energy: one sparse system serves x, y and z.

use super::frame::Frame;
use super::system::System;
use super::{Method, SolveError};
use crate::math::{Bounds, Cholesky, OuterProducts, Rule};
use crate::patch::{Order, Sampler, Shapes};
use crate::surface::Surface;
use glam::{DMat2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Energy {
    /// ∬ |xᵤ|² + |xᵥ|², on a parameter domain stretched by the given map.
    Dirichlet(DMat2),
    /// ∬ |xᵤᵤ|² + 2|xᵤᵥ|² + |xᵥᵥ|²
    Bending,
    /// ∬ |xᵤᵤ + xᵥᵥ|²
    QuasiHarmonic,
}

impl Energy {
    pub const DIRICHLET: Self = Self::Dirichlet(DMat2::IDENTITY);

    /// `None` for a method that minimises no quadratic energy.
    pub fn of(method: Method) -> Option<Self> {
        match method {
            Method::Dirichlet => Some(Self::DIRICHLET),
            Method::Bending => Some(Self::Bending),
            Method::QuasiHarmonic => Some(Self::QuasiHarmonic),
            _ => None,
        }
    }

    fn add(self, shapes: &Shapes, sample: usize, products: &mut OuterProducts) {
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

/// A factored fill. It depends on the basis alone, so another boundary costs a back-substitution.
pub struct LinearFill {
    nodes: Vec<Option<usize>>,
    node_count: usize,
    factor: Cholesky,
    /// The matrix entries between a node and a held point.
    coupling: Vec<(usize, usize, f64)>,
}

impl LinearFill {
    pub fn new(surface: &Surface, held: &[bool], energy: Energy) -> Result<Self, SolveError> {
        let (order, scale) = match energy {
            Energy::Dirichlet(scale) => (Order::First, scale),
            _ => (Order::Second, DMat2::IDENTITY),
        };
        if let (Order::Second, Some(reason)) = (order, surface.why_not_c1()) {
            return Err(SolveError::Unsuitable(format!(
                "this method measures second derivatives, so it needs a C1 basis of degree 2 or more, but {reason}"
            )));
        }
        let basis = surface.basis();
        // Gauss nodes are exact for polynomials; a few large rational patches need many more.
        let extra = if basis.weights.is_some() { 2 + 20 / basis.patches.len().isqrt() } else { 1 };
        let sampler = Sampler::new(basis, order, |degree| Rule::gauss(degree + extra).clone());
        Self::assemble(&sampler, held, |patch, shapes, products| {
            shapes.convert_to_chart(&basis.patches[patch], scale);
            (0..shapes.samples.len()).for_each(|sample| energy.add(shapes, sample, products));
        })
    }

    /// The fill that is harmonic in the metric of `surface`. Applied to that surface, it lowers the area.
    pub fn harmonic_on(surface: &Surface, held: &[bool]) -> Result<Self, SolveError> {
        let sampler = Sampler::new(surface.basis(), Order::First, |degree| Rule::gauss(degree + 1).clone());
        Self::assemble(&sampler, held, |patch, shapes, products| {
            let local: Vec<DVec3> =
                surface.basis().patches[patch].stencil.iter().map(|&point| surface.points()[point]).collect();
            for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
                if let Some(frame) = Frame::new(&shapes.apply(sample, &local)) {
                    let [_, du, dv] = shapes.at(sample);
                    products.add_square(weight * frame.area, du.iter().map(|du| frame.along * du));
                    products.add_square(
                        weight * frame.area,
                        du.iter().zip(dv).map(|(du, dv)| frame.skew * du + frame.across * dv),
                    );
                }
            }
        })
    }

    /// The fill for any quadratic energy, which `add_patch` states patch by patch.
    pub fn assemble(
        sampler: &Sampler,
        held: &[bool],
        mut add_patch: impl FnMut(usize, &mut Shapes, &mut OuterProducts),
    ) -> Result<Self, SolveError> {
        let system = System::new(sampler.basis(), held, 1)?;
        let (mut shapes, mut products) = (Shapes::default(), OuterProducts::default());
        let (mut values, mut coupling) = (system.pattern.zeros(), Vec::new());
        for (index, patch) in sampler.basis().patches.iter().enumerate() {
            sampler.fill(index, &mut shapes);
            products.reset(shapes.size);
            add_patch(index, &mut shapes, &mut products);
            let matrix = products.sum();
            system.scatter(index, matrix, &mut values);
            for (row, &point) in matrix.chunks_exact(shapes.size).zip(&patch.stencil) {
                if system.nodes[point].is_none() {
                    coupling.extend(
                        row.iter()
                            .zip(&patch.stencil)
                            .filter_map(|(&entry, &other)| Some((system.nodes[other]?, point, entry))),
                    );
                }
            }
        }
        let singular = || {
            SolveError::Unsuitable(
                "the boundary does not determine the interior by this method, or the degree is too high for it".into(),
            )
        };
        let factor = Cholesky::new(&system.pattern, &values).ok_or_else(singular)?;
        Ok(Self { nodes: system.nodes, node_count: system.node_count, factor, coupling })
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

/// Places the control points that are not `known` by the Dirichlet method.
pub fn fill_unknown(surface: &Surface, known: &[bool]) -> Result<Surface, SolveError> {
    Ok(LinearFill::new(surface, known, Energy::DIRICHLET)?.apply(surface))
}
