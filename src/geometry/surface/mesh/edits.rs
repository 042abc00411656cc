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
    Inset,
    Bridge,
    Weld,
    /// Makes the chosen edges sharp, or smooth again.
    Crease(bool),
    /// Makes every edge sharp, so that the surface is the cage itself.
    Facets,
    Use(Scheme),
}

/// A cage while it is being changed.
struct EditedCage<'a> {
    cage: &'a Cage,
    points: Vec<DVec3>,
    faces: Vec<Vec<usize>>,
    corners: Vec<usize>,
    chosen: BTreeSet<usize>,
    creases: Vec<[usize; 2]>,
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
            creases: net.creases.iter().copied().collect(),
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
                draft.faces = kept;
                return draft.repaired(net.scheme);
            }
            CageEdit::Weld => {
                draft.weld()?;
                return draft.repaired(net.scheme);
            }
            CageEdit::Bridge => {
                draft.bridge()?;
                return draft.repaired(net.scheme);
            }
            CageEdit::Crease(is_sharp) => return Ok((draft.creased(self, is_sharp)?, chosen.to_vec())),
            CageEdit::Facets => return Ok((self.faceted()?, Vec::new())),
            CageEdit::Inset => draft.inset()?,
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
        let edited = Self::mesh(draft.points, &draft.faces, net.scheme, Some(&corners))?.with_creases(draft.creases)?;
        Ok((edited, draft.chosen.into_iter().collect()))
    }

    fn faceted(&self) -> Result<Self, GeometryError> {
        let net = self.mesh_net().ok_or_else(|| GeometryError("this works on mesh surfaces only".into()))?;
        let corners: Vec<usize> = (0..self.points().len()).filter(|&vertex| net.cage.is_on_boundary(vertex)).collect();
        let faces: Vec<Vec<usize>> = net.cage.faces().map(Vec::from).collect();
        Self::mesh(self.points().to_vec(), &faces, net.scheme, Some(&corners))?.with_creases(net.edges())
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

    /// The chosen faces, and the half-edges round them.
    fn region(&self) -> (Vec<bool>, Vec<usize>) {
        let cage = self.cage;
        let is_chosen: Vec<bool> = cage.faces().map(|face| self.has_all(face)).collect();
        let is_rim = |&edge: &usize| {
            is_chosen[cage.owner(edge)] && cage.twin(edge).is_none_or(|twin| !is_chosen[cage.owner(twin)])
        };
        let rim = (0..cage.half_edge_count()).filter(is_rim).collect();
        (is_chosen, rim)
    }

    /// Moves the chosen faces onto the `copies` of their rim's vertices, and fills the gap with a ring of quads.
    fn add_walls(&mut self, is_chosen: &[bool], rim: &[usize], copies: &BTreeMap<usize, usize>) {
        let copy = |vertex: usize| copies.get(&vertex).copied().unwrap_or(vertex);
        self.chosen.clear();
        for (face, _) in self.faces.iter_mut().zip(is_chosen).filter(|(_, is_chosen)| **is_chosen) {
            face.iter_mut().for_each(|vertex| *vertex = copy(*vertex));
            self.chosen.extend(face.iter());
        }
        let walls: Vec<Vec<usize>> =
            rim.iter().map(|&edge| self.ends(edge)).map(|[a, b]| vec![a, b, copy(b), copy(a)]).collect();
        self.faces.extend(walls);
    }

    fn inset(&mut self) -> Result<(), GeometryError> {
        /// The rim moves this share of the way to the middles of its faces.
        const SHARE: f64 = 0.6;
        let (is_chosen, rim) = self.region();
        require!(!rim.is_empty(), "select all the points of some faces, but not of a whole closed cage");
        let inward = |draft: &Self, edge: usize| {
            let [a, b] = draft.ends(edge).map(|end| draft.points[end]);
            SHARE * (draft.middle_of(draft.cage.face(draft.cage.owner(edge))) - a.midpoint(b))
        };
        let copies = self.copy_ends(&rim, inward);
        self.add_walls(&is_chosen, &rim, &copies);
        Ok(())
    }

    fn middle_of(&self, vertices: &[usize]) -> DVec3 {
        vertices.iter().map(|&vertex| self.points[vertex]).sum::<DVec3>() / vertices.len() as f64
    }

    /// Joins two runs of the boundary, or two groups of faces in their place, with a quad for each pair of edges.
    fn bridge(&mut self) -> Result<(), GeometryError> {
        let (cage, (is_chosen, rim)) = (self.cage, self.region());
        let open = cage.edges().filter(|&edge| cage.twin(edge).is_none() && self.has_all(&self.ends(edge)));
        // Each step runs as the new quad beside it will.
        let mut steps: BTreeMap<usize, usize> = match rim.is_empty() {
            true => open.map(|edge| (cage.target(edge), cage.origin(edge))).collect(),
            false => rim.iter().map(|&edge| (cage.origin(edge), cage.target(edge))).collect(),
        };
        let mut runs = Vec::new();
        while let Some(&first) =
            steps.keys().find(|start| steps.values().all(|end| end != *start)).or(steps.keys().next())
        {
            runs.push(std::iter::successors(Some(first), |vertex| steps.remove(vertex)).collect::<Vec<usize>>());
        }
        let [first, second] = &mut runs[..] else {
            return Err(GeometryError("select two separate faces, or two separate runs of the boundary".into()));
        };
        let count = first.len() - 1;
        let is_closed = first[0] == first[count];
        require!(
            second.len() == first.len() && is_closed == (second[0] == second[count]),
            "the two sides have {count} and {} edges; they need as many, and must both be loops or neither",
            second.len() - 1
        );
        second.reverse();
        let partner = |step: usize, turn: usize| second[if is_closed { (step + turn) % count } else { step }];
        let length = |turn: usize| {
            (0..count).map(|step| self.points[first[step]].distance(self.points[partner(step, turn)])).sum::<f64>()
        };
        let turn = (0..count).min_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        let mut is_chosen = is_chosen.into_iter();
        self.faces.retain(|_| is_chosen.next() == Some(false));
        self.faces.extend(
            (0..count).map(|step| vec![first[step], first[step + 1], partner(step + 1, turn), partner(step, turn)]),
        );
        Ok(())
    }

    /// Each chosen point becomes one with its nearest that it shares no face with. If there are no such pairs, all become one.
    fn weld(&mut self) -> Result<(), GeometryError> {
        let chosen: Vec<usize> = self.chosen.iter().copied().collect();
        let is_apart =
            |a: usize, b: usize| self.cage.fan(a).all(|edge| !self.cage.face(self.cage.owner(edge)).contains(&b));
        let nearest = |vertex: usize| {
            let others = chosen
                .iter()
                .copied()
                .filter(|&other| other != vertex && (chosen.len() == 2 || is_apart(vertex, other)));
            others.min_by(|&a, &b| {
                self.points[a].distance(self.points[vertex]).total_cmp(&self.points[b].distance(self.points[vertex]))
            })
        };
        let mut pairs: BTreeMap<usize, usize> = chosen
            .iter()
            .filter_map(|&vertex| {
                Some((vertex, nearest(vertex).filter(|&other| other < vertex && nearest(other) == Some(vertex))?))
            })
            .collect();
        require!(chosen.len() > 1, "select two or more points, or two rows of points that face each other");
        let mut groups: Vec<Vec<usize>> = pairs.iter().map(|(&gone, &kept)| vec![gone, kept]).collect();
        if pairs.is_empty() {
            pairs = chosen[1..].iter().map(|&gone| (gone, chosen[0])).collect();
            groups = vec![chosen];
        }
        for group in groups {
            let middle = self.middle_of(&group);
            group.into_iter().for_each(|vertex| self.points[vertex] = middle);
        }
        for face in &mut self.faces {
            face.iter_mut().for_each(|vertex| *vertex = pairs.get(vertex).copied().unwrap_or(*vertex));
            face.dedup();
            if face.len() > 1 && face.first() == face.last() {
                face.pop();
            }
        }
        self.faces.retain(|face| face.len() > 2);
        Ok(())
    }

    /// The surface with unused points left out, and its creases found again by their places.
    fn repaired(self, scheme: Scheme) -> Result<(Surface, Vec<usize>), GeometryError> {
        let left = repair(&self.points, self.faces);
        let surface = Surface::mesh(left.points, &left.faces, scheme, None)?;
        Ok((
            surface.with_creases_between(self.creases.iter().map(|ends| ends.map(|end| self.points[end])))?,
            Vec::new(),
        ))
    }

    fn creased(&self, surface: &Surface, is_sharp: bool) -> Result<Surface, GeometryError> {
        let inner = self.cage.edges().filter(|&edge| self.cage.twin(edge).is_some());
        let edges: Vec<[usize; 2]> = inner.map(|edge| self.ends(edge)).filter(|ends| self.has_all(ends)).collect();
        require!(!edges.is_empty(), "select both points of some inner edges");
        let kept = self.creases.iter().copied().filter(|ends| !self.has_all(ends));
        let creased = surface.with_creases(kept.chain(edges.into_iter().filter(|_| is_sharp)))?;
        require!(
            !is_sharp || creased != *surface,
            "these edges are sharp already, or end where the surface is smooth. A crease must close, or run on to the boundary or to another crease; a double click selects a whole loop"
        );
        Ok(creased)
    }

    fn extrude_faces(&mut self) {
        let cage = self.cage;
        let (is_lifted, rim) = self.region();
        let edges: Vec<usize> = (0..cage.half_edge_count()).filter(|&edge| is_lifted[cage.owner(edge)]).collect();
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
        self.add_walls(&is_lifted, &rim, &copies);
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
                let [from, to] = self.ends(edge);
                if self.creases.contains(&[from.min(to), from.max(to)]) {
                    self.creases.extend([[from, self.points.len()], [to, self.points.len()]]);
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
