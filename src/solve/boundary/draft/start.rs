//! First triangulations of a frame. They have no inner vertices; remeshing adds those.

use super::mesh::{DraftMesh, DraftVertex};
use super::sizing::{Fineness, GREATEST_SIZE};
use crate::geometry::math::polygon;
use crate::solve::boundary::domain::Domain;
use crate::solve::boundary::path::Path;
use crate::solve::boundary::rim::FramePlace;
use crate::solve::boundary::tube::facing_loops;
use glam::DVec2;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

/// The halves of a boundary edge differ in direction by at most so many radians: a circle gets sixteen edges or more.
const MOST_BEND: f64 = 0.2;
/// The least-area triangulation takes cubic time: about 0.2 s for this many vertices.
const MAX_VERTICES_FOR_LEAST_AREA: usize = 600;
/// That method adds this share of a diagonal's square to the area, so that it prefers fat triangles to flat ones.
const DIAGONAL_COST: f64 = 0.02;

/// A way to triangulate a frame.
pub enum Start {
    /// The Delaunay triangulation of the frame as it is seen from a clear side.
    Shadow(Domain),
    /// The triangulation of one loop that has the least area. It needs no clear side.
    LeastArea(Path),
    /// Rungs between two loops, and the share of the second loop that faces the start of the first.
    Ladder([Path; 2], f64),
}

/// The most promising first.
pub fn starts(paths: &[Path]) -> Vec<Start> {
    let mut starts = Vec::new();
    for domain in Domain::candidates(paths) {
        starts.push(if domain.plane().is_some() { Start::Shadow(domain) } else { Start::LeastArea(paths[0].clone()) });
    }
    if let [first, second] = paths {
        let (loops, phase) = facing_loops([first, second]);
        starts.push(Start::Ladder(loops, phase));
    }
    starts
}

impl Start {
    pub fn triangulate(&self, fineness: Fineness) -> Option<DraftMesh> {
        self.triangulate_on(|paths| {
            paths.iter().enumerate().map(|(index, path)| vertices_on(path, index, fineness)).collect()
        })
    }

    /// `vertices` gives those of each path, in order.
    pub(super) fn triangulate_on(&self, vertices: impl Fn(&[Path]) -> Vec<Vec<DraftVertex>>) -> Option<DraftMesh> {
        let paths = match self {
            Self::Shadow(domain) => domain.paths.clone(),
            Self::LeastArea(path) => vec![path.clone()],
            Self::Ladder(paths, _) => paths.to_vec(),
        };
        let loops = vertices(&paths);
        let triangles = match self {
            Self::Shadow(domain) => delaunay(domain, &loops)?,
            Self::LeastArea(_) => least_area(&loops[0])?,
            Self::Ladder(paths, phase) => ladder(paths, &loops, *phase),
        };
        Some(DraftMesh::new(paths, loops.concat(), triangles))
    }
}

/// One at each corner, and between the corners as many as the size and the bends ask for.
fn vertices_on(path: &Path, index: usize, fineness: Fineness) -> Vec<DraftVertex> {
    let mut stops: Vec<f64> = path.corners.iter().map(|corner| corner.at).collect();
    if stops.is_empty() {
        stops.push(0.0);
    }
    let mut places = Vec::new();
    for (number, &from) in stops.iter().enumerate() {
        let to = stops.get(number + 1).copied().unwrap_or(stops[0] + path.length);
        let count = ((to - from) / GREATEST_SIZE.min(path.length / 4.0)).ceil().max(1.0) as usize;
        let stop = |step: usize| from + (to - from) * step as f64 / count as f64;
        let mut pending: Vec<[f64; 2]> = (0..count).rev().map(|step| [stop(step), stop(step + 1)]).collect();
        while let Some([start, end]) = pending.pop() {
            let middle = start.midpoint(end);
            let [a, b, c] = [start, middle, end].map(|at| path.position(at));
            if end - start > fineness.least_size && (b - a).angle_between(c - b) > MOST_BEND {
                pending.extend([[middle, end], [start, middle]]);
            } else {
                places.push((start.rem_euclid(path.length), end - start));
            }
        }
    }
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    let vertex = |(at, length): (f64, f64)| {
        let size = (2.0 * length).clamp(fineness.least_size, GREATEST_SIZE);
        DraftVertex { point: path.position(at), place: Some(FramePlace { path: index, at }), size, greatest_size: size }
    };
    places.into_iter().map(vertex).collect()
}

