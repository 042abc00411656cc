//! Fairs one surface: finds the moves, and makes as much of them as the cap allows and as does good.

use super::moves::{NormalMoves, shifted};
use super::options::{FairMethod, FairOptions};
use super::shell::Shell;
use super::{diagnosis, limit, samples, spot};
use crate::analysis::{Fairness, Projector, find_fold};
use crate::math::{Bounds, Rule};
use crate::optimise::{Constraints, Monitor, SolveError};
use crate::patch::Shapes;
use crate::surface::{Coverage, Surface};
use glam::{DVec2, DVec3};

pub const MAX_POINTS: usize = 100_000;
/// Damage shows only against undamaged points around it. On a net with fewer inner points than lie within two edges of
/// one, everything is shape.
const LEAST_INNER_POINTS: usize = 13;
/// The shares of a correction that are tried when all of it would fold the surface.
const UNFOLDING_SHARES: [f64; 3] = [0.5, 0.25, 0.1];
/// A move of this share of the size changes the shape. The dents of the test panels are a tenth of that.
const RESHAPING: f64 = 5e-3;
/// Adding a shift to a coordinate rounds it, so the cap is undercut by this share of itself and of the coordinates.
const CAP_MARGIN: f64 = 1e-9;
const COORDINATE_ROUNDING: f64 = 1e-15;
/// An edge within this share of a surface's size stands on it, and a point with this share in it there must stay.
const STANDING: f64 = 1e-5;
const LEAST_SHARE: f64 = 1e-4;
/// A face's own edge is sampled so often to a patch. It clips a patch that this misses by too little to move it.
const EDGE_CELLS: usize = 16;

/// A faired surface, and how it differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Faired {
    /// The same net, with its free points moved.
    pub surface: Surface,
    /// No point of the surface moved further.
    pub max_deviation: f64,
    /// The fairness number before: lower is fairer, and zero means constant mean curvature.
    pub fairness_before: f64,
    /// The fairness number after.
    pub fairness_after: f64,
    /// Why the result is less than was asked for.
    pub warnings: Vec<String>,
}

/// Moves the inner control points along their normals to take out dents and noise.
pub fn fair(surface: &Surface, options: &FairOptions) -> Result<Faired, SolveError> {
    fair_monitored(surface, options, &Monitor::default())
}

pub fn fair_monitored(surface: &Surface, options: &FairOptions, monitor: &Monitor) -> Result<Faired, SolveError> {
    options.check()?;
    let count = surface.points().len();
    if count > MAX_POINTS {
        return Err(SolveError::Unsuitable(format!("the net has {count} points; fairing takes up to {MAX_POINTS}")));
    }
    let fairness_before = Fairness::of(surface).number;
    let unchanged = |reason: &str| Faired {
        surface: surface.clone(),
        max_deviation: 0.0,
        fairness_before,
        fairness_after: fairness_before,
        warnings: vec![format!("{reason}, so it was left as it is")],
    };
    let Some(shifts) = find_shifts(surface, options, monitor)? else {
        return Ok(unchanged("the net has too few free points to fair"));
    };

    let mut warnings = Vec::new();
    let full_move = limit::largest_move(surface, &shifts);
    let mut share = share_within_cap(surface.bounds(), full_move, options.max_deviation);
    if share < 1.0 && options.spot.is_some() {
        warnings.push("the cap on the move keeps the spot from reaching its curvature".into());
    }
    if let Some(spot) = options.spot {
        let stencil = surface.basis().patches.get(spot.place.0).map_or(&[][..], |patch| &patch.stencil);
        let beside_edge = surface.basis().boundary_points(1);
        if surface.patches().len() > 1 && stencil.iter().any(|&point| beside_edge[point]) {
            warnings.push("the spot is near an edge, which stays, so it may crease there; to mend a dent, paint over it or fair the whole model".into());
        }
    }
    let moved_by = |share: f64| shifted(surface, &shifts.iter().map(|&shift| share * shift).collect::<Vec<_>>());
    let folds = |share: f64| find_fold(&moved_by(share)).is_some();
    if full_move > 0.0 && folds(share) && !folds(0.0) {
        share = UNFOLDING_SHARES.map(|part| part * share).into_iter().find(|&share| !folds(share)).unwrap_or(0.0);
        warnings.push("the full correction would fold the surface, so less of it was made".into());
    }
    monitor.check()?;

    let faired = moved_by(share);
    let fairness_after = Fairness::of(&faired).number;
    // A spot is the designer's own wish, fair or not.
    if options.spot.is_none() && fairness_after > fairness_before {
        let mut left = unchanged("fairing would not make the surface any fairer");
        // A move within rounding means that it is fair already, which needs no warning.
        left.warnings.retain(|_| share * full_move > surface.bounds().resolution());
        return Ok(left);
    }
    let is_reshaped = share * full_move > RESHAPING * surface.bounds().diagonal();
    if is_reshaped && options.method == FairMethod::GaussianSamples && options.spot.is_none() {
        warnings.push("the surface moved more than dents call for, since this method takes any quick change of K for a flaw; cap the move, or use the variation method".into());
    }
    Ok(Faired { surface: faired, max_deviation: share * full_move, fairness_before, fairness_after, warnings })
}

