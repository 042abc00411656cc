//! The elastic term: the neo-Hookean strain energy ∫ (|J|²/2 − ln det J) dA, with J the map from a rest shape.
//!
//! It is least where the net is undistorted, and grows without bound as a cell collapses, so it keeps the net spread.
//! Of its Hessian only the convex part is used: that of |J|²/2, plus the square of the gradient of ln det J.

use crate::geometry::math::{OuterProducts, Rule};
use crate::geometry::patch::{Order, Sampler, Shapes};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{MatrixPart, NodeSums, Reading, SolveFault, TangentFrame, Term, TermInput};
use glam::DVec3;

/// Folds begin at a patch's sides, so the outer samples lie this near to them.
const SIDE_MARGIN: f64 = 0.01;

/// For nodes that are free in all three directions.
pub struct Elastic {
    sampler: Sampler,
    rest: Vec<DVec3>,
    /// The Hessian of |J|²/2, which never changes.
    springs: Vec<f64>,
}

/// The deformation at one sample, along two directions that are orthonormal at rest.
struct Strain<'a> {
    rest_area: f64,
    /// The columns of J.
    tangents: [DVec3; 2],
    frame: TangentFrame,
    du: &'a [f64],
    dv: &'a [f64],
}

impl Strain<'_> {
    fn area_vector(&self) -> DVec3 {
        self.tangents[0].cross(self.tangents[1])
    }

    /// The gradients of |J|²/2 and of ln det J, by the stencil's point number `local`.
    fn gradients(&self, local: usize) -> [DVec3; 2] {
        let [a, b] = self.tangents;
        let first = self.frame.along * self.du[local];
        let second = self.frame.skew * self.du[local] + self.frame.across * self.dv[local];
        let dual = self.area_vector() / self.area_vector().length_squared();
        [first * a + second * b, first * b.cross(dual) + second * dual.cross(a)]
    }
}

impl Elastic {
    /// `springs` is the Laplace–Beltrami stiffness matrix of the rest shape, for each coordinate.
    pub fn new(rest: &Surface, springs: Vec<f64>) -> Self {
        let sampler = Sampler::new(rest.basis(), Order::First, |degree| Rule::near_sides(degree + 1, SIDE_MARGIN));
        Self { sampler, rest: rest.points().to_vec(), springs }
    }

    /// The samples of a patch; none if it cannot move.
    fn strains<'a>(&self, input: &TermInput, patch: usize, shapes: &'a mut Shapes) -> Vec<Strain<'a>> {
        let mut strains = Vec::new();
        if input.assembler.unknowns_of_patch(patch).numbers.is_empty() {
            return strains;
        }
        self.sampler.fill(patch, shapes);
        let stencil = &self.sampler.basis().patches[patch].stencil;
        let at_rest: Vec<DVec3> = stencil.iter().map(|&point| self.rest[point]).collect();
        let moved: Vec<DVec3> = stencil.iter().map(|&point| input.points[point]).collect();
        for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
            let Some(frame) = TangentFrame::new(&shapes.apply(sample, &at_rest)) else { continue };
            let [_, du, dv] = shapes.at(sample);
            let [_, xu, xv] = shapes.apply(sample, &moved);
            let tangents = [frame.along * xu, frame.skew * xu + frame.across * xv];
            strains.push(Strain { rest_area: weight * frame.area, tangents, frame, du, dv });
        }
        strains
    }
}

impl Term for Elastic {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        let mut reading = Reading::default();
        let mut shapes = Shapes::default();
        for (index, patch) in self.sampler.basis().patches.iter().enumerate() {
            input.monitor.check()?;
            for strain in self.strains(input, index, &mut shapes) {
                let [a, b] = strain.tangents;
                let density = 0.5 * (a.length_squared() + b.length_squared()) - strain.area_vector().length().ln();
                reading.value += strain.rest_area * density;
                reading.area_vectors.push(strain.area_vector());
                for (local, &point) in patch.stencil.iter().enumerate() {
                    if let Some(node) = input.assembler.nodes[point] {
                        let [stretch, growth] = strain.gradients(local);
                        sums.gradient[node] += input.weight * strain.rest_area * (stretch - growth);
                    }
                }
            }
        }
        Ok(reading)
    }

    fn add_hessian(&self, input: &TermInput, directions: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        for (entry, spring) in matrix.iter_mut().zip(&self.springs) {
            *entry += input.weight * spring;
        }
        let mut shapes = Shapes::default();
        let mut products = OuterProducts::default();
        for patch in 0..self.sampler.basis().patches.len() {
            input.monitor.check()?;
            let unknowns = input.assembler.unknowns_of_patch(patch);
            let count = unknowns.numbers.len();
            products.reset(count);
            for strain in self.strains(input, patch, &mut shapes) {
                let growth = |(&(local, _), &number): (&(usize, usize), &usize)| {
                    strain.gradients(local)[1].dot(directions[number])
                };
                products.add_square(
                    input.weight * strain.rest_area,
                    unknowns.sources.iter().zip(&unknowns.numbers).map(growth),
                );
            }
            let block = products.sum();
            unknowns.add_entries(|a, b| block[a * count + b], &mut MatrixPart::whole(matrix));
        }
        Ok(())
    }

    fn is_convex(&self) -> bool {
        true
    }
}
