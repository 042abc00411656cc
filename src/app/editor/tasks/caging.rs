//! Bakes films as cages. A film in the window is a face, so each is first solved again as a mesh.

use crate::app::editor::state::{EditorState, Pick, Severity, scope};
use crate::app::jobs::{Wake, Worker};
use crate::model::document::{Film, Object, ObjectId};
use crate::model::recipes::{Job, Outcome};
use crate::solve::film::{FilmNet, Solution};
use crate::solve::optimise::{Monitor, SolveFault};
use std::collections::HashMap;

pub struct Caging {
    /// Tagged with the epoch of the films.
    worker: Worker<u64, Result<HashMap<ObjectId, Solution>, SolveFault>>,
}

/// The solved films that are trimmed faces, among the selection or else among all.
pub fn cageable(state: &EditorState) -> impl Iterator<Item = &Object> {
    scope::concerned_or_all(state).filter(|object| {
        object.film().is_some_and(Film::is_solved) && object.surface().is_some_and(|face| face.loops().is_some())
    })
}

fn solve_all(jobs: &[Job], monitor: &Monitor) -> Result<HashMap<ObjectId, Solution>, SolveFault> {
    let mut cages = HashMap::new();
    for job in jobs {
        for (id, outcome) in job.ids().zip(job.run(Some(FilmNet::Cage), monitor)?) {
            if let Outcome::Film(film) = outcome {
                cages.insert(id, film.solution.into_sound()?);
            }
        }
    }
    Ok(cages)
}

impl Caging {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()) }
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    pub fn cancel(&mut self) {
        self.worker.abandon();
    }

    pub fn start(&mut self, state: &EditorState) {
        let jobs = Job::all_for(&cageable(state).collect::<Vec<_>>());
        self.worker.abandon();
        self.worker.start(state.epoch(), move |monitor| solve_all(&jobs, monitor));
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        let Some((epoch, Some(outcome))) = state.collect(&mut self.worker, "Making the cage") else { return };
        match outcome {
            _ if epoch != state.epoch() => {
                state.tell(Severity::Warning, "No cage was made, because the document changed meanwhile.");
            }
            Err(error) => state.tell(Severity::Error, format!("No cage was made: {error}.")),
            Ok(cages) => {
                let ids: Vec<ObjectId> = cages.keys().copied().collect();
                state.edit_objects("Bake as Cage", &ids, |object| object.bake(cages[&object.id].surface.clone()));
                state.selection = ids.into_iter().map(Pick::Object).collect();
                if let Some(shortfall) = cages.values().find_map(|cage| cage.shortfall.as_ref()) {
                    state.tell(Severity::Warning, format!("The cage is coarser than the film: {shortfall}."));
                }
            }
        }
    }
}
