//! A curve or a surface, for code that treats both alike.

use crate::basis::GeometryError;
use crate::surface::{Curve, Surface, check_points};
use glam::DVec3;

/// An object's shape.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A surface of any kind.
    Surface(Surface),
    /// A curve.
    Curve(Curve),
}

impl Geometry {
    /// Fails if a point lands beyond the limit of coordinates.
    pub(crate) fn checked_map(&self, map: impl Fn(DVec3) -> DVec3) -> Result<Self, GeometryError> {
        let mapped = match self {
            Self::Surface(surface) => Self::Surface(surface.mapped(map)),
            Self::Curve(curve) => Self::Curve(curve.mapped(map)),
        };
        check_points(mapped.points())?;
        Ok(mapped)
    }

    pub(crate) fn points(&self) -> &[DVec3] {
        match self {
            Self::Surface(surface) => surface.points(),
            Self::Curve(curve) => curve.points(),
        }
    }
}
