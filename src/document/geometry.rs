//! A curve, a surface or points, for code that treats them alike.

use crate::basis::GeometryError;
use crate::surface::{Curve, MAX_POINTS, Surface, check_points};
use glam::DVec3;
use std::sync::Arc;

/// An object's shape.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A surface of any kind.
    Surface(Surface),
    /// A curve.
    Curve(Curve),
    /// Scanned points. They are data, and have no handles.
    Points(Arc<[DVec3]>),
}

impl Geometry {
    /// Fails if one lies beyond the limit of coordinates.
    pub(crate) fn of_points(points: Vec<DVec3>) -> Result<Self, GeometryError> {
        points.chunks(MAX_POINTS).try_for_each(check_points)?;
        Ok(Self::Points(points.into()))
    }

    /// Fails if a point lands beyond the limit of coordinates.
    pub(crate) fn checked_map(&self, map: impl Fn(DVec3) -> DVec3) -> Result<Self, GeometryError> {
        let mapped = match self {
            Self::Surface(surface) => Self::Surface(surface.mapped(map)),
            Self::Curve(curve) => Self::Curve(curve.mapped(map)),
            Self::Points(points) => return Self::of_points(points.iter().copied().map(map).collect()),
        };
        check_points(mapped.points())?;
        Ok(mapped)
    }

    /// The control points.
    pub(crate) fn points(&self) -> &[DVec3] {
        match self {
            Self::Surface(surface) => surface.points(),
            Self::Curve(curve) => curve.points(),
            Self::Points(_) => &[],
        }
    }
}
