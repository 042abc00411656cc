//! The curves that the drawing tools make of their points.

use crate::geometry::analysis::Projector;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Ends, Surface};
use glam::{DAffine3, DMat3, DVec3};
use std::f64::consts::TAU;

/// A curve that is laid on surfaces gets more points until it lies within this share of its size, or has so many to a span.
const ON_SURFACE: f64 = 1e-5;
const MAX_PER_SPAN: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Polyline,
    Spline,
    Arc,
    Circle,
    Rectangle,
    Ellipse,
    /// Three points of the plane to draw on.
    Plane,
    /// Two points of a picture, and then their true distance.
    PictureScale,
}

impl Shape {
    /// How many points make it, if that is fixed.
    pub fn point_count(self) -> Option<usize> {
        match self {
            Self::Polyline | Self::Spline => None,
            Self::Circle | Self::Rectangle | Self::PictureScale => Some(2),
            Self::Arc | Self::Ellipse | Self::Plane => Some(3),
        }
    }

    /// The shape through these points, or as much of it as they give. The `axes` are those of the plane that is drawn on.
    pub fn curve_through(self, points: &[DVec3], is_closed: bool, axes: DMat3) -> Result<Curve, GeometryError> {
        let normal = axes.z_axis;
        match (self, points) {
            (Self::Circle, &[centre, rim]) => {
                let across = normal.cross(rim - centre).try_normalize().unwrap_or(normal.any_orthonormal_vector());
                Curve::arc(centre, [rim - centre, across * rim.distance(centre)], 0.0, TAU)
            }
            (Self::Ellipse, &[centre, end, side]) => {
                let across = (side - centre).reject_from(end - centre);
                require_area(across, end - centre)?;
                Curve::arc(centre, [end - centre, across], 0.0, TAU)
            }
            (Self::Rectangle, &[from, to]) => {
                // Typed corners may span an upright rectangle, so the first side runs along whichever axis it can.
                let along = [axes.x_axis, axes.y_axis].map(|axis| (to - from).project_onto(axis));
                let side = along.into_iter().find(|side| *side != DVec3::ZERO).unwrap_or_default();
                require_area(side, to - from - side)?;
                Curve::polygon(vec![from, from + side, to, to - side, from])
            }
            (Self::Arc, &[from, through, to]) => Curve::arc_through([from, through, to]),
            (Self::Spline, _) => Curve::through(points, if is_closed { Ends::Closed } else { Ends::Open([None; 2]) }),
            (_, &[first, _, _, ..]) if is_closed => Curve::polygon([points, &[first]].concat()),
            _ => Curve::polygon(points.to_vec()),
        }
    }
}

fn require_area(first: DVec3, second: DVec3) -> Result<(), GeometryError> {
    const THINNEST: f64 = 1e-9;
    let is_wide = first.cross(second).length() > THINNEST * (first.length_squared() + second.length_squared());
    if is_wide { Ok(()) } else { Err(GeometryError("the points lie in one line".into())) }
}

/// Its origin is the first point, and its x runs to the second.
pub fn plane_through([origin, along, beside]: [DVec3; 3]) -> Result<DAffine3, GeometryError> {
    require_area(along - origin, beside - origin)?;
    let x = (along - origin).normalize();
    let y = (beside - origin).reject_from(x).normalize();
    Ok(DAffine3::from_cols(x, y, x.cross(y), origin))
}

/// The curve with each point moved to the nearest of the surfaces.
pub fn laid_on(curve: &Curve, surfaces: &[Surface]) -> Result<Curve, GeometryError> {
    let size = curve.bounds().diagonal();
    let projectors: Vec<Projector> =
        surfaces.iter().filter(|surface| surface.bounds().meets(curve.bounds(), size)).map(Projector::new).collect();
    let foot = |point: DVec3| {
        let feet = projectors.iter().map(|projector| projector.closest(point).position);
        feet.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point))).unwrap_or(point)
    };
    let mut pieces = Vec::new();
    for piece in curve.smooth_pieces() {
        let mut per_span = 4;
        pieces.push(loop {
            let mut points: Vec<DVec3> =
                piece.even_parameters(per_span).into_iter().map(|t| foot(piece.position(t))).collect();
            points.dedup();
            let is_closed = points.len() > 3 && points[0] == points[points.len() - 1];
            let laid = if is_closed {
                Curve::through(&points[..points.len() - 1], Ends::Closed)
            } else {
                Curve::through(&points, Ends::Open([None; 2]))
            }?;
            let is_off = |t: f64| foot(laid.position(t)).distance(laid.position(t)) > ON_SURFACE * size;
            if per_span >= MAX_PER_SPAN || !laid.even_parameters(2).into_iter().any(is_off) {
                break laid;
            }
            per_span *= 2;
        });
    }
    Curve::joined(&pieces).pop().ok_or_else(|| GeometryError("the curve cannot be laid on the surfaces".into()))
}
