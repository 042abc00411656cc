//! The edges of a skin, between its vertices.
//!
//! An edge is first cut back to the feet of its new vertices, and what is left is displaced onto the offset faces.

use super::mitres::{Knife, LONGEST_MITRE, Offsetting, SAMPLES, WIDEST_GAP};
use super::obstacle::Obstacle;
use super::sheets::{DRAFT_PRECISION, FINEST, NEGLIGIBLE_SLIDE, Sheet};

use crate::geometry::math::Rule;
use crate::geometry::surface::Curve;
use glam::DVec3;
use std::iter::repeat_n;
use std::sync::Arc;

/// An edge bends to its vertex within so many distances.
const FADING: f64 = 3.0;
/// An edge that would keep a smaller share of its parameters is not cut back, but slides along itself.
const LEAST_KEPT: f64 = 0.05;

/// A rising, piecewise linear map from the parameters of a skin's edge to those of the body's edge, by its corners.
pub struct Sources(Vec<[f64; 2]>);

impl Sources {
    fn mapped(&self, from: usize, t: f64) -> f64 {
        let piece = self.0[1..self.0.len() - 1].partition_point(|stop| stop[from] <= t);
        let [first, second] = [self.0[piece], self.0[piece + 1]];
        let share = (t - first[from]) / (second[from] - first[from]);
        first[1 - from] * (1.0 - share) + second[1 - from] * share
    }

    pub fn at(&self, t: f64) -> f64 {
        self.mapped(0, t)
    }

    /// The part of the body's edge that it covers, with the parameters of the skin's edge.
    fn applied_to(&self, old: &Curve) -> Option<Curve> {
        if self.0.iter().all(|stop| stop[0] == stop[1]) {
            return Some(old.clone());
        }
        let part = old.trimmed([self.0[0][1], self.0[self.0.len() - 1][1]]);
        // The speed jumps at a corner of the map, which takes a knot of full multiplicity.
        let mut added = Vec::new();
        for stop in &self.0[1..self.0.len() - 1] {
            let present = part.knots().knots().iter().filter(|&&knot| knot == stop[1]).count();
            added.extend(repeat_n(stop[1], part.knots().degree().saturating_sub(present)));
        }
        let part = part.refined(&added, 0);
        let knots = part.knots().mapped(|knot| self.mapped(1, knot));
        Curve::new(knots, part.points().to_vec(), part.weights().map(<[f64]>::to_vec)).ok()
    }
}

pub struct MovedEdge {
    /// Over the range of the body's edge.
    pub curve: Arc<Curve>,
    pub sources: Sources,
}

