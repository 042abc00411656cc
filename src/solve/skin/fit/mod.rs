//! Fits one fair face to scanned points.
//!
//! A `search` on a `sampling` of the points chooses the chart, the net and the `smoothing`. A scan that is no graph becomes a
//! `cloud` of nodes for `unrolling`. Points that stand far out lose their weight on the way (iteratively reweighted least
//! squares), unless they are `features`. The last solve takes all the others, and the face is trimmed to the `outline`
//! of their `coverage`.

mod cloud;
mod coverage;
mod features;
mod outline;
mod sampling;
mod scan_lines;
mod search;
mod smoothing;
mod stations;
mod triangles;
mod unrolling;

pub use stations::stations_in;

use crate::geometry::analysis::{Projector, find_fold, normal_at};
use crate::geometry::math::{describe_length, describe_point, polygon};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::sheet::Sheet;
use coverage::Coverage;
use features::Features;
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use sampling::{distinct_among_few, sample_of, without_far_points};
use search::{STRAY, Search};
use smoothing::{Datum, Smoothed, distance};

const LEAST_POINTS: usize = 10;
/// Along the longer side. An unrolled scan starts with so many, since fewer cannot go round.
const SPANS: [usize; 11] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 34, 48];
const LEAST_UNROLLED_SPANS: usize = 4;
/// A finer net must predict better by this share, and the search ends after so many that do not.
const LEAST_GAIN: f64 = 0.03;
const PATIENCE: usize = 3;
/// The errors of scan lines are measured against a net of so many spans, which is too coarse to follow them.
const SPANS_UNDER_LINES: usize = 3;
/// Without a tolerance, data that are met to this share of their size count as exact.
const EXACT: f64 = 1e-6;
/// With more scatter, as a share of the size, or more strays, the data are not one face.
const MOST_SCATTER: f64 = 0.01;
const MOST_STRAYS: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct FitOptions {
    /// With one, the net is the smallest that comes so near to all but the strays.
    pub tolerance: Option<f64>,
    /// Whether holes in the scan are trimmed away, and not bridged.
    pub keeps_holes: bool,
}

/// A face through points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// One NURBS, which ends at the points' outline.
    pub surface: Surface,
    /// Each point's signed distance from it; `None` for a stray.
    pub deviations: Vec<Option<f64>>,
    /// Over all but the strays.
    pub rms_deviation: f64,
    /// Likewise.
    pub max_deviation: f64,
    /// Where the points have a shape that the face cannot follow.
    pub warning: Option<String>,
}

impl Fitted {
    /// How many points were set aside.
    pub fn strays(&self) -> usize {
        self.deviations.iter().filter(|deviation| deviation.is_none()).count()
    }

    fn new(surface: Surface, deviations: Vec<Option<f64>>, warning: Option<String>) -> Self {
        let kept = || deviations.iter().flatten();
        let rms_deviation = (kept().map(|deviation| deviation * deviation).sum::<f64>() / kept().count() as f64).sqrt();
        let max_deviation = kept().fold(0.0, |most, deviation| deviation.abs().max(most));
        Self { surface, deviations, rms_deviation, max_deviation, warning }
    }

    /// For a surface that was made in another way.
    pub(crate) fn measured(surface: Surface, points: &[DVec3]) -> Self {
        let projector = Projector::new(&surface);
        let deviation = |point: &DVec3| {
            let found = projector.closest(*point);
            let side =
                normal_at(&surface.patches()[found.patch], found.at).unwrap_or_default().dot(point - found.position);
            Some(point.distance(found.position).copysign(side))
        };
        let deviations = points.par_iter().map(deviation).collect();
        Self::new(surface, deviations, None)
    }
}

pub fn fit(points: &[DVec3], options: FitOptions, monitor: &Monitor) -> Result<Fitted, SolveFault> {
    let distinct = distinct_among_few(points);
    if distinct.len() < LEAST_POINTS || points.iter().any(|point| !point.is_finite()) {
        return Err(SolveFault::Unsuitable(format!(
            "a fit needs at least {LEAST_POINTS} finite points, but there are {}",
            distinct.len()
        )));
    }
    let Some((levelled, greatest)) = without_line_errors(points, &distinct) else {
        return fit_distinct(points, &distinct, options, monitor);
    };
    let fitted = fit_distinct(&levelled, &distinct_among_few(&levelled), options, monitor)?;
    let note = format!(
        "each scan line had an error of its own, of up to {}, which was taken out before the deviations were measured",
        describe_length(greatest)
    );
    Ok(Fitted { warning: Some(fitted.warning.iter().fold(note, |note, other| format!("{other}; {note}"))), ..fitted })
}

