//! The lines and dots that stand for curves, nets and handles. Widths are in points.

use super::{Display, Palette, Toggle, faded};
use crate::app::render::{Colour, Layer, Mark, View};
use crate::geometry::math::Bounds;
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Handles, Object};
use glam::DVec3;

/// How far a drawn curve may lie from the true one, in points: too little to see.
const CURVE_TOLERANCE: f64 = 0.2;
const CURVE_WIDTH: f32 = 2.0;
const BOUNDARY_HANDLE_WIDTH: f32 = 12.0;
const INNER_HANDLE_WIDTH: f32 = 9.5;
const HOVERED_HANDLE_WIDTH: f32 = 16.0;
/// What is left of a handle's width in a crowd.
const CROWDED_SCALE: f32 = 0.65;
/// Of the chord that stands for a cable; and of a net's edges and its handles, where a surface hides them.
const HIDDEN_OPACITY: f64 = 0.25;
const HIDDEN_NET_OPACITY: f64 = 0.55;
const HIDDEN_HANDLE_OPACITY: f64 = 0.55;

pub fn curve(marks: &mut Vec<Mark>, curve: &Curve, layer: Layer, colour: Colour, view: &View) {
    let line = curve.polyline(CURVE_TOLERANCE * view.world_per_point(view.camera.target));
    marks.extend(Mark::polyline(layer, &line, colour, CURVE_WIDTH));
}

/// A curve object as it is `shown`; or the curves that a film owns, which show only while it lags behind or is missing.
pub fn curves_of(marks: &mut Vec<Mark>, object: &Object, shown: Option<&Curve>, colour: Colour, view: &View) {
    if let Some(own) = shown {
        curve(
            marks,
            own,
            Layer::Model,
            faded(colour, if object.marks.cable.is_some() { HIDDEN_OPACITY } else { 1.0 }),
            view,
        );
    }
    if let Some(film) = object.film().filter(|film| !film.is_solved()) {
        for part in film.frame.curves().iter().filter(|part| part.follows.is_none() && part.cable.is_none()) {
            curve(marks, &part.curve, Layer::Model, colour, view);
        }
    }
}

/// A film's solved net and a mesh's irregular vertices, if they are switched on.
pub fn structure_of(marks: &mut Vec<Mark>, surface: &Surface, is_film: bool, display: &Display, palette: &Palette) {
    let points = surface.points();
    if is_film && display.has(Toggle::SolvedNet) {
        let colour = Palette::SOLVED_POINT;
        for ends in surface.net_edges() {
            marks.push(Mark::line(Layer::Overlay, ends.map(|point| points[point]), faded(colour, 0.6), 1.0));
        }
        marks.extend(
            points.iter().map(|&point| Mark::square(Layer::Overlay, point, colour, faded(palette.rim, 0.6), 5.0)),
        );
    }
    // A mesh of flat facets shows its creases by itself.
    if let Some(net) =
        surface.mesh_net().filter(|net| display.has(Toggle::Handles) && net.creases.len() < net.cage.vertex_count())
    {
        marks.extend(
            net.creases.iter().map(|ends| Mark::line(Layer::Model, ends.map(|end| points[end]), Palette::FORCE, 2.5)),
        );
    }
    if let Some(net) = surface.mesh_net().filter(|_| display.has(Toggle::Patches)) {
        for (vertex, anchor) in net.anchors().into_iter().enumerate() {
            if let Some((patch, at)) = anchor.filter(|_| !net.cage.is_regular(vertex)) {
                let position = surface.patches()[patch].position(at);
                marks.push(Mark::round(Layer::Model, position, Palette::TROUBLE, palette.rim, 8.0));
            }
        }
    }
}

/// The part of a plane that lies across a box: its middle, and from there the middles of two sides.
pub fn plane_across(point: DVec3, normal: DVec3, around: Bounds) -> [DVec3; 3] {
    /// As a share of the box's diagonal.
    const MARGIN: f64 = 0.05;
    let middle = around.centre() - (around.centre() - point).project_onto(normal);
    let first = normal.cross(DVec3::AXES[normal.abs().min_position()]).normalize();
    let [a, b] = [first, normal.cross(first)]
        .map(|way| (0.5 * (around.max - around.min).dot(way.abs()) + MARGIN * around.diagonal()) * way);
    [middle, a, b]
}

/// The outline of that part.
pub fn plane(point: DVec3, normal: DVec3, around: Bounds, colour: Colour) -> Vec<Mark> {
    if around.is_empty() {
        return Vec::new();
    }
    let [middle, a, b] = plane_across(point, normal, around);
    let corners = [a + b, a - b, -a - b, b - a, a + b].map(|corner| middle + corner);
    Mark::polyline(Layer::Model, &corners, faded(colour, 0.7), 1.5).collect()
}

/// Draws the eye to a place.
pub fn ring(position: DVec3) -> Mark {
    Mark::round(Layer::Overlay, position, faded(Palette::TROUBLE, 0.15), Palette::TROUBLE, 30.0)
}

/// The look of one rig's handles and of the edges between them.
pub struct HandleLook<'a> {
    pub handles: &'a Handles,
    /// Where the handles are now.
    pub points: &'a [DVec3],
    pub is_crowded: bool,
    pub palette: &'a Palette,
}

impl HandleLook<'_> {
    /// `share` is how much of a move the handle takes on; it is tinted by as much.
    pub fn handle(&self, point: usize, share: f64, is_locked: bool, is_hovered: bool) -> [Mark; 2] {
        let (plain, width) = match self.handles.on_boundary[point] {
            true => (Palette::HANDLE, BOUNDARY_HANDLE_WIDTH),
            false => (Palette::INNER_HANDLE, INNER_HANDLE_WIDTH),
        };
        let fill = mixed(if is_locked { Palette::LOCKED } else { plain }, Palette::SELECTED, share.min(1.0));
        let (rim, width) = if is_hovered {
            (Palette::HOVERED, HOVERED_HANDLE_WIDTH)
        } else {
            (self.palette.rim, if self.is_crowded { CROWDED_SCALE * width } else { width })
        };
        let shape = if is_locked { Mark::square } else { Mark::round };
        let [hidden_fill, hidden_rim] =
            [fill, rim].map(|own| faded(own, if is_hovered { 1.0 } else { HIDDEN_HANDLE_OPACITY }));
        [
            shape(Layer::Model, self.points[point], fill, rim, width),
            shape(Layer::Overlay, self.points[point], hidden_fill, hidden_rim, width),
        ]
    }

    pub fn edge(&self, marks: &mut Vec<Mark>, ends: [usize; 2]) {
        if ends.iter().all(|&point| self.handles.active[point]) {
            let is_boundary = ends.iter().all(|&point| self.handles.on_boundary[point]);
            let colour = if is_boundary { faded(Palette::HANDLE, 0.85) } else { self.palette.net };
            let ends = ends.map(|point| self.points[point]);
            marks.push(Mark::line(Layer::Model, ends, colour, 1.0));
            // It lies on a surface there, so it needs a colour that shows on one in either theme.
            let behind = if is_boundary { colour } else { Palette::SOLVED_POINT };
            marks.push(Mark::line(Layer::Overlay, ends, faded(behind, HIDDEN_NET_OPACITY), 1.0));
        }
    }
}

fn mixed(from: Colour, to: Colour, share: f64) -> Colour {
    std::array::from_fn(|channel| (f64::from(from[channel]) * (1.0 - share) + f64::from(to[channel]) * share) as u8)
}
