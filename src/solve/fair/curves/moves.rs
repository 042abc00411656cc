//! The three ways in which a curve's free points move: to mend a place, to take out noise, and to even out the curvature.

use super::roughness::{Roughness, fairness};
use crate::geometry::math::{Linearised, SparseRow};
use crate::geometry::surface::Curve;
use crate::solve::fair::local::{Grain, agreement, largest};
use crate::solve::fair::tikhonov::Tikhonov;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// A line has only two channels to tell a dent from a bilge. So a dent needs more evidence than on a surface, is at most
/// so many points wide, goes one way, and changes by less than this share when the points beside it are freed.
const CERTAIN: f64 = 4.5;
const MAX_DENT_POINTS: usize = 3;
const LEAST_AGREEMENT: f64 = 0.9;
const STEADY: f64 = 0.15;
/// A dent needs so many points on each side to stand out from, and so much of the size as its depth.
const DENT_MARGIN: usize = 3;
const LEAST_DEPTH: f64 = 1e-5;
/// Curvature is nearly linear in small moves, so this many Gauss–Newton steps settle a place.
const STEPS: usize = 3;
/// Second differences of noise on a line change their sign at 80% of the steps. A few may do so by chance.
const LEAST_ALTERNATION: f64 = 0.7;
const LEAST_VALUES: usize = 20;
/// Taking out noise moves a point by at most so many of the noise's standard deviations.
const NOISE_REACH: f64 = 4.0;
/// Evening out lowers the damping by this factor, at most so many times, until some point passes the cap by this factor.
/// The points that pass it are then stiffened, in at most so many rounds.
const DAMPING_STEP: f64 = 0.25;
const MAX_DAMPING_STEPS: usize = 16;
const OVERSHOOT: f64 = 4.0;
const MAX_CAP_ROUNDS: usize = 40;
/// The shares of those moves that are tried.
const SHARES: [f64; 5] = [1.0, 0.9, 0.5, 0.25, 0.1];

fn shifted(curve: &Curve, shifts: &[(usize, DVec3)], share: f64) -> Curve {
    let mut points = curve.points().to_vec();
    for &(point, shift) in shifts {
        points[point] += share * shift;
    }
    curve.with_points(points)
}

/// With the place of the sorted `points` rebuilt from its surroundings.
pub fn rebuilt(curve: &Curve, points: &[usize]) -> Curve {
    let mut curve = curve.clone();
    for _ in 0..STEPS {
        let Some((shifts, _)) = Roughness::of(&curve).fit(points) else { break };
        curve = shifted(&curve, &shifts, 1.0);
    }
    curve
}

pub fn without_dents(curve: &Curve, free: &[usize], monitor: &Monitor) -> Result<Curve, SolveFault> {
    let roughness = Roughness::of(curve);
    let inner = DENT_MARGIN..curve.points().len().saturating_sub(DENT_MARGIN);
    let mut dents = Vec::new();
    for points in (1..=MAX_DENT_POINTS).flat_map(|width| free.windows(width)) {
        monitor.check()?;
        let (first, last) = (points[0], points[points.len() - 1]);
        if last - first >= points.len() || !inner.contains(&first) || !inner.contains(&last) {
            continue;
        }
        let Some((shifts, evidence)) = roughness.fit(points) else { continue };
        let is_deep = largest(&shifts) > LEAST_DEPTH * curve.bounds().diagonal();
        if evidence < CERTAIN || agreement(&shifts) < LEAST_AGREEMENT || !is_deep {
            continue;
        }
        let further = Roughness::of(&shifted(curve, &shifts, 1.0)).fit(&Vec::from_iter(first - 1..=last + 1));
        if further.is_some_and(|(further, _)| largest(&further) <= STEADY * largest(&shifts)) {
            dents.push((evidence, points));
        }
    }
    dents.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut taken: Vec<usize> = Vec::new();
    let mut mended = curve.clone();
    for (_, points) in dents {
        if points.iter().all(|point| taken.iter().all(|other| other.abs_diff(*point) > 1)) {
            taken.extend(points);
            mended = rebuilt(&mended, points);
        }
    }
    Ok(mended)
}

/// Least squares on the differences of one order.
struct Smoothing {
    unknowns: Vec<(usize, DVec3, bool)>,
    solver: Tikhonov,
}

