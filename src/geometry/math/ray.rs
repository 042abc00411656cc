use super::Bounds;
use glam::DVec3;

/// A half-line with a unit direction.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

impl Ray {
    pub fn at(self, distance: f64) -> DVec3 {
        self.origin + distance * self.direction
    }

    /// Where the ray meets the plane, unless it runs along or away from it.
    pub fn hit_plane(self, point: DVec3, normal: DVec3) -> Option<DVec3> {
        let slope = self.direction.dot(normal);
        let distance = (point - self.origin).dot(normal) / slope;
        (slope.abs() > 1e-6 && distance > 0.0).then(|| self.at(distance))
    }

    pub fn passes_through(self, bounds: Bounds) -> bool {
        let margin = 1e-6 * bounds.diagonal();
        let low = (bounds.min - margin - self.origin) / self.direction;
        let high = (bounds.max + margin - self.origin) / self.direction;
        low.min(high).max_element().max(0.0) <= low.max(high).min_element()
    }
}
