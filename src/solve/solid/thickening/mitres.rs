//! How far each edge and vertex of a body moves in its offset, to first order.
//!
//! Where normals n₁, n₂, … meet, a point moves by the least m with m · nᵢ = d for all of them, which is the mitre. Outside a
//! knife edge that would be endless, so it is cut short.

use super::pinches::Pinch;
use crate::geometry::brep::Chart;
use crate::geometry::math::Rule;
use crate::geometry::mesh::Sewing;
use crate::geometry::patch::Side;
use crate::geometry::surface::{Surface, TrimEdge};
use crate::solve::solid::faces::CREASE;
use glam::{DMat3, DVec2, DVec3};

/// Normals that differ by much less than the root of this count as one, so that noise between them moves nothing far.
const DAMPING: f64 = 1e-4;
pub const ITERATIONS: usize = 4;
/// How much a vertex minds leaving the rim's plane, beside leaving a face.
pub const RIM_WEIGHT: f64 = 0.03;
/// In distances. A crease whose mitre would be longer anywhere is a knife edge.
pub const LONGEST_MITRE: f64 = 5.0;
/// Outside a knife edge, the mitre is cut short at this length.
const KNIFE_MITRE: f64 = 2.5;
pub const SAMPLES: usize = 8;
/// As a share of the distance, the widest gap that an edge or a vertex may leave.
pub const WIDEST_GAP: f64 = 0.05;
/// Faces that meet at fewer radians form a cusp, and noise decides on which side they part at the edge itself. So that is
/// judged further in, at this share of the narrower face's width.
const CUSP: f64 = 0.05;
const BEHIND_A_CUSP: f64 = 0.1;
/// The cosine between normals that are those of one side of a crease.
const SAME_NORMAL: f64 = 0.99;

/// The least move that has each given component along its direction, as nearly as can be.
pub fn least_move(conditions: &[(DVec3, f64)]) -> DVec3 {
    let mut matrix = DMat3::from_diagonal(DVec3::splat(DAMPING));
    for (direction, _) in conditions {
        matrix += DMat3::from_cols(direction * direction.x, direction * direction.y, direction * direction.z);
    }
    let inverse = matrix.inverse();
    // Iterating takes out the bias that the damping leaves.
    let mut shift = DVec3::ZERO;
    for _ in 0..ITERATIONS {
        shift += inverse
            * conditions.iter().map(|(direction, wanted)| direction * (wanted - direction.dot(shift))).sum::<DVec3>();
    }
    shift
}

/// A face, and a place in its chart.
pub type Place = (usize, DVec2);

/// The side of a knife edge that the wall lies on.
#[derive(Clone, Copy, PartialEq)]
pub enum Knife {
    Outside,
    Inside,
}

/// A seam that is a crease, as at the tail of a wing of one surface, counts as two sides.
fn chart_of(face: &Surface) -> Chart {
    let tolerance = face.edge_tolerance().min(1e-6 * face.bounds().diagonal()).max(face.bounds().resolution());
    let mut chart = Chart::new(face.clone(), tolerance);
    let is_closed = std::mem::take(&mut chart.is_closed);
    let normal = |at: DVec2| chart.normal(at, &chart.jet(at));
    let is_smooth = |side: Side| {
        let kink = |along: f64| normal(side.point(along, 0.0)).distance(normal(side.point(along, 1.0)));
        Rule::midpoints(SAMPLES).nodes.iter().all(|&along| kink(along) <= CREASE)
    };
    chart.is_closed = [is_closed[0] && is_smooth(Side::Left), is_closed[1] && is_smooth(Side::Bottom)];
    chart
}

pub struct Offsetting<'a> {
    pub sewing: &'a Sewing<'a>,
    pub charts: Vec<Chart>,
    /// For each face.
    pinches: Vec<Vec<Pinch>>,
    /// For each vertex, the places of the faces that meet there.
    pub corners: Vec<Vec<Place>>,
    /// For each vertex, its edges with their parameters there.
    pub spokes: Vec<Vec<(usize, f64)>>,
    /// For each edge.
    pub knives: Vec<Option<Knife>>,
    /// Whether every face is bent to its mitres, and none is extended or cut back. That is less exact, but seldom fails.
    pub bends_all: bool,
    pub distance: f64,
    pub precision: f64,
}

impl<'a> Offsetting<'a> {
    pub fn new(sewing: &'a Sewing<'a>, distance: f64, precision: f64) -> Self {
        let mut corners = vec![Vec::new(); sewing.vertices.len()];
        for (face, loops) in sewing.loops.iter().enumerate() {
            for coedge in loops.iter().flatten() {
                let parameters = if coedge.edge.is_some() {
                    vec![coedge.directed_range()[0]]
                } else {
                    Rule::midpoints(SAMPLES).nodes_in(coedge.range)
                };
                corners[coedge.vertex].extend(parameters.into_iter().map(|t| (face, coedge.chart_point(t))));
            }
        }
        let mut spokes = vec![Vec::new(); corners.len()];
        for (index, edge) in sewing.edges.iter().enumerate() {
            edge.vertices.into_iter().zip(edge.range).for_each(|(vertex, t)| spokes[vertex].push((index, t)));
        }
        let charts = sewing.faces.iter().map(chart_of).collect();
        let pinches = sewing.faces.iter().map(|face| Pinch::all_of(face, distance)).collect();
        let mut work = Self {
            sewing,
            charts,
            pinches,
            corners,
            spokes,
            knives: Vec::new(),
            bends_all: false,
            distance,
            precision,
        };
        work.knives = (0..sewing.edges.len()).map(|edge| work.knife(edge)).collect();
        work
    }

