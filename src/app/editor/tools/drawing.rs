//! Drawing polylines, splines, arcs and circles, by clicks or typed coordinates.

use super::Controls;
use super::controls::type_into;
use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::{Palette, Viewport, grid, marks, picking};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Ends};
use crate::model::document::{Geometry, Object, Units};
use glam::DVec3;

/// How near a click must be to the first point to close the curve, in points.
const CLOSING_RADIUS: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Polyline,
    Spline,
    Arc,
    Circle,
}

pub struct Drawing {
    shape: Shape,
    points: Vec<DVec3>,
    typed: String,
    is_finished: bool,
}

impl Drawing {
    pub fn new(shape: Shape) -> Self {
        Self { shape, points: Vec::new(), typed: String::new(), is_finished: false }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    pub fn typed(&self) -> &str {
        &self.typed
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether there was one.
    pub fn take_back_point(&mut self) -> bool {
        self.points.pop().is_some()
    }

    /// Where a click would put the next point. It snaps to handles, so that curves meet;
    /// else it stays level with the last.
    pub fn next_point(&self, state: &EditorState, viewport: &Viewport, controls: &Controls) -> Option<DVec3> {
        let screen = controls.pointer?;
        let view = &viewport.view;
        if let [first, _, _, ..] = self.points[..]
            && view.project(first).is_some_and(|at| at.distance(screen) < CLOSING_RADIUS)
        {
            return Some(first);
        }
        if let Some(handle) = picking::snap_point(state, viewport, screen, |_, _| false) {
            return Some(handle);
        }
        let last = self.points.last().copied().unwrap_or_default();
        let normal = grid::normal_axis(view);
        let mut point = view.ray(screen).hit_plane(last, DVec3::AXES[normal])?;
        if controls.snaps_to_grid(&viewport.display) {
            point = (point / grid::spacing(view)).round() * grid::spacing(view);
        }
        point[normal] = last[normal];
        Some(point)
    }

    pub fn press(&mut self, state: &mut EditorState, viewport: &Viewport, controls: &Controls) {
        if let Some(point) = self.next_point(state, viewport, controls) {
            self.add_point(state, &viewport.view, point);
        }
    }

    /// Enter takes the typed point or, with nothing typed, ends the curve. C closes it.
    pub fn type_letter(&mut self, state: &mut EditorState, view: &View, letter: char) {
        match letter {
            '\n' if self.typed.is_empty() => self.finish(state, view, false),
            'c' | 'C' if self.typed.is_empty() => self.finish(state, view, true),
            '\n' => {
                let text = std::mem::take(&mut self.typed);
                match self.read_point(&text, state.document().units, view) {
                    Some(point) => self.add_point(state, view, point),
                    None => state.tell(Severity::Info, format!("“{text}” is no point: type x y z, such as 2 3,5 0")),
                }
            }
            _ => type_into(&mut self.typed, letter),
        }
    }

    /// Takes `x y z`, two coordinates in the grid's plane, or a circle's radius.
    fn read_point(&self, text: &str, units: Units, view: &View) -> Option<DVec3> {
        let normal = grid::normal_axis(view);
        // Commas are tried last, since they may be decimal marks.
        let splits: [Vec<&str>; 3] =
            [text.split(';').collect(), text.split_whitespace().collect(), text.split(',').collect()];
        for parts in splits {
            let lengths: Option<Vec<f64>> = parts.into_iter().map(|part| units.parse_length(part)).collect();
            match (lengths.as_deref(), self.shape, &self.points[..]) {
                (Some(&[radius]), Shape::Circle, &[centre]) => {
                    return Some(centre + radius * DVec3::AXES[(normal + 1) % 3]);
                }
                (Some(&[a, b]), ..) => return Some([[0.0, a, b], [a, 0.0, b], [a, b, 0.0]][normal].into()),
                (Some(&[x, y, z]), ..) => return Some(DVec3::new(x, y, z)),
                (Some([_, _, _, _, ..]), ..) => return None,
                _ => {}
            }
        }
        None
    }

    fn closes_at(&self, point: DVec3) -> bool {
        self.points.len() > 2 && self.points[0] == point
    }

    fn add_point(&mut self, state: &mut EditorState, view: &View, point: DVec3) {
        if self.closes_at(point) {
            return self.finish(state, view, true);
        }
        if self.points.last() != Some(&point) {
            self.points.push(point);
        }
        if matches!((self.shape, self.points.len()), (Shape::Circle, 2) | (Shape::Arc, 3)) {
            self.finish(state, view, false);
        }
    }

    fn finish(&mut self, state: &mut EditorState, view: &View, is_closed: bool) {
        self.is_finished = true;
        let least_points = if self.shape == Shape::Arc { 3 } else { 2 };
        if self.points.len() < least_points {
            return;
        }
        let name = format!("{:?}", self.shape);
        match self.curve_through(&self.points, is_closed, view) {
            Ok(curve) => state.add_objects(&format!("Draw {name}"), vec![Object::new(name, Geometry::Curve(curve))]),
            Err(error) => state.tell(Severity::Warning, format!("Nothing was drawn: {error}.")),
        }
    }

    /// The shape through these points, or as much of it as they give.
    fn curve_through(&self, points: &[DVec3], is_closed: bool, view: &View) -> Result<Curve, GeometryError> {
        match (self.shape, points) {
            (Shape::Circle, &[centre, rim]) => {
                let normal = DVec3::AXES[grid::normal_axis(view)];
                let across = normal.cross(rim - centre).try_normalize().unwrap_or(normal.any_orthonormal_vector());
                Curve::arc(centre, [rim - centre, across * rim.distance(centre)], 0.0, std::f64::consts::TAU)
            }
            (Shape::Arc, &[from, through, to]) => Curve::arc_through([from, through, to]),
            (Shape::Spline, _) => Curve::through(points, if is_closed { Ends::Closed } else { Ends::Open([None; 2]) }),
            (_, &[first, _, _, ..]) if is_closed => Curve::polygon([points, &[first]].concat()),
            _ => Curve::polygon(points.to_vec()),
        }
    }

    /// The curve so far, with the `next` point.
    pub fn marks(&self, next: Option<DVec3>, view: &View, palette: &Palette) -> Vec<Mark> {
        let is_closed = next.is_some_and(|point| self.closes_at(point));
        let mut points = self.points.clone();
        if !is_closed {
            points.extend(next);
        }
        let mut all = Vec::new();
        if let Ok(curve) = self.curve_through(&points, is_closed, view) {
            marks::curve(&mut all, &curve, Layer::Overlay, Palette::HANDLE, view);
        }
        all.extend(points.iter().map(|&point| Mark::round(Layer::Overlay, point, Palette::SELECTED, palette.rim, 9.0)));
        all
    }
}
