//! Splits a vertex whose faces' offsets have no common point into several, which short straight edges join.
//!
//! The faces round the vertex are the nodes of a polygon, and its edges are the sides. Each way to dissect that polygon is
//! a way to split the vertex: a cell is a new vertex, and a diagonal is a new edge between two faces.

use super::mitres::{LONGEST_MITRE, Offsetting, Place, WIDEST_GAP, least_move};
use crate::geometry::math::polygon;
use crate::geometry::mesh::Coedge;
use crate::solve::solid::faces::CREASE;
use glam::DVec3;
use std::f64::consts::PI;

/// The dissections of a larger polygon are too many to try.
const MAX_FACES: usize = 7;
/// A boundary that turns by more radians at one point doubles back on itself.
const SHARPEST_TURN: f64 = 3.1;

/// An edge of the sewing, and one of its two ends.
pub type EdgeEnd = (usize, usize);

/// The part of a face at a vertex.
#[derive(Clone, Copy)]
pub struct Wedge {
    pub place: Place,
    /// The face's loop, and the place there of the coedge that leaves the vertex.
    pub coedge: [usize; 2],
    pub arriving: EdgeEnd,
    pub leaving: EdgeEnd,
}

/// One of the vertices that take the place of a split one.
#[derive(Clone)]
pub struct Cell {
    /// The wedges that meet there, in rising order.
    pub wedges: Vec<usize>,
    pub shift: DVec3,
    /// The directions in which it must not move.
    pub guides: Vec<(DVec3, f64)>,
}

pub struct SplitVertex {
    pub vertex: usize,
    /// Counter-clockwise, so that each leaves along the edge on which the one before arrives.
    pub wedges: Vec<Wedge>,
    pub cells: Vec<Cell>,
}

/// The cells that a wedge's boundary passes, from its arriving edge to its leaving one.
pub fn path_of(wedge: usize, count: usize, cells: &[Cell]) -> Vec<usize> {
    let mut path: Vec<usize> = (0..cells.len()).filter(|&cell| cells[cell].wedges.contains(&wedge)).collect();
    path.sort_by_key(|&cell| cells[cell].wedges.iter().map(|other| (other + count - wedge - 1) % count).min());
    path
}

