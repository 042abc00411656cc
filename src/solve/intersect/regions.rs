//! The faces that cuts divide a face into.
//!
//! Its own edges and both sides of each cut are the half-edges of a plane graph in the chart. A walk that always takes the
//! sharpest left turn goes once round a region.

use super::nodes::Nodes;
use crate::geometry::math::polygon;
use crate::geometry::mesh::Coedge;
use crate::geometry::surface::{Surface, TrimEdge};
use glam::DVec2;

/// Places of the chart that differ by less are one corner.
const SAME_CORNER: f64 = 1e-10;
/// A cut that meets a pole this near to its end meets that end.
const NEAR_POLES_END: f64 = 1e-7;
/// An edge's direction is that of its chord over this share of its first span, which also orders edges that are tangent.
const HEADING_SHARE: f64 = 1e-2;

struct HalfEdge {
    edge: TrimEdge,
    corners: [usize; 2],
    /// Which cut it is a side of.
    cut: Option<usize>,
}

impl HalfEdge {
    /// The direction in which it leaves its start (0) or, run backwards, its end (1).
    fn heading(&self, end: usize) -> DVec2 {
        let breaks = self.edge.pcurve.breaks();
        let last = breaks.len() - 1;
        let [at, next] =
            if (end == 0) == self.edge.is_forward { [breaks[0], breaks[1]] } else { [breaks[last], breaks[last - 1]] };
        (self.edge.pcurve.position(at + HEADING_SHARE * (next - at)) - self.edge.pcurve.position(at)).truncate()
    }
}

#[derive(Default)]
struct Graph {
    corners: Vec<DVec2>,
    half_edges: Vec<HalfEdge>,
}

impl Graph {
    fn corner(&mut self, at: DVec2, reach: f64) -> usize {
        self.corners.iter().position(|corner| corner.distance(at) <= reach).unwrap_or_else(|| {
            self.corners.push(at);
            self.corners.len() - 1
        })
    }

    /// One of the face's loops, divided wherever a cut ends on it.
    fn add_loop(&mut self, coedges: &[Coedge], nodes: &Nodes, cut_ends: &[DVec2]) {
        let mut stops = Vec::new();
        for coedge in coedges {
            let is_met = |t: &f64| cut_ends.iter().any(|end| end.distance(coedge.chart_point(*t)) <= SAME_CORNER);
            let mut inner: Vec<f64> = match coedge.edge {
                Some(edge) => nodes.on_edges[edge].iter().map(|node| node.t).collect(),
                None => cut_ends.iter().map(|end| coedge.trim.pcurve.closest_parameter(end.extend(0.0))).collect(),
            };
            let is_inner = |t: &f64| {
                let is_clear = |end: f64| {
                    coedge.edge.is_some() || coedge.chart_point(end).distance(coedge.chart_point(*t)) > NEAR_POLES_END
                };
                coedge.range[0] < *t && *t < coedge.range[1] && coedge.range.into_iter().all(is_clear)
            };
            inner.retain(|t| is_inner(t) && is_met(t));
            inner.sort_by(f64::total_cmp);
            inner.dedup();
            if !coedge.trim.is_forward {
                inner.reverse();
            }
            let [entry, exit] = coedge.directed_range();
            for pair in [&[entry], &inner[..], &[exit]].concat().windows(2) {
                stops.push((coedge, [pair[0], pair[1]], self.corner(coedge.chart_point(pair[0]), SAME_CORNER)));
            }
        }
        for (index, &(coedge, [from, to], start)) in stops.iter().enumerate() {
            let corners = [start, stops[(index + 1) % stops.len()].2];
            let [entry, exit] = corners.map(|corner| self.corners[corner]);
            let edge =
                if from < to { coedge.part([from, to], [entry, exit]) } else { coedge.part([to, from], [exit, entry]) };
            self.half_edges.push(HalfEdge { edge, corners, cut: None });
        }
    }

