//! Newton's method on one net: its free points move along their normals until the film comes to rest.

use super::energy::{FilmEnergy, area_reading, keeps_net_sound};
use super::goal::Goal;
use super::solution::Solution;
use crate::geometry::analysis::find_fold;
use crate::geometry::math::Cholesky;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Evaluation, Monitor, Newton, Refusal, SolveFault, Step, Stepping};
use glam::DVec3;

/// A sound net takes 2 to 7 steps. One that has not settled after this many will not.
const MAX_STEPS_PER_NET: usize = 40;
/// Rounding decides anything finer.
pub const FINEST_PRECISION: f64 = 1e-13;
/// Above this damping, the normals turn too sharply for moves along them alone.
pub const ROUGH_DAMPING: f64 = 0.1;
/// Above this, a step is less than half of the way, so its being short says nothing.
const BLIND_DAMPING: f64 = 1.0;
/// Tiny steps under this much damping mean that the guards hold the net, not that it rests.
const STUCK_DAMPING: f64 = 30.0;
/// A step under damping λ is taken to fall short by up to 1 + this · λ: a film's softest mode is about a tenth as
/// stiff as the metric says.
const SOFTEST_MODE: f64 = 10.0;
/// A last step is taken unchecked if it is within this share of the precision.
const UNCHECKED_SHARE: f64 = 0.5;
/// The shares of a harmonic step that are tried.
const HARMONIC_LENGTHS: [f64; 2] = [1.0, 0.3];

/// Solves on one net after another, keeping count.
pub struct Relaxer<'a> {
    pub monitor: &'a Monitor,
    pub pressure: f64,
    /// The film is at rest when a step moves it less than this.
    precision: f64,
    /// Whether to look for folds between the samples too, after every step.
    pub is_careful: bool,
    /// The area after each step.
    pub history: Vec<f64>,
}

/// Where the steps on one net ended.
#[derive(Clone)]
pub struct Relaxed {
    pub surface: Surface,
    pub is_settled: bool,
}

impl<'a> Relaxer<'a> {
    pub fn new(start: &Surface, goal: Goal, precision: f64, monitor: &'a Monitor) -> Self {
        Self {
            monitor,
            pressure: goal.pressure_on(start),
            precision: precision.max(FINEST_PRECISION),
            is_careful: false,
            history: Vec::new(),
        }
    }

    pub fn relax(&mut self, surface: &Surface, constraints: &Constraints) -> Result<Relaxed, SolveFault> {
        let energy = FilmEnergy::new(&[surface], constraints, self.pressure)?;
        let mut newton = Newton::new(energy.problem(self.monitor), surface.points().to_vec(), Stepping::Damped)?;
        let looks_between_samples = self.is_careful && find_fold(surface).is_none();
        let accept = |old: &Evaluation, new: &Evaluation| {
            keeps_net_sound(old, new)
                && (!looks_between_samples || find_fold(&surface.with_points(new.points.clone())).is_none())
        };

        let mut is_settled = energy.assembler.node_count() == 0;
        let mut was_damped = false;
        for _ in 0..MAX_STEPS_PER_NET {
            if is_settled {
                break;
            }
            let Some(step) = newton.step(accept)? else { break };
            self.history.push(area_reading(&newton.state).value);
            is_settled = self.is_at_rest(&step);
            if step.damping > STUCK_DAMPING && step.distance < self.precision {
                break;
            }
            if step.damping > ROUGH_DAMPING && !is_settled {
                harmonic_step(&mut newton, &accept)?;
            }
            was_damped |= step.damping > 0.0;
            if !looks_between_samples && let Some(points) = newton.conclusion(UNCHECKED_SHARE * self.precision) {
                newton.state.points = points;
                is_settled = true;
            }
        }

        let surface = surface.with_points(newton.state.points);
        // Only damped steps have been seen to fold a net between its samples.
        let has_folded = is_settled && was_damped && !self.is_careful && find_fold(&surface).is_some();
        Ok(Relaxed { surface, is_settled: is_settled && !has_folded })
    }

    fn is_at_rest(&self, step: &Step) -> bool {
        step.damping < BLIND_DAMPING && step.distance * (1.0 + SOFTEST_MODE * step.damping) <= self.precision
    }

    /// One loop without pressure always has a film. Anything else that does not come to rest is taken to have none.
    pub fn check_for_collapse(&self, result: &Relaxed) -> Result<(), SolveFault> {
        if result.is_settled {
            return Ok(());
        }
        match result.surface.basis().boundary_loops().len() {
            0 => Ok(()),
            _ if self.pressure != 0.0 => Err(Refusal::Bursts.into()),
            1 => Ok(()),
            _ => Err(Refusal::Tears.into()),
        }
    }

    /// A fold, or a film that is not at rest, outranks the caller's `shortfall`.
    pub fn finish(self, result: Relaxed, error_estimate: Option<f64>, shortfall: Option<String>) -> Solution {
        let is_folded = find_fold(&result.surface).is_some();
        let shortfall = if is_folded {
            Some("the net folds over on this boundary".into())
        } else if !result.is_settled {
            Some("the film did not come to rest".into())
        } else {
            shortfall
        };
        Solution {
            shortfall,
            iterations: self.history.len(),
            error_estimate,
            history: self.history,
            sound: !is_folded && result.is_settled,
            ..Solution::direct(result.surface)
        }
    }
}

/// Moves all three coordinates towards the harmonic map of the present surface (Pinkall and Polthier's iteration).
/// That converges slowly, but unlike moves along sharply turning normals it keeps the cells' shapes.
fn harmonic_step(newton: &mut Newton, accept: &impl Fn(&Evaluation, &Evaluation) -> bool) -> Result<(), SolveFault> {
    // With one unknown to a node, the metric is the scalar stiffness matrix, and serves each coordinate in turn.
    let assembler = newton.problem.assembler;
    let count = assembler.node_count();
    let Some(factor) = Cholesky::new(&assembler.pattern, &newton.problem.metric(&newton.state.points)?) else {
        return Ok(());
    };
    let mut moves = Vec::with_capacity(3 * count);
    for axis in 0..3 {
        moves.extend(newton.state.sums.gradient.iter().map(|gradient| -gradient[axis]));
    }
    factor.solve(&mut moves);
    for length in HARMONIC_LENGTHS {
        let shift = |node: usize| length * DVec3::new(moves[node], moves[count + node], moves[2 * count + node]);
        if newton.attempt(assembler.moved(&newton.state.points, shift), accept)?.is_some() {
            break;
        }
    }
    Ok(())
}
