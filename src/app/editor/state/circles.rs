//! Circles and arcs among an object's curves, so that they can be edited as what they are.

use super::{EditorState, Pick, Severity};
use crate::geometry::surface::{Curve, check_points};
use crate::model::document::{Geometry, Object, ObjectId};
use glam::DVec3;
use std::ops::Range;

/// As a share of the radius.
const ROUNDNESS: f64 = 1e-7;

pub struct Circle {
    pub object: ObjectId,
    /// Its handles.
    pub points: Range<usize>,
    pub centre: DVec3,
    pub radius: f64,
    pub is_closed: bool,
}

fn centre_of(curve: &Curve) -> Option<DVec3> {
    curve.weights()?;
    let points: Vec<DVec3> = curve.even_parameters(4).into_iter().map(|t| curve.position(t)).collect();
    let [a, b] = [1, 2].map(|third| points[third * points.len() / 3] - points[0]);
    let normal = a.cross(b);
    let offset = (a.length_squared() * b - b.length_squared() * a).cross(normal) / (2.0 * normal.length_squared());
    let (centre, radius) = (points[0] + offset, offset.length());
    let is_on = |point: &DVec3| {
        (point.distance(centre) - radius).hypot((point - centre).dot(normal.normalize())) < ROUNDNESS * radius
    };
    points.iter().all(is_on).then_some(centre)
}

impl Circle {
    /// The one that this handle shapes.
    pub fn at(object: &Object, point: usize) -> Option<Self> {
        let mut first = 0;
        for part in object.source() {
            let points = first..first + part.points().len();
            first = points.end;
            if let (true, Geometry::Curve(curve)) = (points.contains(&point), &part) {
                let (centre, [start, end]) = (centre_of(curve)?, curve.ends());
                let radius = centre.distance(start);
                return Some(Self {
                    object: object.id,
                    points,
                    centre,
                    radius,
                    is_closed: start.distance(end) < ROUNDNESS * radius,
                });
            }
        }
        None
    }

    /// The one that the selection is on, if it is on nothing else.
    pub fn selected(state: &EditorState) -> Option<Self> {
        let objects = Vec::from_iter(state.objects(state.selection.objects()));
        let [object] = objects[..] else { return None };
        let circle = Self::at(object, state.selection.points_of(object.id).next().or(object.curve().map(|_| 0))?)?;
        state.selection.points_of(object.id).all(|point| circle.points.contains(&point)).then_some(circle)
    }

    pub fn picks(&self, object: &Object) -> Vec<Pick> {
        let handles = object.handles();
        handles
            .shown()
            .filter(|point| self.points.contains(point))
            .map(|point| Pick::Point { object: self.object, point })
            .collect()
    }

    /// About its centre, as one undo step.
    pub fn set_radius(&self, state: &mut EditorState, radius: f64) {
        let Some(mut points) = state.object(self.object).map(Object::handle_points) else { return };
        for point in &mut points[self.points.clone()] {
            *point = self.centre + (*point - self.centre) * radius / self.radius;
        }
        match check_points(&points) {
            Ok(()) => state.edit_objects("Radius", &[self.object], |object| object.set_handles(&points)),
            Err(error) => state.tell(Severity::Error, error),
        }
    }
}
