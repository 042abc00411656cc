//! The connectivity of a polygon mesh, apart from its geometry.

use crate::geometry::spline::{GeometryError, require};
use std::ops::Range;

/// The most faces at one vertex, and the most vertices of one face.
const MAX_VALENCE: usize = 256;

/// An oriented manifold mesh. A *half-edge* is a face's side, and also names the corner at its origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Cage {
    /// Each face's first half-edge, and then their number.
    starts: Vec<usize>,
    origins: Vec<usize>,
    owners: Vec<usize>,
    twins: Vec<Option<usize>>,
    /// A half-edge out of each used vertex: the one on the boundary, if there is one.
    outgoing: Vec<Option<usize>>,
    face_counts: Vec<usize>,
    corners: Vec<bool>,
}

impl Cage {
    /// `corners` are the boundary vertices that the surface passes through; by default those with one face.
    pub fn new<F: AsRef<[usize]>>(
        vertex_count: usize,
        faces: &[F],
        corners: Option<&[usize]>,
    ) -> Result<Self, GeometryError> {
        require!(!faces.is_empty(), "a mesh needs at least one face");
        let (mut starts, mut origins, mut owners) = (vec![0], Vec::new(), Vec::new());
        let mut face_counts = vec![0; vertex_count];
        for (index, face) in faces.iter().map(AsRef::as_ref).enumerate() {
            require!(
                (3..=MAX_VALENCE).contains(&face.len()),
                "faces[{index}] has {} vertices, but needs from 3 to {MAX_VALENCE}",
                face.len()
            );
            for (place, &vertex) in face.iter().enumerate() {
                require!(
                    vertex < vertex_count,
                    "faces[{index}] names point {vertex}, but there are only {vertex_count} points"
                );
                require!(!face[..place].contains(&vertex), "faces[{index}] names point {vertex} twice");
                face_counts[vertex] += 1;
                require!(
                    face_counts[vertex] <= MAX_VALENCE,
                    "more than the limit of {MAX_VALENCE} faces meet at point {vertex}"
                );
            }
            origins.extend(face);
            owners.resize(origins.len(), index);
            starts.push(origins.len());
        }
        let (twins, outgoing) = (vec![None; origins.len()], vec![None; vertex_count]);
        let mut cage = Self { starts, origins, owners, twins, outgoing, face_counts, corners: Vec::new() };
        cage.pair_half_edges()?;
        cage.corners = cage.face_counts.iter().map(|&count| corners.is_none() && count == 1).collect();
        for &corner in corners.unwrap_or_default() {
            require!(
                corner < vertex_count && cage.is_on_boundary(corner),
                "corners names point {corner}, which is not on the boundary"
            );
            cage.corners[corner] = true;
        }
        Ok(cage)
    }

    fn pair_half_edges(&mut self) -> Result<(), GeometryError> {
        let key = |edge: usize| {
            let (from, to) = (self.origin(edge), self.target(edge));
            ((from.min(to) as u64) << 32 | from.max(to) as u64, edge)
        };
        let mut sorted: Vec<(u64, usize)> = (0..self.origins.len()).map(key).collect();
        sorted.sort_unstable();
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (from, to) = (self.origin(run[0].1), self.target(run[0].1));
            require!(
                run.len() <= 2,
                "{} faces share the edge from point {from} to point {to}; a surface allows two",
                run.len()
            );
            if let [(_, a), (_, b)] = *run {
                require!(
                    self.origin(b) == to,
                    "faces[{}] and faces[{}] both run from point {from} to point {to}: one is wound the wrong way, or the mesh is one-sided like a Möbius band",
                    self.owners[a],
                    self.owners[b]
                );
                (self.twins[a], self.twins[b]) = (Some(b), Some(a));
            }
        }
        for (edge, &origin) in self.origins.iter().enumerate() {
            if self.outgoing[origin].is_none() || self.twins[edge].is_none() {
                self.outgoing[origin] = Some(edge);
            }
        }
        for vertex in 0..self.vertex_count() {
            require!(
                self.fan(vertex).count() == self.face_counts[vertex],
                "separate sheets touch at point {vertex}; give each its own point"
            );
        }
        Ok(())
    }

    pub fn vertex_count(&self) -> usize {
        self.outgoing.len()
    }

    pub fn face_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn half_edge_count(&self) -> usize {
        self.origins.len()
    }

    pub fn half_edges(&self, face: usize) -> Range<usize> {
        self.starts[face]..self.starts[face + 1]
    }

    pub fn face(&self, face: usize) -> &[usize] {
        &self.origins[self.half_edges(face)]
    }

    pub fn faces(&self) -> impl Iterator<Item = &[usize]> {
        (0..self.face_count()).map(|face| self.face(face))
    }

    pub fn owner(&self, edge: usize) -> usize {
        self.owners[edge]
    }

    pub fn origin(&self, edge: usize) -> usize {
        self.origins[edge]
    }

    pub fn target(&self, edge: usize) -> usize {
        self.origins[self.next(edge)]
    }

    pub fn twin(&self, edge: usize) -> Option<usize> {
        self.twins[edge]
    }

    pub fn next(&self, edge: usize) -> usize {
        let range = self.half_edges(self.owners[edge]);
        if edge + 1 == range.end { range.start } else { edge + 1 }
    }

    pub fn previous(&self, edge: usize) -> usize {
        let range = self.half_edges(self.owners[edge]);
        if edge == range.start { range.end - 1 } else { edge - 1 }
    }

    /// The half-edges out of a vertex, counter-clockwise, from the boundary if it lies on one.
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        let first = self.outgoing[vertex];
        std::iter::successors(first, move |&edge| self.twins[self.previous(edge)].filter(|&next| Some(next) != first))
    }

    /// One half-edge for each edge.
    pub fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.origins.len()).filter(|&edge| self.twins[edge].is_none_or(|twin| edge < twin))
    }

    /// The number of faces at a vertex.
    pub fn valence(&self, vertex: usize) -> usize {
        self.face_counts[vertex]
    }

    pub fn is_on_boundary(&self, vertex: usize) -> bool {
        self.outgoing[vertex].is_some_and(|edge| self.twins[edge].is_none())
    }

    /// The vertices before and after this one along the boundary.
    pub fn boundary_neighbours(&self, vertex: usize) -> Option<[usize; 2]> {
        let first = self.outgoing[vertex].filter(|&edge| self.twins[edge].is_none())?;
        Some([self.origin(self.previous(self.fan(vertex).last()?)), self.target(first)])
    }

    pub fn is_corner(&self, vertex: usize) -> bool {
        self.corners[vertex]
    }

    pub fn corners(&self) -> Vec<usize> {
        (0..self.vertex_count()).filter(|&vertex| self.corners[vertex]).collect()
    }

    /// Whether the vertex could be one of a rectangular grid.
    pub fn is_regular(&self, vertex: usize) -> bool {
        self.valence(vertex)
            == if self.corners[vertex] {
                1
            } else if self.is_on_boundary(vertex) {
                2
            } else {
                4
            }
    }

    pub fn has_only_quads(&self) -> bool {
        self.faces().all(|face| face.len() == 4)
    }
}
