use glam::DVec3;

/// An axis-aligned box, possibly empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Whether the two come within the `margin` of each other along every axis.
    pub fn meets(self, other: Self, margin: f64) -> bool {
        (self.min - margin).cmple(other.max).all() && (other.min - margin).cmple(self.max).all()
    }

    pub fn encloses(self, other: Self) -> bool {
        self.union(other) == self
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn centre(self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { self.min.midpoint(self.max) }
    }

    pub fn diagonal(self) -> f64 {
        if self.is_empty() { 0.0 } else { self.min.distance(self.max) }
    }

    /// The distance under which two points of this box are one: a billionth of
    /// its size, or the rounding of its coordinates when it lies far out.
    pub fn resolution(self) -> f64 {
        (1e-9 * self.diagonal()).max(1e-14 * self.centre().abs().max_element())
    }
}
