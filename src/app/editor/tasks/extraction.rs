//! Adds contours, sections or edges to the document as curves.

use crate::app::editor::state::{EditorState, Selection, Severity, scope};
use crate::app::jobs::{Wake, Worker};
use crate::geometry::mesh::Field;
use crate::geometry::surface::Surface;
use crate::model::document::{Object, edge_curves, traced};

pub struct Extraction {
    /// Tagged with the epoch of the surfaces.
    worker: Worker<u64, Vec<Object>>,
}

impl Extraction {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()) }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn contours(&mut self, state: &EditorState, (field, levels): (Field, Vec<f64>)) {
        self.start(state, field, |_| levels);
    }

    pub fn sections(&mut self, state: &EditorState, (field, count): (Field, usize)) {
        self.start(state, field, move |surfaces| field.round_levels(surfaces, count));
    }

    /// Of the selected surfaces, or else of all.
    pub fn edges(&mut self, state: &EditorState) {
        if !self.is_busy() {
            let objects: Vec<Object> = scope::concerned_or_all(state).cloned().collect();
            self.worker.start(state.epoch(), move |_| edge_curves(&objects));
        }
    }

    fn start(
        &mut self,
        state: &EditorState,
        field: Field,
        levels: impl FnOnce(&[Surface]) -> Vec<f64> + Send + 'static,
    ) {
        if !self.is_busy() {
            let surfaces = state.document().visible_surfaces();
            self.worker.start(state.epoch(), move |_| traced(&surfaces, field, &levels(&surfaces)));
        }
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        let Some((epoch, Some(curves))) = state.collect(&mut self.worker, "Extracting the curves") else { return };
        if epoch != state.epoch() {
            state.tell(Severity::Info, "The curves were not extracted, because the document changed meanwhile");
        } else if curves.is_empty() {
            state.tell(Severity::Info, "There are no such curves on these surfaces");
        } else {
            let count = curves.len();
            state.add_objects("Extract Curves", curves);
            state.selection = Selection::default();
            state.tell(Severity::Info, format!("Added {count} curves"));
        }
    }
}
