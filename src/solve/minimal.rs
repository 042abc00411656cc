//! The true minimal surface: Newton's method on the area, on ever finer nets.

use super::area::{AreaEnergy, Measure};
use super::newton::Newton;
use super::span::Start;
use super::{Goal, Monitor, Solution, SolveError, membrane, start};
use crate::analysis::find_fold;
use crate::math::Rule;
use crate::surface::{Refinement, Surface};

/// Quintics reach a tolerance with far fewer points than cubics, and have smoother curvature.
const LEAST_DEGREE: usize = 5;
const MAX_SPANS_TO_RAISE: usize = 36;
const MAX_STEPS_PER_NET: usize = 40;
const MAX_RESCUES: usize = 4;
const MAX_LEVELS: usize = 40;
const MAX_POINTS_TO_RETRY: usize = 300;
/// Tiny steps under this much damping mean that the guards hold the net, not that it rests.
const STUCK_DAMPING: f64 = 30.0;
/// On a finer net than this, sliding the points gains too little to pay for three unknowns each.
const MAX_POINTS_TO_SLIDE: usize = 700;
/// Rounding decides anything finer.
const FINEST_PRECISION: f64 = 1e-13;

/// Solves on one net after another, keeping count.
struct Relaxer<'a> {
    monitor: &'a Monitor,
    pressure: f64,
    precision: f64,
    /// Whether to look for folds between the samples too, after every step.
    is_careful: bool,
    /// How often a net that will not settle is carried on as a membrane.
    rescues: usize,
    history: Vec<f64>,
}

#[derive(Clone)]
struct Relaxed {
    surface: Surface,
    settled: bool,
}

impl<'a> Relaxer<'a> {
    fn new(start: &Surface, goal: Goal, precision: f64, monitor: &'a Monitor) -> Self {
        Self {
            monitor,
            pressure: goal.pressure_on(start),
            precision: precision.max(FINEST_PRECISION),
            is_careful: false,
            // Another kind of net sooner falls back on a mesh.
            rescues: if goal.is_draft || start.mesh_net().is_none() { 0 } else { MAX_RESCUES },
            history: Vec::new(),
        }
    }

    /// Moves the free points along their normals until the surface stops moving.
    fn relax(&mut self, surface: &Surface, held: &[bool]) -> Result<Relaxed, SolveError> {
        let energy = AreaEnergy::new(surface, held, 1, self.pressure)?;
        let mut newton = Newton::new(&energy, surface.points().to_vec(), self.monitor)?;
        let (mut settled, mut was_rough) = (energy.system.node_count == 0, false);
        let is_careful = self.is_careful && find_fold(surface).is_none();
        let accept = |trial: &Measure| !is_careful || find_fold(&surface.with_points(trial.points.clone())).is_none();
        for _ in 0..MAX_STEPS_PER_NET {
            let Some(step) = (if settled { None } else { newton.step(accept)? }) else { break };
            self.history.push(newton.state.area);
            settled = step.damping < 1.0 && step.distance * (1.0 + 10.0 * step.damping) <= self.precision;
            if step.damping > STUCK_DAMPING && step.distance < self.precision {
                break;
            } else if step.damping > 0.1 && !settled {
                newton.harmonic_step(accept)?;
            }
            was_rough |= step.damping > 0.0;
            if let Some(points) = (!is_careful).then(|| newton.conclusion(0.5 * self.precision)).flatten() {
                (newton.state.points, settled) = (points, true);
            }
        }
        let result = surface.with_points(newton.state.points);
        if (was_rough || !settled) && !self.is_careful && find_fold(&result).is_some() {
            return Ok(Relaxed { surface: result, settled: false });
        }
        Ok(Relaxed { surface: result, settled })
    }

    fn relax_interior(&mut self, surface: &Surface) -> Result<Relaxed, SolveError> {
        let held = surface.basis().boundary_points(0);
        let first = self.relax(surface, &held)?;
        let (mut start, mut last) = (surface.clone(), first.clone());
        let is_partial = surface.points().len() > membrane::MAX_FREE_POINTS;
        for _ in 0..if is_partial { self.rescues } else { self.rescues.min(1) } {
            if last.settled {
                break;
            }
            start = membrane::settle(&start, &last.surface, self.pressure, self.monitor)?;
            last = self.relax(&start, &held)?;
        }
        Ok(if last.settled { last } else { first })
    }

