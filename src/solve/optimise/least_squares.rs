//! The Gauss–Newton method, for every sum of squared residuals r with the Jacobian J.
//!
//! Each step s solves (JᵀJ + D) s = −Jᵀr. The problem supplies the factor of that matrix, with whatever D steadies it.
//! The driver decides how far to go along the step, when to factorise anew, and when to stop.

use super::error::SolveFault;
use super::monitor::Monitor;
use crate::geometry::math::Cholesky;

/// Marquardt's damping: its first value, its factors after a good and a bad step, and where steps are too short to matter.
const FIRST_DAMPING: f64 = 1e-3;
const DAMPING_FALL: f64 = 5.0;
const DAMPING_RISE: f64 = 6.0;
const MAX_DAMPING: f64 = 1e4;

pub trait LeastSquares {
    /// The unknowns, and the residuals that they give.
    type State;

    /// The factor of JᵀJ + D at the state, or `None` if that is singular. The problem may first choose its samples
    /// anew, and bring the state up to date with them. `damping` is zero unless the safeguard is Marquardt's.
    fn linearise(&mut self, state: &mut Self::State, damping: f64) -> Result<Option<Cholesky>, SolveFault>;

    /// rᵀr
    fn sum(&self, state: &Self::State) -> f64;

    /// Jᵀr, which is half the gradient of the sum.
    fn gradient(&self, state: &Self::State) -> Vec<f64>;

    /// The state after a step, or `None` if that is of no use.
    fn moved(&self, state: &Self::State, step: &[f64]) -> Option<Self::State>;

    /// Judges a step before it is tried. It would lower the sum by `gain` if the residuals were linear.
    fn nearness(&self, _state: &Self::State, _step: &[f64], _gain: f64) -> Nearness {
        Nearness::Far
    }

    /// Hears of each step that was taken.
    fn after_step(&mut self, _taken: StepTaken<Self::State>) -> Next {
        Next::Step
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Nearness {
    Far,
    /// The step is worth trying, but the state will do if it fails.
    Near,
    AtRest,
}

pub struct StepTaken<'a, State> {
    pub before: &'a State,
    pub after: &'a State,
    /// At its full length.
    pub step: &'a [f64],
    pub damping: f64,
}

pub enum Next {
    Step,
    /// The factor no longer suits the state.
    Linearise,
    Stop,
}

/// What keeps a step from making things worse.
#[derive(Clone, Copy)]
pub enum Safeguard {
    /// Nothing does, since the problem is nearly linear.
    None,
    /// It is halved, at most so many times, until it lowers the sum by more than the share `least_gain`.
    Halving { times: usize, least_gain: f64 },
    /// Levenberg–Marquardt: the damping rises until the step lowers the sum.
    Marquardt,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    AtRest,
    /// All the factorisations that were allowed have been used.
    Unfinished,
    /// No step lowers the sum.
    Stuck,
    /// The matrix is singular, or an unguarded step led to a state of no use.
    Singular,
}

pub struct GaussNewton {
    pub max_factorisations: usize,
    /// A factor costs far more than a step, so it may serve several (the chord method).
    pub steps_per_factor: usize,
    pub safeguard: Safeguard,
}

impl GaussNewton {
    /// Full steps, each with a factor of its own.
    pub const fn plain(max_steps: usize) -> Self {
        Self { max_factorisations: max_steps, steps_per_factor: 1, safeguard: Safeguard::None }
    }

    /// Leaves the last state that was reached in `state`.
    pub fn minimise<P: LeastSquares>(
        &self,
        problem: &mut P,
        state: &mut P::State,
        monitor: &Monitor,
    ) -> Result<Ending, SolveFault> {
        let mut damping = if let Safeguard::Marquardt = self.safeguard { FIRST_DAMPING } else { 0.0 };
        for _ in 0..self.max_factorisations {
            monitor.check()?;
            let Some(factor) = problem.linearise(state, damping)? else { return Ok(Ending::Singular) };
            for steps_taken in 0..self.steps_per_factor {
                monitor.check()?;
                let gradient = problem.gradient(state);
                let mut step: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
                factor.solve(&mut step);
                let gain = -step.iter().zip(&gradient).map(|(step, slope)| step * slope).sum::<f64>();
                let nearness = problem.nearness(state, &step, gain);
                if nearness == Nearness::AtRest {
                    return Ok(Ending::AtRest);
                }
                let Some(after) = self.descend(problem, state, &step) else {
                    match self.safeguard {
                        _ if nearness == Nearness::Near => return Ok(Ending::AtRest),
                        Safeguard::None => return Ok(Ending::Singular),
                        Safeguard::Marquardt if damping <= MAX_DAMPING => damping *= DAMPING_RISE,
                        _ if steps_taken == 0 => return Ok(Ending::Stuck),
                        // It may be the old factor that has misled the step.
                        _ => {}
                    }
                    break;
                };
                let next = problem.after_step(StepTaken { before: state, after: &after, step: &step, damping });
                *state = after;
                damping /= DAMPING_FALL;
                match next {
                    Next::Step => {}
                    Next::Linearise => break,
                    Next::Stop => return Ok(Ending::AtRest),
                }
            }
        }
        Ok(Ending::Unfinished)
    }

    fn descend<P: LeastSquares>(&self, problem: &P, state: &P::State, step: &[f64]) -> Option<P::State> {
        let (halvings, least_gain) = match self.safeguard {
            Safeguard::None => return problem.moved(state, step),
            Safeguard::Halving { times, least_gain } => (times, least_gain),
            Safeguard::Marquardt => (0, 0.0),
        };
        let wanted = (1.0 - least_gain) * problem.sum(state);
        let mut step = step.to_vec();
        for _ in 0..=halvings {
            if let Some(lower) = problem.moved(state, &step).filter(|after| problem.sum(after) < wanted) {
                return Some(lower);
            }
            step.iter_mut().for_each(|unknown| *unknown *= 0.5);
        }
        None
    }
}

/// How far a problem's gradient is from the central differences of its sum, as a share of the gradient's length. The
/// differences are taken along random directions, with steps of this `length`.
#[cfg(test)]
pub fn gradient_error<P: LeastSquares>(problem: &mut P, mut state: P::State, length: f64) -> f64 {
    assert!(matches!(problem.linearise(&mut state, FIRST_DAMPING), Ok(Some(_))));
    let (gradient, random) = (problem.gradient(&state), &mut fastrand::Rng::with_seed(1));
    let norm = gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
    assert!(norm > 0.0);
    let mut worst: f64 = 0.0;
    for _ in 0..6 {
        let direction: Vec<f64> = gradient.iter().map(|_| if random.bool() { 1.0 } else { -1.0 }).collect();
        let [ahead, behind] = [length, -length].map(|length| {
            let step: Vec<f64> = direction.iter().map(|sign| length * sign).collect();
            problem.moved(&state, &step).map_or(f64::INFINITY, |after| problem.sum(&after))
        });
        let slope: f64 = gradient.iter().zip(&direction).map(|(slope, sign)| slope * sign).sum();
        let error = ((ahead - behind) / (4.0 * length) - slope).abs() / norm;
        assert!(error.is_finite());
        worst = worst.max(error);
    }
    worst
}
