//! A weighted sum of terms, over the unknowns of one assembler.

use super::assembler::Assembler;
use super::error::SolveFault;
use super::monitor::Monitor;
use super::term::{NodeSums, Reading, Term, TermInput};
use glam::DVec3;

/// The work of reading the energy on one patch, and of adding one entry of a patch's Hessian.
const WORK_PER_PATCH: f64 = 4.0;
const WORK_PER_ENTRY: f64 = 0.05;

pub struct Problem<'a> {
    pub assembler: &'a Assembler,
    /// Each term with its weight. The main one comes first: rounding is judged by its value.
    pub terms: Vec<(f64, &'a dyn Term)>,
    pub monitor: &'a Monitor,
}

/// The energy at one set of control points.
pub struct Evaluation {
    pub points: Vec<DVec3>,
    pub energy: f64,
    pub sums: NodeSums,
    /// One for each term, in their order.
    pub readings: Vec<Reading>,
}

impl Problem<'_> {
    fn input<'a>(&'a self, points: &'a [DVec3], weight: f64) -> TermInput<'a> {
        TermInput { assembler: self.assembler, points, weight, monitor: self.monitor }
    }

    pub fn evaluate(&self, points: Vec<DVec3>) -> Result<Evaluation, SolveFault> {
        self.monitor.spend(WORK_PER_PATCH * self.assembler.basis.patches.len() as f64)?;
        let mut sums = NodeSums::zeros(self.assembler.node_count());
        let mut energy = 0.0;
        let mut readings = Vec::new();
        for &(weight, term) in &self.terms {
            let reading = term.evaluate(&self.input(&points, weight), &mut sums)?;
            energy += weight * reading.value;
            readings.push(reading);
        }
        Ok(Evaluation { points, energy, sums, readings })
    }

    /// The direction of each unknown, at these points.
    pub fn directions(&self, at: &Evaluation) -> Vec<DVec3> {
        let mut directions = Vec::with_capacity(self.assembler.unknown_count());
        for (freedom, &normal) in self.assembler.freedoms.iter().zip(&at.sums.normals) {
            freedom.push_directions(normal, &mut directions);
        }
        directions
    }

    /// The Hessian of those terms that are `wanted`.
    pub fn hessian(
        &self,
        points: &[DVec3],
        directions: &[DVec3],
        wanted: impl Fn(&dyn Term) -> bool,
    ) -> Result<Vec<f64>, SolveFault> {
        self.monitor.spend(WORK_PER_ENTRY * self.assembler.entry_count() as f64 + self.assembler.pattern.work())?;
        let mut matrix = self.assembler.pattern.zeros();
        for &(weight, term) in &self.terms {
            if wanted(term) {
                term.add_hessian(&self.input(points, weight), directions, &mut matrix)?;
            }
        }
        Ok(matrix)
    }

    /// The sum of the terms' metrics.
    pub fn metric(&self, points: &[DVec3]) -> Result<Vec<f64>, SolveFault> {
        let mut matrix = self.assembler.pattern.zeros();
        for &(weight, term) in &self.terms {
            term.add_metric(&self.input(points, weight), &mut matrix)?;
        }
        Ok(matrix)
    }
}
