//! What all control points and weights must satisfy.

use crate::geometry::spline::{GeometryError, require};
use glam::DVec3;

/// The most control points in one document.
pub const MAX_POINTS: usize = 500_000;
/// The most Bézier coefficients in one document. High degrees multiply them.
pub const MAX_COEFFICIENTS: usize = 25_000_000;
const MAX_COORDINATE: f64 = 1e15;
const MAX_WEIGHT_RATIO: f64 = 1e9;

/// `place` words a point's index as the document format does.
pub fn control_points(
    points: &[DVec3],
    weights: Option<&[f64]>,
    expected: usize,
    place: impl Fn(usize) -> String,
) -> Result<(), GeometryError> {
    require!(points.len() <= MAX_POINTS, "there are {} control points; the limit is {MAX_POINTS}", points.len());
    require!(points.len() == expected, "{expected} control points are needed, but there are {}", points.len());
    for (index, point) in points.iter().enumerate() {
        require!(
            point.is_finite() && point.abs().max_element() <= MAX_COORDINATE,
            "points{} is ({:e}, {:e}, {:e}); coordinates must lie within ±{MAX_COORDINATE:e}",
            place(index),
            point.x,
            point.y,
            point.z
        );
    }
    let Some(weights) = weights else { return Ok(()) };
    require!(weights.len() == expected, "there are {} weights for {expected} control points", weights.len());
    for (index, weight) in weights.iter().enumerate() {
        require!(*weight > 0.0, "weights{} is {weight}, but weights must be positive", place(index));
        require!(
            (1e-50..=1e50).contains(weight),
            "weights{} is {weight:e}; weights must lie from 1e-50 to 1e50",
            place(index)
        );
    }
    let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
    for (index, weight) in weights.iter().enumerate() {
        require!(
            *weight <= MAX_WEIGHT_RATIO * least,
            "weights{} is over {MAX_WEIGHT_RATIO:e} times the smallest weight",
            place(index)
        );
    }
    Ok(())
}

pub fn check_points(points: &[DVec3]) -> Result<(), GeometryError> {
    control_points(points, None, points.len(), |index| format!("[{index}]"))
}
