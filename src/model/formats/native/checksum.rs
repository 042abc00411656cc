//! Tells whether another program has changed a shape since it was saved.

use crate::geometry::math::Bounds;
use crate::model::document::Geometry;
use glam::DVec3;

/// Checksums may differ by so many times the resolution of the shape's coordinates.
const ROUNDING: f64 = 10.0;

fn points_of(shape: &Geometry) -> &[DVec3] {
    if let Geometry::Points(points) = shape { points } else { shape.points() }
}

/// An uneven mean of the points. Unlike a hash, it survives another program's rounding.
pub fn of(shape: &Geometry) -> DVec3 {
    let points = points_of(shape);
    let Some(&first) = points.first() else { return DVec3::ZERO };
    let sum: DVec3 = points.iter().enumerate().map(|(index, &point)| (1 + index % 7) as f64 * (point - first)).sum();
    first + sum / points.len() as f64
}

pub fn differs(shape: &Geometry, stated: DVec3) -> bool {
    stated.distance(of(shape)) > ROUNDING * Bounds::of(points_of(shape).iter().copied()).resolution()
}
