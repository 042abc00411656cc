//! The search for the chart, the net and the smoothing that best predict a sample of the points.

use super::cloud::Cloud;
use super::features::Features;
use super::sampling::evened;
use super::smoothing::{Datum, Smoothed, Smoothing, distance};
use super::unrolling::Unrolled;
use crate::geometry::math::{median, polygon};
use crate::solve::sheet::{ORDER, Sheet};
use crate::solve::skin::base::Base;
use glam::DVec3;
use rayon::prelude::*;

/// Parts are mostly cut square to an axis, and along that their outline is plainest. Its error counts by this factor.
const AXIS_PREFERENCE: f64 = 0.8;
const FIRST_LOG_SMOOTHING: f64 = -7.0;
/// A stray lies so many standard deviations out, and at least this share of the size.
pub const STRAY: f64 = 4.5;
const LEAST_STRAY: f64 = 1e-4;
/// The median of |x| for a normal distribution.
const MEDIAN_DEVIATION: f64 = 0.6745;
/// A scan is unrolled if this share of it is steeper against its mean normal than the angle with this cosine, 40°.
const STEEP_SHARE: f64 = 0.05;
const STEEP: f64 = 0.77;
/// Points slide to their nearest places once the sheet passes them within this share of the nodes' spacing.
const SLIDING: f64 = 0.1;

pub struct Search {
    pub base: Base,
    /// `None` for a graph over the base's plane.
    pub unrolled: Option<Unrolled>,
    data: Vec<Datum>,
    latest: Option<Smoothed>,
    /// The scatter about the latest.
    pub deviation: f64,
    /// What the latest misses.
    pub features: Features,
}

/// The direction in which the points are thinnest, pointing up; and before it the axis nearest to that.
fn candidate_normals(points: &[DVec3]) -> [DVec3; 2] {
    let thinnest = polygon::thinnest_direction(points);
    let axis = DVec3::AXES[thinnest.abs().max_position()];
    [axis, thinnest * thinnest.dot(axis).signum()]
}

impl Search {
    fn new(base: Base, unrolled: Option<Unrolled>, sample: &[DVec3]) -> Self {
        let mut search = Self {
            base,
            unrolled,
            data: Vec::new(),
            latest: None,
            deviation: f64::INFINITY,
            features: Features::default(),
        };
        search.data = sample.iter().map(|&point| search.datum(point, None)).collect();
        search
    }

    /// Over the better of two planes. `None` if the points lie along one line.
    pub fn of_graph(sample: &[DVec3], all: &[DVec3]) -> Option<Self> {
        let started =
            candidate_normals(sample).into_par_iter().zip([AXIS_PREFERENCE, 1.0]).filter_map(|(normal, factor)| {
                let mut search = Self::new(Base::across(normal, all)?, None, sample);
                search.try_net(1)?;
                Some((factor * search.try_net(2)?.score.sqrt() * search.base.size, search))
            });
        started.collect::<Vec<_>>().into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, search)| search)
    }

    /// `None` if a graph serves, or the points cannot be unrolled.
    pub fn of_wrapping(sample: &[DVec3]) -> Option<Self> {
        let mut base = Base::around(sample);
        let mut cloud = Cloud::of(&evened(sample.iter().map(|&point| base.enter(point)).collect()))?;
        let front = cloud.frames.iter().map(|frame| frame[2]).sum::<DVec3>().normalize_or_zero();
        if (cloud.frames.iter().filter(|frame| frame[2].dot(front) < STEEP).count() as f64)
            < STEEP_SHARE * cloud.frames.len() as f64
        {
            return None;
        }
        // The face is to have its front outward.
        if cloud.frames.iter().zip(&cloud.nodes).map(|(frame, node)| frame[2].dot(*node)).sum::<f64>() < 0.0 {
            cloud.frames.iter_mut().for_each(|[_, second, normal]| (*second, *normal) = (-*second, -*normal));
        }
        let unrolled = Unrolled::of(cloud, &mut base)?;
        Some(Self::new(base, Some(unrolled), sample))
    }

    pub fn is_tube(&self) -> bool {
        self.unrolled.as_ref().is_some_and(|unrolled| unrolled.period.is_some())
    }

    /// A point of the model. On an unrolled `sheet`, it gets its nearest place.
    pub fn datum(&self, point: DVec3, sheet: Option<&Sheet>) -> Datum {
        let point = self.base.enter(point);
        let Some(unrolled) = &self.unrolled else { return Datum { point, at: point.truncate(), weight: 1.0 } };
        let guess = unrolled.place(point);
        let guess = guess.with_y(guess.y.clamp(self.base.range[0].y, self.base.range[1].y));
        let guess = if self.is_tube() { guess } else { guess.clamp(self.base.range[0], self.base.range[1]) };
        Datum { point, at: sheet.map_or(guess, |sheet| sheet.projection(point, guess)), weight: 1.0 }
    }

    /// With so many spans along the longer side.
    pub fn smoothing<'a>(&self, spans: usize, data: &'a [Datum]) -> Option<Smoothing<'a>> {
        let extent = self.base.extent();
        let mut counts = extent
            .to_array()
            .map(|side| (spans as f64 * (side / extent.max_element()).sqrt()).round().max(1.0) as usize);
        counts[0] = counts[0].max(if self.is_tube() { ORDER } else { 1 });
        Smoothing::new(self.base.flat_sheet(counts, self.is_tube())?, data, self.unrolled.is_none())
    }

    pub fn stray_distance(&self) -> f64 {
        (STRAY * self.deviation).max(LEAST_STRAY)
    }

    /// Fits, reweights, and fits again.
    pub fn try_net(&mut self, spans: usize) -> Option<Smoothed> {
        for _ in 0..2 {
            let start = self.latest.as_ref().map_or(FIRST_LOG_SMOOTHING, |latest| latest.log_smoothing);
            let smoothed = self.smoothing(spans, &self.data)?.best(start)?;
            let distances: Vec<f64> = self.data.iter().map(|datum| distance(&smoothed.sheet, datum).abs()).collect();
            self.deviation = median(distances.clone()) / MEDIAN_DEVIATION;
            // A weight is never quite zero, so that a finer net can win back a feature that this one missed.
            let limit = self.stray_distance();
            let judged = self.data.iter().zip(&distances).map(|(datum, &distance)| (datum.at, distance > limit));
            self.features = Features::new(&self.base, judged);
            let reach = self
                .unrolled
                .as_ref()
                .map_or(0.0, |unrolled| SLIDING * unrolled.spacing())
                .max(if self.unrolled.is_some() { limit } else { 0.0 });
            for (datum, distance) in self.data.iter_mut().zip(distances) {
                let is_stray = distance > limit && !self.features.hold(datum.at);
                datum.weight = if is_stray { 0.5 * (limit / distance).powi(2) } else { 1.0 };
                if distance < reach {
                    datum.at = smoothed.sheet.projection(datum.point, datum.at);
                }
            }
            self.latest = Some(smoothed);
        }
        self.latest.clone()
    }

    pub fn is_within(&self, sheet: &Sheet, tolerance: f64) -> bool {
        let mut distances = self.data.iter().map(|datum| distance(sheet, datum).abs());
        self.features.is_empty()
            && distances
                .all(|distance| distance <= tolerance || distance > self.stray_distance().max(STRAY * tolerance))
    }
}
