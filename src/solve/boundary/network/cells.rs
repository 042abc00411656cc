//! Divides a biconnected block of the graph into cells: the faces of its drawing, as seen from a clear side.

use super::graph::Graph;
use crate::geometry::math::polygon::{self, Plane};
use crate::geometry::math::{Bounds, describe_point};
use crate::solve::optimise::{FrameFault, SolveFault};
use glam::{DVec2, DVec3};
use std::collections::{HashMap, HashSet};

/// Each view is a perspective from below, in which the top shrinks by this share. So an arch shows inside the ground line
/// under it, and a roof inside the foot of its walls, as in a Schlegel diagram.
const SHRINKINGS: [f64; 2] = [0.02, 0.5];
/// The eye is off the middle by these shares of the size, so that it looks along no post.
const OFF_CENTRE: DVec2 = DVec2::new(0.0031, 0.0047);
/// A view in which the outline keeps less than this share of the largest cell's area sees the block edge on.
const LEAST_AREA_SHARE: f64 = 0.1;

/// A closed walk. Each edge leaves the node of the same index.
#[derive(Clone, Default)]
pub struct Cycle {
    pub nodes: Vec<usize>,
    pub edges: Vec<usize>,
}

pub struct Division {
    pub cells: Vec<Cycle>,
    pub outline: Cycle,
}

impl Cycle {
    pub fn points(&self, graph: &Graph) -> Vec<DVec3> {
        self.nodes.iter().map(|&node| graph.points[node]).collect()
    }
}

/// The plan is tried first, since most drawings are of roofs.
pub fn divide(graph: &Graph, block: &[usize]) -> Result<Division, SolveFault> {
    let nodes: HashSet<usize> = block.iter().flat_map(|&edge| graph.edges[edge].nodes).collect();
    if nodes.len() == block.len() {
        let outline = faces(graph, block, |_| DVec2::ZERO).swap_remove(0);
        return Ok(Division { cells: vec![outline.clone()], outline });
    }
    let points: Vec<DVec3> =
        block.iter().flat_map(|&edge| graph.edges[edge].nodes).map(|node| graph.points[node]).collect();
    let mut trouble = None;
    for normal in [DVec3::Z, polygon::thinnest_direction(&points), DVec3::X, DVec3::Y] {
        for shrinking in SHRINKINGS {
            let view = perspective(&points, normal, shrinking);
            let seen = |node: usize| view(graph.points[node]);
            if let Some(point) = passing_over(graph, block, &seen) {
                trouble.get_or_insert(point);
            } else if let Some(division) = as_seen(graph, block, nodes.len(), &seen) {
                return Ok(division);
            }
        }
    }
    let point = trouble.unwrap_or(points[0]);
    let message = format!(
        "curves pass over each other near {} without meeting, so it is not clear which cells they form; leave one out",
        describe_point(point)
    );
    Err(SolveFault::BrokenFrame { message, places: vec![point], fault: FrameFault::Crossing })
}

fn perspective(points: &[DVec3], normal: DVec3, shrinking: f64) -> impl Fn(DVec3) -> DVec2 + use<> {
    let plane = Plane::across(normal);
    let bounds = Bounds::of(points.iter().map(|&point| plane.project(point).extend(point.dot(normal))));
    let eye = bounds.centre().truncate() + bounds.diagonal() * OFF_CENTRE;
    // The noise in a flat drawing's depth is not magnified.
    let depth = (bounds.max.z - bounds.min.z).max(LEAST_AREA_SHARE * bounds.diagonal());
    move |point| (plane.project(point) - eye) / (1.0 + shrinking * (point.dot(normal) - bounds.min.z) / depth)
}

/// A node near which two edges cross in the view.
fn passing_over(graph: &Graph, block: &[usize], seen: &impl Fn(usize) -> DVec2) -> Option<DVec3> {
    let mut sides: Vec<([usize; 2], [DVec2; 2])> =
        block.iter().map(|&edge| graph.edges[edge].nodes).map(|nodes| (nodes, nodes.map(seen))).collect();
    let left = |ends: &[DVec2; 2]| ends[0].x.min(ends[1].x);
    sides.sort_by(|a, b| left(&a.1).total_cmp(&left(&b.1)));
    for (index, &(nodes, ends)) in sides.iter().enumerate() {
        for &(others, other_ends) in
            sides[index + 1..].iter().take_while(|other| left(&other.1) <= ends[0].x.max(ends[1].x))
        {
            if !others.iter().any(|node| nodes.contains(node))
                && let Some(shares) = polygon::meeting(ends, other_ends)
                && shares.iter().all(|share| (0.0..=1.0).contains(share))
            {
                return Some(graph.points[nodes[0]].lerp(graph.points[nodes[1]], shares[0]));
            }
        }
    }
    None
}

fn as_seen(graph: &Graph, block: &[usize], node_count: usize, seen: &impl Fn(usize) -> DVec2) -> Option<Division> {
    let mut cells = faces(graph, block, seen);
    // Euler's formula.
    if node_count + cells.len() != block.len() + 2 {
        return None;
    }
    let area_as_seen =
        |face: &Cycle| polygon::signed_area(&face.nodes.iter().map(|&node| seen(node)).collect::<Vec<_>>());
    let outer = (0..cells.len()).min_by(|&a, &b| area_as_seen(&cells[a]).total_cmp(&area_as_seen(&cells[b])))?;
    let outline = cells.remove(outer);
    let largest = cells.iter().map(|cell| polygon::area_vector(&cell.points(graph)).length()).fold(0.0, f64::max);
    (-area_as_seen(&outline) > LEAST_AREA_SHARE * largest).then_some(Division { cells, outline })
}

/// Walks each side of each edge, and at each node turns as far left as it can.
fn faces(graph: &Graph, block: &[usize], seen: impl Fn(usize) -> DVec2) -> Vec<Cycle> {
    // Half-edge 2k runs along the block's edge k, and 2k + 1 against it.
    let origin = |half: usize| graph.edges[block[half / 2]].nodes[half % 2];
    let mut fans: HashMap<usize, Vec<usize>> = HashMap::new();
    for half in 0..2 * block.len() {
        fans.entry(origin(half)).or_default().push(half);
    }
    let mut next = vec![None; 2 * block.len()];
    for fan in fans.values_mut() {
        let heading = |half: usize| (seen(origin(half ^ 1)) - seen(origin(half))).to_angle();
        fan.sort_by(|&a, &b| heading(a).total_cmp(&heading(b)));
        for [clockwise, own] in polygon::sides(fan) {
            next[own ^ 1] = Some(clockwise);
        }
    }
    let mut faces = Vec::new();
    for mut half in 0..next.len() {
        let mut face = Cycle::default();
        while let Some(following) = next[half].take() {
            face.nodes.push(origin(half));
            face.edges.push(block[half / 2]);
            half = following;
        }
        if !face.nodes.is_empty() {
            faces.push(face);
        }
    }
    faces
}
