//! Fits one fair face to scanned points.
//!
//! The plane, the net and the smoothing are chosen on a sample, as those that best predict its points. Points that stand
//! far out lose their weight on the way (iteratively reweighted least squares). The last solve takes all the others.

use super::features::Features;
use super::field::{Base, Field};
use super::outline::outline;
use super::smoothing::{Datum, Smoothed, Smoothing, distance, scrambled};
use crate::geometry::math::{describe_length, describe_point, polygon};
use crate::geometry::surface::{Curve, Surface, Trim, TrimEdge};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::collections::HashSet;
use std::sync::Arc;

const LEAST_POINTS: usize = 10;
const SAMPLE: usize = 15_000;
/// Along the longer side. The planes are compared on the first two.
const SPANS: [usize; 11] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 34, 48];
/// A finer net must predict better by this share, and the search ends after so many that do not.
const LEAST_GAIN: f64 = 0.03;
const PATIENCE: usize = 3;
/// Parts are mostly cut square to an axis, and along that their outline is plainest. Its error counts by this factor.
const AXIS_PREFERENCE: f64 = 0.8;
const FIRST_LOG_SMOOTHING: f64 = -7.0;
/// A stray lies so many standard deviations out, and at least this share of the size.
const STRAY: f64 = 4.5;
const LEAST_STRAY: f64 = 1e-4;
/// The median of |x| for a normal distribution.
const MEDIAN_DEVIATION: f64 = 0.6745;
/// Without a tolerance, data that are met to this share of their size count as exact.
const EXACT: f64 = 1e-6;
/// With more scatter, as a share of the size, or more strays, the data are not one face.
const MOST_SCATTER: f64 = 0.01;
const MOST_STRAYS: f64 = 0.1;

/// A face through points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// One quintic NURBS, trimmed to the points' outline.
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
        self.deviations.iter().filter(|own| own.is_none()).count()
    }
}

/// The search for a net over one base.
struct Search {
    base: Base,
    data: Vec<Datum>,
    latest: Option<Smoothed>,
    /// The scatter about the latest.
    deviation: f64,
    /// What the latest misses.
    features: Features,
}

impl Search {
    fn new(normal: DVec3, sample: &[DVec3], all: &[DVec3]) -> Option<Self> {
        let base = Base::across(normal, all)?;
        Some(Self {
            base,
            data: sample.iter().map(|&point| (base.enter(point), 1.0)).collect(),
            latest: None,
            deviation: f64::INFINITY,
            features: Features::default(),
        })
    }

    fn counts(&self, spans: usize) -> [usize; 2] {
        let extent = self.base.extent();
        [spans, (spans as f64 * (extent.y / extent.x).sqrt()).round().max(1.0) as usize]
    }

    fn stray_distance(&self) -> f64 {
        (STRAY * self.deviation).max(LEAST_STRAY)
    }

    /// Fits, reweights, and fits again.
    fn try_net(&mut self, spans: usize) -> Option<Smoothed> {
        for _ in 0..2 {
            let start = self.latest.as_ref().map_or(FIRST_LOG_SMOOTHING, |latest| latest.log_smoothing);
            let smoothed = Smoothing::new(&self.base, self.counts(spans), &self.data)?.best(start)?;
            let distances: Vec<f64> = self.data.iter().map(|datum| distance(&smoothed.field, datum.0).abs()).collect();
            let mut sorted = distances.clone();
            self.deviation = *sorted.select_nth_unstable_by(distances.len() / 2, f64::total_cmp).1 / MEDIAN_DEVIATION;
            // Never quite zero, so that a finer net can win back a feature that this one missed.
            let limit = self.stray_distance();
            let judged = self.data.iter().zip(&distances).map(|(datum, &distance)| (datum.0, distance > limit));
            self.features = Features::new(&self.base, judged);
            for (datum, distance) in self.data.iter_mut().zip(distances) {
                let is_stray = distance > limit && !self.features.hold(datum.0);
                datum.1 = if is_stray { 0.5 * (limit / distance).powi(2) } else { 1.0 };
            }
            self.latest = Some(smoothed);
        }
        self.latest.clone()
    }