impl Offsetting<'_> {
    /// For each vertex, its wedges in no order. A wedge beside a pole is left out.
    fn wedges(&self) -> Vec<Vec<Wedge>> {
        let end_of =
            |coedge: &Coedge, is_exit: bool| Some((coedge.edge?, usize::from(coedge.trim.is_forward == is_exit)));
        let mut wedges = vec![Vec::new(); self.sewing.vertices.len()];
        for (face, loops) in self.sewing.loops.iter().enumerate() {
            for (cycle, coedges) in loops.iter().enumerate() {
                for (index, coedge) in coedges.iter().enumerate() {
                    let before = &coedges[(index + coedges.len() - 1) % coedges.len()];
                    if let (Some(arriving), Some(leaving)) = (end_of(before, true), end_of(coedge, false)) {
                        let place = (face, coedge.chart_point(coedge.directed_range()[0]));
                        wedges[coedge.vertex].push(Wedge { place, coedge: [cycle, index], arriving, leaving });
                    }
                }
            }
        }
        wedges
    }

    /// The vertices that have to be split, and can be. Their cells lie where the faces' tangent planes put them.
    pub fn split_vertices(&self) -> Vec<SplitVertex> {
        let mut splits = Vec::new();
        for (vertex, loose) in self.wedges().into_iter().enumerate() {
            let has_knife = self.spokes[vertex].iter().any(|&(edge, _)| self.knives[edge].is_some());
            if self.bends_all || has_knife || !(4..=MAX_FACES).contains(&loose.len()) {
                continue;
            }
            let Some(wedges) = in_a_ring(&loose) else { continue };
            let normals: Vec<DVec3> = wedges.iter().map(|wedge| self.normal(wedge.place)).collect();
            let mut ways = self.dissections(&(0..wedges.len()).collect::<Vec<_>>(), &wedges, &normals);
            ways.retain(|cells| cells.len() > 1 && self.keeps_faces_simple(&wedges, &normals, cells));
            let furthest = |cells: &[Cell]| cells.iter().map(|cell| cell.shift.length()).fold(0.0, f64::max);
            let nearest = ways.into_iter().min_by(|a, b| furthest(a).total_cmp(&furthest(b)));
            splits.extend(nearest.map(|cells| SplitVertex { vertex, wedges, cells }));
        }
        splits
    }

    /// The common point of the offsets of some `members` of a ring, if they have one close by.
    fn cell(&self, members: &[usize], ring: &[Wedge], normals: &[DVec3]) -> Option<Cell> {
        // The offsets of two faces that are tangent meet only straight above their edge.
        let mut guides = Vec::new();
        for [wedge, next] in polygon::sides(members) {
            if next == (wedge + 1) % ring.len() && normals[wedge].distance(normals[next]) <= CREASE {
                guides.push((self.heading_from(ring[wedge].arriving).cross(normals[wedge]), 0.0));
            }
        }
        let mut conditions: Vec<(DVec3, f64)> = members.iter().map(|&wedge| (normals[wedge], self.distance)).collect();
        conditions.extend(&guides);
        let (shift, distance) = (least_move(&conditions), self.distance.abs());
        let meets = |&(normal, height): &(DVec3, f64)| (normal.dot(shift) - height).abs() <= WIDEST_GAP * distance;
        let is_found = conditions.iter().all(meets) && shift.length() <= 2.0 * LONGEST_MITRE * distance;
        is_found.then(|| Cell { wedges: members.to_vec(), shift, guides })
    }

    /// Each way to cut the polygon of these `members` of a ring into cells.
    fn dissections(&self, members: &[usize], ring: &[Wedge], normals: &[DVec3]) -> Vec<Vec<Cell>> {
        if let Some(cell) = self.cell(members, ring, normals) {
            return vec![vec![cell]];
        }
        let mut ways = Vec::new();
        for first in 0..members.len() {
            for second in first + 2..members.len() - usize::from(first == 0) {
                let outer = self.dissections(&[&members[..=first], &members[second..]].concat(), ring, normals);
                for inner in self.dissections(&members[first..=second], ring, normals) {
                    ways.extend(outer.iter().map(|outer| [outer.as_slice(), &inner].concat()));
                }
            }
        }
        ways
    }

    /// A boundary that loops over itself turns by a full circle more or less than it did at the vertex.
    fn keeps_faces_simple(&self, wedges: &[Wedge], normals: &[DVec3], cells: &[Cell]) -> bool {
        for (index, wedge) in wedges.iter().enumerate() {
            let mut steps = vec![-self.heading_from(wedge.arriving)];
            for pair in path_of(index, wedges.len(), cells).windows(2) {
                let step = cells[pair[1]].shift - cells[pair[0]].shift;
                if step.length() <= WIDEST_GAP * self.distance.abs() {
                    return false;
                }
                steps.push(step);
            }
            steps.push(self.heading_from(wedge.leaving));
            let plane = polygon::Plane::across(normals[index]);
            let turn = |from: DVec3, to: DVec3| plane.project(from).angle_to(plane.project(to));
            let turns: Vec<f64> = steps.windows(2).map(|pair| turn(pair[0], pair[1])).collect();
            let excess = turns.iter().sum::<f64>() - turn(steps[0], steps[steps.len() - 1]);
            if excess.abs() > PI || turns.iter().any(|turn| turn.abs() > SHARPEST_TURN) {
                return false;
            }
        }
        true
    }

    /// The direction in which an edge leaves the vertex at this end.
    fn heading_from(&self, (edge, end): EdgeEnd) -> DVec3 {
        self.heading_away(edge, self.sewing.edges[edge].range[end])
    }
}

/// The wedges counter-clockwise. `None` unless they close round their vertex.
fn in_a_ring(wedges: &[Wedge]) -> Option<Vec<Wedge>> {
    let mut ring = vec![wedges[0]];
    while ring.len() < wedges.len() {
        let arriving = ring[ring.len() - 1].arriving;
        ring.push(*wedges[1..].iter().find(|wedge| wedge.leaving == arriving)?);
    }
    (ring[ring.len() - 1].arriving == ring[0].leaving).then_some(ring)
}
