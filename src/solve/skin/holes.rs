//! The loops of edges at which a model is open, and which of them are holes.

use super::edges::{Faces, OpenEdge, edges_of, split};
use crate::geometry::math::polygon::{self, Plane};
use crate::geometry::math::{Bounds, UnionFind};
use crate::geometry::surface::Surface;
use glam::DVec3;
use std::f64::consts::TAU;

/// Edges within this share of the model's size meet, and no more than the second share of their own.
const REACH: f64 = 2e-4;
const REACH_IN_EDGES: f64 = 0.05;
/// An edge is covered by another surface if it lies on that at all these shares.
const PROBES: [f64; 3] = [0.5, 0.2, 0.8];
/// The edges of a fill may have drifted apart by this share of its size, and still close around it.
const DRIFT: f64 = 2e-3;
/// Loops whose hollowness differs by less are told apart by their lengths.
const CLEAR_HOLLOWNESS: f64 = 0.3;
/// An island lies within this share of the hole's size of the hole's box.
const ISLAND_REACH: f64 = 0.25;
/// A shell is flat to this share of its size.
const FLAT: f64 = 1e-5;

#[derive(Clone)]
pub struct Hole {
    /// Loop by loop: the one around it, and then those of its islands.
    pub edges: Vec<OpenEdge>,
    /// How many edges each loop has.
    pub loop_sizes: Vec<usize>,
    /// Whether it is the outline of its shell, which is filled only on request.
    pub is_outer: bool,
}

fn outline_of(edges: &[OpenEdge]) -> Vec<DVec3> {
    edges.iter().flat_map(|edge| edge.points().split_off(1)).collect()
}

impl Hole {
    fn of_loop(edges: Vec<OpenEdge>) -> Self {
        Self { loop_sizes: vec![edges.len()], edges, is_outer: false }
    }

