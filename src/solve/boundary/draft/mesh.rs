//! A triangle mesh whose boundary lies on a frame.
//!
//! Half-edge 3t + k runs from corner k of triangle t to its next corner.

use crate::geometry::math::breadth_first;
use crate::solve::boundary::path::Path;
use crate::solve::boundary::rim::FramePlace;
use glam::DVec3;

#[derive(Clone, Copy, Debug)]
pub struct DraftVertex {
    pub point: DVec3,
    /// `None` inside.
    pub place: Option<FramePlace>,
    /// How long its edges should be.
    pub size: f64,
    /// The greatest size that the frame's own bends and short sides allow here.
    pub greatest_size: f64,
}

#[derive(Clone, Debug)]
pub struct DraftMesh {
    /// Each has the mesh on its left.
    pub paths: Vec<Path>,
    pub vertices: Vec<DraftVertex>,
    pub triangles: Vec<[usize; 3]>,
    /// For each half-edge, the one that runs against it. `None` on the boundary.
    pub(super) twins: Vec<Option<usize>>,
    /// Whether the boundary keeps the vertices that it has.
    pub(super) holds_boundary: bool,
}

pub(super) fn next(edge: usize) -> usize {
    edge - edge % 3 + (edge + 1) % 3
}

pub(super) fn previous(edge: usize) -> usize {
    edge - edge % 3 + (edge + 2) % 3
}

impl DraftMesh {
    pub(super) fn new(paths: Vec<Path>, vertices: Vec<DraftVertex>, triangles: Vec<[usize; 3]>) -> Self {
        let mut mesh = Self { paths, vertices, triangles, twins: Vec::new(), holds_boundary: false };
        mesh.rebuild();
        mesh
    }

    pub(super) fn edges(&self) -> std::ops::Range<usize> {
        0..3 * self.triangles.len()
    }

    /// Whether a half-edge stands for its edge, so that a loop takes each edge once.
    pub(super) fn is_first(&self, edge: usize) -> bool {
        self.twins[edge].is_none_or(|twin| edge < twin)
    }

    pub(super) fn origin(&self, edge: usize) -> usize {
        self.triangles[edge / 3][edge % 3]
    }

    pub(super) fn ends(&self, edge: usize) -> [usize; 2] {
        [self.origin(edge), self.origin(next(edge))]
    }

    pub(super) fn vector(&self, edge: usize) -> DVec3 {
        let [from, to] = self.ends(edge);
        self.vertices[to].point - self.vertices[from].point
    }

    /// Normal to a triangle, and as long as its area.
    pub(super) fn area_vector(&self, triangle: usize) -> DVec3 {
        0.5 * self.vector(3 * triangle).cross(self.vector(3 * triangle + 1))
    }

    /// Each triangle's centre and area vector.
    pub fn elements(&self) -> impl Iterator<Item = (DVec3, DVec3)> {
        self.triangles.iter().enumerate().map(|(index, triangle)| {
            (triangle.iter().map(|&vertex| self.vertices[vertex].point).sum::<DVec3>() / 3.0, self.area_vector(index))
        })
    }

    /// The triangle's angle at the half-edge's origin.
    pub(super) fn angle(&self, edge: usize) -> f64 {
        let leaving = self.vector(edge);
        let arriving = self.vector(previous(edge));
        leaving.cross(arriving).length().atan2(-leaving.dot(arriving))
    }

    /// The cotangent of the angle that faces a half-edge.
    pub(super) fn cotangent(&self, edge: usize) -> f64 {
        /// A flat triangle counts as one with an angle of this many radians.
        const LEAST_SINE: f64 = 1e-6;
        let first = self.vector(next(edge));
        let second = self.vector(previous(edge));
        let dot = -first.dot(second);
        dot / first.cross(second).length().max(LEAST_SINE * dot.abs()).max(f64::MIN_POSITIVE)
    }

    /// For each vertex, a third of the area vectors of its triangles.
    pub(super) fn vertex_area_vectors(&self) -> Vec<DVec3> {
        let mut sums = vec![DVec3::ZERO; self.vertices.len()];
        for (index, triangle) in self.triangles.iter().enumerate() {
            let share = self.area_vector(index) / 3.0;
            for &vertex in triangle {
                sums[vertex] += share;
            }
        }
        sums
    }

    /// For each vertex, the sum of its triangles' angles.
    pub(super) fn angle_sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.vertices.len()];
        for edge in self.edges() {
            sums[self.origin(edge)] += self.angle(edge);
        }
        sums
    }

    pub fn is_corner(&self, vertex: usize) -> bool {
        self.vertices[vertex].place.is_some_and(|place| self.paths[place.path].corner_at(place.at).is_some())
    }

    /// For each path, its vertices with their arc lengths, in order.
    pub fn loops(&self) -> Vec<Vec<(f64, usize)>> {
        let mut loops = vec![Vec::new(); self.paths.len()];
        for (index, vertex) in self.vertices.iter().enumerate() {
            if let Some(place) = vertex.place {
                loops[place.path].push((place.at, index));
            }
        }
        for cycle in &mut loops {
            cycle.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        loops
    }

    /// The vertices joined to a half-edge's origin.
    pub(super) fn ring(&self, edge: usize) -> Vec<usize> {
        let mut ring = Vec::with_capacity(8);
        let mut own = edge;
        loop {
            ring.push(self.origin(next(own)));
            match self.twins[previous(own)] {
                Some(turned) if turned == edge => return ring,
                Some(turned) => own = turned,
                None => break,
            }
        }
        // The boundary stopped the turn, so the rest lies the other way round.
        ring.push(self.origin(previous(own)));
        own = edge;
        while let Some(twin) = self.twins[own] {
            own = next(twin);
            ring.push(self.origin(next(own)));
        }
        ring
    }

    /// Drops unused vertices, finds the twins, and numbers the vertices breadth first from a far end, which keeps the
    /// mesh's matrices narrow (the Cuthill–McKee order).
    pub(super) fn rebuild(&mut self) {
        let mut starts = vec![0; self.vertices.len() + 1];
        for edge in self.edges() {
            starts[self.origin(edge) + 1] += 1;
        }
        for vertex in 0..self.vertices.len() {
            starts[vertex + 1] += starts[vertex];
        }
        let mut sorted = vec![0; self.edges().len()];
        let mut filled = starts.clone();
        for edge in self.edges() {
            sorted[filled[self.origin(edge)]] = edge;
            filled[self.origin(edge)] += 1;
        }
        let leaving = |vertex: usize| sorted[starts[vertex]..starts[vertex + 1]].iter().copied();
        let twin = |[from, to]: [usize; 2]| leaving(to).find(|&other| self.origin(next(other)) == from);
        let twins = self.edges().map(|edge| twin(self.ends(edge))).collect();

        let neighbours = |vertex: usize| leaving(vertex).flat_map(|edge| self.ends(next(edge)));
        let outward = breadth_first(self.vertices.len(), [self.origin(0)], neighbours);
        let order = breadth_first(self.vertices.len(), outward.last().copied(), neighbours);

        let mut numbers = vec![0; self.vertices.len()];
        for (number, &vertex) in order.iter().enumerate() {
            numbers[vertex] = number;
        }
        self.twins = twins;
        self.vertices = order.iter().map(|&vertex| self.vertices[vertex]).collect();
        for triangle in &mut self.triangles {
            *triangle = triangle.map(|vertex| numbers[vertex]);
        }
    }
}
