use glam::{DVec2, dvec2};

/// A side of the unit square. Each runs counter-clockwise, so that
/// neighbouring patches walk their shared edge in opposite directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Bottom,
    Right,
    Top,
    Left,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Bottom, Self::Right, Self::Top, Self::Left];

    /// The point `along` the side and `depth` into the square.
    pub fn point(self, along: f64, depth: f64) -> DVec2 {
        match self {
            Self::Bottom => dvec2(along, depth),
            Self::Right => dvec2(1.0 - depth, along),
            Self::Top => dvec2(1.0 - along, 1.0 - depth),
            Self::Left => dvec2(depth, 1.0 - along),
        }
    }

    /// The inverse of [`Self::point`]: how far along, and how deep.
    pub fn coordinates(self, point: DVec2) -> (f64, f64) {
        let (offset, direction) = (point - self.point(0.0, 0.0), self.direction());
        (offset.dot(direction), offset.dot(direction.perp()))
    }

    pub fn direction(self) -> DVec2 {
        self.point(1.0, 0.0) - self.point(0.0, 0.0)
    }

    /// The parameter axis that varies along this side.
    pub fn axis(self) -> usize {
        self as usize % 2
    }

    /// The index of the coefficient `along` this side and `depth` rows in.
    pub fn coefficient(self, [p, q]: [usize; 2], along: usize, depth: usize) -> usize {
        let (i, j) = match self {
            Self::Bottom => (along, depth),
            Self::Right => (p - depth, along),
            Self::Top => (p - along, q - depth),
            Self::Left => (depth, q - along),
        };
        i * (q + 1) + j
    }

    /// The indices of the coefficients `depth` rows in from this side.
    pub fn row(self, degree: [usize; 2], depth: usize) -> impl Iterator<Item = usize> {
        (0..=degree[self.axis()]).map(move |along| self.coefficient(degree, along, depth))
    }
}
