//! The variation, Gaussian and bending methods. Each has a few models of the fair surface. Each model gives moves, and
//! those are blended by how well each model predicts the surface.
//!
//! The Gaussian and bending methods start from the variation result, and take over which points it found to be dents.

use super::options::{FairMethod, FairOptions};
use super::residuals::{Residuals, ShapeModel};
use super::shell::Shell;
use super::site::Quantity;
use super::ties;
use super::tikhonov::Tikhonov;
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::DVec3;

/// Cross-validation undersmooths on few points, so among models that predict alike, this one gets so many times the share.
const PLAINEST: ShapeModel = ShapeModel::Lines(3);
const PLAINEST_PRIOR: f64 = 4.0;
const FEW_POINTS: usize = 250;
const VARIATION: &[ShapeModel] = &[
    ShapeModel::Smooth { quantity: Quantity::Mean, depth: 2, degree: 2 },
    ShapeModel::Smooth { quantity: Quantity::Mean, depth: 2, degree: 3 },
    PLAINEST,
    ShapeModel::Lines(4),
    ShapeModel::Lines(5),
    ShapeModel::Lines(6),
    ShapeModel::Lines(7),
];
/// The first compares K at each control point with its four neighbours.
const GAUSSIAN: &[ShapeModel] = &[
    ShapeModel::Smooth { quantity: Quantity::Gaussian, depth: 1, degree: 1 },
    ShapeModel::Smooth { quantity: Quantity::Gaussian, depth: 2, degree: 2 },
];
/// A finer net follows its shape so closely that the first model always serves.
const MAX_POINTS_TO_COMPARE: usize = 1000;
/// A shell repeats points along its seams, so it may have that many for each of a few faces.
const MAX_FACES_TO_COUNT: usize = 4;
/// A model's share in the result falls with this power of its error of prediction: one that is 10% worse gets half.
const SHARPNESS: i32 = 8;
/// A model with less than this share of the best one's is not worth finishing.
const LEAST_SHARE: f64 = 0.02;
/// A method that starts from the variation result may move the points twice as far as that did: this much, in squares.
const MAX_EXCESS: f64 = 4.0;
/// The damping is multiplied by this at strength 1, and divided by it at −1.
const FULL_STRENGTH: f64 = 1e-6;
/// Rounds of stiffening the points that pass the cap, until none does by more than this factor. The caller scales away
/// what is left.
const MAX_CAP_ROUNDS: usize = 16;
const NEAR_ENOUGH: f64 = 1.01;
/// The most that one round stiffens a point.
const MAX_STIFFENING: f64 = 30.0;
/// Evening out lowers its damping from the first value by this factor, at most so many times, until this share of the
/// points would pass the cap.
const FIRST_EVENING_DAMPING: f64 = 30.0;
const EVENING_FACTOR: f64 = 4.0;
const EVENING_STEPS: i32 = 9;
const SHARE_AT_CAP: f64 = 0.1;

/// One model's view of the damage, and the moves that undo it.
struct Diagnosis {
    share: f64,
    residuals: Residuals,
    solver: Tikhonov,
    moves: Vec<f64>,
}

/// The control points' moves. `None` if no free point affects anything that the method measures.
pub fn shifts(
    shell: &Shell,
    constraints: &Constraints,
    options: &FairOptions,
    monitor: &Monitor,
) -> Result<Option<Vec<DVec3>>, SolveFault> {
    if let Some(cap) = options.max_deviation.filter(|_| options.evens_out) {
        return evened(shell, constraints, cap, monitor);
    }
    let mut found = diagnose(shell, constraints, VARIATION, None, monitor)?;
    if options.method != FairMethod::Variation {
        let models = if options.method == FairMethod::Gaussian { GAUSSIAN } else { &[ShapeModel::Flat] };
        let start = found.into_iter().max_by(|a, b| a.share.total_cmp(&b.share));
        found = diagnose(shell, constraints, models, start.as_ref(), monitor)?;
    }
    if found.is_empty() {
        return Ok(None);
    }
    let mut blend = vec![DVec3::ZERO; shell.point_count()];
    for mut diagnosis in found {
        diagnosis.set_strength(options.strength);
        diagnosis.correct(shell, monitor)?;
        if let Some(cap) = options.max_deviation.filter(|&cap| cap > 0.0) {
            diagnosis.approach_cap(shell, cap, monitor)?;
        }
        for (sum, shift) in blend.iter_mut().zip(diagnosis.residuals.unknowns.shifts(&diagnosis.moves)) {
            *sum += diagnosis.share * shift;
        }
    }
    Ok(Some(blend))
}

/// The moves that lower the fairness number most, within the cap.
fn evened(
    shell: &Shell,
    constraints: &Constraints,
    cap: f64,
    monitor: &Monitor,
) -> Result<Option<Vec<DVec3>>, SolveFault> {
    let (residuals, problem) = Residuals::new(shell, constraints, ShapeModel::Even, monitor)?;
    if problem.rows.is_empty() || cap == 0.0 {
        return Ok(None);
    }
    let mut solver =
        Tikhonov::tied(problem, residuals.unknowns.node_count, &ties::stiffness(shell, &residuals.unknowns))?;
    let mut moves = Vec::new();
    for step in 0..EVENING_STEPS {
        monitor.check()?;
        solver.damping = FIRST_EVENING_DAMPING / EVENING_FACTOR.powi(step);
        moves = solver.solve();
        if moves.iter().filter(|shift| shift.abs() > cap).count() as f64 > SHARE_AT_CAP * moves.len() as f64 {
            break;
        }
    }
    let mut diagnosis = Diagnosis { share: 1.0, residuals, solver, moves };
    diagnosis.approach_cap(shell, cap, monitor)?;
    diagnosis.correct(shell, monitor)?;
    Ok(Some(diagnosis.residuals.unknowns.shifts(&diagnosis.moves)))
}

