//! A face to a tolerance, and fair: solve, measure, add knots where they are lacking, and solve again.

use super::collocation::{Face, bring_to_rest};
use super::fit::fit_to_draft;
use super::follow::FaceTies;
use super::layout::Layout;
use super::quality::{self, Quality};
use super::rim::FaceRim;
use super::trimming::{trimmed, widest_gap};
use crate::geometry::analysis::find_fold;
use crate::geometry::surface::Surface;
use crate::solve::boundary::Path;
use crate::solve::boundary::draft::{DraftMesh, Fineness};
use crate::solve::film::goal::Goal;
use crate::solve::optimise::{Monitor, Refusal, SolveFault};

/// Below this ripple, contours look clean.
const FAIR_RIPPLE: f64 = 0.004;
/// Above this, they look wavy.
const PLAIN_RIPPLE: f64 = 0.04;
/// Knots are added for the ripple's sake until the net has so many points for each such share of ripple.
const POINTS_PER_FAIR_RIPPLE: f64 = 700.0;
/// More than refinement towards one corner can use before its spans meet rounding.
const MAX_LEVELS: usize = 30;
/// A step on so many points takes about three seconds.
const MAX_POINTS: usize = 40_000;
/// A drag step on so many points fits in a frame of the display. A draft's first net may be larger, and then lags.
const MAX_DRAFT_POINTS: usize = 1100;
const MAX_FIRST_DRAFT_POINTS: usize = 8000;
/// Finer than a drag needs for the position, because the contours should not change on release.
const DRAFT_TOLERANCE: f64 = 4e-4;
/// The mesh is sized for a tolerance between these. A finer one would make the fit ill-conditioned, and is left to the
/// refinement of the knots; a coarser one would give a poor chart.
const FINEST_TOLERANCE: f64 = 5e-5;
const COARSEST_TOLERANCE: f64 = 2e-3;
/// Moves along the normals cannot make a roll-over that the mesh has missed, so it must find all that matter.
const LEAST_SIZE_IN_TOLERANCES: f64 = 2.0;
const DRAFT_LEAST_SIZE: f64 = 5e-3;
/// On the frame, the film changes on the scale of so many edges of the mesh.
const REACH_IN_SIZES: f64 = 2.0;
/// Under pressure the area is held to this share of the tolerance, both in unit space: 3e-6 by default.
const AREA_ERROR_IN_TOLERANCES: f64 = 0.03;
/// A coarse net cannot come to rest to a very fine tolerance, and need not. Below the first figure, it rests to this share
/// of the last level's error.
const FINE_TOLERANCE: f64 = 1e-5;
const RESTING_SHARE: f64 = 0.01;
/// A frame may move by far less than the tolerance, and its face must still answer. So it rests to this share of that.
const NUDGED_SHARE: f64 = 0.05;
/// After an edge has missed, the aim is lowered by this factor more than the miss alone calls for.
const STRICTER: f64 = 0.9;
/// Most of the time goes into nets larger than this, so progress counts it as half of the way.
const HALFWAY_POINTS: usize = 2000;

/// A sound face, whether or not it has reached its tolerance.
pub struct FoundFace {
    pub surface: Surface,
    /// How far it may lie from the film.
    pub error: f64,
    /// Whether refinement stopped while it still rippled plainly.
    pub is_rough: bool,
    /// The area after each step.
    pub history: Vec<f64>,
    /// Only if the goal keeps them.
    pub ties: Option<Box<FaceTies>>,
}

/// How fine the draft mesh must be for a goal.
pub fn fineness(goal: Goal) -> Fineness {
    if goal.is_draft {
        return Fineness { tolerance: goal.tolerance.min(COARSEST_TOLERANCE), least_size: DRAFT_LEAST_SIZE };
    }
    let tolerance = goal.tolerance.clamp(FINEST_TOLERANCE, COARSEST_TOLERANCE);
    Fineness { tolerance, least_size: LEAST_SIZE_IN_TOLERANCES * tolerance }
}

fn wanted_of(face: &Face, tolerance: f64) -> Quality {
    Quality {
        error: tolerance,
        area_error: AREA_ERROR_IN_TOLERANCES * tolerance,
        ripple: FAIR_RIPPLE * (face.sheet.points.len() as f64 / POINTS_PER_FAIR_RIPPLE).max(1.0),
    }
}