    fn is_within(&self, field: &Field, tolerance: f64) -> bool {
        let mut distances = self.data.iter().map(|datum| distance(field, datum.0).abs());
        self.features.is_empty()
            && distances.all(|own| own <= tolerance || own > self.stray_distance().max(STRAY * tolerance))
    }
}

/// Sections cross in shared points. Cross-validation would take each for proof of its twin.
fn distinct_among_few(points: &[DVec3]) -> Vec<DVec3> {
    let mut seen = HashSet::new();
    let is_new = |point: &DVec3| points.len() > SAMPLE || seen.insert((point + 0.0).to_array().map(f64::to_bits));
    points.iter().copied().filter(is_new).collect()
}

/// Those that are not far outside the box around nearly all of them.
fn without_far_points(points: &[DVec3], sample: &[DVec3]) -> Vec<DVec3> {
    let percentile = |percent: usize| {
        DVec3::from([0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
            *values.select_nth_unstable_by((sample.len() - 1) * percent / 100, f64::total_cmp).1
        }))
    };
    let [low, high] = [percentile(2), percentile(98)];
    points.iter().copied().filter(|point| point.clamp(low, high).distance(*point) <= 0.3 * low.distance(high)).collect()
}

/// The direction in which the points are thinnest, pointing up; and before it the axis nearest to that.
fn candidate_normals(points: &[DVec3]) -> [DVec3; 2] {
    let thinnest = polygon::thinnest_direction(points);
    let axis = DVec3::AXES[thinnest.abs().max_position()];
    [axis, thinnest * thinnest.dot(axis).signum()]
}

