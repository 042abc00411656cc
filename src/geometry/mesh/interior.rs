//! Fills one face's outline with triangles.
//!
//! The outline and the lattice's nodes are triangulated in the chart. Edges and triangles that stray from the surface
//! are then split, round by round. The outline itself is never changed, because the neighbouring faces have it too.

use super::lattice::Lattice;
use super::outline::{Corner, Node, Triangulated};
use super::tessellation::{TESTED_SHARE, Tessellation, Triangle, Vertex};
use crate::geometry::math::polygon::{distance_to_segment, sides};
use crate::geometry::surface::{Coverage, Surface};
use glam::{DVec2, DVec3, dvec2};
use spade::Triangulation;
use spade::handles::FixedVertexHandle;
use std::collections::{BTreeMap, HashMap, HashSet};

/// A node nearer to the outline than this many cells would only make slivers.
const CLEARANCE: f64 = 0.35;
/// A smooth face needs two or three rounds. Along a crease, each round only halves the error.
const MAX_ROUNDS: usize = 12;
/// A triangle this much lower than long is only the rounding of three points on a line.
const FLAT: f64 = 1e-9;

/// A point in space, to the last bit.
type PointKey = [u64; 3];

fn point_key(point: DVec3) -> PointKey {
    (point + 0.0).to_array().map(f64::to_bits)
}

/// The mesh edges that join two points of the outlines. If two faces both cut across the same bend of the edge between
/// them, four triangles meet there and the shell is no manifold. So only the first to claim a chord may keep it.
#[derive(Default)]
pub struct Chords(HashSet<[PointKey; 2]>);

impl Chords {
    /// Whether it was free.
    pub fn claim(&mut self, ends: [DVec3; 2]) -> bool {
        let [a, b] = ends.map(point_key);
        a != b && self.0.insert([a.min(b), a.max(b)])
    }
}

/// With no `tolerance`, the lattice alone sets the detail. `None` if it takes more than about `limit` triangles.
pub fn mesh_face(
    face: &Surface,
    lattice: &Lattice,
    corners: &[Corner],
    tolerance: Option<f64>,
    chords: &mut Chords,
    limit: usize,
) -> Option<Tessellation> {
    let Some(flat) = Triangulated::new(corners, &clear_nodes(face, lattice, corners), lattice.scale) else {
        return Some(Tessellation::default());
    };
    let mut interior = Interior { face, corners, flat, lifted: Vec::new(), is_inside: Vec::new() };
    interior.update();
    let mut splits = interior.taken_chords(chords);
    let mut first_new = 0;
    for _ in 0..MAX_ROUNDS {
        if let Some(tolerance) = tolerance {
            splits.extend(interior.strays(first_new, TESTED_SHARE * tolerance));
        }
        if splits.is_empty() {
            break;
        } else if interior.lifted.len() + splits.len() > limit {
            return None;
        }
        first_new = interior.lifted.len();
        for vertices in splits.drain(..) {
            interior.split(&vertices, lattice.scale);
        }
        interior.update();
    }
    Some(interior.into_mesh())
}

/// The lattice's inner nodes that keep clear of the outline. Those outside it do no harm.
fn clear_nodes(face: &Surface, lattice: &Lattice, corners: &[Corner]) -> Vec<DVec2> {
    let [us, vs] = &lattice.lines;
    if us.len() == 2 || vs.len() == 2 {
        return Vec::new();
    }
    let mut is_clear = vec![true; us.len() * vs.len()];
    for corner in corners {
        let side = [corner.chart, corners[corner.next].chart].map(|end| lattice.in_cells(end));
        let low = (side[0].min(side[1]) - CLEARANCE).ceil();
        let high = side[0].max(side[1]) + CLEARANCE;
        for i in low.x as usize..=high.x as usize {
            for j in low.y as usize..=high.y as usize {
                if distance_to_segment(dvec2(i as f64, j as f64), side) < CLEARANCE {
                    is_clear[i * vs.len() + j] = false;
                }
            }
        }
    }
    let mut nodes = Vec::new();
    for i in 1..us.len() - 1 {
        for j in 1..vs.len() - 1 {
            let node = dvec2(us[i], vs[j]);
            if is_clear[i * vs.len() + j] && !matches!(face.coverage(face.locate(node).0), Coverage::Outside) {
                nodes.push(node);
            }
        }
    }
    nodes
}

/// The vertices of an edge or a triangle that is to get a new vertex at its centre.
type Split = Vec<FixedVertexHandle>;