fn arc_length(vertex: &DraftVertex) -> f64 {
    vertex.place.map_or(0.0, |place| place.at)
}

/// `None` if the shadows of the loops' polygons cross.
fn delaunay(domain: &Domain, loops: &[Vec<DraftVertex>]) -> Option<Vec<[usize; 3]>> {
    let mut plane = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut handles = Vec::new();
    for (path, vertices) in loops.iter().enumerate() {
        let outline: Vec<DVec2> = vertices.iter().map(|vertex| domain.at(path, arc_length(vertex))).collect();
        let insert = |at: &DVec2| plane.insert(mitigate_underflow(Point2::new(at.x, at.y))).ok();
        handles.push(outline.iter().map(insert).collect::<Option<Vec<_>>>()?);
    }
    if plane.num_vertices() != loops.iter().map(Vec::len).sum::<usize>() {
        return None;
    }
    let mut pending = Vec::new();
    for [from, to] in handles.iter().flat_map(|handle| polygon::sides(handle)) {
        if plane.try_add_constraint(from, to).len() != 1 {
            return None;
        }
    }
    for [from, to] in handles.iter().flat_map(|handle| polygon::sides(handle)) {
        pending.push(plane.get_edge_from_neighbors(from, to)?.fix());
    }
    // Flood the region from the left of its sides.
    let mut is_taken = vec![false; plane.num_all_faces()];
    let mut triangles = Vec::new();
    while let Some(edge) = pending.pop() {
        let face = plane.directed_edge(edge).face().as_inner()?;
        if !std::mem::replace(&mut is_taken[face.fix().index()], true) {
            triangles.push(face.vertices().map(|vertex| vertex.fix().index()));
            let open = face.adjacent_edges().into_iter().filter(|side| !side.is_constraint_edge());
            pending.extend(open.map(|side| side.rev().fix()));
        }
    }
    Some(triangles)
}

/// Barequet and Sharir's dynamic programme: the best triangulation of a run of vertices is one triangle on its chord,
/// and the best ones of the two shorter runs beside that.
fn least_area(vertices: &[DraftVertex]) -> Option<Vec<[usize; 3]>> {
    let count = vertices.len();
    if count > MAX_VERTICES_FOR_LEAST_AREA {
        return None;
    }
    let mut costs = vec![0.0; count * count];
    let mut tips = vec![0; count * count];
    for run in 2..count {
        for first in 0..count - run {
            let last = first + run;
            let chord = vertices[last].point - vertices[first].point;
            let mut least = f64::INFINITY;
            for tip in first + 1..last {
                let area = 0.5 * chord.cross(vertices[tip].point - vertices[first].point).length();
                let cost = costs[first * count + tip] + costs[tip * count + last] + area;
                if cost < least {
                    least = cost;
                    tips[first * count + last] = tip;
                }
            }
            costs[first * count + last] = least + DIAGONAL_COST * chord.length_squared();
        }
    }
    let mut triangles = Vec::new();
    let mut pending = vec![[0, count - 1]];
    while let Some([first, last]) = pending.pop() {
        if last > first + 1 {
            let tip = tips[first * count + last];
            triangles.push([first, tip, last]);
            pending.extend([[first, tip], [tip, last]]);
        }
    }
    Some(triangles)
}

/// Walks forward along the first loop and backward along the second, always on the one that lags.
fn ladder(paths: &[Path; 2], loops: &[Vec<DraftVertex>], phase: f64) -> Vec<[usize; 3]> {
    let mut stops = Vec::new();
    for (index, vertex) in loops[0].iter().enumerate() {
        stops.push((arc_length(vertex) / paths[0].length, 0, index));
    }
    for (index, vertex) in loops[1].iter().enumerate() {
        stops.push(((phase - arc_length(vertex) / paths[1].length).rem_euclid(1.0), 1, loops[0].len() + index));
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The first rung is also the last.
    let mut rung = [0; 2];
    for &(_, side, vertex) in &stops {
        rung[side] = vertex;
    }
    let mut triangles = Vec::new();
    for (_, side, vertex) in stops {
        triangles.push([rung[0], vertex, rung[1]]);
        rung[side] = vertex;
    }
    triangles
}
