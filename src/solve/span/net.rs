//! From a layout to a first film: quads in the plane, graded, untangled and lifted.

use super::domain::Domain;
use super::layout::{Layout, Node};
use super::rim::{Place, Rim};
use super::{Start, mesh_on};
use crate::analysis::find_fold;
use crate::math::polygon;
use crate::patch::Side;
use crate::solve::untangle::{lift, untangle};
use crate::solve::{Monitor, SolveError};
use crate::surface::{Cage, split_faces};
use glam::{DVec2, DVec3};

/// A cage in the plane.
#[derive(Clone)]
pub struct Net {
    cage: Cage,
    nodes: Vec<Node>,
}

/// Draws rows towards the boundary. The scheme has no curvature across it, so the outer row must be thin.
pub fn towards_start(t: f64) -> f64 {
    t - t * (1.0 - t).powi(2)
}

impl Net {
    /// One quad for each corner of each polygon.
    pub fn blocks(layout: Layout, domain: &Domain) -> Option<Self> {
        let is_corner = |&node: &usize| layout.nodes[node].place.is_some_and(|place| domain.paths[place.path].corner_at(place.at).is_some());
        let corners: Vec<usize> = (0..layout.nodes.len()).filter(is_corner).collect();
        let cage = Cage::new(layout.nodes.len(), &layout.polygons, Some(&corners)).ok()?;
        let is_whole = (0..layout.nodes.len()).all(|node| cage.is_on_boundary(node) == layout.nodes[node].place.is_some());
        let mut blocks = is_whole.then(|| Self { cage, nodes: layout.nodes }.split(domain))?;
        blocks.smooth();
        Some(blocks)
    }

    fn split(&self, domain: &Domain) -> Self {
        let (cage, mut nodes) = (&self.cage, self.nodes.clone());
        let middle = |edge: usize| {
            let [a, b] = [cage.origin(edge), cage.target(edge)].map(|end| self.nodes[end]);
            self.on_rim_between(domain, edge, 0.5).unwrap_or(Node { at: a.at.midpoint(b.at), place: None })
        };
        nodes.extend(cage.edges().map(middle));
        // The Coons centre follows curved sides.
        let centre = |face: usize| cage.half_edges(face).map(|edge| 2.0 * middle(edge).at - self.nodes[cage.origin(edge)].at).sum::<DVec2>() / cage.face(face).len() as f64;
        nodes.extend((0..cage.face_count()).map(|face| Node { at: centre(face), place: None }));
        Self { cage: split_faces(cage), nodes }
    }

    /// A share of the way along a half-edge, if that lies on the boundary.
    fn on_rim_between(&self, domain: &Domain, edge: usize, share: f64) -> Option<Node> {
        let (Place { path, at }, to) = (self.nodes[self.cage.origin(edge)].place?, self.nodes[self.cage.target(edge)].place?.at);
        let at = at + share * domain.paths[path].ahead(at, to);
        self.cage.twin(edge).is_none().then(|| Node { at: domain.at(path, at), place: Some(Place { path, at }) })
    }

    /// The worst shape among a face's corners: 1 for a square, 0 or less for a folded one.
    fn shape(&self, face: usize) -> f64 {
        let corner = |edge: usize| {
            let [own, next, previous] = [edge, self.cage.next(edge), self.cage.previous(edge)].map(|edge| self.nodes[self.cage.origin(edge)].at);
            2.0 * (next - own).perp_dot(previous - own) / (own.distance_squared(next) + own.distance_squared(previous))
        };
        self.cage.half_edges(face).map(corner).fold(1.0, f64::min)
    }

    /// The worst shape of any quad, once the blocks follow the curved boundary.
    pub fn quality(&self, domain: &Domain) -> f64 {
        let finer = self.split(domain);
        (0..finer.cage.face_count()).map(|face| finer.shape(face)).fold(1.0, f64::min)
    }

    /// Moves inner vertices to the middle of their neighbours, where that does their faces no harm.
    fn smooth(&mut self) {
        let inner: Vec<usize> = (0..self.nodes.len()).filter(|&vertex| self.nodes[vertex].place.is_none() && self.cage.valence(vertex) > 0).collect();
        for &vertex in inner.iter().cycle().take(4 * inner.len()) {
            let worst = |net: &Self| net.cage.fan(vertex).map(|edge| net.shape(net.cage.owner(edge))).fold(1.0, f64::min);
            let (old, before) = (self.nodes[vertex].at, worst(self));
            let mean = self.cage.fan(vertex).map(|edge| self.nodes[self.cage.target(edge)].at).sum::<DVec2>() / self.cage.valence(vertex) as f64;
            self.nodes[vertex].at = old.midpoint(mean);
            if worst(self) < before.min(0.5) {
                self.nodes[vertex].at = old;
            }
        }
    }

