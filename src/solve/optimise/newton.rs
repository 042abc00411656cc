//! Newton's method: solve H s = −g for the step s, and take it if it lowers the energy and the caller accepts it.
//!
//! Far from the minimum, H may be indefinite and the full step may fold the net. [`Stepping`] has the two textbook
//! remedies.

use super::error::SolveFault;
use super::problem::{Evaluation, Problem};
use crate::geometry::math::Cholesky;
use glam::DVec3;

/// The first damping that is tried; anything less counts as none. Dampings are in units of the terms' metric, which
/// is as large as the Hessian of a flat film.
const LEAST_DAMPING: f64 = 8e-3;
/// Steps are by now too short to matter.
const MAX_DAMPING: f64 = 1e4;
/// The damping falls faster than it rises, so that full steps and their quadratic convergence come back soon.
const DAMPING_RISE: f64 = 4.0;
const DAMPING_FALL: f64 = 8.0;
/// An old Hessian serves for as long as each step is at most this share of the one before (the chord method).
const CONTRACTION: f64 = 0.15;
/// At the minimum, rounding alone may raise the energy by this share.
const ROUNDING: f64 = 1e-14;
/// A line search multiplies the convex terms' Hessian by this, up to so many times, until the sum is definite.
const CONVEX_RISE: f64 = 3.0;
const MAX_CONVEX_RISES: i32 = 10;

/// How a step is made safe.
#[derive(Clone, Copy)]
pub enum Stepping {
    /// Levenberg–Marquardt: solve (H + λ M) s = −g, with M the terms' metric, and raise λ until the step is accepted.
    Damped,
    /// Make H definite with more of its convex part, and then halve the step until it is accepted.
    LineSearch { max_halvings: i32 },
}

/// A factorised matrix, and the directions that it is for.
pub struct FactoredHessian {
    factor: Cholesky,
    directions: Vec<DVec3>,
}

/// What an accepted step did.
pub struct Step {
    /// The farthest that any sample moved.
    pub distance: f64,
    /// By how much the energy fell.
    pub gain: f64,
    pub damping: f64,
}

/// Takes steps on one problem.
pub struct Newton<'a> {
    pub problem: Problem<'a>,
    pub state: Evaluation,
    /// The last undamped Hessian. A caller that solves a similar problem next may carry it over.
    pub known_hessian: Option<FactoredHessian>,
    /// A line search takes a step that raises the energy by less than this, which the caller knows to be rounding.
    pub rounding: f64,
    stepping: Stepping,
    damping: f64,
    /// The largest unknown of the last step.
    last_reach: f64,
}

impl<'a> Newton<'a> {
    pub fn new(problem: Problem<'a>, points: Vec<DVec3>, stepping: Stepping) -> Result<Self, SolveFault> {
        let state = problem.evaluate(points)?;
        Ok(Self {
            problem,
            state,
            known_hessian: None,
            rounding: 0.0,
            stepping,
            damping: 0.0,
            last_reach: f64::INFINITY,
        })
    }

    /// Takes one step. `accept` sees the state before and after. `None` if no step lowers the energy and is accepted.
    pub fn step(&mut self, accept: impl Fn(&Evaluation, &Evaluation) -> bool) -> Result<Option<Step>, SolveFault> {
        match self.stepping {
            Stepping::Damped => self.damped_step(&accept),
            Stepping::LineSearch { max_halvings } => self.searched_step(max_halvings, &accept),
        }
    }

    /// The final points, if the next step is within `precision` and so sure that it needs no check.
    pub fn conclusion(&self, precision: f64) -> Option<Vec<DVec3>> {
        let hessian = self.known_hessian.as_ref()?;
        let step = self.solve(hessian);
        let reach = largest(&step);
        (reach <= precision && reach <= CONTRACTION * self.last_reach).then(|| self.points_after(hessian, &step, 1.0))
    }

