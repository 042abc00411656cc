//! What a loft or a blend gives.

use crate::geometry::surface::Surface;
use glam::DVec3;

pub struct Lofted {
    pub surface: Surface,
    /// The greatest distance of a curve from it.
    pub deviation: f64,
    pub warnings: Vec<String>,
    pub shortfall: Option<String>,
}

/// With its normals away from its middle or, if it is too flat to tell, upward.
pub fn facing_outward(surface: Surface) -> Surface {
    /// The weight of facing up, beside that of facing outward.
    const UPWARD: f64 = 0.02;
    let (centre, size) = (surface.bounds().centre(), surface.bounds().diagonal());
    let mut outward = 0.0;
    for patch in surface.patches() {
        let jet = patch.jet(glam::DVec2::splat(0.5));
        outward += jet.area_vector().dot(jet.position - centre + UPWARD * size * DVec3::Z);
    }
    if outward < 0.0 { surface.transposed() } else { surface }
}
