//! The loops of edges at which a model is open.

use crate::geometry::analysis::Projector;
use crate::geometry::math::{Bounds, UnionFind, polygon};
use crate::geometry::surface::{Curve, Surface};
use glam::DVec3;
use std::sync::Arc;

/// Edges within this share of the model's size meet, and no more than the second share of their own.
const REACH: f64 = 2e-4;
const REACH_IN_EDGES: f64 = 0.05;
const POINTS_PER_SPAN: usize = 4;

#[derive(Clone)]
pub struct OpenEdge {
    /// The number of its surface.
    pub face: usize,
    /// Its place in [`edges_of`] that surface, and the part that is meant, in shares of its parameter.
    pub number: usize,
    pub range: [f64; 2],
    /// The surface's own curve, which the fill is to share, and the part of that which is open.
    pub whole: Arc<Curve>,
    pub part: Curve,
    /// Whether the loop runs the way the curve does.
    pub is_forward: bool,
}

impl OpenEdge {
    /// A part of an edge that is still whole.
    pub fn within(&self, range: [f64; 2]) -> Self {
        if range == self.range {
            return self.clone();
        }
        let [start, end] = self.part.knots().domain();
        let parameter = |share: f64| if share == 1.0 { end } else { start + share * (end - start) };
        Self { range, part: self.part.trimmed(range.map(parameter)), ..self.clone() }
    }

    pub fn is(&self, other: &Self) -> bool {
        (self.face, self.number, self.range) == (other.face, other.number, other.range)
    }

    pub fn ends(&self) -> [DVec3; 2] {
        let [start, end] = self.part.ends();
        if self.is_forward { [start, end] } else { [end, start] }
    }

    pub fn middle(&self) -> DVec3 {
        let [start, end] = self.part.knots().domain();
        self.part.position(start.midpoint(end))
    }

    /// As the loop runs.
    pub fn points(&self) -> Vec<DVec3> {
        let mut points: Vec<DVec3> =
            self.part.even_parameters(POINTS_PER_SPAN).into_iter().map(|t| self.part.position(t)).collect();
        if !self.is_forward {
            points.reverse();
        }
        points
    }
}

#[derive(Clone)]
pub struct Hole {
    pub edges: Vec<OpenEdge>,
    /// Whether it is the longest of several loops of one shell: its outer edge.
    pub is_outer: bool,
}

