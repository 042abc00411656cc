//! Turns the editor's state into something to draw.

use super::display::Toggle;
use super::palette::{Palette, faded};
use super::transform::Motion;
use super::{Editor, Pick, Tool, grid};
use crate::document::{Frame, Handles};
use crate::render::{Batch, Layer, Mark, Scene, SurfaceItem, View};
use crate::surface::Surface;
use glam::DVec3;

impl Editor {
    pub fn scene(&self, view: &View, palette: &Palette) -> Scene {
        let (bounds, mut surfaces, mut marks) = (self.document().bounds(), Vec::new(), Vec::new());
        let tolerance = 0.2 * view.world_per_point(view.camera.target);
        for (index, object) in self.document().visible() {
            let whole = Pick::Object(index);
            let highlight = self
                .selection
                .contains(whole)
                .then_some(Palette::SELECTED)
                .or((self.hover == Some(whole)).then_some(Palette::HANDLE));
            if let Some(surface) = self.shown_surface(index) {
                let deviation = self
                    .findings()
                    .deviations
                    .iter()
                    .find(|(own, _)| own.is(surface))
                    .map(|(_, deviation)| deviation.clone());
                surfaces.push(SurfaceItem {
                    surface: surface.clone(),
                    colour: Palette::SURFACE,
                    outline: highlight.unwrap_or(palette.outline),
                    deviation,
                });
                self.add_surface_marks(&mut marks, index, surface, palette);
            }
            let frame = object
                .film
                .iter()
                .filter_map(|film| if let Frame::Curves(curves) = &film.frame { Some(curves) } else { None })
                .flatten();
            // A frame shows by itself only while its film lags behind or is missing.
            for curve in object
                .curve()
                .into_iter()
                .chain(frame.filter(|_| object.film.as_ref().is_some_and(|film| !film.is_solved())))
            {
                marks.extend(Mark::polyline(
                    Layer::Model,
                    &curve.polyline(tolerance),
                    highlight.unwrap_or(palette.curve),
                    2.0,
                ));
            }
        }
        let grid = if self.display.has(Toggle::Grid) { grid::marks(view, bounds, palette) } else { Vec::new() };
        let [still, moving] = self.handle_marks(palette);
        let marks = vec![
            grid.into(),
            marks.into(),
            self.findings().marks.clone(),
            still,
            moving,
            self.tool_marks(view, palette).into(),
        ];
        Scene { style: self.style(), bounds, surfaces, marks }
    }

    fn add_surface_marks(&self, marks: &mut Vec<Mark>, index: usize, surface: &Surface, palette: &Palette) {
        let points = surface.points();
        if self.display.has(Toggle::SolvedNet) && self.document().objects[index].film.is_some() {
            let colour = Palette::SOLVED_POINT;
            marks.extend(
                surface
                    .net_edges()
                    .into_iter()
                    .map(|ends| Mark::line(Layer::Overlay, ends.map(|point| points[point]), faded(colour, 0.6), 1.0)),
            );
            marks.extend(
                points.iter().map(|&point| Mark::square(Layer::Overlay, point, colour, faded(palette.rim, 0.6), 5.0)),
            );
        }
        if let Some(net) = surface.mesh_net().filter(|_| self.display.has(Toggle::Patches)) {
            let irregular = net
                .anchors()
                .into_iter()
                .enumerate()
                .filter(|(vertex, _)| !net.cage.is_regular(*vertex))
                .filter_map(|(_, anchor)| anchor);
            marks.extend(irregular.map(|(patch, at)| {
                Mark::round(Layer::Model, surface.patches()[patch].position(at), Palette::TROUBLE, palette.rim, 8.0)
            }));
        }
        let spots = self
            .summary(index)
            .filter(|_| self.display.has(Toggle::Spots))
            .into_iter()
            .flat_map(|summary| &summary.fairness.spots);
        marks.extend(spots.map(|&spot| ring(spot)));
    }

    /// During a drag, the handles that stay are marked once, so a frame's work does not grow with the net.
    fn handle_marks(&self, palette: &Palette) -> [Batch; 2] {
        let shown = || self.document().visible().filter(|(index, _)| self.shows_handles(*index));
        let dragged = self.transform().filter(|transform| transform.has_begun);
        let movers_of =
            |index: usize| dragged.and_then(|transform| transform.all.iter().find(|own| own.object == index));
        let still =
            || {
                let mut marks = Vec::new();
                for (index, object) in shown() {
                    let (handles, movers) = (object.handles(), movers_of(index));
                    let stays = |point: &usize| movers.is_none_or(|own| !own.moves(*point));
                    let shares = self.shares(index, &handles, self.display.has(Toggle::Soft));
                    add_edges(
                        &mut marks,
                        object.handle_edges().into_iter().filter(|ends| ends.iter().all(stays)),
                        &handles,
                        &handles.points,
                        palette,
                    );

                    marks.extend(handles.shown().filter(stays).map(|point| {
                        self.handle(index, &handles, point, handles.points[point], shares[point], palette)
                    }));
                }
                Batch::from(marks)
            };
        let mut moving = Vec::new();
        for (index, object, own) in shown().filter_map(|(index, object)| Some((index, object, movers_of(index)?))) {
            let (points, handles) = (object.handle_points(), &own.handles);
            add_edges(&mut moving, own.edges.iter().copied(), handles, &points, palette);
            let movers = own.movers.iter().filter(|mover| handles.active[mover.point]);
            moving.extend(movers.map(|mover| {
                self.handle(index, handles, mover.point, points[mover.point], mover.share.abs().max_element(), palette)
            }));
        }
        [dragged.map_or_else(still, |transform| transform.still_marks.get_or_init(still).clone()), moving.into()]
    }

