//! Edits of a cage's topology.

use super::repair;
use crate::geometry::spline::{GeometryError, require};
use crate::geometry::surface::Surface;
use crate::geometry::surface::restructure::MAX_EDITED_POINTS;
use crate::geometry::surface::{Cage, Scheme};
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CageEdit {
    Subdivide,
    Extrude,
    InsertLoop,
    DeleteFaces,
    Use(Scheme),
}

/// A cage while it is being changed.
struct EditedCage<'a> {
    cage: &'a Cage,
    points: Vec<DVec3>,
    faces: Vec<Vec<usize>>,
    corners: Vec<usize>,
    chosen: BTreeSet<usize>,
}

impl Surface {
    /// Works on the faces or edges whose vertices are all `chosen`. Also returns the new vertices.
    pub(crate) fn with_cage_edited(
        &self,
        edit: CageEdit,
        chosen: &[usize],
    ) -> Result<(Self, Vec<usize>), GeometryError> {
        let net = self.mesh_net().ok_or_else(|| GeometryError("this works on mesh surfaces only".into()))?;
        let (cage, count) = (&net.cage, self.points().len());
        let mut draft = EditedCage {
            cage,
            points: self.points().to_vec(),
            faces: cage.faces().map(Vec::from).collect(),
            corners: cage.corners(),
            chosen: chosen.iter().copied().collect(),
        };
        match edit {
            CageEdit::Use(scheme) => {
                return Ok((
                    crate::geometry::surface::MeshNet { scheme, ..net.clone() }.checked_surface(draft.points)?,
                    Vec::new(),
                ));
            }
            CageEdit::Subdivide => {
                let finer = (4 * count < MAX_EDITED_POINTS).then(|| net.subdivide(self.points())).flatten();
                return Ok((
                    finer
                        .ok_or_else(|| {
                            GeometryError(format!("the cage would pass the limit of {MAX_EDITED_POINTS} points"))
                        })?
                        .surface,
                    Vec::new(),
                ));
            }
            CageEdit::DeleteFaces => {
                let kept: Vec<Vec<usize>> = draft.faces.iter().filter(|face| !draft.has_all(face)).cloned().collect();
                require!(kept.len() < cage.face_count(), "select all the points of the faces to delete");
                let left = repair(&draft.points, kept);
                let surface = Self::mesh(left.points, &left.faces, net.scheme, None)?;
                return Ok((surface, Vec::new()));
            }
            CageEdit::Extrude if cage.faces().any(|face| draft.has_all(face)) => draft.extrude_faces(),
            CageEdit::Extrude => draft.extrude_boundary()?,
            CageEdit::InsertLoop => draft.insert_loop()?,
        }
        let plain = Cage::new(draft.points.len(), &draft.faces, None)?;
        let corners: Vec<usize> = draft
            .corners
            .iter()
            .copied()
            .filter(|&corner| plain.is_on_boundary(corner))
            .chain(plain.corners())
            .collect();
        Ok((Self::mesh(draft.points, &draft.faces, net.scheme, Some(&corners))?, draft.chosen.into_iter().collect()))
    }
}

