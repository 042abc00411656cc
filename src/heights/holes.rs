//! The loops of edges at which a model is open.

use crate::analysis::Projector;
use crate::math::{Bounds, Classes, polygon};
use crate::surface::{Curve, Surface};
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
    /// The surface's own curve, which the fill is to share, and the part of that which is open.
    pub whole: Arc<Curve>,
    pub part: Curve,
    /// Whether the loop runs the way the curve does.
    pub is_forward: bool,
}

impl OpenEdge {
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

fn edges_of(face: usize, surface: &Surface) -> Vec<OpenEdge> {
    let edge = |whole: Arc<Curve>, part: Curve| OpenEdge { face, whole, part, is_forward: true };
    if surface.loops().is_none() {
        return surface.sides().into_iter().map(|side| edge(Arc::new(side.clone()), side)).collect();
    }
    let used = surface.open_edges().into_iter().filter_map(|own| {
        let part = own.used_curve()?;
        Some(edge(own.space.clone()?, if own.is_forward { part } else { part.reversed() }))
    });
    used.collect()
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
    stops.extend(edge.part.knots().domain());
    stops.sort_by(f64::total_cmp);
    stops.windows(2).map(|range| OpenEdge { part: edge.part.trimmed([range[0], range[1]]), ..edge.clone() }).collect()
}

/// Also returns where open edges end without closing.
pub fn holes(surfaces: &[Surface]) -> (Vec<Hole>, Vec<DVec3>) {
    let edges: Vec<OpenEdge> =
        surfaces.iter().enumerate().flat_map(|(face, surface)| edges_of(face, surface)).collect();
    let reach = REACH * edges.iter().map(|edge| edge.part.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let corners: Vec<DVec3> = edges.iter().flat_map(OpenEdge::ends).collect();
    let boxes: Vec<Bounds> = surfaces.iter().map(Surface::bounds).collect();
    let mut projectors: Vec<Option<Projector>> = surfaces.iter().map(|_| None).collect();
    let mut shells = Classes::new(surfaces.len());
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
    let shells = shells.into_leaders();
    let lengths: Vec<(usize, f64)> = holes.iter().map(|hole| (shells[hole.edges[0].face], hole.length())).collect();
    for (index, hole) in holes.iter_mut().enumerate() {
        let of_shell: Vec<usize> = (0..lengths.len()).filter(|&other| lengths[other].0 == lengths[index].0).collect();
        hole.is_outer = of_shell.len() > 1
            && of_shell.into_iter().max_by(|&a, &b| lengths[a].1.total_cmp(&lengths[b].1)) == Some(index);
    }
    (holes, loose_ends)
}
