//! Points that stand for an object's shape, for framing it and for catching it in a box.

use crate::geometry::math::Bounds;
use crate::geometry::surface::{Coverage, Surface};
use crate::model::document::{Document, Object};
use glam::{DVec3, dvec2};

/// From this many patches, the control points lie close enough to the surface to stand in its place.
const MANY_PATCHES: usize = 400;
const NODES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
/// An object under this share of the model's size is taken for its centre. The margin of a framed view holds the rest.
const SMALL_SHARE: f64 = 0.05;

/// For all visible objects, of which only the large ones are `sampled`.
pub fn points_of_model(document: &Document, sampled: impl Fn(&Object) -> Vec<DVec3>) -> Vec<DVec3> {
    let boxes: Vec<Bounds> = document.visible().map(Object::bounds).collect();
    // A trimmed face may fill little of its box, so their union may be far larger than the model. But each box holds
    // some of it: along an axis, it reaches at least from where the first box ends to where the last one starts.
    let (mut first_end, mut last_start) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for own in boxes.iter().filter(|own| !own.is_empty()) {
        (first_end, last_start) = (first_end.min(own.max), last_start.max(own.min));
    }
    let least_model_size = (last_start - first_end).max(DVec3::ZERO).length();
    let mut points = Vec::new();
    for (object, own) in document.visible().zip(boxes) {
        if !own.is_empty() && own.diagonal() < SMALL_SHARE * least_model_size {
            points.push(own.centre());
        } else {
            points.extend(sampled(object));
        }
    }
    points
}

pub fn points_of(object: &Object) -> Vec<DVec3> {
    match object.surface() {
        Some(surface) if surface.trim().is_some() || surface.patches().len() < MANY_PATCHES => points_on(surface),
        _ => {
            let scan = object.scan().iter().step_by(object.scan().len() / MANY_PATCHES + 1);
            object.control_points().iter().chain(scan).copied().collect()
        }
    }
}

/// On a grid and, since that may miss a small face altogether, along the trim.
fn points_on(surface: &Surface) -> Vec<DVec3> {
    let nodes: &[f64] = if surface.patches().len() < MANY_PATCHES { &NODES } else { &[0.5] };
    let mut points = Vec::new();
    for (index, patch) in surface.patches().iter().enumerate() {
        if !matches!(surface.coverage(index), Coverage::Outside) {
            patch.for_grid(nodes, nodes, |i, j, jet| {
                if surface.holds(index, dvec2(nodes[i], nodes[j])) {
                    points.push(jet.position);
                }
            });
        }
    }
    for arc in surface.trim().iter().flat_map(|trim| trim.arcs()) {
        points.extend(NODES.map(|t| surface.position_at(arc.at(t)[0])));
    }
    points
}
