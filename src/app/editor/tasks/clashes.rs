//! Warns when films have come to pass through each other.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::jobs::{Wake, Worker};
use crate::geometry::surface::Surface;
use glam::DVec3;

pub struct Clashes {
    worker: Worker<(), Vec<(String, DVec3)>>,
    /// The films that were last looked at.
    seen: Vec<Surface>,
}

impl Clashes {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), seen: Vec::new() }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        if state.is_dragging() || state.has_pending_recipe() {
            self.seen.clear();
            return self.worker.abandon();
        }
        let films: Vec<&Surface> = state
            .derived()
            .filter(|object| !object.hidden)
            .filter_map(|object| object.film().and(object.surface()))
            .collect();
        if !self.seen.iter().eq(films.iter().copied()) {
            self.seen = films.into_iter().cloned().collect();
            self.worker.abandon();
            if self.seen.len() > 1 {
                let document = state.document().clone();
                self.worker.start((), move |_| document.clashes());
            }
        }
        if let Some(((), Some(found))) = state.collect(&mut self.worker, "Looking for clashes")
            && !found.is_empty()
        {
            let (warnings, places): (Vec<String>, Vec<DVec3>) = found.into_iter().unzip();
            state.tell(Severity::Warning, warnings.join(". ") + ".");
            if let Some(notice) = &mut state.notice {
                notice.places = places;
            }
        }
    }
}
