//! Chooses a model of the fair surface, and finds the moves that bring the given one to it.

use super::damage::Damage;
use super::flaws::{Flaws, Model};
use super::site::Quantity;
use super::{FairMethod, FairOptions, limit, shifted};
use crate::solve::{Monitor, SolveError};
use crate::surface::Surface;
use glam::DVec3;

/// A finer net follows its shape so closely that the first model always serves.
const MAX_POINTS_TO_COMPARE: usize = 1000;
/// A model's share in the result falls with this power of its error of prediction.
const SHARPNESS: i32 = 8;
const VARIATION: &[Model] = &[
    Model::Smooth { quantity: Quantity::Mean, depth: 2, degree: 2 },
    Model::Smooth { quantity: Quantity::Mean, depth: 2, degree: 3 },
    Model::Lines(4),
    Model::Lines(5),
    Model::Lines(6),
    Model::Lines(7),
];
/// The first compares each sample with its four neighbours, as published.
const GAUSSIAN: &[Model] = &[
    Model::Smooth { quantity: Quantity::Gaussian, depth: 1, degree: 1 },
    Model::Smooth { quantity: Quantity::Gaussian, depth: 2, degree: 2 },
];

/// A model, the damage that it finds, and the moves that undo that.
struct Diagnosis {
    share: f64,
    flaws: Flaws,
    damage: Damage,
    moves: Vec<f64>,
}

fn diagnose(
    surface: &Surface,
    held: &[bool],
    method: FairMethod,
    monitor: &Monitor,
) -> Result<Vec<Diagnosis>, SolveError> {
    let (models, start) = match method {
        FairMethod::Variation => (VARIATION, None),
        other => (
            if other == FairMethod::Gaussian { GAUSSIAN } else { &[Model::Flat] },
            diagnose(surface, held, FairMethod::Variation, monitor)?
                .into_iter()
                .max_by(|a, b| a.share.total_cmp(&b.share)),
        ),
    };
    let mut found = Vec::new();
    for &model in models.iter().take(if held.len() > MAX_POINTS_TO_COMPARE { 1 } else { usize::MAX }) {
        let (flaws, problem) = Flaws::new(surface, held, model, monitor)?;
        if problem.rows.is_empty() {
            continue;
        }
        let mut damage = Damage::new(problem, flaws.node_count)?;
        if let Some(start) = &start {
            // K is quadratic in the damage, so Gauss–Newton starts from a surface that is already mended.
            damage.relinearise(flaws.linearise(&shifted(surface, &flaws.shifts(&start.moves)), monitor)?, &start.moves);
            damage.freedom.clone_from(&start.damage.freedom);
        }
        // To bending, the intended shape is itself damage, so the data cannot set its strength.
        let mut moves = match start.as_ref().filter(|_| model == Model::Flat) {
            Some(start) => damage.match_size(&start.moves, monitor)?,
            None => damage.estimate(monitor)?,
        };
        // A shape is often much plainer along one axis than along the other.
        if let Model::Lines(_) = model {
            damage.balance(&flaws.axes(), &moves);
            moves = damage.estimate(monitor)?;
        }
        found.push(Diagnosis { share: 1.0, flaws, damage, moves });
    }
    Ok(if found.len() > 1 { weighed(found) } else { found })
}

/// Gives each a share by how well it predicts the surface, and drops those with next to none.
fn weighed(mut found: Vec<Diagnosis>) -> Vec<Diagnosis> {
    let errors: Vec<f64> = found.iter().map(|own| own.damage.misprediction(&own.moves).max(1e-300)).collect();
    let least = errors.iter().copied().fold(f64::INFINITY, f64::min);
    found.iter_mut().zip(errors).for_each(|(own, error)| own.share = (least / error).powi(SHARPNESS));
    found.retain(|own| own.share > 0.02);
    let total: f64 = found.iter().map(|own| own.share).sum();
    found.iter_mut().for_each(|own| own.share /= total);
    found
}

/// The control points' moves. `None` if no free point affects anything that the method measures.
pub fn shifts(
    surface: &Surface,
    held: &[bool],
    options: &FairOptions,
    monitor: &Monitor,
) -> Result<Option<Vec<DVec3>>, SolveError> {
    let mut sums = None;
    for diagnosis in diagnose(surface, held, options.method, monitor)? {
        let (share, sums) = (diagnosis.share, sums.get_or_insert_with(|| vec![DVec3::ZERO; held.len()]));
        sums.iter_mut()
            .zip(diagnosis.shifts(surface, options, monitor)?)
            .for_each(|(sum, shift)| *sum += share * shift);
    }
    Ok(sums)
}

impl Diagnosis {
    /// The control points' moves, at the chosen strength and near the cap.
    fn shifts(self, surface: &Surface, options: &FairOptions, monitor: &Monitor) -> Result<Vec<DVec3>, SolveError> {
        let Self { flaws, mut damage, mut moves, .. } = self;
        let moved = |moves: &[f64]| shifted(surface, &flaws.shifts(moves));
        if options.strength != 0.0 {
            damage.damping *= 1e-6_f64.powf(options.strength);
            moves = damage.solve();
        }
        let residuals = flaws.residuals(&moved(&moves), monitor)?;
        let corrected = damage.corrected(&moves, &residuals);
        if damage.cost(&corrected, &flaws.residuals(&moved(&corrected), monitor)?) < damage.cost(&moves, &residuals) {
            moves = corrected;
        }
        // Where the cap binds, only the points there give way.
        for cap in options.max_deviation.into_iter().filter(|&cap| cap > 0.0).cycle().take(16) {
            monitor.check()?;
            let excess = limit::excess(surface, &flaws.shifts(&moves), cap);
            if excess.iter().all(|&factor| factor < 1.01) {
                break;
            }
            let mut factors = vec![1.0_f64; moves.len()];
            flaws
                .nodes
                .iter()
                .zip(excess)
                .filter_map(|(node, factor)| Some(((*node)?, factor)))
                .for_each(|(node, factor)| factors[node] = factors[node].max(factor));
            damage
                .freedom
                .iter_mut()
                .zip(factors)
                .for_each(|(freedom, factor)| *freedom /= factor.powi(8).min(2.0 * factor.powi(2)).min(30.0));
            moves = damage.solve();
        }
        Ok(flaws.shifts(&moves))
    }
}
