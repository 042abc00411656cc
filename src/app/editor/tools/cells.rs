//! Picks the cell of the drawing that is under the pointer.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::{Palette, marks};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::math::polygon;
use crate::model::document::Spanning;
use crate::solve::boundary::CellFrame;
use glam::DVec2;
use std::sync::Arc;

/// It is made anew after each edit.
#[derive(Default)]
pub struct CellPicker {
    /// The visible curves with holes and tubes, and then without, so that the inside of a hole can be picked too.
    readings: Option<Vec<Arc<Spanning>>>,
    hover: Option<(Arc<Spanning>, usize)>,
}

/// The area of a frame's largest loop on the screen, if the frame holds the point there.
fn area_around(frame: &CellFrame, view: &View, screen: DVec2) -> Option<f64> {
    let mut outlines: Vec<Vec<DVec2>> = Vec::new();
    for outline in &frame.outlines {
        outlines.push(outline.iter().map(|&point| view.project(point)).collect::<Option<_>>()?);
    }
    let around = outlines.iter().filter(|outline| polygon::contains(outline, screen)).count();
    (around % 2 == 1).then(|| polygon::signed_area(&outlines[0]).abs())
}

impl CellPicker {
    pub fn pointer_moved(&mut self, state: &EditorState, view: &View, screen: Option<DVec2>) {
        let read = |is_separate: bool| Spanning::of(state.document().visible(), None, is_separate).ok().map(Arc::new);
        let readings = self.readings.get_or_insert_with(|| [false, true].into_iter().filter_map(read).collect());
        self.hover = readings.iter().find_map(|drawing| {
            let frames = drawing.network.frames.iter().enumerate();
            let around = frames.filter_map(|(index, frame)| Some((index, area_around(frame, view, screen?)?)));
            Some((drawing.clone(), around.min_by(|a, b| a.1.total_cmp(&b.1))?.0))
        });
    }

    pub fn press(&mut self, state: &mut EditorState, view: &View, screen: DVec2) -> Option<(Arc<Spanning>, usize)> {
        self.pointer_moved(state, view, Some(screen));
        if self.hover.is_none() {
            state.tell(Severity::Info, "No closed cell is here; Span shows where the curves fail to meet");
        }
        self.hover.clone()
    }

    pub fn marks(&self, view: &View) -> Vec<Mark> {
        let mut all = Vec::new();
        if let Some((drawing, frame)) = &self.hover {
            for &piece in &drawing.network.frames[*frame].pieces {
                marks::curve(&mut all, &drawing.network.pieces[piece].curve, Layer::Overlay, Palette::SELECTED, view);
            }
        }
        all
    }
}
