use glam::DVec3;

/// An orthonormal frame at a sample, and the basis functions' gradients in it.
pub struct Frame {
    pub axes: [DVec3; 3],
    pub area: f64,
    /// The gradient is (`along` Rᵤ, `skew` Rᵤ + `across` Rᵥ).
    pub along: f64,
    pub skew: f64,
    pub across: f64,
}

impl Frame {
    #[inline(always)]
    pub fn new(&[_, du, dv]: &[DVec3; 3]) -> Option<Self> {
        let area_vector = du.cross(dv);
        let (area, length) = (area_vector.length(), du.length());
        if area <= 1e-10 * length * dv.length() || area < 1e-100 {
            return None;
        }
        let (first, normal) = (du / length, area_vector / area);
        Some(Self {
            axes: [first, normal.cross(first), normal],
            area,
            along: 1.0 / length,
            skew: -dv.dot(first) / area,
            across: length / area,
        })
    }
}
