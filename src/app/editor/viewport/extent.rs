//! Points that stand for an object's shape, for framing it and for catching it in a box.

use crate::geometry::surface::{Coverage, Surface};
use crate::model::document::Object;
use glam::{DVec3, dvec2};

/// From this many patches, the control points lie close enough to the surface to stand in its place.
const MANY_PATCHES: usize = 400;
const NODES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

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