    fn add_cut(&mut self, number: usize, cut: &TrimEdge) {
        let [start, end] = cut.ends().map(|at| {
            let exact = self.corners.iter().position(|corner| corner.distance(at) <= SAME_CORNER);
            exact.unwrap_or_else(|| self.corner(at, NEAR_POLES_END))
        });
        let pcurve = cut.pcurve.with_ends([start, end].map(|corner| self.corners[corner].extend(0.0)));
        for (is_forward, corners) in [(true, [start, end]), (false, [end, start])] {
            let edge = TrimEdge { pcurve: pcurve.clone(), space: cut.space.clone(), is_forward };
            self.half_edges.push(HalfEdge { edge, corners, cut: Some(number) });
        }
    }

    fn next(&self, index: usize) -> Option<usize> {
        let arriving = &self.half_edges[index];
        let mut leaving: Vec<usize> = (0..self.half_edges.len())
            .filter(|&other| self.half_edges[other].corners[0] == arriving.corners[1])
            .collect();
        let is_way_back =
            |other: usize| other != index && arriving.cut.is_some() && self.half_edges[other].cut == arriving.cut;
        if leaving.len() > 1 {
            leaving.retain(|&other| !is_way_back(other));
        }
        // A cut lies inside the face, even if rounding makes it leave an edge on the wrong side.
        let rims = leaving.iter().filter(|&&other| self.half_edges[other].cut.is_none()).count();
        if arriving.cut.is_none() && rims == 1 && leaving.len() > 1 {
            leaving.retain(|&other| self.half_edges[other].cut.is_some());
        }
        let turn = |other: usize| polygon::angle_between(self.half_edges[other].heading(0), arriving.heading(1));
        leaving.into_iter().min_by(|&a, &b| turn(a).total_cmp(&turn(b)))
    }

    /// `None` if two walks run into each other.
    fn cycles(&self) -> Option<Vec<Vec<usize>>> {
        let mut is_walked = vec![false; self.half_edges.len()];
        let mut cycles = Vec::new();
        for first in 0..self.half_edges.len() {
            let (mut cycle, mut index) = (Vec::new(), first);
            while !std::mem::replace(&mut is_walked[index], true) {
                cycle.push(index);
                index = self.next(index)?;
            }
            if index != first {
                return None;
            }
            cycles.extend((!cycle.is_empty()).then_some(cycle));
        }
        Some(cycles)
    }
}

/// A cut with the same region on both sides divides nothing, and is left out. `None` if the cuts make no sound regions.
pub fn regions(face: &Surface, loops: &[Vec<Coedge>], nodes: &Nodes, mut cuts: Vec<TrimEdge>) -> Option<Vec<Surface>> {
    while !cuts.is_empty() {
        let mut graph = Graph::default();
        let cut_ends: Vec<DVec2> = cuts.iter().flat_map(TrimEdge::ends).collect();
        for coedges in loops {
            graph.add_loop(coedges, nodes, &cut_ends);
        }
        for (number, cut) in cuts.iter().enumerate() {
            graph.add_cut(number, cut);
        }
        let cycles = graph.cycles()?;
        let mut is_idle = vec![false; cuts.len()];
        for cycle in &cycles {
            let mut sides: Vec<usize> = cycle.iter().filter_map(|&index| graph.half_edges[index].cut).collect();
            sides.sort_unstable();
            for pair in sides.windows(2).filter(|pair| pair[0] == pair[1]) {
                is_idle[pair[0]] = true;
            }
        }
        if is_idle.contains(&true) {
            cuts = cuts.into_iter().zip(is_idle).filter(|(_, is_idle)| !is_idle).map(|(cut, _)| cut).collect();
            continue;
        }
        let edges_of = |cycle: &Vec<usize>| cycle.iter().map(|&index| graph.half_edges[index].edge.clone()).collect();
        let loops: Vec<Vec<TrimEdge>> = cycles.iter().map(edges_of).collect();
        let polygons: Vec<Vec<DVec2>> =
            loops.iter().map(|edges| edges.iter().flat_map(TrimEdge::outline).collect()).collect();
        let face_of = |region: Vec<usize>| {
            face.with_loops(region.into_iter().map(|index| loops[index].clone()).collect(), face.edge_tolerance())
        };
        return Some(polygon::nested(&polygons).into_iter().map(face_of).collect());
    }
    Some(vec![face.clone()])
}