    /// Where a point of a block's unit square moves, so that cells are small where the film needs that.
    fn graded(&self, domain: &Domain, block: usize, at: DVec2, strength: f64) -> DVec2 {
        let (cage, mut moved) = (&self.cage, at);
        let corners = || Side::ALL.into_iter().zip(cage.half_edges(block)).filter(|&(_, edge)| cage.is_on_boundary(cage.origin(edge)));
        for (side, edge) in corners() {
            let is_graded = |own: usize| f64::from(cage.twin(own).is_some() || cage.is_corner(cage.origin(edge)));
            let (along, depth) = side.coordinates(at);
            moved += strength * is_graded(edge) * (towards_start(along) - along) * (1.0 - depth) * side.direction();
            moved += strength * is_graded(cage.previous(edge)) * (towards_start(depth) - depth) * (1.0 - along) * side.direction().perp();
        }
        for (side, edge) in corners().filter(|&(_, edge)| cage.is_corner(cage.origin(edge))) {
            // A film is singular in a corner, the more so the wider that is.
            let angle = self.nodes[cage.origin(edge)].place.map_or(0.0, |place| domain.angle(place.path, place.at));
            let power = strength * ((angle - 100.0) / 60.0).clamp(0.0, 1.0);
            let (along, depth) = side.coordinates(moved);
            let reach = (1.0 - (1.0 - along) * (1.0 - depth)).max(0.0);
            let scale = reach.powf(power) * (1.0 + power * (1.0 - reach));
            moved = side.point(scale * along, scale * depth);
        }
        moved
    }

    /// Each block as a graded grid, halved `levels` times.
    fn refined(&self, domain: &Domain, levels: u32, strength: f64) -> Self {
        let even = (0..levels).fold(self.clone(), |net, _| net.split(domain));
        let (cells, mut graded) = (1_usize << levels, even.clone());
        let offset = |quarter: usize| [[0, 0], [1, 0], [1, 1], [0, 1]][quarter % 4];
        for block in 0..self.cage.face_count() {
            let mut grid = vec![vec![0; cells + 1]; cells + 1];
            for child in 0..cells * cells {
                let [i, j] = [0, 1].map(|axis| (0..levels).map(|level| offset(child >> (2 * level))[axis] << level).sum::<usize>());
                for (corner, &vertex) in even.cage.face(block * cells * cells + child).iter().enumerate() {
                    grid[i + offset(corner)[0]][j + offset(corner)[1]] = vertex;
                }
            }
            for (i, j) in (0..=cells).flat_map(|i| (0..=cells).map(move |j| (i, j))).filter(|(i, j)| i % cells + j % cells > 0) {
                let place = DVec2::new(i as f64, j as f64) / cells as f64;
                let moved = self.graded(domain, block, place, strength);
                let own_side = Side::ALL.into_iter().zip(self.cage.half_edges(block)).find(|(side, _)| side.coordinates(place).1 == 0.0);
                let on_rim = own_side.and_then(|(side, edge)| self.on_rim_between(domain, edge, side.coordinates(moved).0));
                let cell = (moved * cells as f64).floor().clamp(DVec2::ZERO, DVec2::splat(cells as f64 - 1.0));
                let (share, node) = (moved * cells as f64 - cell, |i: usize, j: usize| even.nodes[grid[cell.x as usize + i][cell.y as usize + j]].at);
                let at = node(0, 0).lerp(node(1, 0), share.x).lerp(node(0, 1).lerp(node(1, 1), share.x), share.y);
                graded.nodes[grid[i][j]] = on_rim.unwrap_or(Node { at, place: None });
            }
        }
        graded
    }

    /// `None` if the net cannot be rid of its folds.
    pub fn start(&self, domain: &Domain, is_draft: bool, monitor: &Monitor) -> Result<Option<Start>, SolveError> {
        let is_flat = polygon::is_flat(domain.paths.iter().flat_map(|path| path.outline()).map(|(_, point)| point), domain.paths[0].area_vector());
        let levels = if is_draft && self.cage.face_count() > 12 { 1 } else { 2 };
        let Self { cage, nodes } = self.refined(domain, levels, if is_flat || levels == 1 { 0.7 } else { 1.0 });
        let (rim, paths) = (Rim(nodes.iter().map(|node| node.place).collect()), &domain.paths);
        let mut flat: Vec<DVec3> = nodes.iter().map(|node| node.at.extend(0.0)).collect();
        let mut points = flat.clone();
        rim.fit(&cage, paths, &mut flat, |path, at| domain.at(path, at).extend(0.0));
        rim.fit(&cage, paths, &mut points, |path, at| paths[path].position(at));
        let is_reflex = |place: Place| domain.angle(place.path, place.at) > 180.0;
        let flat = mesh_on(cage, flat, &rim, paths, is_reflex)?;
        let held = flat.basis().boundary_points(0);
        let Some(flat) = untangle(&flat, &held, monitor)? else { return Ok(None) };
        let surface = lift(&flat, &held, points)?;
        Ok(find_fold(&surface).is_none().then(|| Start { surface, rim, paths: paths.clone() }))
    }
}