impl Offsetting<'_> {
    /// The faces bend to the outside of a knife edge, so that need not be found as exactly.
    fn precision_along(&self, edge: usize) -> f64 {
        if self.is_bent_to(Some(edge)) { DRAFT_PRECISION * self.distance.abs() } else { self.precision }
    }

    /// The parameters of an edge's points that lie under its new ends.
    fn feet(&self, index: usize, old: &Curve, ends: [DVec3; 2]) -> [f64; 2] {
        let range = self.sewing.edges[index].range;
        // An edge that a face bends to keeps its place in the chart, and so its parameters.
        if self.bends_all || self.is_bent_to(Some(index)) {
            return range;
        }
        let feet = [0, 1].map(|end| {
            let (corner, mut foot) = (old.ends()[end], range[end]);
            for _ in 0..2 {
                foot = old.closest_parameter_from(corner + ends[end] - self.edge_mitre(index, foot).0, foot);
            }
            if old.position(foot).distance(corner) > NEGLIGIBLE_SLIDE * self.distance.abs() { foot } else { range[end] }
        });
        if feet[1] - feet[0] > LEAST_KEPT * (range[1] - range[0]) { feet } else { range }
    }

    /// The rim joins points of equal parameter, and would fold if they lay far apart along a bend. So an open edge that is
    /// cut far back makes that up near its ends.
    fn sources(&self, index: usize, old: &Curve, feet: [f64; 2]) -> Sources {
        let edge = &self.sewing.edges[index];
        let mut sources = Sources(vec![[edge.range[0], feet[0]], [edge.range[1], feet[1]]]);
        let lag = |t: f64| old.position(t).distance(old.position(sources.at(t)));
        let lags = Rule::trapezoid(SAMPLES).nodes_in(edge.range).into_iter().map(lag);
        let inner = [0, 1].map(|end| 2.0 * feet[end] - edge.range[end]);
        if edge.is_open() && inner[0] < inner[1] && lags.fold(0.0, f64::max) > LONGEST_MITRE * self.distance.abs() {
            let stops = (0..2).filter(|&end| feet[end] != edge.range[end]).map(|end| [inner[end]; 2]);
            sources.0.splice(1..1, stops);
        }
        sources
    }

    /// The `ends` are the moves of its vertices.
    pub fn edge(&self, index: usize, sheets: &[Sheet], ends: [DVec3; 2]) -> Result<MovedEdge, Obstacle> {
        let edge = &self.sewing.edges[index];
        let (whole, [start, end]) = (edge.trimmed_curve(), edge.range);
        let swallowed = |place: DVec3| Obstacle::new("the wall swallows a small face", place);
        let sources = self.sources(index, &whole, self.feet(index, &whole, ends));
        let old = sources.applied_to(&whole).ok_or_else(|| swallowed(edge.middle()))?;
        let ends = [0, 1].map(|which| ends[which] + (whole.ends()[which] - old.ends()[which]));
        let plain = |t: f64| self.edge_mitre(index, sources.at(t)).0;
        // An edge grows or slides with its vertices, all along it. What else they add fades out near each.
        let extra = [ends[0] - plain(start), ends[1] - plain(end)];
        let along = [extra[0].dot(old.heading(start)), extra[1].dot(old.heading(end))];
        let across = [extra[0] - along[0] * old.heading(start), extra[1] - along[1] * old.heading(end)];
        let found = |t: f64| {
            let (share, point, source) = ((t - start) / (end - start), old.position(t), sources.at(t));
            let (mitre, slide) = (plain(t), (along[0] + share * (along[1] - along[0])) * old.heading(t));
            let guess = mitre + slide + across[0].lerp(across[1], share);
            if self.is_bent_to(Some(index)) {
                return guess;
            }
            // Where the normal spins, as at a singular point, the sheet smooths it, and an open edge stays on the sheet.
            if let [(face, at)] = self.places_along(index, source)[..]
                && !self.bends_all
                && !sheets[face].slides
            {
                return sheets[face].chart.position(sheets[face].carried(at)) - self.charts[face].position(at);
            }
            if self.is_groove(index)
                && let Some(meeting) = self.meeting_in_groove((index, source), point + slide, mitre.normalize_or_zero())
            {
                return meeting - point;
            }
            self.settled(sheets, point, guess, &self.places_along(index, source), &[]).0
        };
        let misses = [ends[0] - found(start), ends[1] - found(end)];
        // A wide miss belongs to a vertex that the faces bend to, and must not thin the wall all along the edge.
        let weight = |which: usize, t: f64| {
            let share = 1.0 - (t - edge.range[which]).abs() / (end - start);
            let reach = old.position(t).distance(old.ends()[which]) / (FADING * self.distance.abs());
            let is_wide = misses[which].length() > WIDEST_GAP * self.distance.abs() && !self.is_bent_to(Some(index));
            if is_wide { share * (1.0 - reach * reach).max(0.0).powi(2) } else { share }
        };
        let shifts = |t: f64| vec![found(t) + weight(0, t) * misses[0] + weight(1, t) * misses[1]];
        let new = old.displaced(shifts, self.precision_along(index).max(FINEST * old.bounds().diagonal())).0.remove(0);
        for t in Rule::midpoints(SAMPLES).nodes_in(edge.range) {
            if new.derivatives(t)[1].dot(old.derivatives(t)[1]) < 0.0 {
                return Err(swallowed(old.position(t)));
            }
        }
        Ok(MovedEdge { curve: Arc::new(new), sources })
    }

    /// Whether the faces are cut back to where their walls meet inside this knife edge.
    pub fn is_groove(&self, edge: usize) -> bool {
        !self.bends_all && self.knives[edge] == Some(Knife::Inside)
    }
}
