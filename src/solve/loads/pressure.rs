//! The work of the loads: pressure that follows the fabric, and dead loads.
//!
//! A pressure on a surface with free edges has no potential. So its work is counted from where a step starts, along the
//! straight way, and only the symmetric part of its stiffness goes into the Hessian. Its forces are exact.

use super::elements::{ELEMENTS_TO_A_PIECE, Elements};
use super::scatter::{Blocks, Work};
use crate::geometry::math::parallel;
use crate::solve::optimise::{NodeSums, Reading, SolveFault, Term, TermInput};
use glam::{DMat3, DVec3, dvec3};

/// In kN/m² at each Gauss point of each triangle, and in kN at each node.
#[derive(Clone)]
pub struct Loading {
    pub pressures: Vec<Vec<f64>>,
    pub dead: Vec<DVec3>,
}

impl Loading {
    /// This share of the way to another.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let mixed =
            |(from, to): (&Vec<f64>, &Vec<f64>)| from.iter().zip(to).map(|(a, b)| a + share * (b - a)).collect();
        Self {
            pressures: self.pressures.iter().zip(&other.pressures).map(mixed).collect(),
            dead: self.dead.iter().zip(&other.dead).map(|(from, to)| from.lerp(*to, share)).collect(),
        }
    }
}

pub struct LoadTerm<'a> {
    pub elements: &'a Elements,
    pub loading: &'a Loading,
    /// The displacements from which the work is counted.
    pub start: &'a [DVec3],
}

impl LoadTerm<'_> {
    fn loaded(&self) -> Vec<usize> {
        let pressures = &self.loading.pressures;
        (0..pressures.len()).filter(|&index| pressures[index].iter().any(|&pressure| pressure != 0.0)).collect()
    }

    pub fn work(&self, moves: &[DVec3]) -> Work {
        let (triangles, loaded) = (&self.elements.triangles, self.loaded());
        let each = parallel::each(&loaded, ELEMENTS_TO_A_PIECE, |&index| {
            let nodes = &triangles[index].nodes;
            let (mut energy, mut gradient) = (0.0, vec![DVec3::ZERO; nodes.len()]);
            for ((sample, values), pressure) in
                triangles[index].samples.iter().zip(&self.elements.values).zip(&self.loading.pressures[index])
            {
                let [before, now] = [self.start, moves].map(|moves| sample.distortion(nodes, moves));
                let force_at = |share: f64| {
                    let [a, b] = [0, 1].map(|axis| sample.axes[axis] + before[axis].lerp(now[axis], share));
                    pressure * sample.area * a.cross(b)
                };
                let way: DVec3 =
                    values.iter().zip(nodes).map(|(value, &node)| value * (moves[node] - self.start[node])).sum();
                let force = force_at(1.0);
                // Simpson's rule is exact here.
                energy -= way.dot(force_at(0.0) + 4.0 * force_at(0.5) + force) / 6.0;
                for (sum, value) in gradient.iter_mut().zip(values) {
                    *sum -= value * force;
                }
            }
            (energy, gradient)
        });
        let mut work = Work::of(moves.len(), loaded.iter().map(|&index| &triangles[index].nodes[..]).zip(each));
        for (node, force) in self.loading.dead.iter().enumerate() {
            work.energy -= force.dot(moves[node] - self.start[node]);
            work.gradient[node] -= force;
        }
        work
    }
}

/// The matrix of the cross product with a vector.
fn crossing(v: DVec3) -> DMat3 {
    DMat3::from_cols(dvec3(0.0, v.z, -v.y), dvec3(-v.z, 0.0, v.x), dvec3(v.y, -v.x, 0.0))
}

impl Term for LoadTerm<'_> {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        Ok(self.work(input.points).add_to(input, sums))
    }

    fn add_hessian(&self, input: &TermInput, _: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        let loaded = self.loaded();
        let all = parallel::each(&loaded, ELEMENTS_TO_A_PIECE, |&index| {
            let triangle = &self.elements.triangles[index];
            let count = triangle.nodes.len();
            // Each block is the cross product with one vector.
            let mut vectors = vec![DVec3::ZERO; count * count];
            for ((sample, values), pressure) in
                triangle.samples.iter().zip(&self.elements.values).zip(&self.loading.pressures[index])
            {
                let change = sample.distortion(&triangle.nodes, input.points);
                let [a, b] = [0, 1].map(|axis| 0.5 * pressure * sample.area * (sample.axes[axis] + change[axis]));
                for (slopes, column) in sample.gradients.iter().zip(vectors.chunks_mut(count)) {
                    let turned = slopes.x * b - slopes.y * a;
                    column.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * turned);
                }
            }
            let mut blocks = Blocks::zeros(count);
            blocks.add(count, |i, j| crossing(vectors[j * count + i] - vectors[i * count + j]));
            blocks
        });
        for (element, blocks) in loaded.into_iter().zip(all) {
            blocks.add_to(input, element, matrix);
        }
        Ok(())
    }
}
