//! Parabolas and hyperbolas, of which any stretch is exactly one rational quadratic.

use super::curve::Curve;
use crate::geometry::spline::{GeometryError, KnotVector};
use glam::DVec3;

/// `centre + t² · axes[0] + t · axes[1]` or, for a hyperbola, `centre + cosh t · axes[0] + sinh t · axes[1]`.
#[derive(Clone, Copy)]
pub struct OpenConic {
    pub centre: DVec3,
    /// At right angles.
    pub axes: [DVec3; 2],
    pub is_parabola: bool,
}

impl OpenConic {
    pub fn point(&self, t: f64) -> DVec3 {
        let [along, across] = if self.is_parabola { [t * t, t] } else { [t.cosh(), t.sinh()] };
        self.centre + along * self.axes[0] + across * self.axes[1]
    }

    pub fn parameter_of(&self, point: DVec3) -> f64 {
        let across = (point - self.centre).dot(self.axes[1]) / self.axes[1].length_squared();
        if self.is_parabola { across } else { across.asinh() }
    }

    /// The middle control point is where the two end tangents meet.
    pub fn between(&self, [from, to]: [f64; 2]) -> Result<Curve, GeometryError> {
        let (middle, weights) = if self.is_parabola {
            (self.centre + from * to * self.axes[0] + from.midpoint(to) * self.axes[1], None)
        } else {
            let weight = (0.5 * (to - from)).cosh();
            (self.centre + (self.point(from.midpoint(to)) - self.centre) / weight, Some(vec![1.0, weight, 1.0]))
        };
        Curve::new(KnotVector::uniform(2, 3), vec![self.point(from), middle, self.point(to)], weights)
    }
}