/// The points that are not far off, and a sample of them.
fn near_and_sample(distinct: &[DVec3]) -> (Vec<DVec3>, Vec<DVec3>) {
    let near = without_far_points(distinct, &sample_of(distinct));
    let sample = sample_of(&near);
    (near, sample)
}

/// Also returns the greatest error. `None` unless the points come in lines that have some.
fn without_line_errors(points: &[DVec3], distinct: &[DVec3]) -> Option<(Vec<DVec3>, f64)> {
    let lines = Some(scan_lines::lines_of(points)).filter(|lines| !lines.is_empty())?;
    let (near, sample) = near_and_sample(distinct);
    let search = Search::of_wrapping(&sample).or_else(|| Search::of_graph(&sample, &near))?;
    let data: Vec<Datum> = sample.iter().map(|&point| search.datum(point, None)).collect();
    let spans = if search.unrolled.is_some() { 2 * LEAST_UNROLLED_SPANS } else { SPANS_UNDER_LINES };
    let sheet = search.smoothing(spans, &data)?.best(0.0)?.sheet;
    let data: Vec<Datum> = points.par_iter().map(|&point| search.datum(point, Some(&sheet))).collect();
    let biases = scan_lines::biases(&lines, &data.par_iter().map(|datum| distance(&sheet, datum)).collect::<Vec<_>>())?;
    let mut levelled = Vec::new();
    for (line, bias) in lines.into_iter().zip(&biases) {
        levelled.extend(data[line].iter().map(|datum| {
            search.base.leave(datum.point - bias * sheet.jet(datum.at).area_vector().normalize_or_zero())
        }));
    }
    let greatest = biases.iter().fold(0.0, |most, bias| bias.abs().max(most));
    (greatest > EXACT).then_some((levelled, greatest * search.base.size))
}

fn fit_distinct(
    points: &[DVec3],
    distinct: &[DVec3],
    options: FitOptions,
    monitor: &Monitor,
) -> Result<Fitted, SolveFault> {
    let (near, sample) = near_and_sample(distinct);
    let wrapped = Search::of_wrapping(&sample).map(|search| fit_over(search, points, options, monitor));
    if let Some(outcome @ (Ok(_) | Err(SolveFault::Cancelled))) = wrapped {
        return outcome;
    }
    let no_area =
        || SolveFault::Unsuitable("the points lie along one line or curve, and a fit needs an area of them".into());
    fit_over(Search::of_graph(&sample, &near).ok_or_else(no_area)?, points, options, monitor)
}

fn no_face() -> SolveFault {
    SolveFault::Unattainable("no smooth face was found through the points".into())
}

/// The spans of the best net, and its fit to the sample. The search is left with that net's scatter and features.
fn best_net(search: &mut Search, goal: f64, monitor: &Monitor) -> Result<(usize, Smoothed), SolveFault> {
    let mut best: Option<(usize, Smoothed, f64, Features)> = None;
    for (level, spans) in SPANS.into_iter().enumerate() {
        monitor.check()?;
        monitor.report(level as f64 / SPANS.len() as f64);
        let is_too_coarse = search.unrolled.is_some() && spans < LEAST_UNROLLED_SPANS;
        let Some(smoothed) = (!is_too_coarse).then(|| search.try_net(spans)).flatten() else { continue };
        let is_enough = search.is_within(&smoothed.sheet, goal);
        if is_enough || best.as_ref().is_none_or(|best| smoothed.score < (1.0 - LEAST_GAIN) * best.1.score) {
            best = Some((level, smoothed, search.deviation, search.features.clone()));
        }
        let has_stalled = best.as_ref().is_some_and(|best| level >= best.0 + PATIENCE && best.3.is_empty());
        if is_enough || has_stalled {
            break;
        }
    }
    let (level, smoothed, deviation, features) = best.ok_or_else(no_face)?;
    (search.deviation, search.features) = (deviation, features);
    Ok((SPANS[level], smoothed))
}

