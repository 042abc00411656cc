//! The least area that one given net can reach.
//!
//! Moves along the normals alone stop short on a coarse net, whose points could also be better spread. So a small net
//! goes on with steps in all three directions, under a guard on its quality.

use super::energy::{FilmEnergy, area_reading, keeps_net_sound};
use super::goal::Goal;
use super::relax::{Relaxed, Relaxer};
use super::solution::Solution;
use crate::geometry::analysis::find_fold;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Evaluation, Freedom, Monitor, Newton, SolveFault, Stepping};

/// The net is solved to this share of the tolerance.
const PRECISION_SHARE: f64 = 0.1;
/// On a finer net than this, sliding the points gains too little to pay for three unknowns each.
const MAX_POINTS_TO_SLIDE: usize = 700;
/// Sliding costs about this many times as much, which counts against a draft's allowance of points.
const SLIDING_COST: usize = 5;
/// The test boundaries take under ten.
const MAX_SLIDES: usize = 40;
/// Sliding ends with a step that gains less than this share of the area.
const LEAST_GAIN: f64 = 1e-6;
/// Sliding may shrink no area element below this share: area would gladly collapse part of the net.
const LEAST_ELEMENT: f64 = 0.1;

pub fn solve(
    start: &Surface,
    constraints: &Constraints,
    goal: Goal,
    monitor: &Monitor,
) -> Result<Solution, SolveFault> {
    let is_small = start.points().len() <= MAX_POINTS_TO_SLIDE.min(goal.max_points / SLIDING_COST);
    let mut relaxer = Relaxer::new(start, goal, PRECISION_SHARE * goal.tolerance, monitor);
    relaxer.is_careful = is_small;
    if relaxer.pressure != 0.0 && (0..start.points().len()).all(|point| constraints.is_held(point)) {
        let shortfall =
            "the kept net has no free point, so it cannot take the pressure; add knots, or let it be refined";
        return Ok(Solution { shortfall: Some(shortfall.into()), ..Solution::direct(start.clone()) });
    }
    let mut result = relaxer.relax(start, constraints)?;
    relaxer.check_for_collapse(&result)?;
    if !is_small {
        return Ok(relaxer.finish(result, None, None));
    }

    // Sliding would only carry the net away from a locked inner point.
    if *constraints == Constraints::holding_boundary(start) {
        let slid = slide(&mut relaxer, &result.surface, constraints)?;
        // Where folds held the net back, spreading it may have freed it.
        result = if result.is_settled { slid } else { relaxer.relax(&slid.surface, constraints)? };
    }
    // Every step was checked for folds, so the net is worth showing even if it is not at rest.
    let shortfall = (!result.is_settled && !goal.is_draft).then(|| {
        "the kept net did not come to rest, and would fold if it went further; add knots, or let it be refined".into()
    });
    Ok(relaxer.finish(Relaxed { is_settled: true, ..result }, None, shortfall))
}

/// Lets the free points slide along the surface too, while that pays and the net stays sound.
fn slide(relaxer: &mut Relaxer, surface: &Surface, constraints: &Constraints) -> Result<Relaxed, SolveFault> {
    let energy = FilmEnergy::new(&[surface], &constraints.with_freedom(Freedom::Free), relaxer.pressure)?;
    let mut newton = Newton::new(energy.problem(relaxer.monitor), surface.points().to_vec(), Stepping::Damped)?;
    let floors: Vec<f64> =
        area_reading(&newton.state).area_vectors.iter().map(|element| LEAST_ELEMENT * element.length()).collect();
    let accept = |old: &Evaluation, new: &Evaluation| {
        keeps_net_sound(old, new)
            && area_reading(new).area_vectors.iter().zip(&floors).all(|(element, &floor)| element.length() >= floor)
            && find_fold(&surface.with_points(new.points.clone())).is_none()
    };
    let mut best = surface.clone();
    for round in 0..MAX_SLIDES {
        relaxer.monitor.report(round as f64 / MAX_SLIDES as f64);
        let gain = newton.step(accept)?.map_or(0.0, |step| step.gain);
        let area = area_reading(&newton.state).value;
        if gain <= LEAST_GAIN * area {
            return Ok(Relaxed { surface: best, is_settled: true });
        }
        best = surface.with_points(newton.state.points.clone());
        relaxer.history.push(area);
    }
    Ok(Relaxed { surface: best, is_settled: false })
}
