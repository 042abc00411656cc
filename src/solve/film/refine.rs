//! The film to a tolerance, by solving on ever finer nets.
//!
//! Each level halves every patch and solves again. How far that moves the film estimates the error (as in Richardson
//! extrapolation). If the error is within the tolerance, the halved net is the result. If not, the next level starts
//! from a net that is halved only where the film moved most, when that saves enough points.

use super::goal::Goal;
use super::relax::{FINEST_PRECISION, Relaxed, Relaxer};
use super::solution::Solution;
use crate::geometry::math::Rule;
use crate::geometry::surface::{Net, Refinement, Surface};
use crate::solve::boundary::FittedCage;
use crate::solve::optimise::{Monitor, Refusal, SolveFault};

/// More than refinement towards one bad corner can use before its spans meet rounding.
const MAX_LEVELS: usize = 40;
/// Each net is solved to this share of the tolerance.
const PRECISION_SHARE: f64 = 0.5;
/// Halving multiplies the points by 3 to 4, so a level is halved only if it has under a third of the most points.
const GROWTH: usize = 3;
/// An error within this factor of the tolerance will be met by one more level, which is worth a net this much larger.
const NEARLY_THERE: usize = 2;
/// Changes shrink less evenly than a geometric series, so their sum is estimated this much higher.
const SAFETY: f64 = 1.3;
/// The error is never put under this share of the last change on a cage, whose levels shrink evenly, nor under the
/// whole of it on a NURBS, whose partial refinements do not.
const LEAST_SHARE_ON_CAGE: f64 = 0.5;
/// Halving so few patches, of high degree, adds few points, so the first change tells only about half of the error.
const FEW_PATCHES: usize = 16;
const SHARE_ON_FEW_PATCHES: f64 = 2.0;
/// A patch needs knots if it alone uses this share of the tolerance.
const MARKING_SHARE: f64 = 0.5;
/// A bad spot pollutes its surroundings, so patches that moved this many times less than the worst are not marked.
const POLLUTION: f64 = 30.0;
/// A partly halved net is solved only if it has under this many tenths of the wholly halved one's points.
const WORTHWHILE_TENTHS: usize = 7;

/// Brings the interior of one net to rest. The plan supplies it, since it decides what is done about folds.
pub type Settle = fn(&mut Relaxer, &Surface, Goal) -> Result<Relaxed, SolveFault>;

pub fn halved(surface: &Surface) -> Option<Refinement> {
    surface.refine(&vec![true; surface.basis().patches.len()])
}

/// With a `cage`, each finer net's boundary is fitted to the frame afresh.
pub fn to_tolerance(
    start: &Surface,
    mut cage: Option<&mut FittedCage>,
    goal: Goal,
    settle: Settle,
    monitor: &Monitor,
) -> Result<Solution, SolveFault> {
    let monitor = &monitor.allowing(None);
    let limited = &monitor.allowing(goal.budget);
    let mut relaxer = Relaxer::new(start, goal, PRECISION_SHARE * goal.tolerance, monitor);
    let mut level = settle(&mut relaxer, start, goal)?;
    let mut finest = None;
    let mut estimate = None;
    let mut last_change = None;
    for _ in 0..MAX_LEVELS {
        relaxer.check_for_collapse(&level)?;
        if !level.is_settled || !can_afford_halving(&level.surface, estimate, goal) {
            break;
        }

        // Halve everything, and see how far the film moves.
        let Some(mut refinement) = halved(&level.surface) else { break };
        if let Some(cage) = &mut cage {
            cage.refit_subdivided(&refinement.surface);
            refinement.surface = cage.surface.clone();
        }
        // The budget counts only once there is a result to give.
        if finest.is_some() {
            relaxer.monitor = limited;
        }
        let fine = match settle(&mut relaxer, &refinement.surface, goal) {
            Err(SolveFault::Refused(Refusal::OverBudget)) if finest.is_some() => break,
            outcome => outcome?,
        };
        let moves = normal_distances(&level.surface, &refinement, &fine.surface);
        let change = moves.iter().copied().fold(FINEST_PRECISION, f64::max);

        // Turn that into an error, and stop if it is small enough.
        let share = error_over_change(last_change.map(|last: f64| last / change), &level.surface, cage.is_some());
        let error = (share * change).max(cage.as_ref().map_or(0.0, |cage| cage.boundary_error()));
        if error <= goal.tolerance && fine.is_settled {
            return Ok(relaxer.finish(fine, Some(error), None));
        }
        // Digits are gained at a steady rate, and the last levels take most of the time.
        monitor.report((error.ln() / goal.tolerance.ln()).powi(3));

        // Go on from a net that is halved only where it must be, if there is such a net and it settles.
        let threshold = (MARKING_SHARE * goal.tolerance / share).max(change / POLLUTION);
        let mut next = fine.clone();
        if let Some(net) = partly_halved(&level.surface, &moves, threshold, &fine.surface) {
            match settle(&mut relaxer, &net, goal) {
                Ok(relaxed) if relaxed.is_settled => next = relaxed,
                Ok(_) | Err(SolveFault::Refused(Refusal::OverBudget)) => {}
                Err(error) => return Err(error),
            }
        }
        level = next;
        finest = Some(fine);
        estimate = Some(error);
        last_change = Some(change);
    }

    let result = finest.unwrap_or(level);
    let shortfall = Solution::missed_tolerance(&result.surface);
    Ok(relaxer.finish(result, estimate, (!goal.is_draft).then_some(shortfall)))
}

fn can_afford_halving(net: &Surface, estimate: Option<f64>, goal: Goal) -> bool {
    let mut max_points = goal.max_points;
    if !goal.is_draft {
        // Without one halving there would be no estimate at all.
        let Some(error) = estimate else { return true };
        if error < NEARLY_THERE as f64 * goal.tolerance {
            max_points *= NEARLY_THERE;
        }
    }
    net.points().len() <= max_points / GROWTH
}

/// If each change is `ratio` times smaller than the one before, those still to come add up to change / (ratio − 1):
/// the sum of a geometric series, as in Aitken's extrapolation.
fn error_over_change(ratio: Option<f64>, coarse: &Surface, is_cage: bool) -> f64 {
    match ratio {
        Some(ratio) => (SAFETY / (ratio - 1.0).max(1.0)).clamp(if is_cage { LEAST_SHARE_ON_CAGE } else { 1.0 }, SAFETY),
        None if coarse.patches().len() <= FEW_PATCHES => SHARE_ON_FEW_PATCHES,
        None => 1.0,
    }
}

/// `coarse` with knots in the patches that moved by `threshold` or more. Only a NURBS can be refined in part.
fn partly_halved(coarse: &Surface, moves: &[f64], threshold: f64, fine: &Surface) -> Option<Surface> {
    if !matches!(coarse.net(), Net::Tensor(_)) {
        return None;
    }
    let marked: Vec<bool> = moves.iter().map(|&distance| distance >= threshold).collect();
    let net = coarse.refine(&marked)?.surface;
    (10 * net.points().len() < WORTHWHILE_TENTHS * fine.points().len()).then_some(net)
}

/// For each coarse patch, how far the fine film lies from it along the normal.
fn normal_distances(coarse: &Surface, refinement: &Refinement, fine: &Surface) -> Vec<f64> {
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
