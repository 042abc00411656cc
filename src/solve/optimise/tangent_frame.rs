//! The surface gradient of a basis function R, from its derivatives Rᵤ and Rᵥ, by Gram–Schmidt on xᵤ and xᵥ.

use glam::DVec3;

/// Tangents that enclose a smaller angle, in radians, are parallel.
const LEAST_SINE: f64 = 1e-10;
/// Dividing by a smaller area element could overflow.
const LEAST_AREA: f64 = 1e-100;

/// An orthonormal frame at a sample, and the basis functions' gradients in it.
pub struct TangentFrame {
    pub axes: [DVec3; 3],
    pub area: f64,
    /// The gradient is (`along` Rᵤ, `skew` Rᵤ + `across` Rᵥ).
    pub along: f64,
    pub skew: f64,
    pub across: f64,
}

impl TangentFrame {
    /// From x, xᵤ and xᵥ. `None` where the surface has no normal.
    #[inline(always)]
    pub fn new(&[_, du, dv]: &[DVec3; 3]) -> Option<Self> {
        let area_vector = du.cross(dv);
        let area = area_vector.length();
        let length = du.length();
        if area <= LEAST_SINE * length * dv.length() || area < LEAST_AREA {
            return None;
        }
        let first = du / length;
        let normal = area_vector / area;
        Some(Self {
            axes: [first, normal.cross(first), normal],
            area,
            along: 1.0 / length,
            skew: -dv.dot(first) / area,
            across: length / area,
        })
    }
}
