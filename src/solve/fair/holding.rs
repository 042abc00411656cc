//! Which control points of a face fairing cannot move.

use crate::geometry::analysis::Projector;
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::{Coverage, Surface};
use glam::DVec2;

pub const MAX_POINTS: usize = 100_000;
/// Damage shows only against undamaged points around it. On a net with fewer inner points than lie within two edges of
/// one, everything is shape.
const LEAST_INNER_POINTS: usize = 13;
/// An edge within this share of a surface's size stands on it, and a point with this share in it there must stay.
const STANDING: f64 = 1e-5;
const LEAST_SHARE: f64 = 1e-4;
/// A face's own edge is sampled so often to a patch. It clips a patch that this misses by too little to move it.
const EDGE_CELLS: usize = 16;

/// Whether the net has enough points to tell damage from shape.
pub fn is_fine(surface: &Surface) -> bool {
    let on_boundary = surface.basis().boundary_points(0);
    let inner = (0..on_boundary.len()).filter(|&point| !on_boundary[point] && surface.basis().leaders[point] == point);
    inner.count() >= LEAST_INNER_POINTS
}

/// The control points that shape a trimmed face's edges, and those that shape nothing of the face. With these held, an
/// edge that crosses the net keeps its slope and its curvature too.
pub fn points_of_trim(surface: &Surface) -> Vec<usize> {
    let mut points = Vec::new();
    for (index, patch) in surface.basis().patches.iter().enumerate() {
        if matches!(surface.coverage(index), Coverage::Outside) {
            points.extend(&patch.stencil);
        }
    }
    if surface.trim().is_some() {
        for (patch, at) in surface.boundary_places(&Rule::trapezoid(EDGE_CELLS).nodes) {
            points.extend(points_at(surface, patch, at, 0.0));
        }
    }
    points
}

/// The control points with more than the `least` share in a place.
fn points_at(surface: &Surface, patch: usize, at: DVec2, least: f64) -> Vec<usize> {
    surface.shares_at(patch, at).into_iter().filter(|own| own.1 > least).map(|own| own.0).collect()
}

/// The control points that must stay so that the `others`' boundaries still lie on this surface.
pub fn points_under(surface: &Surface, others: &[Surface]) -> Vec<usize> {
    let mut points = Vec::new();
    if surface.points().len() < LEAST_INNER_POINTS {
        return points;
    }
    let bounds = surface.bounds();
    let reach = STANDING * bounds.diagonal();
    let is_near = |other: Bounds| (other.min - bounds.max).max(bounds.min - other.max).max_element() <= reach;
    let mut samples = Vec::new();
    for other in others.iter().filter(|other| !other.is(surface) && is_near(other.bounds())) {
        // About three samples to each of this surface's patches, so that none is missed.
        let nodes = Rule::midpoints((3 * surface.patches().len().isqrt() / other.patches().len().isqrt()).max(4)).nodes;
        samples
            .extend(other.boundary_places(&nodes).into_iter().map(|(patch, at)| other.patches()[patch].position(at)));
    }
    samples.retain(|&sample| is_near(Bounds::of([sample])));
    if samples.is_empty() {
        return points;
    }
    let projector = Projector::new(surface);
    for sample in samples {
        let found = projector.closest(sample);
        if found.position.distance(sample) <= reach {
            points.extend(points_at(surface, found.patch, found.at, LEAST_SHARE));
        }
    }
    points
}
