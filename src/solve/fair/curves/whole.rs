//! Fairs curves: chooses the moves that the options call for, and keeps them within the cap.

use super::moves::{evened, rebuilt, without_dents, without_noise};
use super::roughness::{fairness, joints};
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::Curve;
use crate::solve::fair::faired::notable_moves;
use crate::solve::fair::limit::share_within_cap;
use crate::solve::fair::options::FairOptions;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

const MAX_POINTS: usize = 10_000;
/// Samples to a span, for the place of a move.
const SAMPLES: usize = 8;
/// The hull of the moves is refined by this many knots to a span, to bound the curve's move tightly.
const HULL_KNOTS: usize = 7;

/// A faired curve, and how it differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FairedCurve {
    /// The same knots and weights, with the free points moved.
    pub curve: Curve,
    /// No point of the curve moved further.
    pub max_deviation: f64,
    /// The point of the given curve that moved furthest, if any did.
    pub moved_most_at: Option<DVec3>,
    /// √(L³ ∫ |dκ/ds|² ds) before: lower is fairer, and zero means a line or a circle.
    pub fairness_before: f64,
    /// The same after.
    pub fairness_after: f64,
    /// Why the result is less than was asked for.
    pub warnings: Vec<String>,
}

impl FairedCurve {
    /// The moves that are large for a drawing of these curves, the largest first: each with its place, and its words.
    pub(crate) fn notable_moves(results: &[Self], unit: &str) -> Vec<(DVec3, String)> {
        let moves = results.iter().filter_map(|result| Some((result.moved_most_at?, result.max_deviation))).collect();
        notable_moves(
            moves,
            Bounds::of(results.iter().flat_map(|result| anchors(&result.curve))).diagonal(),
            "curve",
            unit,
        )
    }
}

/// A result for each order. Only the locked and the painted points may differ between their options.
pub fn fair_lines(orders: &[(Curve, FairOptions)], monitor: &Monitor) -> Result<Vec<FairedCurve>, SolveFault> {
    let Some((_, options)) = orders.first() else { return Ok(Vec::new()) };
    options.check()?;
    options.check_regions(|| orders.iter().flat_map(|order| anchors(&order.0)).collect())?;
    let mut results = Vec::new();
    for (curve, options) in orders {
        monitor.report(results.len() as f64 / orders.len() as f64);
        results.push(fair_curve(curve, options, monitor)?);
    }
    Ok(results)
}

fn anchors(curve: &Curve) -> Vec<DVec3> {
    let [start, end] = curve.knots().domain();
    curve.knots().greville().into_iter().map(|t| curve.position(t.clamp(start, end))).collect()
}

fn fair_curve(curve: &Curve, options: &FairOptions, monitor: &Monitor) -> Result<FairedCurve, SolveFault> {
    let count = curve.points().len();
    if count > MAX_POINTS {
        return Err(SolveFault::Unsuitable(format!("the curve has {count} points; fairing takes up to {MAX_POINTS}")));
    }
    let free = free_points(curve, options);
    let mut warnings = Vec::new();
    let mut faired = curve.clone();
    if curve.knots().degree() == 1 {
        warnings.extend((count > 2).then(|| "a polyline has no curvature to fair, so it was left as it is".into()));
    } else if options.is_pointed() {
        faired = rebuilt(curve, &free);
    } else {
        faired = without_noise(&without_dents(curve, &free, monitor)?, &free, monitor)?;
        if let Some(cap) = options.reach(curve.bounds().diagonal()).filter(|&cap| cap > 0.0) {
            faired = evened(curve, &faired, &free, cap, monitor)?;
        }
    }
    let full = largest_move(curve, &faired);
    let share = share_within_cap(curve.bounds(), full, options.max_deviation).min(1.0 + options.strength);
    if share < 1.0 {
        faired = curve.with_points(
            curve.points().iter().zip(faired.points()).map(|(old, new)| old + share * (new - old)).collect(),
        );
    }
    let distance = |t: &f64| faired.position(*t).distance(curve.position(*t));
    let farthest = curve.even_parameters(SAMPLES).into_iter().max_by(|a, b| distance(a).total_cmp(&distance(b)));
    Ok(FairedCurve {
        max_deviation: share * full,
        moved_most_at: farthest.filter(|_| share * full > 0.0).map(|t| curve.position(t)),
        fairness_before: fairness(curve),
        fairness_after: fairness(&faired),
        curve: faired,
        warnings,
    })
}

/// A bound, by the convex hull of the displacement.
fn largest_move(old: &Curve, new: &Curve) -> f64 {
    let field = old.with_points(new.points().iter().zip(old.points()).map(|(new, old)| new - old).collect());
    let knots = old.knots();
    let inner = knots.spans().into_iter().flat_map(|span| Rule::midpoints(HULL_KNOTS).nodes_in(knots.interval(span)));
    field.refined(&inner.collect::<Vec<_>>(), 0).points().iter().map(|point| point.length()).fold(0.0, f64::max)
}

fn free_points(curve: &Curve, options: &FairOptions) -> Vec<usize> {
    let last = curve.points().len() - 1;
    let [start, end] = curve.ends();
    let is_closed = start.distance(end) <= curve.bounds().resolution();
    // A closed curve keeps its slope and its curvature where its ends meet, and all points shape an unclamped end.
    let depth = match curve.knots().is_clamped() {
        true if is_closed => 2,
        true => options.hold as usize,
        false => curve.knots().degree() - 1,
    };
    let inner_joints: Vec<usize> = joints(curve).into_iter().filter(|&joint| 0 < joint && joint < last).collect();
    let anchors = anchors(curve);
    let is_free = |&point: &usize| {
        point.min(last - point) > depth
            && inner_joints.iter().all(|joint| joint.abs_diff(point) > 1)
            && !options.locked.contains(&point)
            && (!options.is_pointed() || options.points_at(point, anchors[point]))
    };
    (0..=last).filter(is_free).collect()
}