/// With a `tolerance`, the net is the smallest that comes so near to all but the strays.
pub fn fit(points: &[DVec3], tolerance: Option<f64>, monitor: &Monitor) -> Result<Fitted, SolveFault> {
    let sample_of = |points: &[DVec3]| -> Vec<DVec3> {
        let is_taken = |index: usize| scrambled(index) * (points.len() as f64) < SAMPLE as f64;
        (0..points.len()).filter(|&index| is_taken(index)).map(|index| points[index]).collect()
    };
    let distinct = distinct_among_few(points);
    if distinct.len() < LEAST_POINTS || points.iter().any(|point| !point.is_finite()) {
        return Err(SolveFault::Unsuitable(format!(
            "a fit needs at least {LEAST_POINTS} finite points, but there are {}",
            distinct.len()
        )));
    }
    let near = without_far_points(&distinct, &sample_of(&distinct));
    let sample = sample_of(&near);
    let started =
        candidate_normals(&sample).into_par_iter().zip([AXIS_PREFERENCE, 1.0]).filter_map(|(normal, factor)| {
            let mut search = Search::new(normal, &sample, &near)?;
            search.try_net(SPANS[0])?;
            Some((factor * search.try_net(SPANS[1])?.score.sqrt() * search.base.size, search))
        });
    let (_, mut search) =
        started.collect::<Vec<_>>().into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(|| {
            SolveFault::Unsuitable("the points lie along one line or curve, and a fit needs an area of them".into())
        })?;

    let goal = tolerance.map_or(EXACT, |tolerance| tolerance / search.base.size);
    let mut best: Option<(usize, Smoothed, f64, Features)> = None;
    for (level, spans) in SPANS.into_iter().enumerate() {
        monitor.check()?;
        monitor.report(level as f64 / SPANS.len() as f64);
        let Some(smoothed) = search.try_net(spans) else { continue };
        let is_enough = search.is_within(&smoothed.field, goal);
        if is_enough || best.as_ref().is_none_or(|best| smoothed.score < (1.0 - LEAST_GAIN) * best.1.score) {
            best = Some((level, smoothed, search.deviation, search.features.clone()));
        }
        let has_stalled = best.as_ref().is_some_and(|best| level >= best.0 + PATIENCE && best.3.is_empty());
        if is_enough || has_stalled {
            break;
        }
    }
    let no_face = || SolveFault::Unattainable("no smooth face was found through the points".into());
    let (level, Smoothed { field, log_smoothing, .. }, deviation, features) = best.ok_or_else(no_face)?;
    search.deviation = deviation;
    let base = search.base;
    let limit = search.stray_distance().max(STRAY * goal);
    let deviation_of = |field: &Field, point: &DVec3| {
        let local = base.enter(*point);
        let is_over_base = local.truncate().clamp(base.range[0], base.range[1]) == local.truncate();
        Some(distance(field, local)).filter(|own| is_over_base && (own.abs() <= limit || features.hold(local)))
    };
    let data: Vec<Datum> =
        points.par_iter().map(|point| (base.enter(*point), f64::from(deviation_of(&field, point).is_some()))).collect();
    let (field, _) = Smoothing::new(&base, search.counts(SPANS[level]), &data)
        .and_then(|own| own.solve(log_smoothing))
        .ok_or_else(no_face)?;
    let deviations: Vec<Option<f64>> =
        points.par_iter().map(|point| Some(base.size * deviation_of(&field, point)?)).collect();

    let kept: Vec<DVec3> = data.iter().zip(&deviations).filter(|own| own.1.is_some()).map(|own| own.0.0).collect();
    let missed = deviations.iter().flatten().filter(|own| own.abs() > limit * base.size).count();
    let strays = 1.0 - (kept.len() - missed) as f64 / points.len() as f64;
    if deviation > MOST_SCATTER || strays > MOST_STRAYS {
        return Err(SolveFault::Unattainable(format!(
            "one face cannot cover these points: they scatter about the best one by {}, and {:.0}% lie far off it, as when a shape is closed, folds back or has sharp edges; fit it in parts",
            describe_length(deviation * base.size),
            100.0 * strays
        )));
    }
    let flat = |points: &[DVec3]| -> Vec<DVec2> { points.iter().map(|point| point.truncate()).collect() };
    let corners = outline(&flat(&kept), &flat(&sample_of(&kept)));
    let size_of = |own: &(&DVec3, &Option<f64>)| own.1.map_or(0.0, f64::abs);
    let worst = points.iter().zip(&deviations).max_by(|a, b| size_of(a).total_cmp(&size_of(b)));
    let warning = worst.filter(|_| missed > 0).map(|worst| {
        format!(
            "the face rounds off a sharp edge or a small feature, by up to {} at {}; fit the points in parts to keep it",
            describe_length(size_of(&worst)),
            describe_point(*worst.0)
        )
    });
    Ok(Fitted {
        warning,
        surface: trimmed(&field.surface(&base), corners.into_iter().map(|corner| base.in_chart(corner)).collect())
            .ok_or_else(no_face)?,
        rms_deviation: (deviations.iter().flatten().map(|own| own * own).sum::<f64>() / kept.len() as f64).sqrt(),
        max_deviation: deviations.iter().flatten().fold(0.0, |most, own| own.abs().max(most)),
        deviations,
    })
}

fn trimmed(surface: &Surface, corners: Vec<DVec3>) -> Option<Surface> {
    let mut edges = Vec::new();
    let mut gap = surface.bounds().resolution();
    for side in polygon::sides(&corners) {
        let plane = Curve::polygon(side.into()).ok()?;
        let space = surface.lifted(&plane)?;
        gap = gap.max(surface.gap_to(&plane, Some(&space)));
        edges.push(TrimEdge { pcurve: plane, space: Some(Arc::new(space)), is_forward: true });
    }
    Some(surface.with_trim(Some(Trim::new(vec![edges], 10.0 * gap))))
}
