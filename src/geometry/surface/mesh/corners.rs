//! The angle that the faces fill at a corner of a cage.

use crate::geometry::surface::Cage;
use glam::DVec3;
use std::collections::BTreeMap;

/// In degrees, for each corner of several faces.
pub fn openings(cage: &Cage, points: &[DVec3]) -> BTreeMap<usize, u16> {
    let wide = cage.corners().into_iter().filter(|&corner| cage.valence(corner) > 1);
    wide.map(|corner| (corner, opening(cage, corner, points))).collect()
}

/// The angle between a corner's boundary edges, taken on the side that its faces lie nearer to.
fn opening(cage: &Cage, corner: usize, points: &[DVec3]) -> u16 {
    let direction = |vertex: usize| (points[vertex] - points[corner]).normalize_or_zero();
    let [before, after] = cage.boundary_neighbours(corner).unwrap_or([corner; 2]).map(direction);
    let spokes = cage.fan(corner).skip(1).map(|edge| direction(cage.target(edge)));
    let around: Vec<DVec3> = [after].into_iter().chain(spokes).chain([before]).collect();
    let turn: f64 = around.windows(2).map(|pair| pair[0].cross(pair[1]).dot(after.cross(before))).sum();
    // At a straight angle the two edges span no plane, so that one is avoided.
    let angle = before.dot(after).clamp(-1.0, 1.0).acos().to_degrees().round().clamp(10.0, 178.0) as u16;
    if turn >= 0.0 { angle } else { 360 - angle }
}
