//! Turns the editor's state into something to draw.

use super::palette::{Palette, faded};
use super::{Editor, Pick, grid};
use crate::document::Object;
use crate::render::{Layer, Mark, Scene, SurfaceItem, View};
use crate::surface::Surface;

impl Editor {
    pub fn scene(&self, view: &View, palette: &Palette) -> Scene {
        let bounds = self.document().bounds();
        let marks = if self.display.grid { grid::marks(view, bounds, palette) } else { Vec::new() };
        let mut scene = Scene { style: self.style(), bounds, surfaces: Vec::new(), marks };
        let tolerance = 0.2 * view.world_per_point(view.camera.target);
        for (index, object) in self.document().visible() {
            let whole = Pick::Object(index);
            let highlight = match (self.selection.contains(whole), self.hover == Some(whole)) {
                (true, _) => Some(Palette::SELECTED),
                (_, true) => Some(Palette::HANDLE),
                _ => None,
            };
            if let Some(surface) = object.surface() {
                let outline = highlight.unwrap_or(palette.outline);
                scene.surfaces.push(SurfaceItem { surface: surface.clone(), colour: Palette::SURFACE, outline });
                if self.display.solved_net && object.film.is_some() {
                    add_solved_net(&mut scene.marks, surface, palette);
                }
            }
            if let Some(curve) = object.curve() {
                scene.marks.extend(Mark::polyline(Layer::Model, &curve.polyline(tolerance), highlight.unwrap_or(palette.curve), 2.0));
            }
        }
        for (index, object) in self.document().visible().filter(|(index, _)| self.shows_handles(*index)) {
            self.add_handles(&mut scene.marks, index, object, palette);
        }
        scene
    }

    fn add_handles(&self, marks: &mut Vec<Mark>, index: usize, object: &Object, palette: &Palette) {
        let handles = object.handles();
        for ends in object.handle_edges().into_iter().filter(|ends| ends.iter().all(|&point| handles.active[point])) {
            let colour = if ends.iter().all(|&point| handles.on_boundary[point]) { faded(Palette::HANDLE, 0.85) } else { palette.net };
            let ends = ends.map(|point| handles.points[point]);
            marks.extend([Mark::line(Layer::Model, ends, colour, 1.0), Mark::line(Layer::Overlay, ends, faded(colour, 0.25), 1.0)]);
        }
        let shown: Vec<usize> = handles.shown().collect();
        let scale = if shown.len() > 100 { 0.65 } else { 1.0 };
        marks.extend(shown.into_iter().map(|point| {
            let pick = Pick::Point { object: index, point };
            let (usual, width) = if handles.on_boundary[point] { (Palette::HANDLE, 12.0) } else { (Palette::INNER_HANDLE, 9.5) };
            let fill = if self.selection.contains(pick) { Palette::SELECTED } else { usual };
            let (rim, width) = if self.hover == Some(pick) { (Palette::HOVERED, 16.0) } else { (palette.rim, width * scale) };
            Mark::round(Layer::Overlay, handles.points[point], fill, rim, width)
        }));
    }
}

fn add_solved_net(marks: &mut Vec<Mark>, surface: &Surface, palette: &Palette) {
    let points = surface.points();
    let colour = Palette::SOLVED_POINT;
    marks.extend(surface.net_edges().into_iter().map(|ends| Mark::line(Layer::Overlay, ends.map(|point| points[point]), faded(colour, 0.6), 1.0)));
    marks.extend(points.iter().map(|&point| Mark::square(Layer::Overlay, point, colour, faded(palette.rim, 0.6), 5.0)));
}
