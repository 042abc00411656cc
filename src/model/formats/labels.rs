//! Gives the corners of a drawing the names that are written beside them.

use crate::geometry::math::Bounds;
use crate::model::document::{CornerNames, Object};
use glam::DVec3;
use rstar::RTree;
use std::collections::HashMap;

/// A name stands within this share of the drawing's size of its corner, in plan.
const REACH: f64 = 0.05;
/// A longer text is a note.
pub const MAX_LETTERS: usize = 16;

fn corners_of(object: &Object) -> Vec<DVec3> {
    match object.curve() {
        Some(curve) if curve.knots().degree() == 1 => curve.points().to_vec(),
        Some(curve) if curve.ends()[0] != curve.ends()[1] => curve.ends().to_vec(),
        _ => Vec::new(),
    }
}

/// Each corner takes the nearest of the texts that are nearest to it. Returns how many texts are left over.
pub fn name_corners(objects: &mut [Object], labels: &[(String, DVec3)]) -> usize {
    if labels.is_empty() {
        return 0;
    }
    let corners: Vec<DVec3> = objects.iter().flat_map(corners_of).collect();
    let reach = REACH * Bounds::of(corners.iter().copied()).diagonal();
    let key = |point: DVec3| (point.truncate() + 0.0).to_array().map(f64::to_bits);
    let mut places: Vec<[u64; 2]> = corners.iter().map(|&corner| key(corner)).collect();
    places.sort_unstable();
    places.dedup();
    let places = RTree::bulk_load(places.into_iter().map(|place| place.map(f64::from_bits)).collect());
    let mut names: HashMap<[u64; 2], (f64, &str)> = HashMap::new();
    for (text, point) in labels {
        let Some(place) = places.nearest_neighbor(point.truncate().to_array()) else { break };
        let distance = point.truncate().distance((*place).into());
        let place = place.map(f64::to_bits);
        if distance <= reach && names.get(&place).is_none_or(|known| distance < known.0) {
            names.insert(place, (distance, text));
        }
    }
    for object in objects {
        let mut named: Vec<(String, DVec3)> = corners_of(object)
            .into_iter()
            .filter_map(|corner| Some((names.get(&key(corner))?.1.into(), corner)))
            .collect();
        if named.len() > 1 && named.first() == named.last() {
            named.pop();
        }
        object.marks.corner_names = CornerNames::of(named);
    }
    labels.len() - names.len()
}
