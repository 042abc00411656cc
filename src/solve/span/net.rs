//! From a layout to a first film: quads in the plane, graded, untangled and lifted.

use super::Start;
use super::domain::Domain;
use super::layout::{Layout, Node};
use super::polar;
use super::rim::{Place, Rim};
use crate::solve::untangle::{lift, untangle};
use crate::solve::{Monitor, SolveError};
use crate::surface::{Cage, MeshNet, Scheme, split_faces};
use glam::{DVec2, DVec3};

/// A cage in the plane.
#[derive(Clone)]
pub struct Net {
    cage: Cage,
    nodes: Vec<Node>,
}

/// How much a first net must resolve.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Draft,
    /// The film is a plane.
    Flat,
    /// Also the singularities in wide corners.
    Singular,
}

impl Net {
    /// One quad for each corner of each polygon.
    pub fn blocks(layout: Layout, domain: &Domain) -> Option<Self> {
        let is_corner = |&node: &usize| {
            layout.nodes[node].place.is_some_and(|place| domain.paths[place.path].corner_at(place.at).is_some())
        };
        let corners: Vec<usize> = (0..layout.nodes.len()).filter(is_corner).collect();
        let cage = Cage::new(layout.nodes.len(), &layout.polygons, Some(&corners)).ok()?;
        let is_whole =
            (0..layout.nodes.len()).all(|node| cage.is_on_boundary(node) == layout.nodes[node].place.is_some());
        let mut blocks = is_whole.then(|| Self { cage, nodes: layout.nodes }.split(domain, 0.5))?;
        blocks.smooth();
        Some(blocks)
    }

    /// Edges that leave the boundary or a corner are cut at the share `near` from there. The scheme
    /// has no curvature across the boundary, so the outer row must be thin.
    fn split(&self, domain: &Domain, near: f64) -> Self {
        let (cage, mut nodes) = (&self.cage, self.nodes.clone());
        let middle = |edge: usize| {
            let draws =
                |end: usize| f64::from(cage.is_corner(end) || (cage.is_on_boundary(end) && cage.twin(edge).is_some()));
            self.along(domain, edge, 0.5 + (0.5 - near) * (draws(cage.target(edge)) - draws(cage.origin(edge))))
        };
        nodes.extend(cage.edges().map(middle));
        // The Coons centre follows curved sides.
        let centre = |face: usize| {
            cage.half_edges(face).map(|edge| 2.0 * middle(edge).at - self.nodes[cage.origin(edge)].at).sum::<DVec2>()
                / cage.face(face).len() as f64
        };
        nodes.extend((0..cage.face_count()).map(|face| Node { at: centre(face), place: None }));
        Self { cage: split_faces(cage), nodes }
    }

    /// A share of the way along a half-edge.
    fn along(&self, domain: &Domain, edge: usize, share: f64) -> Node {
        let [from, to] = [self.cage.origin(edge), self.cage.target(edge)].map(|end| self.nodes[end]);
        match from.place.zip(to.place).filter(|_| self.cage.twin(edge).is_none()) {
            Some((Place { path, at }, end)) => {
                let at = at + share * domain.paths[path].ahead(at, end.at);
                Node { at: domain.at(path, at), place: Some(Place { path, at }) }
            }
            None => Node { at: from.at.lerp(to.at, share), place: None },
        }
    }

    /// The worst shape among a face's corners: 1 for a square, 0 or less for a folded one.
    fn shape(&self, face: usize) -> f64 {
        let corner = |edge: usize| {
            let [own, next, previous] = [edge, self.cage.next(edge), self.cage.previous(edge)]
                .map(|edge| self.nodes[self.cage.origin(edge)].at);
            2.0 * (next - own).perp_dot(previous - own) / (own.distance_squared(next) + own.distance_squared(previous))
        };
        self.cage.half_edges(face).map(corner).fold(1.0, f64::min)
    }