struct Interior<'a> {
    face: &'a Surface,
    corners: &'a [Corner],
    flat: Triangulated,
    /// The surface's point at each vertex. On the outline, a gap in the file may part it from the shared point.
    lifted: Vec<DVec3>,
    /// For each triangle.
    is_inside: Vec<bool>,
}

impl Interior<'_> {
    /// Catches up with new vertices.
    fn update(&mut self) {
        for vertex in self.flat.plane.vertices().skip(self.lifted.len()) {
            self.lifted.push(self.face.position_at(vertex.data().chart));
        }
        self.is_inside = self.flooded().unwrap_or_else(|| self.held());
    }

    /// The triangles that can be reached from the left of the outline. `None` if the outline does not enclose them.
    fn flooded(&self) -> Option<Vec<bool>> {
        let Triangulated { plane, walls, crossing, .. } = &self.flat;
        if !crossing.is_empty() {
            return None;
        }
        let mut is_inside = vec![false; plane.num_all_faces()];
        let mut pending: Vec<_> = walls.iter().filter_map(|&[a, b]| plane.get_edge_from_neighbors(a, b)).collect();
        while let Some(edge) = pending.pop() {
            let triangle = edge.face().as_inner()?;
            if !std::mem::replace(&mut is_inside[triangle.fix().index()], true) {
                let open = triangle.adjacent_edges().into_iter().filter(|side| !side.is_constraint_edge());
                pending.extend(open.map(|side| side.rev()));
            }
        }
        Some(is_inside)
    }

    /// The triangles whose centres belong to the face.
    fn held(&self) -> Vec<bool> {
        let mut is_inside = vec![false; self.flat.plane.num_all_faces()];
        for triangle in self.flat.plane.inner_faces() {
            let [a, b, c] = triangle.vertices().map(|vertex| vertex.data().chart);
            let (patch, at) = self.face.locate((a + b + c) / 3.0);
            let is_flat = (b - a).perp_dot(c - a) <= FLAT * a.distance_squared(b).max(a.distance_squared(c));
            is_inside[triangle.fix().index()] = !is_flat && self.face.holds(patch, at);
        }
        is_inside
    }

    fn inner_edges(&self) -> impl Iterator<Item = [FixedVertexHandle; 2]> {
        let edges = self.flat.plane.undirected_edges().filter(|edge| !edge.is_constraint_edge());
        let inside = edges.filter(|edge| self.is_inside[edge.as_directed().face().fix().index()]);
        inside.map(|edge| edge.vertices().map(|end| end.fix()))
    }

    fn taken_chords(&self, chords: &mut Chords) -> Vec<Split> {
        // The edges from one point to several corners of a pole are one, once the triangles between them are dropped.
        let mut is_pole = vec![false; self.lifted.len()];
        for (index, corner) in self.corners.iter().enumerate().filter(|(_, corner)| corner.segment.is_none()) {
            is_pole[self.flat.handles[index].index()] = true;
            is_pole[self.flat.handles[corner.next].index()] = true;
        }
        let mut splits = Vec::new();
        for ends in self.inner_edges().filter(|ends| ends.iter().all(|end| !is_pole[end.index()])) {
            if let [Some(a), Some(b)] = ends.map(|end| self.node(end).corner)
                && !chords.claim([self.corners[a].position, self.corners[b].position])
            {
                splits.push(ends.to_vec());
            }
        }
        splits
    }

    /// Of the edges and triangles that have a vertex numbered `first_new` or higher, those that stray too far.
    fn strays(&self, first_new: usize, tolerance: f64) -> Vec<Split> {
        let strays = |vertices: &[FixedVertexHandle]| {
            if vertices.iter().all(|vertex| vertex.index() < first_new) {
                return false;
            }
            let (patch, at) = self.face.locate(self.centre(vertices));
            let jet = self.face.patches()[patch].jet(at);
            let offsets: DVec3 = vertices.iter().map(|vertex| self.lifted[vertex.index()] - jet.position).sum();
            // Along the surface, an offset is only a matter of its parameters.
            offsets.dot(jet.area_vector().normalize_or_zero()).abs() > tolerance * vertices.len() as f64
        };
        let mut splits: Vec<Split> = self.inner_edges().filter(|ends| strays(ends)).map(Vec::from).collect();
        splits.extend(self.inner_triangles().filter(|vertices| strays(vertices)).map(Vec::from));
        splits
    }

    fn inner_triangles(&self) -> impl Iterator<Item = [FixedVertexHandle; 3]> {
        let inside = self.flat.plane.inner_faces().filter(|triangle| self.is_inside[triangle.fix().index()]);
        inside.map(|triangle| triangle.vertices().map(|vertex| vertex.fix()))
    }

    fn node(&self, vertex: FixedVertexHandle) -> Node {
        *self.flat.plane.vertex(vertex).data()
    }

    fn centre(&self, vertices: &[FixedVertexHandle]) -> DVec2 {
        vertices.iter().map(|&vertex| self.node(vertex).chart).sum::<DVec2>() / vertices.len() as f64
    }

    /// Does nothing if an earlier split has already done away with the edge or triangle.
    fn split(&mut self, vertices: &[FixedVertexHandle], scale: DVec2) {
        let node = Node::new(self.centre(vertices), scale, None);
        let plane = &mut self.flat.plane;
        let is_there = sides(vertices).all(|[a, b]| plane.get_edge_from_neighbors(a, b).is_some());
        let place = plane.locate_with_hint(spade::HasPosition::position(&node), vertices[0]);
        if is_there && !matches!(place, spade::PositionInTriangulation::OnVertex(_)) {
            // It lies between vertices that were accepted, so it cannot be refused.
            let _ = plane.insert_with_hint(node, vertices[0]);
        }
    }

    fn into_mesh(self) -> Tessellation {
        let mut mesh = Tessellation::default();
        let mut charts = Vec::new();
        let mut add_vertex = |mesh: &mut Tessellation, chart: DVec2, position: DVec3| {
            let (patch, at) = self.face.locate(chart);
            mesh.vertices.push(Vertex { position, patch, at });
            charts.push(chart);
            mesh.vertices.len() - 1
        };
        // The two sides of a seam, and all corners of a pole, become one vertex.
        let mut welded: HashMap<PointKey, usize> = HashMap::new();
        let mut of_corner = Vec::new();
        for corner in self.corners {
            let known = welded.entry(point_key(corner.position));
            of_corner.push(*known.or_insert_with(|| add_vertex(&mut mesh, corner.chart, corner.position)));
        }
        let mut numbers: Vec<Option<usize>> =
            self.flat.plane.vertices().map(|vertex| vertex.data().corner.map(|corner| of_corner[corner])).collect();
        for handles in self.inner_triangles() {
            let vertices @ [a, b, c] = handles.map(|handle| {
                let position = self.lifted[handle.index()];
                *numbers[handle.index()].get_or_insert_with(|| add_vertex(&mut mesh, self.node(handle).chart, position))
            });
            if a != b && b != c && c != a {
                mesh.triangles.push(Triangle {
                    vertices,
                    patch: None,
                    at: handles.map(|handle| self.node(handle).chart),
                });
            }
        }
        let mut rim = Vec::new();
        for (corner, &from) in self.corners.iter().zip(&of_corner) {
            if from != of_corner[corner.next] {
                rim.push([from, of_corner[corner.next]]);
                mesh.rim.insert([from, of_corner[corner.next]], corner.stretch);
            }
        }
        for vertices in stitches(&mesh.triangles, &rim) {
            mesh.triangles.push(Triangle { vertices, patch: None, at: vertices.map(|vertex| charts[vertex]) });
        }
        mesh
    }
}