impl Smoothing {
    fn new(roughness: &Roughness, free: &[usize], order: usize) -> Result<Option<Self>, SolveFault> {
        let unknowns = roughness.unknowns(free);
        let mut problem = Linearised { rows: Vec::new(), residuals: Vec::new() };
        let size = crate::geometry::math::median(
            roughness
                .differences
                .iter()
                .filter(|difference| difference.order == 1)
                .map(|difference| difference.weight)
                .collect(),
        );
        for difference in roughness.differences.iter().filter(|difference| difference.order == order) {
            let weight = if order == 1 { difference.weight / size } else { 1.0 };
            let mut entries = Vec::new();
            for &(point, gradient) in &difference.row.gradient {
                let first = unknowns.partition_point(|unknown| unknown.0 < point);
                for (index, own) in unknowns.iter().enumerate().skip(first).take_while(|own| own.1.0 == point) {
                    entries.push((index, weight * gradient.dot(own.1)));
                }
            }
            if !entries.is_empty() {
                problem.rows.push(SparseRow::gather(entries));
                problem.residuals.push(weight * difference.row.value);
            }
        }
        if problem.rows.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self { solver: Tikhonov::new(problem, unknowns.len())?, unknowns }))
    }

    /// Each point has two unknowns.
    fn shifts(&self, moves: &[f64]) -> Vec<(usize, DVec3)> {
        let pairs = self.unknowns.chunks_exact(2).zip(moves.chunks_exact(2));
        pairs.map(|(own, moves)| (own[0].0, moves[0] * own[0].1 + moves[1] * own[1].1)).collect()
    }
}

pub fn without_noise(curve: &Curve, free: &[usize], monitor: &Monitor) -> Result<Curve, SolveFault> {
    let roughness = Roughness::of(curve);
    let grain = Grain::of(&[roughness.second_differences()]);
    if grain.count < LEAST_VALUES
        || grain.alternation < LEAST_ALTERNATION
        || !grain.is_beyond_rounding(curve.bounds().diagonal())
    {
        return Ok(curve.clone());
    }
    let Some(mut smoothing) = Smoothing::new(&roughness, free, 2)? else { return Ok(curve.clone()) };
    let moves = smoothing.solver.estimate(monitor)?;
    let shifts = smoothing.shifts(&moves);
    let smoothed = shifted(curve, &shifts, (NOISE_REACH * grain.least / largest(&shifts)).min(1.0));
    Ok(if fairness(&smoothed) < fairness(curve) { smoothed } else { curve.clone() })
}

/// Lowers the fairness number, while no point gets further than the `cap` from its place on the `given` curve.
pub fn evened(given: &Curve, curve: &Curve, free: &[usize], cap: f64, monitor: &Monitor) -> Result<Curve, SolveFault> {
    let Some(mut smoothing) = Smoothing::new(&Roughness::of(curve), free, 1)? else { return Ok(curve.clone()) };
    let excess =
        |&(point, shift): &(usize, DVec3)| (curve.points()[point] + shift).distance(given.points()[point]) / cap;
    smoothing.solver.damping = smoothing.solver.typical_stiffness() / DAMPING_STEP.powi(4);
    let mut shifts = Vec::new();
    for _ in 0..MAX_DAMPING_STEPS {
        let moves = smoothing.solver.solve();
        shifts = smoothing.shifts(&moves);
        if largest(&shifts) > OVERSHOOT * cap {
            break;
        }
        smoothing.solver.damping *= DAMPING_STEP;
    }
    for _ in 0..MAX_CAP_ROUNDS {
        monitor.check()?;
        if shifts.iter().all(|shift| excess(shift) <= 1.0) {
            break;
        }
        for (variances, shift) in smoothing.solver.prior_variances.chunks_exact_mut(2).zip(&shifts) {
            variances.iter_mut().for_each(|variance| *variance /= excess(shift).clamp(1.0, OVERSHOOT).powi(2));
        }
        let moves = smoothing.solver.solve();
        shifts = smoothing.shifts(&moves);
    }
    let mut best = curve.clone();
    for share in SHARES {
        let is_within =
            |own: &(usize, DVec3)| excess(&(own.0, share * own.1)) <= excess(&(own.0, DVec3::ZERO)).max(1.0);
        let trial = shifted(curve, &shifts, share);
        if shifts.iter().all(is_within) && fairness(&trial) < fairness(&best) {
            best = trial;
        }
    }
    Ok(best)
}