fn fit_over(
    mut search: Search,
    points: &[DVec3],
    options: FitOptions,
    monitor: &Monitor,
) -> Result<Fitted, SolveFault> {
    let goal = options.tolerance.map_or(EXACT, |tolerance| tolerance / search.base.size);
    let (spans, Smoothed { sheet, log_smoothing, .. }) = best_net(&mut search, goal, monitor)?;
    let (base, limit) = (search.base, search.stray_distance().max(STRAY * goal));
    let deviation_of = |sheet: &Sheet, datum: &Datum| {
        let is_over_sheet = search.is_tube() || datum.at.clamp(base.range[0], base.range[1]) == datum.at;
        // A point beyond an unrolled sheet has been put on its edge, and may be far off though it lies in the tangent plane.
        let is_beside = search
            .unrolled
            .as_ref()
            .is_some_and(|unrolled| sheet.jet(datum.at).position.distance(datum.point) > unrolled.spacing().max(limit));
        Some(distance(sheet, datum)).filter(|distance| {
            is_over_sheet && !is_beside && (distance.abs() <= limit || search.features.hold(datum.at))
        })
    };
    let mut data: Vec<Datum> = points.par_iter().map(|&point| search.datum(point, Some(&sheet))).collect();
    data.par_iter_mut().for_each(|datum| datum.weight = f64::from(deviation_of(&sheet, datum).is_some()));
    monitor.check()?;
    let (sheet, _) =
        search.smoothing(spans, &data).and_then(|smoothing| smoothing.solve(log_smoothing)).ok_or_else(no_face)?;
    let deviations: Vec<Option<f64>> =
        data.par_iter().map(|datum| Some(base.size * deviation_of(&sheet, datum)?)).collect();

    let kept: Vec<Datum> =
        data.iter().zip(&deviations).filter(|(_, deviation)| deviation.is_some()).map(|(datum, _)| *datum).collect();
    let missed = deviations.iter().flatten().filter(|deviation| deviation.abs() > limit * base.size).count();
    let strays = 1.0 - (kept.len() - missed) as f64 / points.len() as f64;
    if search.deviation > MOST_SCATTER || strays > MOST_STRAYS {
        return Err(SolveFault::Unattainable(format!(
            "one face cannot cover these points: they scatter about the best one by {}, and {:.0}% lie far off it, as when a shape is closed, has sharp edges or is in several pieces; fit it in parts",
            describe_length(search.deviation * base.size),
            100.0 * strays
        )));
    }
    let mut warnings = Vec::new();
    let mut loops = Vec::new();
    if search.is_tube() {
        loops.push(outline::tube_outline(kept.iter().map(|datum| sheet.normalised(datum.at))).ok_or_else(no_face)?);
    } else {
        let places: Vec<DVec2> = kept.iter().map(|datum| datum.at).collect();
        let Coverage { mut outlines, holes } = Coverage::of(&places, &sample_of(&kept));
        if let Some(hole) = holes.first().filter(|_| !options.keeps_holes) {
            let place = describe_point(base.leave(sheet.jet(polygon::centroid(hole)).position));
            warnings.push(format!(
                "the face is only a guess over holes in the scan, as at {place}; keep the holes to trim them away: {}",
                holes.len()
            ));
        }
        outlines.extend(holes.into_iter().filter(|_| options.keeps_holes));
        loops.extend(
            outlines.into_iter().map(|corners| corners.into_iter().map(|corner| sheet.normalised(corner)).collect()),
        );
    }
    let surface = outline::trimmed(&base.surface(&sheet), &loops, search.is_tube())
        .filter(|face| find_fold(face).is_none())
        .ok_or_else(no_face)?;
    let size_of = |index: &usize| deviations[*index].map_or(0.0, f64::abs);
    let worst = (0..points.len()).max_by(|a, b| size_of(a).total_cmp(&size_of(b))).filter(|_| missed > 0);
    warnings.extend(worst.map(|worst| {
        let (miss, place) = (describe_length(size_of(&worst)), describe_point(points[worst]));
        format!("the face rounds off a sharp edge or a small feature, by up to {miss} at {place}; fit the points in parts to keep it")
    }));
    Ok(Fitted::new(surface, deviations, (!warnings.is_empty()).then(|| warnings.join("; "))))
}
