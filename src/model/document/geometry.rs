//! A curve, a surface or points, for code that treats them alike.

use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, MAX_POINTS, Surface, check_points};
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

    /// As `==`, but quick for two copies of one large shape.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Surface(first), Self::Surface(second)) if first.is(second) => true,
            (Self::Points(first), Self::Points(second)) if Arc::ptr_eq(first, second) => true,
            _ => self == other,
        }
    }

    pub(crate) fn are_same<'a>(
        first: impl IntoIterator<Item = &'a Self>,
        second: impl IntoIterator<Item = &'a Self>,
    ) -> bool {
        let mut second = second.into_iter();
        first.into_iter().all(|shape| second.next().is_some_and(|other| shape.is_same_as(other)))
            && second.next().is_none()
    }

    /// What a fit takes of it: scanned points, the vertices of a polyline or a mesh, or points along a curve.
    pub(crate) fn data_points(&self) -> Vec<DVec3> {
        /// A curve that is no polyline gives so many points to a span.
        const POINTS_PER_SPAN: usize = 8;
        match self {
            Self::Points(points) => points.to_vec(),
            Self::Curve(curve) if curve.knots().degree() == 1 => curve.points().to_vec(),
            Self::Curve(curve) => {
                curve.even_parameters(POINTS_PER_SPAN).into_iter().map(|t| curve.position(t)).collect()
            }
            Self::Surface(surface) => surface.mesh_net().map_or(Vec::new(), |_| surface.points().to_vec()),
        }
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
