//! The strain energy of the cloth. The points of a problem are the nodes' displacements.
//!
//! With g₁ and g₂ the images of the warp and the weft, E₁₁ = (g₁ · g₁ − 1) / 2, E₂₂ likewise, and 2 E₁₂ = g₁ · g₂.

use super::elements::{ELEMENTS_TO_A_PIECE, Elements, Sample, Triangle};
use super::material::{Material, Response};
use super::scatter::{Blocks, Work, outer};
use crate::geometry::math::parallel;
use crate::solve::optimise::{NodeSums, Reading, SolveFault, Term, TermInput};
use glam::{DMat3, DVec3, dvec3};

pub struct FabricTerm<'a> {
    pub elements: &'a Elements,
    pub material: &'a Material,
    /// The barrier, in units of the prestress squared over the stiffness.
    pub softness: f64,
}

/// The cloth at one Gauss point.
pub struct State {
    pub images: [DVec3; 2],
    pub strain: DVec3,
    pub response: Response,
    barrier: f64,
}

impl FabricTerm<'_> {
    pub fn state(&self, triangle: &Triangle, sample: &Sample, moves: &[DVec3]) -> State {
        let ([a, b], [da, db]) = (sample.axes, sample.distortion(&triangle.nodes, moves));
        let green = dvec3(da.dot(a + 0.5 * da), db.dot(b + 0.5 * db), a.dot(db) + b.dot(da) + da.dot(db));
        let prestress = sample.prestress;
        let barrier =
            self.softness * (prestress.x * prestress.y - prestress.z * prestress.z) / self.material.stiffness();
        let strain = self.material.strain_for(prestress, barrier) + green;
        State { images: [a + da, b + db], strain, response: self.material.respond(strain, barrier), barrier }
    }

    pub fn work(&self, moves: &[DVec3]) -> Work {
        let triangles = &self.elements.triangles;
        let each = parallel::each(triangles, ELEMENTS_TO_A_PIECE, |triangle| {
            let (mut energy, mut gradient) = (0.0, vec![DVec3::ZERO; triangle.nodes.len()]);
            for sample in &triangle.samples {
                let State { images: [a, b], response, .. } = self.state(triangle, sample, moves);
                let stress = sample.area * response.stress;
                let tractions = [stress.x * a + stress.z * b, stress.z * a + stress.y * b];
                energy += sample.area * response.energy;
                for (sum, slopes) in gradient.iter_mut().zip(&sample.gradients) {
                    *sum += slopes.x * tractions[0] + slopes.y * tractions[1];
                }
            }
            (energy, gradient)
        });
        Work::of(moves.len(), triangles.iter().map(|triangle| &triangle.nodes[..]).zip(each))
    }

    fn blocks(&self, triangle: &Triangle, moves: &[DVec3]) -> Blocks {
        let count = triangle.nodes.len();
        let mut blocks = Blocks::zeros(count);
        let mut columns = Vec::with_capacity(count);
        for sample in &triangle.samples {
            let State { images: [a, b], response, barrier, .. } = self.state(triangle, sample, moves);
            let (tangent, stress) = (self.material.tangent(&response, barrier), response.stress);
            // The derivative of the traction across the axis k by the image of the axis l: a material part and a geometric one.
            let rates = [[(0, a), (2, b)], [(1, b), (2, a)]];
            let stiffness = |k: usize, l: usize| {
                let mut sum = DMat3::from_diagonal(DVec3::splat(if k == l { stress[k] } else { stress.z }));
                for (row, left) in rates[k] {
                    sum += outer(left, rates[l].iter().map(|&(column, right)| tangent.col(column)[row] * right).sum());
                }
                sum * sample.area
            };
            let [along, mixed, across] = [stiffness(0, 0), stiffness(0, 1), stiffness(1, 1)];
            columns.clear();
            columns.extend(
                sample.gradients.iter().map(|slopes| {
                    [along * slopes.x + mixed * slopes.y, mixed.transpose() * slopes.x + across * slopes.y]
                }),
            );
            blocks.add(count, |i, j| columns[j][0] * sample.gradients[i].x + columns[j][1] * sample.gradients[i].y);
        }
        blocks
    }
}

impl Term for FabricTerm<'_> {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        Ok(self.work(input.points).add_to(input, sums))
    }

    fn add_hessian(&self, input: &TermInput, _: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        let all = parallel::each(&self.elements.triangles, ELEMENTS_TO_A_PIECE, |triangle| {
            self.blocks(triangle, input.points)
        });
        for (element, blocks) in all.iter().enumerate() {
            blocks.add_to(input, element, matrix);
        }
        Ok(())
    }

    fn is_convex(&self) -> bool {
        true
    }
}
