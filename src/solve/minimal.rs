//! The true minimal surface: Newton's method on the area, on ever finer nets.

use super::area::{AreaEnergy, Measure};
use super::newton::Newton;
use super::{Goal, Monitor, Solution, SolveError, start};
use crate::analysis::find_fold;
use crate::math::Rule;
use crate::surface::{Refinement, Surface};

/// Quartics reach a tolerance with far fewer points than cubics, and have smoother curvature.
const LEAST_DEGREE: usize = 4;
const MAX_STEPS_PER_NET: usize = 40;
const MAX_LEVELS: usize = 40;
/// On a finer net than this, sliding the points gains too little to pay for three unknowns each.
const MAX_POINTS_TO_SLIDE: usize = 700;
/// Rounding decides anything finer.
const FINEST_PRECISION: f64 = 1e-13;

/// Solves on one net after another, keeping count.
struct Relaxer<'a> {
    monitor: &'a Monitor,
    pressure: f64,
    precision: f64,
    history: Vec<f64>,
}

struct Relaxed {
    surface: Surface,
    settled: bool,
}

impl<'a> Relaxer<'a> {
    fn new(start: &Surface, goal: Goal, precision: f64, monitor: &'a Monitor) -> Self {
        let pressure = if goal.mean_curvature == 0.0 { 0.0 } else { 2.0 * goal.mean_curvature * start::upward_sign(start) };
        Self { monitor, pressure, precision: precision.max(FINEST_PRECISION), history: Vec::new() }
    }

    /// Moves the free points along their normals until the surface stops moving.
    fn relax(&mut self, surface: &Surface, held: &[bool]) -> Result<Relaxed, SolveError> {
        let energy = AreaEnergy::new(surface, held, 1, self.pressure)?;
        let mut newton = Newton::new(&energy, surface.points().to_vec(), self.monitor)?;
        let mut settled = energy.system.node_count == 0;
        for _ in 0..MAX_STEPS_PER_NET {
            let Some(step) = (if settled { None } else { newton.step(|_| true)? }) else { break };
            self.history.push(newton.state.area);
            settled = step.damping < 1.0 && step.distance * (1.0 + 10.0 * step.damping) <= self.precision;
        }
        Ok(Relaxed { surface: surface.with_points(newton.state.points), settled })
    }

    fn relax_interior(&mut self, surface: &Surface) -> Result<Relaxed, SolveError> {
        self.relax(surface, &surface.basis().boundary_points(0))
    }

    /// Lets the free points slide along the surface too, while that pays and the net stays sound.
    fn slide(&mut self, surface: &Surface, held: &[bool]) -> Result<Surface, SolveError> {
        let energy = AreaEnergy::new(surface, held, 3, self.pressure)?;
        let mut newton = Newton::new(&energy, surface.points().to_vec(), self.monitor)?;
        let element = |sample: &[glam::DVec3; 3]| sample[1].cross(sample[2]).length();
        let floors: Vec<f64> = newton.state.samples.iter().map(|sample| 0.1 * element(sample)).collect();
        let sound = |trial: &Measure| {
            trial.samples.iter().zip(&floors).all(|(sample, &floor)| element(sample) >= floor)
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

    fn finish(self, result: Relaxed, error_estimate: Option<f64>, shortfall: Option<String>) -> Solution {
        let sound = find_fold(&result.surface).is_none();
        let shortfall = if !sound {
            Some("the net folds over on this boundary".into())
        } else if !result.settled {
            Some("the film did not come to rest".into())
        } else {
            shortfall
        };
        Solution { surface: result.surface, shortfall, iterations: self.history.len(), error_estimate, history: self.history, sound }
    }
}

/// The least area that the given net can reach.
pub(super) fn on_fixed_net(surface: &Surface, held: &[bool], goal: Goal, monitor: &Monitor) -> Result<Solution, SolveError> {
    let start = start::unfolded(surface, held)?;
    let mut relaxer = Relaxer::new(&start, goal, 0.1 * goal.tolerance, monitor);
    let mut result = relaxer.relax(&start, held)?;
    if surface.points().len() <= MAX_POINTS_TO_SLIDE.min(goal.max_points / 5) {
        result.surface = relaxer.slide(&result.surface, held)?;
    }
    Ok(relaxer.finish(result, None, None))
}

/// Refines until halving every patch moves the film by less than the tolerance.
/// That last move is the error estimate, and the halved net is the result.
pub(super) fn to_tolerance(surface: &Surface, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveError> {
    let everywhere = |surface: &Surface| surface.refine(&vec![true; surface.basis().patches.len()]);
    let mut net = surface.with_degree_at_least(LEAST_DEGREE);
    if net.points().len() < 36 {
        net = everywhere(&net).map_or(net, |refinement| refinement.surface);
    }
    let start = start::unfolded(&net, &net.basis().boundary_points(0))?;
    let mut relaxer = Relaxer::new(&start, goal, 0.5 * goal.tolerance, monitor);
    let mut level = relaxer.relax_interior(&start)?;
    let (mut best, mut estimate) = (None, None);
    for _ in 0..MAX_LEVELS {
        let affordable = best.is_none() || 3 * level.surface.points().len() <= goal.max_points;
        let Some(refinement) = affordable.then(|| everywhere(&level.surface)).flatten() else { break };
        let fine = relaxer.relax_interior(&refinement.surface)?;
        let errors = distances(&level.surface, &refinement, &fine.surface);
        let error = errors.iter().copied().fold(FINEST_PRECISION, f64::max);
        if error <= goal.tolerance && fine.settled {
            return Ok(relaxer.finish(fine, Some(error), None));
        }
        monitor.report((error.ln() / goal.tolerance.ln()).powi(3));
        // A bad spot pollutes its surroundings, so only the worst patches are trusted to need knots.
        let threshold = (0.5 * goal.tolerance).max(error / 30.0);
        let marked: Vec<bool> = errors.iter().map(|&error| error >= threshold).collect();
        let partly = level.surface.refine(&marked).map(|refinement| refinement.surface);
        level = match partly.filter(|net| 10 * net.points().len() < 7 * fine.surface.points().len()) {
            Some(net) => relaxer.relax_interior(&net)?,
            None => Relaxed { surface: fine.surface.clone(), settled: fine.settled },
        };
        (best, estimate) = (Some(fine), Some(error));
    }
    let result = best.unwrap_or(level);
    let shortfall = format!("the tolerance was not reached with {} control points", result.surface.points().len());
    Ok(relaxer.finish(result, estimate, Some(shortfall)))
}

/// For each coarse patch, how far the fine film lies from it along the normal.
fn distances(coarse: &Surface, refinement: &Refinement, fine: &Surface) -> Vec<f64> {
    let mut distances = vec![0.0_f64; coarse.patches().len()];
    for (patch, &(parent, [us, vs])) in fine.patches().iter().zip(&refinement.parents) {
        let [u, v] = patch.degree.map(|degree| Rule::gauss(degree));
        let old = coarse.patches()[parent].grid(&u.nodes_in(us), &v.nodes_in(vs));
        patch.for_grid(&u.nodes, &v.nodes, |i, j, jet| {
            let offset = jet.position - old[i * v.nodes.len() + j].position;
            distances[parent] = distances[parent].max(offset.dot(jet.area_vector().normalize_or_zero()).abs());
        });
    }
    distances
}