    /// Lets the free points slide along the surface too, while that pays and the net stays sound.
    fn slide(&mut self, surface: &Surface, held: &[bool]) -> Result<Surface, SolveError> {
        let energy = AreaEnergy::new(surface, held, 3, self.pressure)?;
        let mut newton = Newton::new(&energy, surface.points().to_vec(), self.monitor)?;
        let floors: Vec<f64> = newton.state.area_vectors().map(|element| 0.1 * element.length()).collect();
        let sound = |trial: &Measure| {
            trial.area_vectors().zip(&floors).all(|(element, &floor)| element.length() >= floor)
                && find_fold(&surface.with_points(trial.points.clone())).is_none()
        };
        let mut points = surface.points().to_vec();
        for round in 0..MAX_STEPS_PER_NET {
            self.monitor.report(round as f64 / MAX_STEPS_PER_NET as f64);
            match newton.step(sound)? {
                Some(step) if step.gain > 1e-6 * newton.state.area => points.clone_from(&newton.state.points),
                _ => break,
            }
            self.history.push(newton.state.area);
        }
        Ok(surface.with_points(points))
    }

    /// Fails if a film that may not exist has not come to rest.
    fn check_for_collapse(&self, result: &Relaxed) -> Result<(), SolveError> {
        let loops = if result.settled { 0 } else { result.surface.basis().boundary_loops().len() };
        let reason = match loops {
            0 => return Ok(()),
            _ if self.pressure != 0.0 => {
                "the film bursts: this boundary cannot hold so much pressure. Lower the mean curvature"
            }
            1 => return Ok(()),
            _ => {
                "no connected film exists: it necks down and tears, because the rings are too far apart for their size or do not face each other. Bring them closer, or widen them"
            }
        };
        Err(SolveError::NoFilm(reason.into()))
    }

    fn finish(self, result: Relaxed, error_estimate: Option<f64>, shortfall: Option<String>) -> Solution {
        let is_folded = find_fold(&result.surface).is_some();
        let shortfall = if is_folded {
            Some("the net folds over on this boundary".into())
        } else if !result.settled {
            Some("the film did not come to rest".into())
        } else {
            shortfall
        };
        let sound = !is_folded && result.settled;
        Solution {
            shortfall,
            iterations: self.history.len(),
            error_estimate,
            history: self.history,
            sound,
            ..Solution::direct(result.surface)
        }
    }
}

/// The least area that the given net can reach.
pub(super) fn on_fixed_net(
    surface: &Surface,
    held: &[bool],
    goal: Goal,
    monitor: &Monitor,
) -> Result<Solution, SolveError> {
    let start = start::unfolded(surface, held, monitor)?;
    let mut relaxer = Relaxer::new(&start, goal, 0.1 * goal.tolerance, monitor);
    relaxer.is_careful = surface.points().len() <= MAX_POINTS_TO_SLIDE.min(goal.max_points / 5);
    // Sliding would only carry the net away from a locked inner point.
    let has_locks = held != surface.basis().boundary_points(0);
    let mut result = relaxer.relax(&start, held)?;
    relaxer.check_for_collapse(&result)?;
    if relaxer.is_careful {
        // A net that only its own folds hold back is as good as that net gets.
        result = Relaxed {
            surface: if has_locks { result.surface } else { relaxer.slide(&result.surface, held)? },
            settled: true,
        };
    }
    Ok(relaxer.finish(result, None, None))
}

fn refine_everywhere(surface: &Surface) -> Option<Refinement> {
    surface.refine(&vec![true; surface.basis().patches.len()])
}

