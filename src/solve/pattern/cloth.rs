//! A triangle mesh of a surface that can be cut. Its triangles run counter-clockwise as seen from the top side.

use super::track::Track;
use crate::geometry::math::{Bounds, UnionFind, polygon};
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// From one vertex to another, with its triangle on the left.
pub type HalfEdge = [usize; 2];

#[derive(Clone, Copy)]
pub struct Vertex {
    pub point: DVec3,
    pub normal: DVec3,
    /// |K|, and the greatest normal curvature.
    pub gaussian: f64,
    pub bend: f64,
    /// By what factor the strain of finished panels has exceeded its estimate here.
    pub correction: f64,
    /// The vertex of the uncut cloth that it is, or lies beside.
    pub origin: usize,
}

impl Vertex {
    pub fn lerp(self, other: Self, share: f64) -> Self {
        Self {
            point: self.point.lerp(other.point, share),
            normal: self.normal.lerp(other.normal, share).normalize_or(self.normal),
            gaussian: self.gaussian + share * (other.gaussian - self.gaussian),
            bend: self.bend + share * (other.bend - self.bend),
            correction: self.correction + share * (other.correction - self.correction),
            origin: if share < 0.5 { self.origin } else { other.origin },
        }
    }
}

/// The part of a track that a half-edge stands for.
#[derive(Clone, Copy)]
pub struct Border {
    pub track: usize,
    pub range: [f64; 2],
}

impl Border {
    pub fn at(self, share: f64) -> f64 {
        self.range[0] + share * (self.range[1] - self.range[0])
    }
}

#[derive(Clone, Default)]
pub struct Cloth {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[usize; 3]>,
    /// The triangle of each half-edge.
    pub owners: FxHashMap<HalfEdge, usize>,
    pub borders: FxHashMap<HalfEdge, Border>,
    pub tracks: Vec<Arc<Track>>,
    /// From the first cut on: the box of each triangle that it had then, with the triangles that have come of that.
    pub families: Vec<(Bounds, Vec<usize>)>,
    family_of: Vec<usize>,
}

impl Cloth {
    pub fn add_triangle(&mut self, corners: [usize; 3]) {
        self.owners.extend(polygon::sides(&corners).map(|edge| (edge, self.triangles.len())));
        self.triangles.push(corners);
    }

    /// Puts the first of the `parts` in the old triangle's place.
    pub fn replace_triangle(&mut self, index: usize, parts: &[[usize; 3]]) {
        for edge in polygon::sides(&self.triangles[index]) {
            self.owners.remove(&edge);
        }
        self.triangles[index] = parts[0];
        self.owners.extend(polygon::sides(&parts[0]).map(|edge| (edge, index)));
        for &part in &parts[1..] {
            if let Some(&family) = self.family_of.get(index) {
                self.families[family].1.push(self.triangles.len());
                self.family_of.push(family);
            }
            self.add_triangle(part);
        }
    }

    /// With these, a search does not slow down as cuts multiply the triangles.
    pub fn found_families(&mut self) {
        for index in self.family_of.len()..self.triangles.len() {
            self.families.push((Bounds::of(self.points_of(self.triangles[index])), vec![index]));
            self.family_of.push(index);
        }
    }

    pub fn points_of(&self, triangle: [usize; 3]) -> [DVec3; 3] {
        triangle.map(|vertex| self.vertices[vertex].point)
    }

    pub fn area_of(&self, triangle: [usize; 3]) -> f64 {
        let [a, b, c] = self.points_of(triangle);
        0.5 * (b - a).cross(c - a).length()
    }

    /// ∫ |K| dA: the area that its normals sweep. That stays finite in a singular corner, but is not quite zero on a cone.
    pub fn curvature_of(&self, triangle: [usize; 3]) -> f64 {
        let [a, b, c] = triangle.map(|vertex| self.vertices[vertex]);
        let swept = 0.5 * a.normal.dot(b.normal.cross(c.normal)).abs();
        swept.min(self.area_of(triangle) * a.gaussian.max(b.gaussian).max(c.gaussian))
    }

    pub fn length_of(&self, [from, to]: HalfEdge) -> f64 {
        self.vertices[from].point.distance(self.vertices[to].point)
    }

    /// The third vertex of a half-edge's triangle. `None` past the border.
    pub fn apex(&self, edge: HalfEdge) -> Option<usize> {
        self.triangles[*self.owners.get(&edge)?].into_iter().find(|vertex| !edge.contains(vertex))
    }

    pub fn is_border(&self, [from, to]: HalfEdge) -> bool {
        !self.owners.contains_key(&[to, from])
    }

    /// The border's loops, each with the cloth on its left.
    pub fn loops(&self) -> Vec<Vec<HalfEdge>> {
        let mut passed = FxHashSet::default();
        let mut loops = Vec::new();
        for mut edge in self.triangles.iter().flat_map(|triangle| polygon::sides(triangle)) {
            let mut edges = Vec::new();
            while self.is_border(edge) && passed.insert(edge) {
                edges.push(edge);
                edge = self.next_border(edge);
            }
            loops.extend((!edges.is_empty()).then_some(edges));
        }
        loops
    }

    /// Found by turning about the edge's end, so that loops that touch there stay apart.
    fn next_border(&self, mut edge: HalfEdge) -> HalfEdge {
        let pivot = edge[1];
        for _ in 0..self.triangles.len() {
            let Some(apex) = self.apex(edge) else { break };
            edge = [apex, pivot];
        }
        [pivot, edge[0]]
    }

    /// Its connected parts.
    pub fn parts(&self) -> Vec<Self> {
        let mut classes = UnionFind::new(self.vertices.len());
        for &[a, b, c] in &self.triangles {
            classes.join(a, b);
            classes.join(a, c);
        }
        let leaders = classes.into_leaders();
        let mut parts: BTreeMap<usize, Self> = BTreeMap::new();
        let mut numbers = vec![None; self.vertices.len()];
        let mut counts = vec![0; self.vertices.len()];
        for triangle in &self.triangles {
            counts[leaders[triangle[0]]] += 1;
        }
        for triangle in &self.triangles {
            let part = parts.entry(leaders[triangle[0]]).or_insert_with_key(|&leader| {
                let mut part = Self { tracks: self.tracks.clone(), ..Self::default() };
                part.owners.reserve(3 * counts[leader]);
                part
            });
            let corners = triangle.map(|vertex| {
                *numbers[vertex].get_or_insert_with(|| {
                    part.vertices.push(self.vertices[vertex]);
                    part.vertices.len() - 1
                })
            });
            for (old, new) in polygon::sides(triangle).zip(polygon::sides(&corners)) {
                part.borders.extend(self.borders.get(&old).map(|&border| (new, border)));
            }
            part.add_triangle(corners);
        }
        parts.into_values().collect()
    }

    /// Whether a connected cloth is a disc, with holes or without. By Euler's formula, no other can lie flat.
    pub fn is_disc(&self, loops: usize) -> bool {
        let edges = (3 * self.triangles.len() + self.borders.len()) / 2;
        loops > 0 && self.vertices.len() + self.triangles.len() + loops == edges + 2
    }
}