/// The same face on `paths` that have hardly moved, with its error. `None` if it no longer passes on these knots.
pub fn on_same_knots(
    FaceTies { face, is_turned_over }: &mut FaceTies,
    paths: &[Path],
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Option<(Surface, f64)>, SolveFault> {
    let Some(rim) = face.rim.carried_to(paths) else { return Ok(None) };
    face.rim = rim;
    let Some(rest) = bring_to_rest(face, NUDGED_SHARE * tolerance, monitor)? else { return Ok(None) };
    let passes = |quality: &Quality| quality.is_within(&wanted_of(face, tolerance));
    let Some(quality) = quality::measure(face, &rest.findings).filter(passes) else { return Ok(None) };
    let is_sound = |surface: &Surface| widest_gap(surface) <= tolerance && find_fold(surface).is_none();
    let Some(surface) = trimmed(face, tolerance).filter(is_sound) else { return Ok(None) };
    Ok(Some((if *is_turned_over { surface.transposed() } else { surface }, quality.error)))
}

/// The film that a draft mesh stands for. `None` if the sheet folds or does not come to rest on this layout.
pub fn to_tolerance(
    mesh: &DraftMesh,
    layout: &Layout,
    goal: Goal,
    upward: f64,
    monitor: &Monitor,
) -> Result<Option<FoundFace>, SolveFault> {
    let tolerance = if goal.is_draft { DRAFT_TOLERANCE } else { goal.tolerance };
    let [max_first_points, max_points] =
        if goal.is_draft { [MAX_FIRST_DRAFT_POINTS, MAX_DRAFT_POINTS] } else { [MAX_POINTS; 2] };
    let Some(sheet) = fit_to_draft(mesh, layout, max_first_points) else { return Ok(None) };
    let bends = mesh.vertices.iter().filter(|vertex| vertex.place.is_some());
    let mut face = Face {
        sheet,
        rim: FaceRim::new(mesh, &layout.chart),
        pressure: 2.0 * goal.mean_curvature * upward,
        bends: bends.map(|vertex| (vertex.point, REACH_IN_SIZES * vertex.size)).collect(),
    };

    let mut history = Vec::new();
    let mut levels: Vec<(Face, Quality)> = Vec::new();
    let mut wanted_error = tolerance;
    let mut finished = None;
    for _ in 0..MAX_LEVELS {
        let enough = levels.last().map_or(FINE_TOLERANCE, |last| FINE_TOLERANCE.min(RESTING_SHARE * last.1.error));
        let rest = match bring_to_rest(&mut face, tolerance.max(enough), monitor) {
            Ok(Some(rest)) => rest,
            Ok(None) | Err(SolveFault::Refused(Refusal::OverBudget)) => break,
            Err(error) => return Err(error),
        };
        history.extend(rest.areas);
        let Some(quality) = quality::measure(&face, &rest.findings) else { break };
        let points = face.sheet.points.len();
        let mut wanted = Quality { error: wanted_error, ..wanted_of(&face, tolerance) };
        // The edges are checked more closely than the samples saw them. If they miss, the samples must do better.
        let surface = quality.is_within(&wanted).then(|| trimmed(&face, tolerance));
        let gap = surface.iter().flatten().filter(|_| !goal.is_draft).map(widest_gap).fold(0.0, f64::max);
        levels.push((face.clone(), Quality { error: if gap > tolerance { gap } else { quality.error }, ..quality }));
        if gap > tolerance {
            wanted_error = STRICTER * quality.error * tolerance / gap;
            wanted.error = wanted_error;
        } else if surface.is_some() {
            finished = surface;
            break;
        }
        monitor.report(
            (quality.error.ln() / tolerance.ln()).powi(3).min(1.0) * points as f64 / (points + HALFWAY_POINTS) as f64,
        );
        let marked = quality::marks(&face, &rest.findings, &quality, &wanted);
        match face.sheet.halved(&marked) {
            Some(finer) if finer.points.len() > points && finer.points.len() <= max_points => face.sheet = finer,
            _ => break,
        }
    }

    // The best level that has no fold: the last, as a rule.
    levels.reverse();
    levels.sort_by(|a, b| a.1.error.max(tolerance).total_cmp(&b.1.error.max(tolerance)));
    for (face, quality) in levels {
        let Some(surface) =
            finished.take().unwrap_or_else(|| trimmed(&face, tolerance)).filter(|surface| find_fold(surface).is_none())
        else {
            continue;
        };
        let is_turned_over = upward < 0.0;
        return Ok(Some(FoundFace {
            surface: if is_turned_over { surface.transposed() } else { surface },
            error: quality.error,
            is_rough: !goal.is_draft && quality.ripple > PLAIN_RIPPLE.max(wanted_of(&face, tolerance).ripple),
            history,
            ties: goal.keeps_ties.then(|| Box::new(FaceTies { face, is_turned_over })),
        }));
    }
    Ok(None)
}