impl EditedCage<'_> {
    fn has_all(&self, vertices: &[usize]) -> bool {
        vertices.iter().all(|vertex| self.chosen.contains(vertex))
    }

    fn ends(&self, edge: usize) -> [usize; 2] {
        [self.cage.origin(edge), self.cage.target(edge)]
    }

    /// Copies the ends of the half-edges, each moved by the mean of its edges' `offset`.
    fn copy_ends(&mut self, edges: &[usize], offset: impl Fn(&Self, usize) -> DVec3) -> BTreeMap<usize, usize> {
        let mut sums: BTreeMap<usize, glam::DVec4> = BTreeMap::new();
        edges.iter().for_each(|&edge| {
            self.ends(edge).into_iter().for_each(|end| *sums.entry(end).or_default() += offset(self, edge).extend(1.0))
        });
        let copy = |(vertex, sum): (usize, glam::DVec4)| {
            self.points.push(self.points[vertex] + sum.truncate() / sum.w);
            (vertex, self.points.len() - 1)
        };
        let copies: BTreeMap<usize, usize> = sums.into_iter().map(copy).collect();
        self.corners.retain(|corner| !copies.contains_key(corner));
        copies
    }

    fn extrude_faces(&mut self) {
        let cage = self.cage;
        let is_lifted: Vec<bool> = cage.faces().map(|face| self.has_all(face)).collect();
        let edges: Vec<usize> = (0..cage.half_edge_count()).filter(|&edge| is_lifted[cage.owner(edge)]).collect();
        let rim: Vec<usize> = edges
            .iter()
            .copied()
            .filter(|&edge| cage.twin(edge).is_none_or(|twin| !is_lifted[cage.owner(twin)]))
            .collect();
        let side = |edge: usize| self.points[cage.target(edge)] - self.points[cage.origin(edge)];
        let normal: DVec3 = edges.iter().map(|&edge| side(cage.previous(edge)).cross(side(edge))).sum();
        let lift = 0.4 * normal.normalize_or(DVec3::Z) * edges.iter().map(|&edge| side(edge).length()).sum::<f64>()
            / edges.len() as f64;
        let mut copies = self.copy_ends(&rim, |_, _| lift);
        for vertex in edges.iter().map(|&edge| cage.origin(edge)) {
            copies.entry(vertex).or_insert_with(|| {
                self.points[vertex] += lift;
                vertex
            });
        }
        self.faces
            .iter_mut()
            .zip(is_lifted)
            .filter(|(_, is_lifted)| *is_lifted)
            .flat_map(|(face, _)| face)
            .for_each(|vertex| *vertex = copies[vertex]);
        let walls: Vec<Vec<usize>> =
            rim.iter().map(|&edge| self.ends(edge)).map(|[a, b]| vec![a, b, copies[&b], copies[&a]]).collect();
        self.faces.extend(walls);
        self.chosen = copies.into_values().collect();
    }

    fn extrude_boundary(&mut self) -> Result<(), GeometryError> {
        let edges: Vec<usize> = self
            .cage
            .edges()
            .filter(|&edge| self.cage.twin(edge).is_none() && self.has_all(&self.ends(edge)))
            .collect();
        require!(!edges.is_empty(), "select all the points of some faces, or neighbouring points of the boundary");
        let outward = |draft: &Self, edge: usize| {
            let (face, [a, b]) =
                (draft.cage.face(draft.cage.owner(edge)), draft.ends(edge).map(|end| draft.points[end]));
            a + b - 2.0 * face.iter().map(|&vertex| draft.points[vertex]).sum::<DVec3>() / face.len() as f64
        };
        let copies = self.copy_ends(&edges, outward);
        let strip: Vec<Vec<usize>> =
            edges.iter().map(|&edge| self.ends(edge)).map(|[a, b]| vec![b, a, copies[&a], copies[&b]]).collect();
        self.faces.extend(strip);
        self.chosen = copies.into_values().collect();
        Ok(())
    }

    /// Cuts across a chosen edge, and on through every quad in that ring.
    fn insert_loop(&mut self) -> Result<(), GeometryError> {
        let cage = self.cage;
        let first = cage
            .edges()
            .find(|&edge| self.has_all(&self.ends(edge)))
            .ok_or_else(|| GeometryError("select the two points of an edge for the loop to cross".into()))?;
        let (mut middles, mut waiting) = (BTreeMap::new(), vec![first]);
        while let Some(edge) = waiting.pop() {
            if !middles.contains_key(&edge) {
                let [a, b] = self.ends(edge).map(|end| self.points[end]);
                for own in [edge].into_iter().chain(cage.twin(edge)) {
                    middles.insert(own, self.points.len());
                    waiting.extend((cage.face(cage.owner(own)).len() == 4).then(|| cage.next(cage.next(own))));
                }
                self.points.push(a.midpoint(b));
            }
        }
        for face in middles.keys().map(|&edge| cage.owner(edge)).collect::<BTreeSet<_>>() {
            let mut ring: Vec<usize> = cage
                .half_edges(face)
                .flat_map(|edge| [Some(cage.origin(edge)), middles.get(&edge).copied()])
                .flatten()
                .collect();
            if let (4, 6, Some(start)) =
                (cage.face(face).len(), ring.len(), ring.iter().position(|&vertex| vertex >= cage.vertex_count()))
            {
                ring.rotate_left(start);
                self.faces.push(vec![ring[3], ring[4], ring[5], ring[0]]);
                ring.truncate(4);
            }
            self.faces[face] = ring;
        }
        self.chosen = middles.into_values().collect();
        Ok(())
    }
}
