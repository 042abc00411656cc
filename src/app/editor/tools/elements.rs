//! Picks an edge or a face of a cage, as its points.

use super::Element;
use crate::app::editor::state::{EditorState, Pick};
use crate::app::render::View;
use crate::geometry::math::polygon::{contains, distance_to_segment};
use glam::{DVec2, DVec3};

/// How near the pointer must be to an edge, in points.
const EDGE_RADIUS: f64 = 9.0;

/// Of those under the pointer, the one nearest to the eye.
pub fn element_at(state: &EditorState, view: &View, element: Element, screen: DVec2) -> Option<Vec<Pick>> {
    let ray = view.ray(screen);
    let mut nearest: Option<(f64, Vec<Pick>)> = None;
    for object in state.document().visible().filter(|object| object.recipe.is_none() && element != Element::Point) {
        let Some(net) = object.surface().and_then(|surface| surface.mesh_net()) else { continue };
        let candidates: Vec<Vec<usize>> = match element {
            Element::Face => net.cage.faces().map(<[usize]>::to_vec).collect(),
            _ => net.edges().into_iter().map(Vec::from).collect(),
        };
        let points = object.control_points();
        for corners in candidates {
            let Some(outline) =
                corners.iter().map(|&corner| view.project(points[corner])).collect::<Option<Vec<DVec2>>>()
            else {
                continue;
            };
            let is_hit = if let [a, b] = outline[..] {
                distance_to_segment(screen, [a, b]) < EDGE_RADIUS
            } else {
                contains(&outline, screen)
            };
            let middle = corners.iter().map(|&corner| points[corner]).sum::<DVec3>() / corners.len() as f64;
            let depth = (middle - ray.origin).dot(ray.direction);
            if is_hit && nearest.as_ref().is_none_or(|(least, _)| depth < *least) {
                nearest =
                    Some((depth, corners.into_iter().map(|point| Pick::Point { object: object.id, point }).collect()));
            }
        }
    }
    nearest.map(|(_, picks)| picks)
}