    /// `None` unless the edges, in any order and direction, close.
    pub fn of_edges(edges: Vec<OpenEdge>, surfaces: &[Surface]) -> Option<Self> {
        let size = edges.iter().map(|edge| edge.part.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
        let reach = (DRIFT * size)
            .max(REACH * surfaces.iter().map(Surface::bounds).fold(Bounds::EMPTY, Bounds::union).diagonal());
        let (mut loops, loose) = chained(edges, &Faces::new(surfaces), reach);
        loops.sort_by(|a, b| b.area().total_cmp(&a.area()));
        loops.into_iter().reduce(Self::with_island).filter(|_| loose.is_empty())
    }

    fn with_island(mut self, island: Self) -> Self {
        self.edges.extend(island.edges);
        self.loop_sizes.extend(island.loop_sizes);
        self
    }

    /// That of the loop around it.
    pub fn outline(&self) -> Vec<DVec3> {
        outline_of(&self.edges[..self.loop_sizes[0]])
    }

    pub fn centre(&self) -> DVec3 {
        Bounds::of(self.outline()).centre()
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        let distance = |edge: &OpenEdge| edge.part.position(edge.part.closest_parameter(point)).distance(point);
        self.edges.iter().map(distance).fold(f64::INFINITY, f64::min)
    }

    /// Whether all the points lie over it and near it, as seen along its mean normal.
    pub fn surrounds(&self, points: &[DVec3]) -> bool {
        let outline = self.outline();
        let Some(normal) = polygon::area_vector(&outline).try_normalize() else { return false };
        let (plane, bounds) = (Plane::across(normal), Bounds::of(outline.iter().copied()));
        let seen: Vec<_> = outline.iter().map(|&point| plane.project(point)).collect();
        let is_near =
            |point: DVec3| point.clamp(bounds.min, bounds.max).distance(point) < ISLAND_REACH * bounds.diagonal();
        points.iter().all(|&point| is_near(point) && polygon::contains(&seen, plane.project(point)))
    }

    fn length(&self) -> f64 {
        polygon::sides(&self.outline()).map(|[from, to]| from.distance(to)).sum()
    }

    fn area(&self) -> f64 {
        polygon::area_vector(&self.outline()).length()
    }

    /// 1 if the faces lie outside the loop, as around a hole in a plate; −1 if they lie inside it, as in the plate's outline;
    /// and 0 if they stand upright, as at the end of a tube.
    fn hollowness(&self, faces: &Faces) -> f64 {
        const SAMPLES: usize = 6;
        let axis = polygon::area_vector(&self.outline()).normalize_or_zero();
        let (mut sum, mut total) = (0.0, 0.0);
        for edge in &self.edges {
            let (side, length) = (faces.open_side(edge), edge.part.bounds().diagonal());
            for sample in 0..SAMPLES {
                sum += length * side * faces.brink(edge, (sample as f64 + 0.5) / SAMPLES as f64).normal.dot(axis);
                total += length;
            }
        }
        sum / total
    }
}

/// The edges that no other surface covers, which faces hang together, and the distance under which ends meet.
pub fn open_edges(faces: &Faces) -> (Vec<OpenEdge>, UnionFind, f64) {
    let surfaces = faces.surfaces;
    let edges: Vec<OpenEdge> =
        surfaces.iter().enumerate().flat_map(|(face, surface)| edges_of(face, surface)).collect();
    let reach = REACH * edges.iter().map(|edge| edge.part.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let corners: Vec<DVec3> = edges.iter().flat_map(OpenEdge::ends).collect();
    let boxes: Vec<Bounds> = surfaces.iter().map(Surface::bounds).collect();
    let mut shells = UnionFind::new(surfaces.len());
    let mut open = Vec::new();
    for edge in edges.into_iter().flat_map(|edge| split(edge, &corners, reach)) {
        let size = edge.part.bounds().diagonal();
        let near = reach.min(REACH_IN_EDGES * size);
        let probes = PROBES.map(|share| edge.part.position(edge.parameter(share)));
        let covers = |other: usize, point: DVec3| {
            point.clamp(boxes[other].min, boxes[other].max).distance(point) < near
                && faces.projector(other).distance(point) < near
        };
        match (0..surfaces.len()).find(|&other| other != edge.face && probes.iter().all(|&point| covers(other, point)))
        {
            Some(other) => shells.join(edge.face, other),
            None => open.extend((size > 0.1 * reach).then_some(edge)),
        }
    }
    (open, shells, reach)
}

/// Every loop of open edges, with the islands inside their holes. Also returns where open edges end without closing.
pub fn holes(surfaces: &[Surface]) -> (Vec<Hole>, Vec<DVec3>) {
    let faces = Faces::new(surfaces);
    let (open, mut shells, reach) = open_edges(&faces);
    let (mut loops, loose) = chained(open, &faces, reach);
    // Faces that touch only at corners are one shell too, if one loop runs along them.
    for hole in &loops {
        hole.edges.iter().for_each(|edge| shells.join(edge.face, hole.edges[0].face));
    }
    let shells = shells.into_leaders();
    let shell_of: Vec<usize> = loops.iter().map(|hole| shells[hole.edges[0].face]).collect();
    let hollowness: Vec<f64> = loops.iter().map(|hole| hole.hollowness(&faces)).collect();
    let lengths: Vec<f64> = loops.iter().map(Hole::length).collect();
    for (index, hole) in loops.iter_mut().enumerate() {
        let of_shell = || (0..lengths.len()).filter(|&other| shell_of[other] == shell_of[index]);
        let least = of_shell().map(|other| hollowness[other]).fold(f64::INFINITY, f64::min);
        let outline = of_shell()
            .filter(|&other| hollowness[other] < least + CLEAR_HOLLOWNESS)
            .max_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
        hole.is_outer = if loose.iter().any(|edge| shells[edge.face] == shell_of[index]) {
            // The outline is what does not close.
            hollowness[index] < -CLEAR_HOLLOWNESS
        } else if of_shell().count() > 1 {
            outline == Some(index)
        } else {
            is_flat((0..surfaces.len()).filter(|&face| shells[face] == shell_of[index]).map(|face| &surfaces[face]))
        };
    }
    (with_islands(loops, &shell_of, &hollowness), loose.iter().map(|edge| edge.ends()[1]).collect())
}

/// A lid on a flat shell would be a copy of it.
fn is_flat<'a>(shell: impl Iterator<Item = &'a Surface>) -> bool {
    let points: Vec<DVec3> = shell.flat_map(Surface::points).copied().collect();
    let (normal, size) = (polygon::thinnest_direction(&points), Bounds::of(points.iter().copied()).diagonal());
    points.iter().all(|point| (point - points[0]).dot(normal).abs() <= FLAT * size)
}

/// The outline of a shell that lies inside another shell's hole becomes an inner loop of the smallest such hole.
fn with_islands(loops: Vec<Hole>, shell_of: &[usize], hollowness: &[f64]) -> Vec<Hole> {
    let mut hosts = vec![None; loops.len()];
    for island in (0..loops.len()).filter(|&island| hollowness[island] < -CLEAR_HOLLOWNESS) {
        let outline = loops[island].outline();
        let is_host = |&host: &usize| {
            shell_of[host] != shell_of[island] && hollowness[host] > CLEAR_HOLLOWNESS && loops[host].surrounds(&outline)
        };
        hosts[island] = (0..loops.len()).filter(is_host).min_by(|&a, &b| loops[a].area().total_cmp(&loops[b].area()));
    }
    let mut holes = Vec::new();
    for host in (0..loops.len()).filter(|&host| hosts[host].is_none()) {
        let islands = (0..loops.len()).filter(|&island| hosts[island] == Some(host));
        holes.push(islands.fold(loops[host].clone(), |hole, island| hole.with_island(loops[island].clone())));
    }
    holes
}

/// Joins edges end to end. Also returns the last edge of each chain that does not close.
fn chained(mut open: Vec<OpenEdge>, faces: &Faces, reach: f64) -> (Vec<Hole>, Vec<OpenEdge>) {
    let mut loops = Vec::new();
    let mut loose = Vec::new();
    open.reverse();
    while let Some(first) = open.pop() {
        let mut edges = vec![first];
        loop {
            let last = &edges[edges.len() - 1];
            let end = last.ends()[1];
            // Each way on, with its gap. `None` closes the loop.
            let mut ways: Vec<(f64, Option<usize>, OpenEdge)> =
                vec![(edges[0].ends()[0].distance(end), None, edges[0].clone())];
            for (index, edge) in open.iter().enumerate() {
                for (side, point) in
                    edge.ends().into_iter().enumerate().filter(|(_, point)| point.distance(end) < reach)
                {
                    ways.push((
                        point.distance(end),
                        Some(index),
                        OpenEdge { is_forward: edge.is_forward == (side == 0), ..edge.clone() },
                    ));
                }
            }
            ways.retain(|way| way.0 < reach);
            ways.sort_by(|a, b| a.0.total_cmp(&b.0));
            // Two loops touch where three more edges meet this one, and none is so short that both its ends do.
            if ways.len() > 2 && ways.iter().all(|way| way.2.part.bounds().diagonal() > 2.0 * reach) {
                ways.sort_by_cached_key(|way| opening(faces, last, &way.2).to_bits());
            }
            match ways.into_iter().next() {
                Some((_, Some(index), edge)) => {
                    open.remove(index);
                    edges.push(edge);
                }
                Some(_) => break loops.push(Hole::of_loop(edges)),
                None => break loose.push(last.clone()),
            }
        }
    }
    (loops, loose)
}

/// The angle of the open wedge between an edge and the next. The narrowest wedge has no face in it.
fn opening(faces: &Faces, arriving: &OpenEdge, leaving: &OpenEdge) -> f64 {
    /// The edges are compared a little way from the corner, in case they touch tangentially.
    const AWAY: f64 = 0.02;
    let brink = faces.brink(arriving, 1.0 - AWAY);
    let open = faces.open_side(arriving) * brink.normal.cross(brink.tangent);
    let onward = faces.brink(leaving, AWAY).tangent;
    f64::atan2(onward.dot(open), -onward.dot(brink.tangent)).rem_euclid(TAU)
}