    /// The direction in which a place is offset.
    pub fn normal(&self, (face, at): Place) -> DVec3 {
        let jet = self.charts[face].jet(at);
        let mut normal = self.charts[face].normal(at, &jet);
        for pinch in &self.pinches[face] {
            normal = pinch.steadied(at, jet.position, normal);
        }
        normal
    }

    pub fn places_along(&self, edge: usize, t: f64) -> Vec<Place> {
        let place = |&(face, trim): &(usize, &TrimEdge)| {
            let [low, high] = trim.pcurve.knots().domain();
            (face, trim.pcurve.position(t.clamp(low, high)).truncate())
        };
        self.sewing.edges[edge].uses.iter().map(place).collect()
    }

    fn conditions(&self, places: &[Place]) -> Vec<(DVec3, f64)> {
        places.iter().map(|&place| (self.normal(place), self.distance)).collect()
    }

    fn mitre(&self, places: &[Place]) -> DVec3 {
        least_move(&self.conditions(places)).clamp_length_max(LONGEST_MITRE * self.distance.abs())
    }

    /// The sums of the directions from an edge into its faces, and of their normals on the wall's side.
    pub fn inward_and_up(&self, edge: usize, t: f64) -> [DVec3; 2] {
        let sewn = &self.sewing.edges[edge];
        let heading = sewn.trimmed_curve().heading(t);
        let mut sums = [DVec3::ZERO; 2];
        for (place, (_, trim)) in self.places_along(edge, t).into_iter().zip(&sewn.uses) {
            let normal = self.normal(place);
            sums[0] += normal.cross(if trim.is_forward { heading } else { -heading });
            sums[1] += self.distance.signum() * normal;
        }
        sums
    }

    /// The direction in which an edge leaves its end at the parameter `t`.
    pub fn heading_away(&self, edge: usize, t: f64) -> DVec3 {
        let sewn = &self.sewing.edges[edge];
        sewn.trimmed_curve().heading(t) * if t == sewn.range[0] { 1.0 } else { -1.0 }
    }

    fn knife(&self, edge: usize) -> Option<Knife> {
        let sewn = &self.sewing.edges[edge];
        let [(first, _), (second, _)] = sewn.uses[..] else { return None };
        let samples = Rule::trapezoid(SAMPLES).nodes_in(sewn.range);
        if samples.iter().all(|&t| LONGEST_MITRE * self.inward_and_up(edge, t)[1].length() >= 2.0) {
            return None;
        }
        let middles = [first, second].map(|face| self.charts[face].jet(DVec2::splat(0.5)));
        let widths = middles.iter().flat_map(|jet| [jet.du.length(), jet.dv.length()]);
        let depth = BEHIND_A_CUSP * widths.fold(self.charts[first].size, f64::min);
        let mut opening = 0.0;
        for t in samples {
            let [inward, up] = self.inward_and_up(edge, t);
            opening += if up.length() < CUSP { self.parting_behind(edge, t, depth) } else { 0.5 * inward.dot(up) };
        }
        Some(if opening < 0.0 { Knife::Outside } else { Knife::Inside })
    }

    /// The mitre of a point of an edge, and whether it is cut short. Inside a knife edge it is only a first guess.
    pub fn edge_mitre(&self, edge: usize, t: f64) -> (DVec3, bool) {
        let Some(knife) = self.knives[edge] else { return (self.mitre(&self.places_along(edge, t)), false) };
        let [inward, up] = self.inward_and_up(edge, t);
        if knife == Knife::Inside {
            let length = if self.bends_all { (2.0 / up.length()).min(KNIFE_MITRE) } else { 1.0 };
            return (length * self.distance.abs() * (up + inward).normalize_or_zero(), length == KNIFE_MITRE);
        }
        let length = (2.0 / up.length()).min(KNIFE_MITRE);
        (length * self.distance.abs() * (up - inward).normalize_or_zero(), length == KNIFE_MITRE)
    }

    pub fn is_bent_to(&self, edge: Option<usize>) -> bool {
        edge.is_some_and(|edge| self.knives[edge] == Some(Knife::Outside))
    }

    /// As [`Self::edge_mitre`].
    pub fn vertex_mitre(&self, vertex: usize, guides: &[(DVec3, f64)]) -> (DVec3, bool) {
        let mut conditions = self.conditions(&self.corners[vertex]);
        let mut is_blunt = false;
        for &(edge, t) in &self.spokes[vertex] {
            if let (mitre, true) = self.edge_mitre(edge, t) {
                let normals = self.conditions(&self.places_along(edge, t));
                conditions.retain(|condition| normals.iter().all(|normal| normal.0.dot(condition.0) < SAME_NORMAL));
                conditions.extend([
                    (mitre.normalize_or_zero(), mitre.length()),
                    ((normals[0].0 - normals[1].0).normalize_or_zero(), 0.0),
                ]);
                is_blunt = true;
            }
        }
        (
            least_move(&[&conditions, guides].concat()).clamp_length_max(2.0 * LONGEST_MITRE * self.distance.abs()),
            is_blunt,
        )
    }

    /// For each vertex, the directions in which it should not move: across a seam, and less strictly across a rim.
    pub fn guides(&self) -> Vec<Vec<(DVec3, f64)>> {
        let mut guides = vec![Vec::new(); self.corners.len()];
        for (index, edge) in self.sewing.edges.iter().enumerate() {
            let weight = match edge.uses[..] {
                [_] => RIM_WEIGHT,
                [first, second] if first.0 == second.0 && self.charts[first.0].is_closed != [false; 2] => 1.0,
                _ => continue,
            };
            for (t, vertex) in edge.range.into_iter().zip(edge.vertices) {
                let across = edge.trimmed_curve().heading(t).cross(self.normal(self.places_along(index, t)[0]));
                guides[vertex].push((weight * across, 0.0));
            }
        }
        guides
    }
}
