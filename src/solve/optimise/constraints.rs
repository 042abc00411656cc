//! How each control point may move.

use crate::geometry::surface::Surface;
use glam::DVec3;

/// The directions that are open to one control point. Each is an unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    Held,
    /// Along the surface's normal, found afresh at each step. Area barely resists sliding along the surface, so a
    /// net that may slide drifts.
    Normal,
    /// In the plane across this unit vector.
    Across(DVec3),
    Free,
}

impl Freedom {
    pub fn direction_count(self) -> usize {
        match self {
            Self::Held => 0,
            Self::Normal => 1,
            Self::Across(_) => 2,
            Self::Free => 3,
        }
    }

    /// Appends the directions as orthonormal vectors. `normal` need not be of unit length.
    pub fn push_directions(self, normal: DVec3, directions: &mut Vec<DVec3>) {
        match self {
            Self::Held => {}
            Self::Normal => directions.push(normal.normalize_or(DVec3::Z)),
            Self::Across(axis) => directions.extend(<[DVec3; 2]>::from(axis.any_orthonormal_pair())),
            Self::Free => directions.extend(DVec3::AXES),
        }
    }
}

/// A [`Freedom`] for each control point. Over several surfaces, their points follow one another, and any further
/// points come last.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraints(pub Vec<Freedom>);

impl Constraints {
    /// Holds the points that are flagged. The others move along the normal.
    pub fn holding(flags: impl IntoIterator<Item = bool>) -> Self {
        Self(flags.into_iter().map(|is_held| if is_held { Freedom::Held } else { Freedom::Normal }).collect())
    }

    /// Holds the points that shape the boundary.
    pub fn holding_boundary(surface: &Surface) -> Self {
        Self::holding(surface.basis().boundary_points(0))
    }

    /// The same points are held, and all the others get this freedom.
    pub fn with_freedom(&self, freedom: Freedom) -> Self {
        Self(self.0.iter().map(|&own| if own == Freedom::Held { own } else { freedom }).collect())
    }

    pub fn is_held(&self, point: usize) -> bool {
        self.0[point] == Freedom::Held
    }

    /// The held points as in `held`, and the others as in `free`.
    pub fn merge(&self, held: &[DVec3], free: &[DVec3]) -> Vec<DVec3> {
        (0..self.0.len()).map(|point| if self.is_held(point) { held[point] } else { free[point] }).collect()
    }
}
