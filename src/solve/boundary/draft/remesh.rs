//! Isotropic remeshing, after Botsch and Kobbelt: split long edges, collapse short ones, flip to Delaunay, and slide
//! the vertices apart.

use super::mesh::{DraftMesh, DraftVertex, next, previous};
use crate::solve::boundary::rim::FramePlace;
use glam::DVec3;

/// Edges stay between these multiples of their wanted length. The halves of a long edge must not count as short.
const LONGEST: f64 = 1.4;
const SHORTEST: f64 = 0.6;
/// Each pass halves the long edges once. Ten take the frame's diagonal down to a thousandth.
const MAX_SPLIT_PASSES: usize = 10;
/// Flips in space need not come to an end, though they do within a few passes on any fair mesh.
const MAX_FLIP_PASSES: usize = 30;
/// Two cotangents that cancel within this belong to four points on a circle, where either diagonal will do.
const FLIP_MARGIN: f64 = 1e-6;
/// A collapse may turn no triangle by more than the angle of this cosine, 45°.
const LEAST_AGREEMENT: f64 = 0.7;

impl DraftMesh {
    /// Returns how many vertices it added.
    pub(super) fn remesh(&mut self, max_vertices: usize) -> usize {
        let before = self.vertices.len();
        self.flip_to_delaunay();
        for _ in 0..MAX_SPLIT_PASSES {
            if self.vertices.len() > max_vertices || !self.split_long_edges() {
                break;
            }
            self.flip_to_delaunay();
        }
        let added = self.vertices.len() - before;
        self.collapse_short_edges();
        self.rebuild();
        self.flip_to_delaunay();
        self.slide();
        self.flip_to_delaunay();
        added
    }

    fn wanted_length(&self, [from, to]: [usize; 2]) -> f64 {
        self.vertices[from].size.midpoint(self.vertices[to].size)
    }

    fn join(&mut self, edge: usize, twin: Option<usize>) {
        self.twins[edge] = twin;
        if let Some(twin) = twin {
            self.twins[twin] = Some(edge);
        }
    }

    fn flip_to_delaunay(&mut self) {
        let mut pending: Vec<usize> = self.edges().filter(|&edge| self.is_first(edge)).collect();
        for _ in 0..MAX_FLIP_PASSES {
            for edge in std::mem::take(&mut pending) {
                let Some(twin) = self.twins[edge] else { continue };
                let is_bad = self.cotangent(edge) + self.cotangent(twin) < -FLIP_MARGIN;
                if is_bad && !self.ring(previous(edge)).contains(&self.origin(previous(twin))) {
                    self.flip(edge, twin);
                    pending.extend([edge, twin].into_iter().flat_map(|own| [own - own % 3, own - own % 3 + 2]));
                }
            }
        }
    }

    /// The new diagonal becomes half-edge 1 of both triangles.
    fn flip(&mut self, edge: usize, twin: usize) {
        let [a, b] = self.ends(edge);
        let c = self.origin(previous(edge));
        let d = self.origin(previous(twin));
        let [bc, ca, ad, db] = [next(edge), previous(edge), next(twin), previous(twin)].map(|own| self.twins[own]);
        let [left, right] = [edge / 3, twin / 3];
        self.triangles[left] = [a, d, c];
        self.triangles[right] = [b, c, d];
        self.join(3 * left, ad);
        self.join(3 * left + 2, ca);
        self.join(3 * right, bc);
        self.join(3 * right + 2, db);
        self.join(3 * left + 1, Some(3 * right + 1));
    }

    /// The longest first, and at most one in each triangle. Returns whether there was any.
    fn split_long_edges(&mut self) -> bool {
        let mut long = Vec::new();
        for edge in self.edges().filter(|&edge| self.is_first(edge)) {
            let length = self.vector(edge).length();
            let is_held = self.holds_boundary && self.twins[edge].is_none();
            if !is_held && length > LONGEST * self.wanted_length(self.ends(edge)) {
                long.push((length, edge));
            }
        }
        long.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut is_touched = vec![false; self.triangles.len()];
        let sides: Vec<[usize; 2]> = long.iter().map(|&(_, edge)| [edge, self.twins[edge].unwrap_or(edge)]).collect();
        for [edge, twin] in sides {
            if !is_touched[edge / 3] && !is_touched[twin / 3] {
                is_touched[edge / 3] = true;
                is_touched[twin / 3] = true;
                self.split(edge);
            }
        }
        !long.is_empty()
    }