/// Each control point's move. `None` if no free point affects anything that the method can judge.
fn find_shifts(surface: &Surface, options: &FairOptions, monitor: &Monitor) -> Result<Option<Vec<DVec3>>, SolveError> {
    let locked = [options.locked.clone(), points_of_trim(surface)].concat();
    let constraints = Constraints::holding(surface.basis().held_points(options.hold as usize, &locked));
    if let Some(wanted) = options.spot {
        let unknowns = NormalMoves::new(surface, &constraints, monitor)?;
        return Ok(Some(unknowns.shifts(&spot::moves(surface, &unknowns, wanted)?)));
    }
    let on_boundary = surface.basis().boundary_points(0);
    let inner = (0..on_boundary.len()).filter(|&point| !on_boundary[point] && surface.basis().leaders[point] == point);
    if inner.count() < LEAST_INNER_POINTS {
        return Ok(None);
    }
    if options.method != FairMethod::GaussianSamples {
        return diagnosis::shifts(&Shell::new(vec![surface.clone()], Vec::new()), &constraints, options, monitor);
    }
    let unknowns = NormalMoves::new(surface, &constraints, monitor)?;
    if unknowns.node_count == 0 {
        return Ok(None);
    }
    Ok(Some(unknowns.shifts(&samples::moves(surface, &unknowns, options.strength, monitor)?)))
}

pub fn share_within_cap(bounds: Bounds, full_move: f64, cap: Option<f64>) -> f64 {
    let Some(cap) = cap else { return 1.0 };
    let allowed =
        (cap * (1.0 - CAP_MARGIN) - COORDINATE_ROUNDING * (bounds.centre().length() + bounds.diagonal())).max(0.0);
    if full_move > allowed { allowed / full_move } else { 1.0 }
}

/// The control points that shape a trimmed face's edges, and those that shape nothing of the face. With these held, an
/// edge that crosses the net keeps its slope and its curvature too.
fn points_of_trim(surface: &Surface) -> Vec<usize> {
    let mut points = Vec::new();
    for (index, patch) in surface.basis().patches.iter().enumerate() {
        if matches!(surface.coverage(index), Coverage::Outside) {
            points.extend(&patch.stencil);
        }
    }
    if surface.trim().is_some() {
        for (patch, at) in surface.boundary_places(&Rule::trapezoid(EDGE_CELLS).nodes) {
            points.extend(points_at(surface, patch, at, 0.0));
        }
    }
    points
}

/// The control points with more than the `least` share in a place.
fn points_at(surface: &Surface, patch: usize, at: DVec2, least: f64) -> Vec<usize> {
    let patch = &surface.basis().patches[patch];
    let shapes = Shapes::at_point(surface.basis(), patch, at);
    let [shares] = shapes.at(0);
    patch.stencil.iter().zip(shares).filter(|(_, share)| **share > least).map(|(&point, _)| point).collect()
}

/// The control points that must stay so that the `others`' boundaries still lie on this surface.
pub fn points_under(surface: &Surface, others: &[Surface]) -> Vec<usize> {
    let mut points = Vec::new();
    if surface.points().len() < LEAST_INNER_POINTS {
        return points;
    }
    let bounds = surface.bounds();
    let reach = STANDING * bounds.diagonal();
    let is_near = |other: Bounds| (other.min - bounds.max).max(bounds.min - other.max).max_element() <= reach;
    let mut samples = Vec::new();
    for other in others.iter().filter(|other| !other.is(surface) && is_near(other.bounds())) {
        // About three samples to each of this surface's patches, so that none is missed.
        let nodes = Rule::midpoints((3 * surface.patches().len().isqrt() / other.patches().len().isqrt()).max(4)).nodes;
        samples
            .extend(other.boundary_places(&nodes).into_iter().map(|(patch, at)| other.patches()[patch].position(at)));
    }
    samples.retain(|&sample| is_near(Bounds::of([sample])));
    if samples.is_empty() {
        return points;
    }
    let projector = Projector::new(surface);
    for sample in samples {
        let found = projector.closest(sample);
        if found.position.distance(sample) <= reach {
            points.extend(points_at(surface, found.patch, found.at, LEAST_SHARE));
        }
    }
    points
}
