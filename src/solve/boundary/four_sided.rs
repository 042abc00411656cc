//! One NURBS on a loop of four sides, with that exact boundary.

use super::path::Path;
use crate::geometry::surface::{Curve, Surface, TensorNet, blend_weights};
use glam::DVec3;

/// At a flatter corner, the two parameter directions nearly coincide.
const LEAST_TURN_DEGREES: f64 = 20.0;
/// Opposite sides pool their knots; past this many, a mesh is leaner.
pub const USUAL_SIDE_POINTS: usize = 80;
/// A long spiral may have no other net, and is then allowed so many.
pub const MOST_SIDE_POINTS: usize = 1500;

/// Only the boundary points are placed, and the normals will point up. `None` unless four sides suit the frame.
pub fn four_sided_surface(paths: &[Path], most_points: usize) -> Option<Surface> {
    let [path] = paths else { return None };
    if path.area_vector().z < 0.0 { on_path(&path.reversed(), most_points) } else { on_path(path, most_points) }
}

fn on_path(path: &Path, most_points: usize) -> Option<Surface> {
    if path.corners.len() != 4 || path.corners.iter().any(|corner| corner.turn.to_degrees() < LEAST_TURN_DEGREES) {
        return None;
    }
    let [bottom, right, top, left] = [path.side(0)?, path.side(1)?, path.side(2)?.reversed(), path.side(3)?.reversed()];
    let ([bottom, top], [left, right]) = (Curve::on_shared_knots([bottom, top]), Curve::on_shared_knots([left, right]));
    let counts = [bottom.points().len(), left.points().len()];
    if counts.iter().any(|&count| count > most_points) || bottom.knots() != top.knots() || left.knots() != right.knots()
    {
        return None;
    }
    let on_side = |index: usize| match (index / counts[1], index % counts[1]) {
        (i, 0) => Some((&bottom, i)),
        (i, j) if j + 1 == counts[1] => Some((&top, i)),
        (0, j) => Some((&left, j)),
        (i, j) => (i + 1 == counts[0]).then_some((&right, j)),
    };
    let places = || (0..counts[0] * counts[1]).map(on_side);
    let points = places().map(|place| place.map_or(DVec3::ZERO, |(curve, k)| curve.points()[k])).collect();
    let weights: Vec<Option<f64>> = places().map(|place| place.map(|(curve, k)| curve.weight(k))).collect();
    let is_rational = weights.iter().flatten().any(|weight| (weight - 1.0).abs() > 1e-14);
    Some(TensorNet::surface(
        [bottom.knots().clone(), left.knots().clone()],
        points,
        is_rational.then(|| blend_weights(&weights, counts)),
    ))
}
