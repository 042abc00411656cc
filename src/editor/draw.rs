//! Drawing polylines, splines, arcs and circles, by clicks or typed coordinates.

use super::{Editor, Pick, Selection, Severity, Tool, grid};
use crate::basis::GeometryError;
use crate::document::{Geometry, Object};
use crate::surface::{Curve, Ends};
use glam::{DVec2, DVec3};

/// How near a click must be to the first point to close the curve, in points.
const CLOSING_RADIUS: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Polyline,
    Spline,
    Arc,
    Circle,
}

impl Editor {
    /// Points snap to handles, so that curves meet; else they stay level with the last.
    fn drawn_point_at(&self, screen: DVec2) -> Option<DVec3> {
        let first = self.drawn.first().copied().filter(|&first| {
            self.drawn.len() > 2 && self.view.project(first).is_some_and(|own| own.distance(screen) < CLOSING_RADIUS)
        });
        first
            .or_else(|| self.point_near(screen, |_, _| false))
            .or_else(|| self.on_grid_plane(screen, self.drawn.last().copied().unwrap_or_default()))
    }

    /// Where a click would put the next point.
    pub fn drawn_point(&self) -> Option<DVec3> {
        self.drawn_point_at(self.pointer.filter(|_| matches!(self.tool, Tool::Draw(_)))?)
    }

    pub(super) fn draw_at(&mut self, shape: Shape, screen: DVec2) {
        if let Some(point) = self.drawn_point_at(screen) {
            self.add_drawn_point(shape, point);
        }
    }

    /// Takes `x y z`, two coordinates in the grid's plane, or a circle's radius. With nothing typed, it ends the curve.
    pub(super) fn draw_typed(&mut self, shape: Shape) {
        let text = std::mem::take(&mut self.typed);
        let lengths = |parts: Vec<&str>| {
            parts.into_iter().map(|part| self.document().units.parse_length(part)).collect::<Option<Vec<f64>>>()
        };
        let wants_radius = shape == Shape::Circle && self.drawn.len() == 1;
        let ways = [text.split(';').collect(), text.split_whitespace().collect(), text.split(',').collect()];
        match ways.into_iter().filter_map(lengths).find(|values| values.len() > 1 || wants_radius).as_deref() {
            _ if text.is_empty() => self.finish_drawing(shape, false),
            Some(&[radius]) => self
                .add_drawn_point(shape, self.drawn[0] + radius * DVec3::AXES[(grid::normal_axis(&self.view) + 1) % 3]),
            Some(&[a, b]) => self
                .add_drawn_point(shape, [[0.0, a, b], [a, 0.0, b], [a, b, 0.0]][grid::normal_axis(&self.view)].into()),
            Some(&[x, y, z]) => self.add_drawn_point(shape, DVec3::new(x, y, z)),
            _ => self.tell(Severity::Info, format!("“{text}” is no point: type x y z, such as 2 3,5 0")),
        }
    }

    fn add_drawn_point(&mut self, shape: Shape, point: DVec3) {
        if self.drawn.len() > 2 && self.drawn[0] == point {
            return self.finish_drawing(shape, true);
        }
        self.drawn.extend(Some(point).filter(|point| self.drawn.last() != Some(point)));
        if matches!((shape, self.drawn.len()), (Shape::Circle, 2) | (Shape::Arc, 3)) {
            self.finish_drawing(shape, false);
        }
    }

    pub(super) fn take_back_drawn_point(&mut self) -> bool {
        self.drawn.pop().is_some()
    }

    /// The curve through these points, or as much of it as they give.
    pub(super) fn drawn_curve(&self, shape: Shape, points: &[DVec3], is_closed: bool) -> Result<Curve, GeometryError> {
        match (shape, points) {
            (Shape::Circle, &[centre, rim]) => {
                let normal = DVec3::AXES[grid::normal_axis(&self.view)];
                let across = normal.cross(rim - centre).try_normalize().unwrap_or(normal.any_orthonormal_vector());
                Curve::arc(centre, [rim - centre, across * rim.distance(centre)], 0.0, std::f64::consts::TAU)
            }
            (Shape::Arc, &[from, through, to]) => Curve::arc_through([from, through, to]),
            (Shape::Spline, _) => Curve::through(points, if is_closed { Ends::Closed } else { Ends::Open([None; 2]) }),
            _ => Curve::polygon(
                points.iter().chain(points.first().filter(|_| is_closed && points.len() > 2)).copied().collect(),
            ),
        }
    }

    pub(super) fn finish_drawing(&mut self, shape: Shape, is_closed: bool) {
        let points = std::mem::take(&mut self.drawn);
        self.tool = Tool::Select;
        if points.len() < if shape == Shape::Arc { 3 } else { 2 } {
            return;
        }
        match self.drawn_curve(shape, &points, is_closed) {
            Ok(curve) => self.add_objects(
                &format!("Draw {shape:?}"),
                vec![Object::new(format!("{shape:?}"), Geometry::Curve(curve))],
            ),
            Err(error) => self.tell(Severity::Warning, format!("Nothing was drawn: {error}.")),
        }
    }

    /// Adds and selects them, as one undo step. A few objects get names of their own.
    pub(super) fn add_objects(&mut self, label: &str, objects: Vec<Object>) {
        self.cancel_gesture();
        let (first, are_few, document) = (self.document().objects.len(), objects.len() < 50, self.edit(label));
        for mut object in objects {
            if are_few {
                object.name = document.unused_name(&object.name);
            }
            document.objects.push(object);
        }
        self.selection = (first..self.document().objects.len()).map(Pick::Object).collect::<Selection>();
        self.selection.prune(self.history.document());
    }
}
