//! Takes the points of a shape, from clicks or typed coordinates.

use super::Controls;
use super::controls::type_into;
use super::shapes::{Shape, laid_on, plane_through};
use super::snaps;
use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::tasks::scale_picture;
use crate::app::editor::viewport::{Palette, Toggle, Viewport, grid, marks, picking};
use crate::app::render::{Layer, Mark, View};
use crate::model::document::{Geometry, Object, Units};
use glam::{DAffine3, DVec3};

/// How near a click must be to the first point to close the curve, in points.
const CLOSING_RADIUS: f64 = 10.0;

pub struct Drawing {
    shape: Shape,
    points: Vec<DVec3>,
    typed: String,
    is_finished: bool,
    /// Whether a click has landed on a surface, so that the curve is to lie on it.
    is_on_surface: bool,
}

/// The plane that is drawn on: the chosen one, or else the grid's.
fn frame(view: &View, controls: &Controls) -> DAffine3 {
    let [x, y, z] = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][grid::normal_axis(view)].map(|axis| DVec3::AXES[axis]);
    controls.plane.unwrap_or(DAffine3::from_cols(x, y, z, DVec3::ZERO))
}

impl Drawing {
    pub fn new(shape: Shape) -> Self {
        Self { shape, points: Vec::new(), typed: String::new(), is_finished: false, is_on_surface: false }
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

    /// Where a click would put the next point. It snaps to handles and curves, so that curves meet;
    /// else it stays level with the last.
    pub fn next_point(&self, state: &EditorState, viewport: &Viewport, controls: &Controls) -> Option<DVec3> {
        let screen = controls.pointer?;
        let (view, display) = (&viewport.view, &viewport.display);
        if self.shape == Shape::PictureScale {
            return view
                .ray(screen)
                .hit_plane(DVec3::ZERO, DVec3::AXES[grid::normal_axis(view)])
                .filter(|_| self.points.len() < 2);
        }
        if let [first, _, _, ..] = self.points[..]
            && view.project(first).is_some_and(|at| at.distance(screen) < CLOSING_RADIUS)
        {
            return Some(first);
        }
        let takes_surfaces = display.has(Toggle::DrawOnSurfaces) || self.shape == Shape::Plane;
        let snapped = picking::snap_point(state, viewport, screen, |_, _| false)
            .or_else(|| snaps::on_curves(state, view, screen, display.has(Toggle::SnapToPoints)))
            .or_else(|| Some(picking::surface_at(state, view, screen).filter(|_| takes_surfaces)?.1.position));
        if snapped.is_some() {
            return snapped;
        }
        let frame = frame(view, controls);
        let last = self.points.last().copied().unwrap_or(frame.translation);
        let to_plane = |point: DVec3| frame.matrix3.transpose() * (point - frame.translation);
        let mut point = to_plane(view.ray(screen).hit_plane(last, frame.z_axis)?);
        if controls.snaps_to_grid(display) {
            point = (point / grid::spacing(view)).round() * grid::spacing(view);
        }
        Some(frame.transform_point3(point.with_z(to_plane(last).z)))
    }

    pub fn press(&mut self, state: &mut EditorState, viewport: &Viewport, controls: &mut Controls) {
        if let Some(point) = self.next_point(state, viewport, controls) {
            let hits = |screen| picking::surface_at(state, &viewport.view, screen).is_some();
            self.is_on_surface |= viewport.display.has(Toggle::DrawOnSurfaces) && controls.pointer.is_some_and(hits);
            self.add_point(state, &viewport.view, controls, point);
        }
    }

    /// Enter takes the typed point or, with nothing typed, ends the curve. C closes it.
    pub fn type_letter(&mut self, state: &mut EditorState, view: &View, controls: &mut Controls, letter: char) {
        match letter {
            '\n' if self.typed.is_empty() => self.finish(state, view, controls, false),
            'c' | 'C' if self.typed.is_empty() => self.finish(state, view, controls, true),
            '\n' => {
                let (text, units) = (std::mem::take(&mut self.typed), state.document().units);
                if let (Shape::PictureScale, &[first, second]) = (self.shape, &self.points[..]) {
                    let Some(distance) = units.parse_length(&text) else {
                        return state.tell(Severity::Info, format!("“{text}” is no length"));
                    };
                    self.is_finished = true;
                    return scale_picture(state, view, [first, second], distance);
                }
                match self.read_point(&text, units, frame(view, controls)) {
                    Some(point) => self.add_point(state, view, controls, point),
                    None => state.tell(Severity::Info, format!("“{text}” is no point: type x y z, such as 2 3,5 0")),
                }
            }
            _ => type_into(&mut self.typed, letter),
        }
    }

    /// Takes `x y z`, two coordinates in the plane that is drawn on, or a radius.
    fn read_point(&self, text: &str, units: Units, frame: DAffine3) -> Option<DVec3> {
        // Commas are tried last, since they may be decimal marks.
        let splits: [Vec<&str>; 3] =
            [text.split(';').collect(), text.split_whitespace().collect(), text.split(',').collect()];
        for parts in splits {
            let lengths: Option<Vec<f64>> = parts.into_iter().map(|part| units.parse_length(part)).collect();
            match (lengths.as_deref(), self.shape, &self.points[..]) {
                (Some(&[radius]), Shape::Circle | Shape::Ellipse, &[centre]) => {
                    return Some(centre + radius * frame.x_axis);
                }
                (Some(&[radius]), Shape::Ellipse, &[centre, end]) => {
                    return Some(centre + radius * frame.z_axis.cross(end - centre).try_normalize()?);
                }
                (Some(&[a, b]), ..) => return Some(frame.transform_point3(DVec3::new(a, b, 0.0))),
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

    fn add_point(&mut self, state: &mut EditorState, view: &View, controls: &mut Controls, point: DVec3) {
        if self.closes_at(point) {
            return self.finish(state, view, controls, true);
        }
        if self.points.last() != Some(&point) {
            self.points.push(point);
        }
        if self.shape.point_count() == Some(self.points.len()) && self.shape != Shape::PictureScale {
            self.finish(state, view, controls, false);
        }
    }

    fn finish(&mut self, state: &mut EditorState, view: &View, controls: &mut Controls, is_closed: bool) {
        self.is_finished = true;
        if self.points.len() < self.shape.point_count().unwrap_or(2) || self.shape == Shape::PictureScale {
            return;
        }
        if let (Shape::Plane, &[origin, along, beside]) = (self.shape, &self.points[..]) {
            return match plane_through([origin, along, beside]) {
                Ok(plane) => controls.plane = Some(plane),
                Err(error) => state.tell(Severity::Warning, format!("That is no plane: {error}.")),
            };
        }
        let name = format!("{:?}", self.shape);
        let mut curve = self.shape.curve_through(&self.points, is_closed, frame(view, controls).matrix3);
        if self.is_on_surface {
            curve = curve.and_then(|curve| laid_on(&curve, &state.document().visible_surfaces()));
        }
        match curve {
            Ok(curve) => state.add_objects(&format!("Draw {name}"), vec![Object::new(name, Geometry::Curve(curve))]),
            Err(error) => state.tell(Severity::Warning, format!("Nothing was drawn: {error}.")),
        }
    }

    /// The curve so far with the `next` point, and the axes of a chosen plane.
    pub fn marks(&self, next: Option<DVec3>, view: &View, controls: &Controls, palette: &Palette) -> Vec<Mark> {
        const AXIS_CELLS: f64 = 8.0;
        let is_closed = next.is_some_and(|point| self.closes_at(point));
        let mut points = self.points.clone();
        if !is_closed {
            points.extend(next);
        }
        let mut all = Vec::new();
        if let Ok(curve) = self.shape.curve_through(&points, is_closed, frame(view, controls).matrix3) {
            marks::curve(&mut all, &curve, Layer::Overlay, Palette::HANDLE, view);
        }
        if let Some(plane) = controls.plane {
            for (axis, colour) in [plane.x_axis, plane.y_axis].into_iter().zip(Palette::AXES) {
                all.push(Mark::line(
                    Layer::Overlay,
                    [plane.translation, plane.translation + AXIS_CELLS * grid::spacing(view) * axis],
                    colour,
                    2.0,
                ));
            }
        }
        all.extend(points.iter().map(|&point| Mark::round(Layer::Overlay, point, Palette::SELECTED, palette.rim, 9.0)));
        all
    }
}