fn diagnose(
    shell: &Shell,
    constraints: &Constraints,
    models: &[ShapeModel],
    start: Option<&Diagnosis>,
    monitor: &Monitor,
) -> Result<Vec<Diagnosis>, SolveFault> {
    let models = if shell.point_count() > MAX_POINTS_TO_COMPARE * shell.faces.len().min(MAX_FACES_TO_COUNT) {
        &models[..1]
    } else {
        models
    };
    let mut found = Vec::new();
    for &model in models {
        let (residuals, problem) = Residuals::new(shell, constraints, model, monitor)?;
        if problem.rows.is_empty() {
            continue;
        }
        let mut solver =
            Tikhonov::tied(problem, residuals.unknowns.node_count, &ties::stiffness(shell, &residuals.unknowns))?;
        if let Some(start) = start {
            // K is quadratic in the damage, so Gauss–Newton starts from a surface that is already mended.
            let mended = shell.shifted(&residuals.unknowns.shifts(&start.moves));
            solver.relinearise(residuals.linearise(&mended, monitor)?, &start.moves);
            solver.prior_variances.clone_from(&start.solver.prior_variances);
        }
        let mut moves = match start {
            // To bending, the intended shape is itself damage, so the data cannot set its strength.
            Some(start) if model == ShapeModel::Flat => solver.match_size(&start.moves, monitor)?,
            _ => solver.estimate(monitor)?,
        };
        // On a coarse net K varies quickly by design. Moves far beyond the damage that was found would undo that.
        if let Some(start) = start
            && squared_length(&moves) > MAX_EXCESS * squared_length(&start.moves)
        {
            moves = solver.match_size(&start.moves, monitor)?;
        }
        // A shape is often much plainer along one axis than along the other.
        if let ShapeModel::Lines(_) = model {
            solver.balance(&residuals.groups(), &moves);
            moves = solver.estimate(monitor)?;
        }
        found.push(Diagnosis {
            share: if model == PLAINEST && shell.point_count() <= FEW_POINTS { PLAINEST_PRIOR } else { 1.0 },
            residuals,
            solver,
            moves,
        });
    }
    match &mut found[..] {
        [] => {}
        [only] => only.share = 1.0,
        _ => share_out(&mut found),
    }
    Ok(found)
}

fn squared_length(moves: &[f64]) -> f64 {
    moves.iter().map(|value| value * value).sum()
}

/// Gives each a share by how well it predicts the surface, and drops those with next to none.
fn share_out(found: &mut Vec<Diagnosis>) {
    let errors: Vec<f64> =
        found.iter().map(|own| own.solver.cross_validation_error(&own.moves).max(f64::MIN_POSITIVE)).collect();
    let least = errors.iter().copied().fold(f64::INFINITY, f64::min);
    for (own, error) in found.iter_mut().zip(errors) {
        own.share *= (least / error).powi(SHARPNESS);
    }
    found.retain(|own| own.share > LEAST_SHARE);
    let total: f64 = found.iter().map(|own| own.share).sum();
    for own in found {
        own.share /= total;
    }
}

impl Diagnosis {
    fn set_strength(&mut self, strength: f64) {
        if strength != 0.0 {
            self.solver.damping *= FULL_STRENGTH.powf(strength);
            self.moves = self.solver.solve();
        }
    }

    /// Curvature is not linear in the moves, so one more Gauss–Newton step is taken, if it gains.
    fn correct(&mut self, shell: &Shell, monitor: &Monitor) -> Result<(), SolveFault> {
        let values_after =
            |moves: &[f64]| self.residuals.values(&shell.shifted(&self.residuals.unknowns.shifts(moves)), monitor);
        let values = values_after(&self.moves)?;
        let corrected = self.solver.corrected(&self.moves, &values);
        if self.solver.cost(&corrected, &values_after(&corrected)?) < self.solver.cost(&self.moves, &values) {
            self.moves = corrected;
        }
        Ok(())
    }

    /// Stiffens the points where the surface moves past the cap, so that only they give way.
    fn approach_cap(&mut self, shell: &Shell, cap: f64, monitor: &Monitor) -> Result<(), SolveFault> {
        let unknowns = &self.residuals.unknowns;
        for _ in 0..MAX_CAP_ROUNDS {
            monitor.check()?;
            let of_points = shell.excess(&unknowns.shifts(&self.moves), cap);
            if of_points.iter().all(|&excess| excess < NEAR_ENOUGH) {
                break;
            }
            let mut of_nodes = vec![1.0_f64; unknowns.node_count];
            for (node, excess) in unknowns.nodes.iter().zip(of_points) {
                if let Some(node) = *node {
                    of_nodes[node] = of_nodes[node].max(excess);
                }
            }
            for (variance, excess) in self.solver.prior_variances.iter_mut().zip(of_nodes) {
                *variance /= stiffening(excess);
            }
            self.moves = self.solver.solve();
        }
        Ok(())
    }
}

/// By how much to stiffen a point that moves `excess` times too far. A move that the data are sure of hardly answers to
/// its variance, so a small excess gets a steep power; a large one gets about its square, so as not to overshoot.
fn stiffening(excess: f64) -> f64 {
    excess.powi(8).min(2.0 * excess.powi(2)).min(MAX_STIFFENING)
}
