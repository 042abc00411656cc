//! Finds an edge in the chart of its surface.
//!
//! Samples of the edge are projected one from the other (a continuation method), which follows it across seams. It is
//! cut where it crosses a seam or passes through a pole. Each piece then gets a spline in the chart that has the edge's
//! own parameters.

use super::chart::Chart;
use crate::geometry::math::{describe_length, describe_point};
use crate::geometry::patch::Side;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::{Curve, TrimEdge};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// The spline in the chart is followed to this share of the edge's size, or to a share of the file's own gap.
const FIT_TOLERANCE: f64 = 3e-7;
const SHARE_OF_GAP: f64 = 0.1;
/// An edge further from the surface, as a share of that surface's size, is not its edge.
const MAX_GAP: f64 = 0.02;
/// An edge has at least so many samples, two for each patch that it may cross, and two for each of its spans.
const LEAST_SAMPLES: usize = 16;
const MAX_SAMPLES_FOR_PATCHES: usize = 400;
/// At a pole any angle fits, so the angle is taken this share of the edge away from it.
const POLE_STEP: f64 = 1e-3;
/// Bisection finds a crossing to rounding.
const BISECTIONS: usize = 48;
/// A turn beside a seam is narrowed down so often, which finds its tip to a millionth of its swing.
const SEAM_HALVINGS: usize = 10;
/// Samples are at most this share of a turn apart, so that it is clear which way round the edge went.
const WIDEST_SWING: f64 = 0.15;
/// Breaks nearer than this share of the edge are one.
const SAME_BREAK: f64 = 1e-5;

/// An edge between two poles or ends, and where its samples lie in the unwrapped chart.
struct Track<'a> {
    chart: &'a Chart,
    curve: &'a Curve,
    samples: Vec<(f64, DVec2)>,
    /// The farthest that a sample lies from the surface.
    gap: f64,
    /// For each axis, how far apart in the chart two places are that count as one.
    resolution: DVec2,
}

/// The edge's pieces in its own direction, each within the unit square. One that runs along a seam may lie on either side.
pub fn project(chart: &Chart, curve: &Arc<Curve>) -> Result<Vec<TrimEdge>, GeometryError> {
    let piece = |plane: Curve| TrimEdge { pcurve: plane, space: Some(curve.clone()), is_forward: true };
    if let Some(plane) = in_plane(chart, curve) {
        return Ok(vec![piece(plane)]);
    }
    let mut pieces = Vec::new();
    for range in between_poles(chart, curve).windows(2) {
        let track = Track::new(chart, curve, [range[0], range[1]]);
        require!(
            track.gap <= MAX_GAP * chart.size,
            "the edge from {} lies {} from the surface",
            describe_point(curve.position(range[0])),
            describe_length(track.gap)
        );
        let mut cuts = vec![range[0], range[1]];
        for axis in (0..2).filter(|&axis| chart.is_closed[axis]) {
            cuts.extend(track.crossings(axis, 0.0));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier <= SAME_BREAK * (range[1] - range[0]));
        let last = cuts.len() - 1;
        cuts[last] = range[1];
        for part in cuts.windows(2) {
            pieces.push(piece(track.fit([part[0], part[1]])?));
        }
    }
    Ok(pieces)
}

/// On a parallelogram the chart is an affine map, so the edge's own control points serve.
fn in_plane(chart: &Chart, curve: &Curve) -> Option<Curve> {
    let &[origin, along_v, along_u, far] = chart.surface.points() else { return None };
    let [first, second] = [along_u - origin, along_v - origin];
    let normal = first.cross(second);
    let is_affine = chart.surface.basis().weights.is_none()
        && far.distance(along_u + second) <= chart.surface.bounds().resolution();
    let is_near = |point: &DVec3| (point - origin).dot(normal).abs() <= MAX_GAP * chart.size * normal.length();
    if !is_affine || normal == DVec3::ZERO || !curve.points().iter().all(is_near) {
        return None;
    }
    let duals = [second.cross(normal), normal.cross(first)].map(|dual| dual / normal.length_squared());
    let plane = curve.mapped(|point| DVec3::new((point - origin).dot(duals[0]), (point - origin).dot(duals[1]), 0.0));
    let places: Vec<DVec2> = plane.points().iter().map(|point| point.truncate()).collect();
    Some(snapped_to_sides(plane, &places, chart.tolerance / DVec2::new(first.length(), second.length())))
}

/// A curve whose `places` all lie along a side of the chart is put exactly on it.
fn snapped_to_sides(mut plane: Curve, places: &[DVec2], resolution: DVec2) -> Curve {
    for axis in 0..2 {
        for side in [0.0, 1.0] {
            if places.iter().all(|place| (place[axis] - side).abs() <= resolution[axis]) {
                plane = plane.with_coordinate(axis, side);
            }
        }
    }
    plane
}