    /// The worst shape of any quad, once the blocks follow the curved boundary.
    pub fn quality(&self, domain: &Domain) -> f64 {
        let finer = self.split(domain, 0.5);
        (0..finer.cage.face_count()).map(|face| finer.shape(face)).fold(1.0, f64::min)
    }

    /// Moves inner vertices to the middle of their neighbours, where that does their faces no harm.
    fn smooth(&mut self) {
        let inner: Vec<usize> = (0..self.nodes.len())
            .filter(|&vertex| self.nodes[vertex].place.is_none() && self.cage.valence(vertex) > 0)
            .collect();
        for &vertex in inner.iter().cycle().take(4 * inner.len()) {
            let worst =
                |net: &Self| net.cage.fan(vertex).map(|edge| net.shape(net.cage.owner(edge))).fold(1.0, f64::min);
            let (old, before) = (self.nodes[vertex].at, worst(self));
            let mean = self.cage.fan(vertex).map(|edge| self.nodes[self.cage.target(edge)].at).sum::<DVec2>()
                / self.cage.valence(vertex) as f64;
            self.nodes[vertex].at = old.midpoint(mean);
            if worst(self) < before.min(0.5) {
                self.nodes[vertex].at = old;
            }
        }
    }

    fn with_polar_corners(&self, domain: &Domain, rings: impl Fn(usize, f64) -> i32) -> Option<Self> {
        let count = |corner: usize| {
            self.nodes[corner]
                .place
                .map_or(0, |place| rings(self.cage.valence(corner), domain.angle(place.path, place.at)))
        };
        let between = |tip: Node, outer: Node, share: f64| Node { at: tip.at.lerp(outer.at, share), place: None };
        let (cage, nodes) =
            polar::with_rings(&self.cage, &self.nodes, count, |edge, share| self.along(domain, edge, share), between)?;
        Some(Self { cage, nodes })
    }

    /// Small where the film needs that. It is singular in a corner, the more so the wider that is.
    fn refined(&self, domain: &Domain, detail: Detail) -> Option<Self> {
        // Among many corners the faces are small already.
        let is_crowded = self.cage.corners().len() > 32;
        let rings = |faces: usize, angle: f64| match detail {
            Detail::Flat => i32::from(faces > 1 && angle > 160.0),
            Detail::Draft => i32::from(faces > 1 && angle > 150.0),
            Detail::Singular if is_crowded && (angle - 180.0).abs() < 30.0 => 1,
            Detail::Singular if angle > 185.0 => 4,
            Detail::Singular if angle > 160.0 => 3,
            Detail::Singular => 2 * i32::from(angle > 128.0),
        };
        if detail == Detail::Draft && self.cage.face_count() > 12 {
            return self.split(domain, 0.35).with_polar_corners(domain, rings);
        }
        Some(self.split(domain, 0.42).with_polar_corners(domain, rings)?.split(domain, 0.3))
    }

    /// `None` if the net cannot be rid of its folds.
    pub fn start(&self, domain: &Domain, detail: Detail, monitor: &Monitor) -> Result<Option<Start>, SolveError> {
        let Some(Self { cage, nodes }) = self.refined(domain, detail) else { return Ok(None) };
        let (rim, paths) = (Rim(nodes.iter().map(|node| node.place).collect()), &domain.paths);
        let mut flat: Vec<DVec3> = nodes.iter().map(|node| node.at.extend(0.0)).collect();
        let mut points = flat.clone();
        rim.fit(&cage, paths, &mut flat, |path, at| domain.at(path, at).extend(0.0));
        rim.fit(&cage, paths, &mut points, |path, at| paths[path].position(at));
        let flat = MeshNet::new(cage, Scheme::Smooth, &flat)?.surface(flat);
        let held = flat.basis().boundary_points(0);
        let Some(flat) = untangle(&flat, &held, monitor)? else { return Ok(None) };
        Ok(Start::new(Start::cage(&flat).clone(), lift(&flat, &held, points)?.points().to_vec(), rim, paths.clone()))
    }
}
