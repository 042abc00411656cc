//! Sharp edges of a cage.
//!
//! The cage is cut apart along them, and each sheet is built with that cut as its boundary. A boundary depends on its own
//! points alone, so the sheets meet exactly. That is Catmull and Clark's rule for an infinitely sharp crease.

use super::corners::openings;
use super::patches;
use super::subdivision::{Subdivision, quarter, split_faces};
use crate::geometry::math::UnionFind;
use crate::geometry::patch::Patch;
use crate::geometry::surface::{Cage, MeshNet};
use glam::DVec3;
use std::collections::BTreeSet;

pub fn ends_of(cage: &Cage, edge: usize) -> [usize; 2] {
    let (from, to) = (cage.origin(edge), cage.target(edge));
    [from.min(to), from.max(to)]
}

fn counts_at_vertices(cage: &Cage, creases: &BTreeSet<[usize; 2]>) -> Vec<usize> {
    let mut counts = vec![0; cage.vertex_count()];
    creases.iter().flatten().for_each(|&vertex| counts[vertex] += 1);
    counts
}

/// Those that are inner edges, and lead on at both ends: to another crease, or to the boundary.
pub fn sound_creases(cage: &Cage, wanted: impl IntoIterator<Item = [usize; 2]>) -> BTreeSet<[usize; 2]> {
    let wanted: BTreeSet<[usize; 2]> = wanted.into_iter().map(|[a, b]| [a.min(b), a.max(b)]).collect();
    let inner = cage.edges().filter(|&edge| cage.twin(edge).is_some()).map(|edge| ends_of(cage, edge));
    let mut creases: BTreeSet<[usize; 2]> = inner.filter(|ends| wanted.contains(ends)).collect();
    let mut counts = counts_at_vertices(cage, &creases);
    let mut waiting: Vec<usize> = (0..counts.len()).collect();
    while let Some(vertex) = waiting.pop() {
        if counts[vertex] == 1 && !cage.is_on_boundary(vertex) {
            for ends in cage.fan(vertex).map(|edge| ends_of(cage, edge)).filter(|ends| creases.remove(ends)) {
                ends.iter().for_each(|&end| counts[end] -= 1);
                waiting.extend(ends);
            }
        }
    }
    creases
}

/// A cage cut along its creases. It has the same faces, in the same order.
pub struct Sheets {
    net: MeshNet,
    /// For each of its vertices, that of the whole cage.
    originals: Vec<usize>,
}

impl Sheets {
    /// `None` without creases.
    pub fn of(whole: &MeshNet, points: &[DVec3]) -> Option<Self> {
        let cage = Some(&whole.cage).filter(|_| !whole.creases.is_empty())?;
        let mut sectors = UnionFind::new(cage.half_edge_count());
        for edge in (0..cage.half_edge_count()).filter(|&edge| !whole.creases.contains(&ends_of(cage, edge))) {
            cage.twin(edge).inspect(|&twin| sectors.join(edge, cage.next(twin)));
        }
        let mut copies = vec![0; cage.half_edge_count()];
        let mut originals = Vec::new();
        for sector in sectors.into_groups() {
            sector.iter().for_each(|&edge| copies[edge] = originals.len());
            originals.push(cage.origin(sector[0]));
        }
        let counts = counts_at_vertices(cage, &whole.creases);
        let is_corner =
            |vertex: usize| cage.is_corner(vertex) || counts[vertex] > if cage.is_on_boundary(vertex) { 0 } else { 2 };
        let corners: Vec<usize> = (0..originals.len()).filter(|&copy| is_corner(originals[copy])).collect();
        let faces: Vec<&[usize]> = (0..cage.face_count()).map(|face| &copies[cage.half_edges(face)]).collect();
        let cut = Cage::new(originals.len(), &faces, Some(&corners)).ok()?;
        let openings = openings(&cut, &originals.iter().map(|&vertex| points[vertex]).collect::<Vec<_>>());
        Some(Self { net: MeshNet { cage: cut, scheme: whole.scheme, openings, creases: BTreeSet::new() }, originals })
    }

    /// On the points of the `whole` cage, and joined across the creases.
    pub fn patches(&self, whole: &Cage) -> Vec<Patch> {
        let (mut patches, finer) = (patches::build(&self.net, true), split_faces(whole));
        for (face, patch) in patches.iter_mut().enumerate() {
            patch.stencil.iter_mut().for_each(|point| *point = self.originals[*point]);
            patch.edges = patches::edges_of(&finer, face);
        }
        patches
    }

    /// The points and the creases of the `finer` cage that one step makes of the `whole` one.
    pub fn subdivided(&self, whole: &MeshNet, finer: &Cage, points: &[DVec3]) -> (Vec<DVec3>, BTreeSet<[usize; 2]>) {
        let step = Subdivision::of(&self.net.cage);
        let moved = step.apply(&self.originals.iter().map(|&vertex| points[vertex]).collect::<Vec<_>>());
        let mut new_points = points.to_vec();
        new_points.resize(finer.vertex_count(), DVec3::ZERO);
        for edge in 0..finer.half_edge_count() {
            new_points[finer.origin(edge)] = moved[step.cage.origin(edge)];
        }
        let creased =
            (0..whole.cage.half_edge_count()).filter(|&edge| whole.creases.contains(&ends_of(&whole.cage, edge)));
        (new_points, creased.map(|edge| ends_of(finer, 4 * edge + quarter(&whole.cage, edge))).collect())
    }
}