/// The edge's ends, and the parameters between them at which it passes through a pole.
fn between_poles(chart: &Chart, curve: &Curve) -> Vec<f64> {
    let mut stops = curve.knots().domain().to_vec();
    let bounds = curve.bounds();
    for &pole in chart.poles.iter().flatten() {
        let is_at = |point: DVec3| point.distance(pole) <= chart.tolerance;
        if is_at(pole.clamp(bounds.min, bounds.max)) && !curve.ends().into_iter().any(is_at) {
            let t = curve.closest_parameter(pole);
            if is_at(curve.position(t)) {
                stops.push(t);
            }
        }
    }
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops
}

impl<'a> Track<'a> {
    fn new(chart: &'a Chart, curve: &'a Curve, [from, to]: [f64; 2]) -> Self {
        let wanted = (2 * chart.patches_across()).clamp(LEAST_SAMPLES, MAX_SAMPLES_FOR_PATCHES);
        let per_span = wanted.div_ceil(curve.knots().spans().len()).max(2);
        let margin = SAME_BREAK * (to - from);
        let mut parameters = curve.even_parameters(per_span);
        parameters.retain(|&t| from + margin < t && t < to - margin);
        if parameters.is_empty() {
            parameters.push(from.midpoint(to));
        }
        parameters.insert(0, from);
        parameters.push(to);
        let samples = parameters.iter().map(|&t| (t, DVec2::ZERO)).collect();
        let mut track = Self { chart, curve, samples, gap: 0.0, resolution: DVec2::ZERO };

        // Start in the middle, since an end may be a pole, and go both ways.
        let middle = parameters.len() / 2;
        (track.samples[middle].1, track.gap) = chart.search(curve.position(parameters[middle]));
        for index in (middle + 1..parameters.len()).chain((0..middle).rev()) {
            let hint = track.samples[if index > middle { index - 1 } else { index + 1 }].1;
            let (mut at, mut gap) = track.project(parameters[index], hint);
            if gap > chart.tolerance.max(2.0 * track.gap) {
                let (other, other_gap) = chart.search(curve.position(parameters[index]));
                if other_gap < 0.5 * gap {
                    at = chart.unwrapped(other, hint);
                    gap = other_gap;
                }
            }
            track.samples[index].1 = at;
            track.gap = track.gap.max(gap);
        }

        let mut speeds = DVec2::splat(f64::MIN_POSITIVE);
        for &(_, at) in track.samples.iter().step_by(parameters.len().div_ceil(4)) {
            let jet = chart.jet(at);
            speeds = speeds.max(DVec2::new(jet.du.length(), jet.dv.length()));
        }
        track.resolution = (chart.tolerance.max(2.0 * track.gap) / speeds).min(DVec2::splat(MAX_GAP));
        for axis in (0..2).filter(|&axis| chart.is_closed[axis]) {
            track.sample_near_seam(axis);
        }
        track
    }

    /// Adds samples where the edge could cross the seam unseen: where it turns back near it, or swings round a pole.
    fn sample_near_seam(&mut self, axis: usize) {
        for _ in 0..SEAM_HALVINGS {
            let mut added = Vec::new();
            for triple in self.samples.windows(3) {
                let [before, own, after] = [0, 1, 2].map(|index| triple[index].1[axis]);
                let swing = (own - before).abs().max((own - after).abs());
                let turns_back = (own - before) * (own - after) >= 0.0;
                if turns_back && swing > self.resolution[axis] && (own - own.round()).abs() < swing {
                    added.extend(triple.windows(2).map(|pair| pair[0].0.midpoint(pair[1].0)));
                }
            }
            for pair in self.samples.windows(2).filter(|pair| (pair[1].1 - pair[0].1)[axis].abs() > WIDEST_SWING) {
                added.push(pair[0].0.midpoint(pair[1].0));
            }
            // It may turn back beside an end too.
            let last = self.samples.len() - 1;
            for [end, next, third] in [[0, 1, 2], [last, last - 1, last - 2]].map(|own| own.map(|k| self.samples[k])) {
                let bend = (end.1[axis] - 2.0 * next.1[axis] + third.1[axis]).abs();
                let slack = (end.1[axis] - end.1[axis].round()).abs().max((end.1[axis] - next.1[axis]).abs());
                if bend > slack.max(self.resolution[axis]) {
                    added.push(end.0.midpoint(next.0));
                }
            }
            if added.is_empty() {
                return;
            }
            let added: Vec<(f64, DVec2)> = added.into_iter().map(|t| (t, self.at(t))).collect();
            self.samples.extend(added);
            self.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.samples.dedup_by_key(|sample| sample.0);
            for index in 1..self.samples.len() {
                self.samples[index].1 = self.chart.unwrapped(self.samples[index].1, self.samples[index - 1].1);
            }
        }
    }