    fn handle(
        &self,
        index: usize,
        handles: &Handles,
        point: usize,
        position: DVec3,
        share: f64,
        palette: &Palette,
    ) -> Mark {
        let (object, crowded) = (&self.document().objects[index], handles.is_crowded);
        let pick = Pick::Point { object: index, point };
        let (usual, width) =
            if handles.on_boundary[point] { (Palette::HANDLE, 12.0) } else { (Palette::INNER_HANDLE, 9.5) };
        let (is_locked, share) = (
            object.locked.contains(&point),
            if self.selection.contains(Pick::Object(index)) { 0.0 } else { share.min(1.0) },
        );
        let usual = if is_locked { Palette::LOCKED } else { usual };
        let fill = std::array::from_fn(|channel| {
            (f64::from(usual[channel]) * (1.0 - share) + f64::from(Palette::SELECTED[channel]) * share) as u8
        });
        let (rim, width) = if self.hover == Some(pick) {
            (Palette::HOVERED, 16.0)
        } else {
            (palette.rim, if crowded { 0.65 * width } else { width })
        };
        (if is_locked { Mark::square } else { Mark::round })(Layer::Overlay, position, fill, rim, width)
    }

    /// What is being drawn, the axis of a constraint, and the places that a message speaks of.
    fn tool_marks(&self, view: &View, palette: &Palette) -> Vec<Mark> {
        let mut marks: Vec<Mark> =
            self.notice.iter().flat_map(|notice| &notice.places).map(|&place| ring(place)).collect();
        if let Tool::Draw(shape) = self.tool {
            let mut points: Vec<DVec3> = self.drawn.iter().copied().chain(self.drawn_point()).collect();
            marks.extend(
                points.iter().map(|&point| Mark::round(Layer::Overlay, point, Palette::SELECTED, palette.rim, 9.0)),
            );
            let is_closed = points.len() > 3 && points.first() == points.last() && points.pop().is_some();
            if let Ok(curve) = self.drawn_curve(shape, &points, is_closed) {
                marks.splice(
                    ..0,
                    Mark::polyline(
                        Layer::Overlay,
                        &curve.polyline(0.2 * view.world_per_point(view.camera.target)),
                        Palette::HANDLE,
                        2.0,
                    ),
                );
            }
        }
        if let Some((transform, Motion::Along(axis) | Motion::Turn(axis) | Motion::Scale(Some(axis)))) =
            self.transform().map(|transform| (transform, transform.motion))
        {
            let (colour, reach) = (Palette::AXES[axis.abs().max_position()], 0.5 * view.camera.distance * axis);
            marks.extend([reach, -reach].map(|end| {
                Mark::fading_line(
                    Layer::Overlay,
                    [transform.pivot, transform.pivot + end],
                    [colour, faded(colour, 0.0)],
                    1.5,
                )
            }));
        }
        let spot = self.fairing.spot.and_then(|(index, spot)| {
            Some(self.shown_surface(index)?.patches().get(spot.place.0)?.position(spot.place.1))
        });
        marks.extend(spot.map(ring));
        marks
    }
}

fn ring(position: DVec3) -> Mark {
    Mark::round(Layer::Overlay, position, faded(Palette::TROUBLE, 0.15), Palette::TROUBLE, 30.0)
}

fn add_edges(
    marks: &mut Vec<Mark>,
    edges: impl Iterator<Item = [usize; 2]>,
    handles: &Handles,
    points: &[DVec3],
    palette: &Palette,
) {
    for ends in edges.filter(|ends| ends.iter().all(|&point| handles.active[point])) {
        let colour = if ends.iter().all(|&point| handles.on_boundary[point]) {
            faded(Palette::HANDLE, 0.85)
        } else {
            palette.net
        };
        let ends = ends.map(|point| points[point]);
        marks.extend([
            Mark::line(Layer::Model, ends, colour, 1.0),
            Mark::line(Layer::Overlay, ends, faded(colour, 0.25), 1.0),
        ]);
    }
}
