//! Turns curvature contours and sections into objects.

use super::{Geometry, Object};
use crate::geometry::math::significant;
use crate::geometry::mesh::{Field, cells_for_each, level_curves};
use crate::geometry::surface::{Curve, Surface};

/// The cells that all surfaces are sampled on together, which bounds the time.
const TOTAL_CELLS: usize = 60_000;

/// Polylines named after their levels.
pub fn traced(surfaces: &[Surface], field: Field, levels: &[f64]) -> Vec<Object> {
    let mut objects = Vec::new();
    for surface in surfaces {
        for line in level_curves(surface, field, levels, cells_for_each(TOTAL_CELLS, surfaces.len())) {
            let name = format!("{} = {}", field.symbol(), significant(line.level, 9));
            if let Ok(curve) = Curve::polygon(line.points) {
                objects.push(Object::new(name, Geometry::Curve(curve)));
            }
        }
    }
    objects
}
