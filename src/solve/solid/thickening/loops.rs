//! The loops of an offset face: a skin's edges as curves in the chart of its sheet.

use super::bending::widest_gap;
use super::corners::{SplitVertex, path_of};
use super::edges::MovedEdge;
use super::mitres::{Offsetting, WIDEST_GAP};
use super::obstacle::Obstacle;
use super::sheets::{FINEST, Sheet};
use crate::geometry::math::polygon;
use crate::geometry::mesh::Coedge;
use crate::geometry::surface::{Curve, TrimEdge};
use glam::{DVec2, DVec3};
use std::collections::HashMap;
use std::sync::Arc;

/// A skin bends to an edge that lies within so many distances of it.
const WIDEST_BEND: f64 = 4.5;
/// The gaps of a body are mostly noise, so they are followed only to this share of their face's tolerance.
const GAP_PRECISION: f64 = 0.005;
/// A curve in the chart that needs more points has gone astray.
const MAX_PCURVE_POINTS: usize = 4000;

/// The new edges of split vertices, by their face and the loop and place of the coedge that follows them.
pub type Bridges = HashMap<(usize, [usize; 2]), Vec<TrimEdge>>;

impl Offsetting<'_> {
    /// The curve in the chart of a sheet that follows an edge, given its `place` there at each parameter.
    fn pcurve(&self, face: usize, sheet: &Sheet, edge: &Curve, place: impl Fn(f64) -> DVec2) -> Option<Curve> {
        let tolerance =
            self.precision.max(FINEST * sheet.chart.size).max(GAP_PRECISION * self.sewing.faces[face].edge_tolerance());
        let on_sheet = |at: DVec3| sheet.chart.position(at.truncate());
        let is_close = |_, a: DVec3, b: DVec3| on_sheet(a).distance(on_sheet(b)) <= tolerance;
        let pcurve = Curve::approximating(&edge.breaks(), |t| place(t).extend(0.0), is_close).ok()?;
        (pcurve.points().len() <= MAX_PCURVE_POINTS).then_some(pcurve)
    }

    /// The edge between two cells of a split vertex, along which the faces of their two common wedges meet.
    fn bridge(&self, split: &SplitVertex, cells: [usize; 2], sheets: &[Sheet]) -> Curve {
        let (point, [from, to]) = (self.sewing.vertices[split.vertex], cells.map(|cell| &split.cells[cell]));
        let common = from.wedges.iter().filter(|wedge| to.wedges.contains(wedge));
        let places: Vec<_> = common.map(|&wedge| split.wedges[wedge].place).collect();
        let sag = |t: f64| {
            let guess = from.shift.lerp(to.shift, t);
            self.settled(sheets, point, guess, &places, &[]).0 - guess
        };
        let misses = [sag(0.0), sag(1.0)];
        let line = Curve::line([point + from.shift, point + to.shift], [0.0, 1.0]);
        line.displaced(|t| vec![sag(t) - misses[0].lerp(misses[1], t)], self.precision).0.remove(0)
    }

    pub fn bridges(&self, splits: &[SplitVertex], sheets: &[Sheet]) -> Result<Bridges, Obstacle> {
        let mut bridges = Bridges::new();
        for split in splits {
            let mut curves = HashMap::new();
            for (index, wedge) in split.wedges.iter().enumerate() {
                let (face, at) = wedge.place;
                let sheet = &sheets[face];
                for pair in path_of(index, split.wedges.len(), &split.cells).windows(2) {
                    let cells = [pair[0].min(pair[1]), pair[0].max(pair[1])];
                    let curve = curves.entry(cells).or_insert_with(|| Arc::new(self.bridge(split, cells, sheets)));
                    let pcurve = self
                        .pcurve(face, sheet, curve, |t| sheet.chart.descend(curve.position(t), sheet.carried(at)).0)
                        .ok_or_else(|| walls_apart(self.sewing.vertices[split.vertex]))?;
                    let edge = TrimEdge { pcurve, space: Some(curve.clone()), is_forward: pair[0] < pair[1] };
                    bridges.entry((face, wedge.coedge)).or_default().push(edge);
                }
            }
        }
        Ok(bridges)
    }

    /// From an edge of the body to its face. A skin keeps that gap: the two sides of a wall then leak alike, and its volume,
    /// which is a small difference of large fluxes, stays right.
    fn own_gap(&self, face: usize, coedge: &Coedge, t: f64) -> DVec3 {
        let point = self.sewing.faces[face].position_at(coedge.chart_point(t));
        coedge.trim.space.as_ref().map_or(DVec3::ZERO, |curve| point - curve.position(t))
    }

    /// The loops of an offset face with the curves that it should pass through, which are its edges plus its own gaps.
    pub fn targets(&self, face: usize, loops: &[Vec<TrimEdge>], edges: &[MovedEdge]) -> Vec<Vec<TrimEdge>> {
        let mut targets = loops.to_vec();
        let precision = self.precision.max(GAP_PRECISION * self.sewing.faces[face].edge_tolerance());
        for coedge in self.sewing.loops[face].iter().flatten() {
            let Some(curve) = coedge.edge.map(|edge| &edges[edge].curve) else { continue };
            let is_its_use = |edge: &&mut TrimEdge| {
                edge.is_forward == coedge.trim.is_forward
                    && edge.space.as_ref().is_some_and(|own| Arc::ptr_eq(own, curve))
            };
            if let Some(edge) = targets.iter_mut().flatten().find(is_its_use) {
                edge.space = curve.displaced(|t| vec![self.own_gap(face, coedge, t)], precision).0.pop().map(Arc::new);
            }
        }
        targets
    }

    /// A coedge of the offset face.
    fn trim_edge(&self, face: usize, sheet: &Sheet, coedge: &Coedge, edges: &[MovedEdge]) -> Option<TrimEdge> {
        let range = coedge.edge.map_or(coedge.range, |edge| self.sewing.edges[edge].range);
        let carried = coedge
            .trim
            .pcurve
            .trimmed(coedge.range)
            .on_domain(range)
            .mapped(|at| sheet.carried(at.truncate()).extend(0.0));
        let space = coedge.edge.map(|edge| edges[edge].curve.clone());
        let Some(edge) = coedge.edge.filter(|_| sheet.slides && !self.is_bent_to(coedge.edge)) else {
            return Some(TrimEdge { pcurve: carried, space, is_forward: coedge.trim.is_forward });
        };
        let (MovedEdge { curve, sources }, chart) = (&edges[edge], &self.charts[face]);
        let is_seam = matches!(self.sewing.edges[edge].uses[..], [a, b] if a.0 == b.0) && coedge.trim.is_on_border();
        let fixed = (0..2)
            .find(|&axis| is_seam && chart.is_closed[axis] && carried.bounds().min[axis] == carried.bounds().max[axis]);
        let place = |t: f64| {
            let mut before = carried.position(sources.at(t)).truncate();
            // The part of the sheet that a groove cuts away may be folded, so the face itself leads the way across it.
            if self.is_groove(edge) {
                before = sheet.carried(chart.descend(curve.position(t), coedge.chart_point(sources.at(t))).0);
            }
            let mut at = sheet.chart.descend(curve.position(t) + self.own_gap(face, coedge, t), before).0;
            fixed.inspect(|&axis| at[axis] = before[axis]);
            at
        };
        let mut pcurve = self.pcurve(face, sheet, curve, place)?;
        if let Some(axis) = fixed {
            pcurve = pcurve.with_coordinate(axis, carried.points()[0][axis]);
        }
        Some(TrimEdge { pcurve, space, is_forward: coedge.trim.is_forward })
    }

    /// The widest gap that the edges of an offset face may leave.
    pub fn allowed_gap(&self, face: usize) -> f64 {
        WIDEST_GAP * self.distance.abs() + 2.0 * self.sewing.faces[face].edge_tolerance()
    }

    /// The loops of an offset face, in the chart of its sheet.
    pub fn loops(
        &self,
        face: usize,
        sheet: &Sheet,
        edges: &[MovedEdge],
        bridges: &Bridges,
    ) -> Result<Vec<Vec<TrimEdge>>, Obstacle> {
        let old = &self.sewing.faces[face];
        let mut loops = Vec::new();
        for (cycle, coedges) in self.sewing.loops[face].iter().enumerate() {
            let trim_edge = |coedge: &Coedge| {
                self.trim_edge(face, sheet, coedge, edges)
                    .ok_or_else(|| walls_apart(self.sewing.vertices[coedge.vertex]))
            };
            let mut new: Vec<TrimEdge> = coedges.iter().map(trim_edge).collect::<Result<_, _>>()?;
            // An edge that the face bends to keeps its place in the chart, but for ends that meet other edges.
            for index in (0..new.len()).filter(|&index| self.is_bent_to(coedges[index].edge)) {
                let beside = [(index + new.len() - 1) % new.len(), (index + 1) % new.len()];
                let mut moves = [0, 1].map(|end| {
                    let other = &coedges[beside[end]];
                    let is_free = other.edge.is_none() || self.is_bent_to(other.edge);
                    if is_free { DVec2::ZERO } else { new[beside[end]].ends()[1 - end] - new[index].ends()[end] }
                });
                if !new[index].is_forward {
                    moves.reverse();
                }
                let pcurve = &new[index].pcurve;
                let shifted = |(point, share): (&DVec3, f64)| point + moves[0].lerp(moves[1], share).extend(0.0);
                new[index].pcurve = pcurve.with_points(
                    pcurve.points().iter().zip(pcurve.knots().normalised().greville()).map(shifted).collect(),
                );
            }
            // A pole gives way to the edges beside it.
            for index in (0..new.len()).filter(|&index| coedges[index].edge.is_none()) {
                let count = new.len();
                let ends = [new[(index + count - 1) % count].ends()[1], new[(index + 1) % count].ends()[0]];
                new[index] = TrimEdge {
                    pcurve: Curve::line(ends.map(|at| at.extend(0.0)), [0.0, 1.0]),
                    space: None,
                    is_forward: true,
                };
            }
            for index in (0..new.len()).rev() {
                new.splice(index..index, bridges.get(&(face, [cycle, index])).into_iter().flatten().cloned());
            }
            loops.push(TrimEdge::head_to_tail(new));
        }
        let allowed = self.allowed_gap(face);
        // Edges may overlap by rounding at a vertex, and anywhere along a pole.
        let corners: Vec<DVec3> = loops.iter().flatten().map(|edge| sheet.chart.position(edge.ends()[0])).collect();
        let is_clear = |place: &DVec3| corners.iter().all(|corner| corner.distance(*place) > allowed);
        let crossing = crossings_of(&loops).into_iter().map(|at| sheet.chart.position(at)).find(is_clear);
        if let Some(place) = crossing.filter(|_| sheet.slides && crossings_of(old.edges()).is_empty()) {
            return Err(Obstacle::new("the wall swallows a narrow part of a face", place));
        }
        match widest_gap(&sheet.chart.surface, &loops) {
            (gap, place) if gap > allowed + WIDEST_BEND * self.distance.abs() => Err(walls_apart(place)),
            _ => Ok(loops),
        }
    }
}

pub fn walls_apart(place: DVec3) -> Obstacle {
    Obstacle::new("the walls of neighbouring faces do not meet", place)
}

/// The places of the chart where the loops cross.
fn crossings_of(loops: &[Vec<TrimEdge>]) -> Vec<DVec2> {
    let corners = |edge: &TrimEdge| edge.outline().into_iter().skip(1).map(|at| at.extend(0.0));
    let polygons: Vec<Vec<DVec3>> = loops.iter().map(|edges| edges.iter().flat_map(corners).collect()).collect();
    polygon::crossings(&polygons, polygon::Plane::across(DVec3::Z)).map(|[point, _]| point.truncate()).collect()
}
