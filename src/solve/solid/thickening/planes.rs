//! Puts a flat face with a degenerate corner, such as the ruled cap of a wing, on a plain plane, which can be extended.

use crate::geometry::brep::Chart;
use crate::geometry::math::polygon;
use crate::geometry::patch::Side;
use crate::geometry::surface::{Surface, TrimEdge};
use crate::solve::solid::flat::{Rim, faces_within, points_around};
use glam::DVec2;

/// As a share of the face's size, how far its control points may lie from one plane.
const FLAT: f64 = 1e-9;
/// A corner is degenerate if its element of area is under this share of the one in the middle.
const DEGENERATE: f64 = 1e-3;

/// The same face with the same edges. `None` if it needs no plane, or can have none.
pub fn on_a_plane(face: &Surface) -> Option<Surface> {
    let (origin, size) = (face.points()[0], face.bounds().diagonal());
    let normal = polygon::thinnest_direction(face.points());
    if face.points().iter().any(|point| (point - origin).dot(normal).abs() > FLAT * size) {
        return None;
    }
    let chart = Chart::new(face.clone(), face.bounds().resolution());
    let middle = chart.jet(DVec2::splat(0.5)).area_vector();
    let is_degenerate =
        |side: Side| chart.jet(side.point(0.0, 0.0)).area_vector().length() < DEGENERATE * middle.length();
    let rim = |edge: &TrimEdge| {
        Some(Rim { curve: edge.space.clone()?, range: edge.pcurve.knots().domain(), is_forward: edge.is_forward })
    };
    let loops: Vec<Vec<Rim>> = face.edges().iter().map(|edges| edges.iter().filter_map(rim).collect()).collect();
    let has_seam = face.open_edges().len() < loops.iter().map(Vec::len).sum();
    if has_seam || loops.iter().any(Vec::is_empty) || !Side::ALL.into_iter().any(is_degenerate) {
        return None;
    }
    let area: f64 = loops.iter().map(|rims| polygon::area_vector(&points_around(rims)).dot(normal)).sum();
    let [plane] = faces_within(&loops, origin, area.signum() * normal).ok()?.try_into().ok()?;
    Some(plane)
}