/// The true film on a surface's boundary.
pub(super) fn to_tolerance(surface: &Surface, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveError> {
    // Raising the degree of a net of many spans would double its points along each axis.
    let is_fine = surface.tensor().is_some() && surface.basis().patches.len() > MAX_SPANS_TO_RAISE;
    let mut net = surface.with_degree_at_least(if is_fine { 3 } else { LEAST_DEGREE });
    if net.points().len() < 40 {
        net = refine_everywhere(&net).map_or(net, |refinement| refinement.surface);
    }
    loop {
        let start = start::unfolded(&net, &net.basis().boundary_points(0), monitor)?;
        let mut solution = match find_fold(&start) {
            None => refine_from(&start, None, goal, monitor)?,
            Some(_) => Relaxer::new(&start, goal, 0.0, monitor).finish(
                Relaxed { surface: start.clone(), settled: false },
                None,
                None,
            ),
        };
        if !solution.sound && start::is_worth_trying(&net, &start) {
            solution = refine_from(&net, None, goal, monitor)?;
        }
        // A coarse net may be unable to follow a concave boundary without folding.
        match (!solution.sound && net.points().len() < MAX_POINTS_TO_RETRY.min(goal.max_points / 4))
            .then(|| refine_everywhere(&net))
            .flatten()
        {
            Some(finer) => net = finer.surface,
            None => return Ok(solution),
        }
    }
}

/// Refines until halving every patch moves the film by less than the tolerance.
/// That last move is the error estimate, and the halved net is the result.
/// With a `frame`, each net's boundary is fitted to it afresh.
pub(super) fn refine_from(
    start: &Surface,
    mut frame: Option<&mut Start>,
    goal: Goal,
    monitor: &Monitor,
) -> Result<Solution, SolveError> {
    let mut relaxer = Relaxer::new(start, goal, 0.5 * goal.tolerance, monitor);
    let mut level = relaxer.relax_interior(start)?;
    let (mut best, mut estimate, mut last_change) = (None::<Relaxed>, None, None);
    for _ in 0..MAX_LEVELS {
        relaxer.check_for_collapse(&level)?;
        // One more level is worth a larger net if it is likely to be the last.
        let is_close = !goal.is_draft && estimate.is_some_and(|error: f64| error < 2.0 * goal.tolerance);
        let affordable = (best.is_none() && !goal.is_draft)
            || level.surface.points().len() <= goal.max_points * if is_close { 2 } else { 1 } / 3;
        let Some(mut refinement) = (affordable && level.settled).then(|| refine_everywhere(&level.surface)).flatten()
        else {
            break;
        };
        if let Some(frame) = &mut frame {
            frame.follow(&refinement.surface);
            refinement.surface = frame.surface.clone();
        }
        let fine = relaxer.relax_interior(&refinement.surface)?;
        let errors = distances(&level.surface, &refinement, &fine.surface);
        let change = errors.iter().copied().fold(FINEST_PRECISION, f64::max);
        let share = match last_change.map(|last: f64| last / change) {
            // If the changes go on shrinking as they did, the rest of them add up to change / (ratio − 1).
            Some(ratio) => (1.3 / (ratio - 1.0).max(1.0)).clamp(if frame.is_some() { 0.5 } else { 1.0 }, 1.3),
            // Halving a few spans of high degree adds few points, so that change says less.
            None if level.surface.patches().len() <= 16 => 2.0,
            None => 1.0,
        };
        let error = (share * change).max(frame.as_ref().map_or(0.0, |frame| frame.boundary_error()));
        last_change = Some(change);
        if error <= goal.tolerance && fine.settled {
            return Ok(relaxer.finish(fine, Some(error), None));
        }
        monitor.report((error.ln() / goal.tolerance.ln()).powi(3));
        // A bad spot pollutes its surroundings, so only the worst patches are trusted to need knots.
        let threshold = (0.5 * goal.tolerance / share).max(change / 30.0);
        let marked: Vec<bool> = errors.iter().map(|&error| error >= threshold).collect();
        let partly =
            level.surface.tensor().and_then(|_| level.surface.refine(&marked)).map(|refinement| refinement.surface);
        let partly = partly.filter(|net| 10 * net.points().len() < 7 * fine.surface.points().len());
        level = partly
            .map(|net| relaxer.relax_interior(&net))
            .transpose()?
            .filter(|level| level.settled)
            .unwrap_or_else(|| fine.clone());
        (best, estimate) = (Some(fine), Some(error));
    }
    let result = best.unwrap_or(level);
    let shortfall = format!(
        "the tolerance was not reached with {} control points; choose a larger one, or smooth the boundary",
        result.surface.points().len()
    );
    Ok(relaxer.finish(result, estimate, Some(shortfall).filter(|_| !goal.is_draft)))
}

/// For each coarse patch, how far the fine film lies from it along the normal.
fn distances(coarse: &Surface, refinement: &Refinement, fine: &Surface) -> Vec<f64> {
    let mut distances = vec![0.0_f64; coarse.patches().len()];
    for (patch, &(parent, [us, vs])) in fine.patches().iter().zip(&refinement.parents) {
        let [u, v] = patch.degree.map(Rule::gauss);
        let old = coarse.patches()[parent].grid(&u.nodes_in(us), &v.nodes_in(vs), |jet| jet.position);
        patch.for_grid(&u.nodes, &v.nodes, |i, j, jet| {
            let offset = jet.position - old[i * v.nodes.len() + j];
            distances[parent] = distances[parent].max(offset.dot(jet.area_vector().normalize_or_zero()).abs());
        });
    }
    distances
}