    fn project(&self, t: f64, hint: DVec2) -> (DVec2, f64) {
        let [from, to] = [self.samples[0].0, self.samples[self.samples.len() - 1].0];
        let target = self.curve.position(t);
        if t == from || t == to {
            for side in Side::ALL {
                let Some(pole) = self.chart.poles[side as usize] else { continue };
                if pole.distance(target) <= self.chart.tolerance.max(2.0 * self.gap) {
                    let inward = t + POLE_STEP * (from + to - 2.0 * t);
                    let (mut at, _) = self.chart.descend(self.curve.position(inward), hint);
                    at[1 - side.axis()] = side.point(0.0, 0.0)[1 - side.axis()];
                    return (at, pole.distance(target));
                }
            }
        }
        self.chart.descend(target, hint)
    }

    fn at(&self, t: f64) -> DVec2 {
        let next = self.samples.partition_point(|sample| sample.0 < t).clamp(1, self.samples.len() - 1);
        let [(from, start), (to, end)] = [self.samples[next - 1], self.samples[next]];
        if t == from || t == to {
            return if t == from { start } else { end };
        }
        self.project(t, start.lerp(end, (t - from) / (to - from))).0
    }

    /// Where a coordinate passes `level` or, on a closed surface, any copy of it. Touching it is not passing.
    fn crossings(&self, axis: usize, level: f64) -> Vec<f64> {
        let is_closed = self.chart.is_closed[axis];
        let nearest_copy = |value: f64| if is_closed { level + (value - level).round() } else { level };
        let mut crossings = Vec::new();
        let mut last_clear: Option<(f64, f64)> = None;
        for &(t, at) in &self.samples {
            let value = at[axis];
            if (value - nearest_copy(value)).abs() <= self.resolution[axis] {
                continue;
            }
            if let Some((before, earlier)) = last_clear {
                let line = nearest_copy(value.midpoint(earlier));
                if (earlier < line) != (value < line) {
                    let [mut low, mut high] = [before, t];
                    for _ in 0..BISECTIONS {
                        let middle = low.midpoint(high);
                        let miss = self.at(middle)[axis] - line;
                        if (miss < 0.0) == (earlier < line) {
                            low = middle
                        } else {
                            high = middle
                        }
                        // A knot needs no more than this, but a seam must be met exactly.
                        if level != 0.0 && miss.abs() <= SAME_BREAK {
                            break;
                        }
                    }
                    crossings.push(low.midpoint(high));
                }
            }
            last_clear = Some((t, value));
        }
        crossings
    }

    /// The spline for a part that crosses no seam, moved into the unit square.
    fn fit(&self, [from, to]: [f64; 2]) -> Result<Curve, GeometryError> {
        let mut inside: Vec<(f64, DVec2)> = self.samples.iter().copied().filter(|&(t, _)| from < t && t < to).collect();
        inside.extend([from, from.midpoint(to), to].map(|t| (t, self.at(t))));
        let shift = DVec2::from([0, 1].map(|axis| {
            let off_seam = |value: f64| (value - value.round()).abs();
            let clearest =
                inside.iter().map(|sample| sample.1[axis]).max_by(|a, b| off_seam(*a).total_cmp(&off_seam(*b)));
            if self.chart.is_closed[axis] { clearest.unwrap_or(0.0).floor() } else { 0.0 }
        }));

        let tolerance = (FIT_TOLERANCE * self.curve.bounds().diagonal())
            .max(SHARE_OF_GAP * self.gap)
            .max(self.curve.bounds().resolution());
        let is_close = |wanted: DVec2, fitted: DVec2| {
            self.chart.position(wanted).distance(self.chart.position(fitted)) <= tolerance
        };
        let [start, end] = [self.at(from), self.at(to)];
        let plane = if inside.iter().all(|&(t, at)| is_close(at, start.lerp(end, (t - from) / (to - from)))) {
            Curve::new(KnotVector::new(1, vec![from, from, to, to])?, vec![start.extend(0.0), end.extend(0.0)], None)?
        } else {
            let point = |t: f64| self.at(t).extend(0.0);
            Curve::approximating(&self.breaks([from, to]), point, |_, wanted, fitted| {
                is_close(wanted.truncate(), fitted.truncate())
            })?
        };
        let places: Vec<DVec2> = inside.iter().map(|sample| sample.1 - shift).collect();
        Ok(snapped_to_sides(plane.mapped(|point| point - shift.extend(0.0)), &places, self.resolution))
    }

    /// Where the edge's track is not smooth: at its own knots, and where it crosses one at which the surface is not C2.
    fn breaks(&self, [from, to]: [f64; 2]) -> Vec<f64> {
        let mut breaks = self.curve.breaks();
        for (axis, knots) in self.chart.surface.tensor().iter().flat_map(|net| &net.knots).enumerate() {
            let knots = knots.normalised();
            for pair in knots.spans().windows(2).filter(|pair| pair[1] - pair[0] + 2 > knots.degree()) {
                breaks.extend(self.crossings(axis, knots.knots()[pair[1]]));
            }
        }
        let margin = SAME_BREAK * (to - from);
        breaks.retain(|&t| from + margin < t && t < to - margin);
        breaks.extend([from, to]);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| *later - *earlier <= margin);
        breaks
    }
}
