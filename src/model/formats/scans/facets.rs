//! The data that a mesh's faces add to its vertices.
//!
//! A CAD program meshes a cylinder with slivers that run its whole length. Their vertices say nothing of what lies between
//! its ends, but their long edges lie on it.

use crate::geometry::math::{Bounds, polygon};
use glam::DVec3;
use std::collections::HashSet;

/// An edge gets points if it is longer than so many times its face's shortest, and than this share of the mesh's size.
const SLIVER: f64 = 3.0;
const LEAST_SPACING: f64 = 0.02;

/// The vertices, each once, and then points along the long edges of slivers. Corners that name no vertex are passed over.
pub fn data_of(vertices: &[DVec3], faces: impl Iterator<Item = Vec<usize>>, limit: usize) -> Vec<DVec3> {
    let least = LEAST_SPACING * Bounds::of(vertices.iter().copied().filter(|vertex| vertex.is_finite())).diagonal();
    let mut seen = HashSet::new();
    let mut is_new = |point: &DVec3| seen.insert((point + 0.0).to_array().map(f64::to_bits));
    let mut points: Vec<DVec3> =
        vertices.iter().copied().filter(|vertex| vertex.is_finite()).filter(&mut is_new).collect();
    for face in faces {
        let corners: Vec<DVec3> = face.iter().filter_map(|&corner| vertices.get(corner).copied()).collect();
        if corners.iter().any(|corner| !corner.is_finite()) {
            continue;
        }
        let shortest = polygon::sides(&corners).map(|[from, to]| from.distance(to)).fold(f64::INFINITY, f64::min);
        let spacing = least.max(SLIVER * shortest);
        for [from, to] in polygon::sides(&corners).filter(|[from, to]| from.distance(*to) > spacing) {
            // The face on its other side then gives the very same points.
            let [from, to] = if from.to_array() < to.to_array() { [from, to] } else { [to, from] };
            let steps = (from.distance(to) / least).ceil().min(1.0 / LEAST_SPACING) as usize;
            if points.len() + steps <= limit {
                points.extend((1..steps).map(|step| from.lerp(to, step as f64 / steps as f64)).filter(&mut is_new));
            }
        }
    }
    points
}