impl Hole {
    /// `None` unless the edges, in any order and direction, make just one loop.
    pub fn of_edges(edges: Vec<OpenEdge>) -> Option<Self> {
        let size = edges.iter().map(|edge| edge.part.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
        let (mut holes, loose_ends) = chained(edges, REACH_IN_EDGES * size);
        holes.pop().filter(|_| holes.is_empty() && loose_ends.is_empty())
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        let distance = |edge: &OpenEdge| edge.part.position(edge.part.closest_parameter(point)).distance(point);
        self.edges.iter().map(distance).fold(f64::INFINITY, f64::min)
    }

    pub fn outline(&self) -> Vec<DVec3> {
        self.edges.iter().flat_map(|edge| edge.points().split_off(1)).collect()
    }

    pub fn centre(&self) -> DVec3 {
        Bounds::of(self.outline()).centre()
    }

    fn length(&self) -> f64 {
        polygon::sides(&self.outline()).map(|[from, to]| from.distance(to)).sum()
    }
}

/// The edges at which a surface ends.
pub fn edges_of(face: usize, surface: &Surface) -> Vec<OpenEdge> {
    let mut curves: Vec<(Arc<Curve>, Curve)> = Vec::new();
    if surface.loops().is_none() {
        curves.extend(surface.sides().into_iter().map(|side| (Arc::new(side.clone()), side)));
    }
    for edge in surface.open_edges() {
        if let (Some(whole), Some(part)) = (edge.space.clone(), edge.used_curve()) {
            curves.push((whole, if edge.is_forward { part } else { part.reversed() }));
        }
    }
    let numbered = curves.into_iter().enumerate();
    numbered
        .map(|(number, (whole, part))| OpenEdge { face, number, range: [0.0, 1.0], whole, part, is_forward: true })
        .collect()
}

/// In pieces between the `corners` that lie on it.
fn split(edge: OpenEdge, corners: &[DVec3], reach: f64) -> Vec<OpenEdge> {
    let bounds = edge.part.bounds();
    let mut stops = Vec::new();
    for &corner in corners.iter().filter(|corner| corner.clamp(bounds.min, bounds.max).distance(**corner) < reach) {
        let is_apart = |point: DVec3| point.distance(corner) > 2.0 * reach;
        if edge.ends().into_iter().chain(stops.iter().map(|&t| edge.part.position(t))).all(is_apart) {
            let t = edge.part.closest_parameter(corner);
            stops.extend((edge.part.position(t).distance(corner) < reach).then_some(t));
        }
    }
    if stops.is_empty() {
        return vec![edge];
    }
    let [start, end] = edge.part.knots().domain();
    let mut shares: Vec<f64> = stops.iter().map(|t| (t - start) / (end - start)).chain([0.0, 1.0]).collect();
    shares.sort_by(f64::total_cmp);
    shares.windows(2).map(|range| edge.within([range[0], range[1]])).collect()
}

/// Also returns where open edges end without closing.
pub fn holes(surfaces: &[Surface]) -> (Vec<Hole>, Vec<DVec3>) {
    let edges: Vec<OpenEdge> =
        surfaces.iter().enumerate().flat_map(|(face, surface)| edges_of(face, surface)).collect();
    let reach = REACH * edges.iter().map(|edge| edge.part.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let corners: Vec<DVec3> = edges.iter().flat_map(OpenEdge::ends).collect();
    let boxes: Vec<Bounds> = surfaces.iter().map(Surface::bounds).collect();
    let mut projectors: Vec<Option<Projector>> = surfaces.iter().map(|_| None).collect();
    let mut shells = UnionFind::new(surfaces.len());
    let mut open = Vec::new();
    for edge in edges.into_iter().flat_map(|edge| split(edge, &corners, reach)) {
        let (middle, size) = (edge.middle(), edge.part.bounds().diagonal());
        let near = reach.min(REACH_IN_EDGES * size);
        let partner = (0..surfaces.len()).find(|&other| {
            other != edge.face
                && middle.clamp(boxes[other].min, boxes[other].max).distance(middle) < near
                && projectors[other].get_or_insert_with(|| Projector::new(&surfaces[other])).distance(middle) < near
        });
        match partner {
            Some(other) => shells.join(edge.face, other),
            None => open.extend((size > 0.1 * reach).then_some(edge)),
        }
    }

    let (mut holes, loose_ends) = chained(open, reach);
    let shells = shells.into_leaders();
    let lengths: Vec<(usize, f64)> = holes.iter().map(|hole| (shells[hole.edges[0].face], hole.length())).collect();
    for (index, hole) in holes.iter_mut().enumerate() {
        let of_shell: Vec<usize> = (0..lengths.len()).filter(|&other| lengths[other].0 == lengths[index].0).collect();
        hole.is_outer = of_shell.len() > 1
            && of_shell.into_iter().max_by(|&a, &b| lengths[a].1.total_cmp(&lengths[b].1)) == Some(index);
    }
    (holes, loose_ends)
}

/// Joins edges end to end. Also returns where they end without closing.
fn chained(mut open: Vec<OpenEdge>, reach: f64) -> (Vec<Hole>, Vec<DVec3>) {
    let mut holes = Vec::new();
    let mut loose_ends = Vec::new();
    open.reverse();
    while let Some(first) = open.pop() {
        let [start, mut end] = first.ends();
        let mut edges = vec![first];
        loop {
            let gaps = open
                .iter()
                .enumerate()
                .flat_map(|(index, edge)| [0, 1].map(|side| (edge.ends()[side].distance(end), index, side)));
            let next =
                gaps.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|next| next.0 < reach && next.0 < start.distance(end));
            let Some((_, index, side)) = next else { break };
            edges.push(OpenEdge { is_forward: side == 0, ..open.remove(index) });
            end = edges[edges.len() - 1].ends()[1];
        }
        if start.distance(end) < reach { holes.push(Hole { edges, is_outer: false }) } else { loose_ends.push(end) }
    }
    (holes, loose_ends)
}