/// Triangles that make the mesh end exactly at its rim. There are none unless the loops cross or touch, as they may
/// within a file's tolerance. What the mesh's boundary and the rim differ by is a set of cycles, and each gets a fan.
fn stitches(triangles: &[Triangle], rim: &[[usize; 2]]) -> Vec<[usize; 3]> {
    let mut counts: Vec<([usize; 2], i32)> = Vec::new();
    let unwanted = triangles.iter().flat_map(|triangle| sides(&triangle.vertices)).map(|[a, b]| [b, a]);
    for [a, b] in unwanted.chain(rim.iter().copied()) {
        counts.push(if a < b { ([a, b], 1) } else { ([b, a], -1) });
    }
    counts.sort_unstable();
    let mut missing: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for run in counts.chunk_by(|a, b| a.0 == b.0) {
        let [low, high] = run[0].0;
        let surplus: i32 = run.iter().map(|entry| entry.1).sum();
        for _ in 0..surplus.abs() {
            let [from, to] = if surplus > 0 { [low, high] } else { [high, low] };
            missing.entry(from).or_default().push(to);
        }
    }
    let mut fans = Vec::new();
    for start in missing.keys().copied().collect::<Vec<_>>() {
        let mut last = start;
        while let Some(next) = missing.get_mut(&last).and_then(Vec::pop) {
            if last != start && next != start {
                fans.push([start, last, next]);
            }
            last = next;
        }
    }
    fans
}
