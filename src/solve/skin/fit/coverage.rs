//! The separate patches of a scan, and the holes in them.

use super::outline::{outline, simplified};
use super::smoothing::Datum;
use super::triangles::{Side, Triangles};
use crate::geometry::math::{UnionFind, polygon};
use glam::DVec2;
use spade::Triangulation;
use std::collections::BTreeMap;

/// A patch has at least so many points. Fewer count with the rest.
const LEAST_PATCH: usize = 30;
/// A hole is at least as large as a square of so many spacings. Chance leaves smaller ones between random points.
const LEAST_HOLE: f64 = 3.0;

pub struct Coverage {
    /// Counter-clockwise.
    pub outlines: Vec<Vec<DVec2>>,
    /// Clockwise.
    pub holes: Vec<Vec<DVec2>>,
}

impl Coverage {
    /// The places of `all` the points, and a `sample` of them.
    pub fn of(all: &[DVec2], sample: &[Datum]) -> Self {
        let Some(triangles) = Triangles::of(sample) else {
            return Self { outlines: vec![outline(all, sample)], holes: Vec::new() };
        };
        let mut groups = UnionFind::new(triangles.mesh.num_vertices());
        for side in
            triangles.mesh.undirected_edges().map(|edge| edge.as_directed()).filter(|side| !triangles.is_hollow(side))
        {
            groups.join(side.from().index(), side.to().index());
        }
        let mut patches: BTreeMap<usize, Vec<Datum>> = BTreeMap::new();
        for (vertex, leader) in triangles.mesh.vertices().zip(groups.into_leaders()) {
            patches.entry(leader).or_default().push(vertex.data().0);
        }
        let of_patch = |patch: &Vec<Datum>| outline(&patch.iter().map(|datum| datum.at).collect::<Vec<_>>(), patch);
        let mut outlines = Vec::new();
        if patches.len() > 1 && patches.values().all(|patch| patch.len() >= LEAST_PATCH) {
            outlines.extend(patches.values().map(of_patch));
        }
        // Lines of points are no patches, and a patch inside another's outline is an island in its hole.
        let is_area = |corners: &Vec<DVec2>| polygon::signed_area(corners) > (LEAST_HOLE * triangles.spacing).powi(2);
        let is_alone = |index: usize| {
            (0..outlines.len()).all(|other| {
                other == index || outlines[index].iter().all(|&corner| !polygon::contains(&outlines[other], corner))
            })
        };
        if outlines.is_empty() || !outlines.iter().all(is_area) || !(0..outlines.len()).all(is_alone) {
            outlines = vec![outline(all, sample)];
        }
        let is_inside = |hole: &Vec<DVec2>| {
            outlines.iter().any(|corners| hole.iter().all(|&corner| polygon::contains(corners, corner)))
        };
        let holes = voids(&triangles).into_iter().filter(is_inside).collect();
        Self { outlines, holes }
    }
}

/// The loops around the groups of triangles with a hollow side, but for those that reach the outside or hold an island.
fn voids(triangles: &Triangles) -> Vec<Vec<DVec2>> {
    let mesh = &triangles.mesh;
    let mut is_void = vec![false; mesh.num_all_faces()];
    let mut groups = UnionFind::new(is_void.len());
    for side in mesh.directed_edges().filter(|side| triangles.is_hollow(side)) {
        is_void[side.face().index()] = true;
        groups.join(side.face().index(), side.rev().face().index());
    }
    is_void[mesh.outer_face().index()] = true;
    let leaders = groups.into_leaders();
    let group_of = |side: &Side| is_void[side.face().index()].then(|| leaders[side.face().index()]);
    let mut borders: BTreeMap<usize, BTreeMap<usize, Side>> = BTreeMap::new();
    for side in mesh.directed_edges() {
        if let Some(group) = group_of(&side)
            .filter(|&group| group != leaders[mesh.outer_face().index()] && Some(group) != group_of(&side.rev()))
        {
            borders.entry(group).or_default().insert(side.from().index(), side);
        }
    }
    let mut holes = Vec::new();
    for mut border in borders.into_values() {
        let mut corners = Vec::new();
        let mut next = border.pop_first().map(|(_, side)| side);
        while let Some(side) = next {
            corners.push(side.from().data().0.at);
            next = border.remove(&side.to().index());
        }
        if border.is_empty() && polygon::signed_area(&corners) > (LEAST_HOLE * triangles.spacing).powi(2) {
            holes.push(simplified(corners, 0.25 * triangles.spacing).into_iter().rev().collect());
        }
    }
    holes
}
