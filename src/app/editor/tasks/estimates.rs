//! Finds the error estimates of the methods that give none.
//!
//! Those methods are instant, but an estimate takes a whole solve of the true film. So it is found
//! after the surface is shown, and gives way whenever a film has to be solved.

use crate::app::editor::state::EditorState;
use crate::app::jobs::{Wake, Worker};
use crate::geometry::surface::Surface;
use crate::model::document::{Film, Object, ObjectId};

pub struct Estimates {
    worker: Worker<(ObjectId, Surface), Option<f64>>,
}

fn due(object: &Object) -> Option<(&Film, &Surface)> {
    object.film().filter(|film| film.awaits_estimate()).zip(object.surface())
}

fn is_awaited(state: &EditorState, (id, surface): &(ObjectId, Surface)) -> bool {
    state.object(*id).and_then(due).is_some_and(|(_, shown)| shown.is(surface))
}

impl Estimates {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()) }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        if let Some((job, estimate)) = state.collect(&mut self.worker, "Estimating the error")
            && is_awaited(state, &job)
        {
            state.derive(job.0, |object| {
                if let Some(film) = object.film_mut() {
                    film.take_estimate(estimate.flatten());
                }
            });
        }
        if state.has_pending_recipe() {
            return self.worker.abandon();
        }
        if self.worker.running().is_some_and(|job| is_awaited(state, job)) {
            return;
        }
        self.worker.abandon();
        let next = state.derived().find_map(|object| Some((object.id, due(object)?)));
        if let Some((id, (film, surface))) = next {
            let film = film.clone();
            let surface = surface.clone();
            self.worker.start((id, surface.clone()), move |monitor| film.estimate_error(&surface, monitor));
        }
    }
}