    /// Moves to the points if that lowers the energy and is accepted.
    pub fn attempt(
        &mut self,
        points: Vec<DVec3>,
        accept: &impl Fn(&Evaluation, &Evaluation) -> bool,
    ) -> Result<Option<Step>, SolveFault> {
        let trial = self.problem.evaluate(points)?;
        let gain = self.state.energy - trial.energy;
        let is_lower = match self.stepping {
            Stepping::Damped => gain >= -ROUNDING * self.state.readings[0].value.abs(),
            Stepping::LineSearch { .. } => gain > -self.rounding,
        };
        if !is_lower || !accept(&self.state, &trial) {
            return Ok(None);
        }
        let mut farthest_squared: f64 = 0.0;
        for (old, new) in self.state.readings.iter().zip(&trial.readings) {
            for (old, new) in old.positions.iter().zip(new.positions.iter()) {
                farthest_squared = farthest_squared.max(old.distance_squared(new));
            }
        }
        self.state = trial;
        Ok(Some(Step { distance: farthest_squared.sqrt(), gain, damping: self.damping }))
    }

    fn damped_step(&mut self, accept: &impl Fn(&Evaluation, &Evaluation) -> bool) -> Result<Option<Step>, SolveFault> {
        if let Some(hessian) = self.known_hessian.take() {
            let step = self.solve(&hessian);
            if largest(&step) <= CONTRACTION * self.last_reach
                && let Some(taken) = self.attempt(self.points_after(&hessian, &step, 1.0), accept)?
            {
                self.known_hessian = Some(hessian);
                self.last_reach = largest(&step);
                return Ok(Some(taken));
            }
        }
        let directions = self.problem.directions(&self.state);
        let undamped = self.problem.hessian(&self.state.points, &directions, |_| true)?;
        let mut metric = Vec::new();
        while self.damping < MAX_DAMPING {
            if self.damping > 0.0 && metric.is_empty() {
                metric = self.problem.metric(&self.state.points)?;
            }
            if let Some(hessian) = self.factorise(&undamped, self.damping, &metric, &directions) {
                let step = self.solve(&hessian);
                if let Some(taken) = self.attempt(self.points_after(&hessian, &step, 1.0), accept)? {
                    self.known_hessian = (self.damping == 0.0).then_some(hessian);
                    self.last_reach = largest(&step);
                    self.damping = if self.damping > LEAST_DAMPING { self.damping / DAMPING_FALL } else { 0.0 };
                    return Ok(Some(taken));
                }
            }
            self.damping = (DAMPING_RISE * self.damping).max(LEAST_DAMPING);
        }
        Ok(None)
    }

    fn searched_step(
        &mut self,
        max_halvings: i32,
        accept: &impl Fn(&Evaluation, &Evaluation) -> bool,
    ) -> Result<Option<Step>, SolveFault> {
        let directions = self.problem.directions(&self.state);
        let convex = self.problem.hessian(&self.state.points, &directions, |term| term.is_convex())?;
        let others = self.problem.hessian(&self.state.points, &directions, |term| !term.is_convex())?;
        let definite = |rises: i32| self.factorise(&others, CONVEX_RISE.powi(rises), &convex, &directions);
        let Some(hessian) = (0..MAX_CONVEX_RISES).find_map(definite) else { return Ok(None) };
        let step = self.solve(&hessian);
        for halvings in 0..max_halvings {
            if let Some(taken) = self.attempt(self.points_after(&hessian, &step, 0.5_f64.powi(halvings)), accept)? {
                return Ok(Some(taken));
            }
        }
        Ok(None)
    }

    /// `base + share · extra`, unless that is indefinite.
    fn factorise(&self, base: &[f64], share: f64, extra: &[f64], directions: &[DVec3]) -> Option<FactoredHessian> {
        let sum: Vec<f64> = base.iter().zip(extra).map(|(entry, extra)| entry + share * extra).collect();
        let factor = Cholesky::new(&self.problem.assembler.pattern, if extra.is_empty() { base } else { &sum })?;
        Some(FactoredHessian { factor, directions: directions.to_vec() })
    }

    /// −H⁻¹ g
    fn solve(&self, hessian: &FactoredHessian) -> Vec<f64> {
        let mut step = Vec::with_capacity(hessian.directions.len());
        for (node, &gradient) in self.state.sums.gradient.iter().enumerate() {
            for unknown in self.problem.assembler.unknowns_of_node(node) {
                step.push(-hessian.directions[unknown].dot(gradient));
            }
        }
        hessian.factor.solve(&mut step);
        step
    }

    fn points_after(&self, hessian: &FactoredHessian, step: &[f64], length: f64) -> Vec<DVec3> {
        let assembler = self.problem.assembler;
        let along = |unknown: usize| length * step[unknown] * hessian.directions[unknown];
        assembler.moved(&self.state.points, |node| assembler.unknowns_of_node(node).map(along).sum())
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}