    fn split(&mut self, edge: usize) {
        let [from, to] = self.ends(edge).map(|vertex| self.vertices[vertex]);
        let twin = self.twins[edge];
        let mut middle = DraftVertex {
            point: from.point.midpoint(to.point),
            place: None,
            size: from.size.midpoint(to.size),
            greatest_size: f64::INFINITY,
        };
        if let (None, Some(start), Some(end)) = (twin, from.place, to.place) {
            let path = &self.paths[start.path];
            let at = (start.at + 0.5 * path.ahead(start.at, end.at)).rem_euclid(path.length);
            middle.point = path.position(at);
            middle.place = Some(FramePlace { at, ..start });
        }
        self.vertices.push(middle);
        let second_half = self.cut_triangle(edge);
        if let Some(twin) = twin {
            let twins_second_half = self.cut_triangle(twin);
            self.join(edge, Some(twins_second_half));
            self.join(twin, Some(second_half));
        }
    }

    /// Ends a half-edge at the newest vertex, and returns the half-edge of a new triangle that goes on from there.
    fn cut_triangle(&mut self, edge: usize) -> usize {
        let middle = self.vertices.len() - 1;
        let [end, tip] = self.ends(next(edge));
        let outer = self.twins[next(edge)];
        let first = self.edges().end;
        self.triangles[edge / 3][next(edge) % 3] = middle;
        self.triangles.push([middle, end, tip]);
        self.twins.extend([None; 3]);
        self.join(first + 1, outer);
        self.join(first + 2, Some(next(edge)));
        first
    }

    /// Leaves the twins to be rebuilt.
    fn collapse_short_edges(&mut self) {
        let mut merged_into: Vec<usize> = (0..self.vertices.len()).collect();
        let mut is_locked = vec![false; self.vertices.len()];
        for edge in self.edges() {
            let [gone, kept] = self.ends(edge);
            let is_short = self.vector(edge).length() < SHORTEST * self.wanted_length([gone, kept]);
            if !is_short || is_locked[gone] || is_locked[kept] || self.vertices[gone].place.is_some() {
                continue;
            }
            let ring = self.ring(edge);
            if self.can_collapse(edge, &ring) {
                merged_into[gone] = kept;
                for vertex in ring.into_iter().chain([gone]) {
                    is_locked[vertex] = true;
                }
            }
        }
        for triangle in &mut self.triangles {
            *triangle = triangle.map(|vertex| merged_into[vertex]);
        }
        self.triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    }

    /// `ring` runs around the half-edge's origin, starting at its end.
    fn can_collapse(&self, edge: usize, ring: &[usize]) -> bool {
        let [gone, kept] = self.ends(edge);
        // The link condition: with a third neighbour in common, the mesh would be pinched.
        if self.ring(next(edge)).iter().filter(|vertex| ring.contains(vertex)).count() != 2 {
            return false;
        }
        let point = |vertex: usize| self.vertices[vertex].point;
        let normal = |tip: usize, pair: &[usize]| {
            (point(pair[0]) - point(tip)).cross(point(pair[1]) - point(tip)).normalize_or_zero()
        };
        ring[1..].iter().all(|&other| point(other).distance(point(kept)) < LONGEST * self.wanted_length([other, kept]))
            && ring[1..].windows(2).all(|pair| normal(gone, pair).dot(normal(kept, pair)) > LEAST_AGREEMENT)
    }

    /// Moves each inner vertex, within its tangent plane, to the centre of its triangles. A triangle weighs its area
    /// over the square of its wanted size.
    fn slide(&mut self) {
        let mut centres = vec![(DVec3::ZERO, 0.0); self.vertices.len()];
        for (index, triangle) in self.triangles.iter().enumerate() {
            let [a, b, c] = triangle.map(|vertex| self.vertices[vertex]);
            let weight = self.area_vector(index).length() / (a.size + b.size + c.size).powi(2);
            for &vertex in triangle {
                centres[vertex].0 += weight * (a.point + b.point + c.point) / 3.0;
                centres[vertex].1 += weight;
            }
        }
        let normals = self.vertex_area_vectors();
        for ((vertex, (sum, weight)), normal) in self.vertices.iter_mut().zip(centres).zip(normals) {
            if vertex.place.is_none() && weight > 0.0 {
                vertex.point += (sum / weight - vertex.point).reject_from_normalized(normal.normalize_or_zero());
            }
        }
    }
}
