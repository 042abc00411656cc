//! How far faces and curves reach. The box around their control points is too large for a hull's dimensions.

use super::faces::bounds_of;
use crate::geometry::analysis::{Location, Projector};
use crate::geometry::math::{Bounds, peak};
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};

/// The box around the faces themselves, to about a millionth of its size.
pub fn tight_bounds(faces: &[Surface]) -> Bounds {
    let mut points = Vec::new();
    for face in faces {
        for curve in face.edges().iter().flatten().filter_map(|edge| edge.used_curve()) {
            points.extend(extreme_points(&curve));
        }
    }
    let mut bounds = Bounds::of(points);
    let far = 1e3 * bounds_of(faces).diagonal();
    for face in faces {
        let mut projector = None;
        for direction in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            let reach = |bounds: Bounds| bounds.max.dot(direction).max(bounds.min.dot(direction));
            // A surface without a trim has no edges to begin with.
            if bounds.is_empty() || reach(face.bounds()) > reach(bounds) + bounds.resolution() {
                let projector = projector.get_or_insert_with(|| Projector::new(face));
                let found = projector.closest(face.bounds().centre() + far * direction);
                bounds = bounds.union(Bounds::of([found.position, summit(face, found, direction)]));
            }
        }
    }
    bounds
}

/// Climbs from a place of a face as far along a direction as its patch reaches, by a pattern search.
fn summit(face: &Surface, start: Location, direction: DVec3) -> DVec3 {
    const HALVINGS: usize = 20;
    let mut at = face.basis().patches[start.patch].chart_at(start.at);
    let height = |at: DVec2| {
        let (patch, within) = face.locate(at);
        if face.holds(patch, within) {
            face.patches()[patch].position(within).dot(direction)
        } else {
            f64::NEG_INFINITY
        }
    };
    let (mut step, mut halvings) = (0.1, 0);
    let mut best = start.position.dot(direction);
    for _ in 0..20 * HALVINGS {
        let around = [DVec2::X, DVec2::Y].into_iter().flat_map(|axis| [at + step * axis, at - step * axis]);
        match around.map(|next| next.clamp(DVec2::ZERO, DVec2::ONE)).find(|&next| height(next) > best) {
            Some(next) => (at, best) = (next, height(next)),
            None if halvings < HALVINGS => (step, halvings) = (0.5 * step, halvings + 1),
            None => break,
        }
    }
    face.position_at(at)
}

/// The points of a curve that reach furthest each way along each axis.
pub fn extreme_points(curve: &Curve) -> Vec<DVec3> {
    const HALVINGS: usize = 16;
    let cells = (2 * curve.points().len()).clamp(8, 200);
    let directions = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    let furthest =
        |direction: DVec3| peak(|t| curve.position(t).dot(direction), curve.knots().domain(), cells, HALVINGS).0;
    directions.map(|direction| curve.position(furthest(direction))).collect()
}
