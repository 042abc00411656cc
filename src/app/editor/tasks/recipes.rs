//! Keeps every derived shape up with its inputs, by running the jobs of `model::recipes` on workers.
//!
//! An edit only marks a recipe as pending. Whenever a worker is free, it takes a pending recipe as that then stands: a draft
//! during a drag, and the full result otherwise. The shapes that one drag moves take turns, so that they follow it together.
//! A film on curves may take a second or two, so it gets a draft first even without a drag.

use super::spanning::{mark, refuse};
use crate::app::editor::state::{EditorState, Pick, Severity};
use crate::app::jobs::{Wake, Worker};
use crate::model::document::{Construction, Tools, Value};
use crate::model::document::{Document, Effort, LastDraft, Object, ObjectId, Recipe, RecipeState, SolvedFilm};
use crate::model::recipes::{Job, Outcome, Unsettled};
use crate::solve::film::{FilmNet, SolveOptions};
use crate::solve::optimise::{Monitor, SolveFault};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

/// A film in the window is a face wherever it can be.
const NET: Option<FilmNet> = Some(FilmNet::Face);
/// Films have a worker to themselves, so that a slow construction does not hold up their drafts.
const FILM_WORKER: usize = 0;

type Outcomes = Result<Vec<Outcome>, SolveFault>;

pub struct Recipes {
    workers: [Worker<Running, Outcomes>; 2],
    /// For the next surface that becomes a film.
    pub(super) options: SolveOptions,
    /// Those of the current drag, by epoch and object.
    drafts: HashMap<(u64, ObjectId), Drafts>,
    /// The films that have had a draft of their frame as it stands, or of the drag that left it so.
    drafted: HashSet<(u64, ObjectId)>,
    /// Counts the drafts that were started.
    turn: u64,
    /// The epoch of the last explicit request for a shape, which is taken back if it fails or is cancelled.
    pub(super) requested_in: Option<u64>,
    /// The objects that it has added. One that fails does not take the others with it.
    pub(super) added: Vec<ObjectId>,
    /// The epoch of a slider's drag, while that lasts.
    pub(super) slid_in: Option<u64>,
}

struct Running {
    job: Job,
    effort: Effort,
    /// Whether it is a draft of a drag.
    is_following: bool,
    epoch: u64,
}

/// How far one object has followed a drag.
#[derive(Default)]
struct Drafts {
    /// What the next draft starts from.
    follower: Arc<Mutex<LastDraft>>,
    /// The recipe as it was last drafted, and in which turn.
    last: Option<Recipe>,
    turn: u64,
}

impl Recipes {
    pub fn new(wake: &Wake) -> Self {
        Self {
            workers: [Worker::new(wake.clone()), Worker::new(wake.clone())],
            options: SolveOptions::default(),
            drafts: HashMap::new(),
            drafted: HashSet::new(),
            turn: 0,
            requested_in: None,
            added: Vec::new(),
            slid_in: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.workers.iter().any(|worker| worker.running().is_some())
    }

    /// What is being made, and how far that has come. The drafts of a drag are too short to count.
    pub fn progress(&self) -> Option<(&'static str, f32)> {
        self.workers.iter().find_map(|worker| {
            let label = match &worker.running().filter(|running| !running.is_following)?.job.targets[0].1 {
                Recipe::Construction(construction) => construction.operation.label,
                _ => "Solving",
            };
            Some((label, worker.progress()?))
        })
    }

    /// Has the last edit taken back, with the reason, if its shape turns out not to exist.
    pub fn require_result(&mut self, state: &EditorState) {
        self.requested_in = Some(state.epoch());
        self.added.clear();
    }

    /// Adds pending objects and selects them, as one undo step.
    pub fn add(&mut self, state: &mut EditorState, label: &str, add: impl FnOnce(&mut Document) -> Vec<ObjectId>) {
        let mut added = Vec::new();
        state.edit(label, |document| added = add(document));
        state.selection = added.iter().copied().map(Pick::Object).collect();
        self.require_result(state);
        self.added = added;
    }

    /// Changes a construction's values or edges, as one undo step.
    pub fn change(state: &mut EditorState, id: ObjectId, label: &str, change: impl Fn(&mut Construction)) {
        state.edit_objects(label, &[id], |object| alter(object, &change));
    }

    /// The same within the last undo step.
    pub fn change_further(state: &mut EditorState, id: ObjectId, change: impl Fn(&mut Construction)) {
        state.continue_edit(&[id], |object| alter(object, &change));
    }

    pub fn end_slide(&mut self) {
        self.slid_in = None;
    }

    pub fn cancel(&mut self, state: &mut EditorState) {
        self.workers.iter_mut().for_each(Worker::abandon);
        if !self.take_back_request(state) {
            state.derive_with(|document| {
                for recipe in document
                    .objects
                    .iter_mut()
                    .filter(|object| object.is_pending())
                    .flat_map(|object| &mut object.recipe)
                {
                    recipe.set_state(RecipeState::Failed(
                        "the solve was cancelled, so this surface is out of date".into(),
                    ));
                }
            });
        }
        state.tell(Severity::Info, "Solve cancelled");
    }

    fn take_back_request(&self, state: &mut EditorState) -> bool {
        let is_last_edit = self.requested_in == Some(state.epoch());
        if is_last_edit {
            state.abandon_edit();
        }
        is_last_edit
    }

    fn wants_drafts(&self, state: &EditorState) -> bool {
        state.is_dragging() || self.slid_in == Some(state.epoch())
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        for worker in 0..self.workers.len() {
            if let Some((running, outcomes)) = self.workers[worker].finished()
                && running.is_awaited(state)
            {
                let outcomes = outcomes.unwrap_or_else(|panic| Err(SolveFault::Unsuitable(panic.to_string())));
                match running.effort {
                    Effort::Draft => self.accept_drafts(state, running, outcomes),
                    Effort::Full => self.accept_results(state, &running.job, outcomes),
                }
            }
            let is_wanted = |running: &Running| {
                running.is_awaited(state) && (running.effort == Effort::Draft || !self.wants_drafts(state))
            };
            if !self.workers[worker].running().is_some_and(is_wanted) {
                self.workers[worker].abandon();
                self.start_next(state, worker);
            }
        }
    }

    /// Of the objects that lag behind a drag, the one that has waited longest.
    fn next_to_follow<'a>(&self, epoch: u64, pending: &[&'a Object]) -> Option<&'a Object> {
        let mut due = Vec::new();
        for &object in pending {
            match self.drafts.get(&(epoch, object.id)) {
                Some(Drafts { last: Some(last), .. })
                    if object.recipe.as_ref().is_some_and(|now| now.same_problem(last)) => {}
                Some(drafts) => due.push((drafts.turn, object)),
                None => return Some(object),
            }
        }
        due.into_iter().min_by_key(|(turn, _)| *turn).map(|(_, object)| object)
    }

    fn start_next(&mut self, state: &EditorState, worker: usize) {
        let (is_following, epoch, document) = (self.wants_drafts(state), state.epoch(), state.document());
        if !is_following {
            self.drafts.clear();
        }
        self.drafted.retain(|key| key.0 == epoch);
        let is_ours = |object: &&Object| object.is_pending() && object.film().is_some() == (worker == FILM_WORKER);
        let pending: Vec<&Object> = state.derived().filter(is_ours).collect();
        if pending.is_empty() {
            return;
        }
        let unsettled = Unsettled::of(document);
        let lacks_draft = |object: &&Object| {
            object.film().is_some_and(|film| film.options.makes_faces() && !film.frame.curves().is_empty())
                && !self.drafted.contains(&(epoch, object.id))
        };
        let to_draft =
            if is_following { self.next_to_follow(epoch, &pending) } else { pending.iter().copied().find(lacks_draft) };
        let to_make = || pending.iter().copied().find(|object| !is_following && !unsettled.hold_up(object));
        let Some(object) = to_draft.or_else(to_make) else { return };
        let job = Job::new(object, pending.iter().copied());
        let mut follower = None;
        if to_draft.is_some() {
            self.turn += 1;
            for id in job.ids() {
                self.drafted.insert((epoch, id));
                let drafts = self.drafts.entry((epoch, id)).or_default();
                drafts.turn = self.turn;
                follower.get_or_insert_with(|| drafts.follower.clone());
            }
        }
        let effort = if to_draft.is_some() { Effort::Draft } else { Effort::Full };
        self.workers[worker].start(Running { job: job.clone(), effort, is_following, epoch }, move |monitor| {
            let outcomes = match follower {
                // A draft that panicked had taken the follower out, so what is left is sound.
                Some(follower) => job.draft(&mut follower.lock().unwrap_or_else(PoisonError::into_inner), monitor)?,
                None => sound_results(&job, monitor)?,
            };
            // Extracts the patches here, so that the interface's thread need not.
            for surface in outcomes.iter().flat_map(Outcome::surfaces) {
                surface.patches();
            }
            Ok(outcomes)
        });
    }

    fn accept_drafts(&mut self, state: &mut EditorState, running: Running, drafts: Outcomes) {
        for (id, recipe) in &running.job.targets {
            self.drafts.entry((running.epoch, *id)).or_default().last = Some(recipe.clone());
        }
        match drafts {
            Ok(drafts) => {
                state.derive_with(|document| running.job.store_drafts(document, &drafts));
                if self.wants_drafts(state) {
                    state.clear_news();
                }
            }
            Err(error) if error != SolveFault::Cancelled && self.wants_drafts(state) => {
                let what = if let Recipe::Film(_) = running.job.targets[0].1 { "film" } else { "surface" };
                state.tell(Severity::Info, format!("No {what} here: {error}"));
            }
            // The full result that follows has the last word.
            Err(_) => {}
        }
    }

    fn accept_results(&mut self, state: &mut EditorState, job: &Job, outcomes: Outcomes) {
        match outcomes {
            Ok(outcomes) => {
                state.derive_with(|document| job.store(document, &outcomes, NET));
                let warnings: Vec<String> = outcomes.iter().flat_map(Outcome::warnings).collect();
                if !warnings.is_empty() {
                    state.tell(Severity::Info, format!("Note: {}", warnings.join("; ")));
                }
                if let [Outcome::Construction(made)] = &outcomes[..]
                    && let Some(shortfall) = &made.shortfall
                {
                    state.tell(Severity::Warning, format!("Not quite as asked: {shortfall}."));
                }
            }
            Err(SolveFault::Cancelled) => {}
            Err(error) => self.accept_failure(state, job, error),
        }
    }

    fn accept_failure(&mut self, state: &mut EditorState, job: &Job, error: SolveFault) {
        let (first, recipe) = &job.targets[0];
        let name = state.object(*first).map(|object| object.name.clone()).unwrap_or_default();
        let is_requested = self.requested_in == Some(state.epoch());
        let is_new_film = matches!(recipe, Recipe::Film(_)) && state.object(*first).is_some_and(Object::is_speck);
        let is_one_of_many =
            is_requested && self.added.len() > job.targets.len() && job.ids().all(|id| self.added.contains(&id));
        if is_new_film && error.is_unattainable() && !is_one_of_many {
            state.derive_with(|document| job.store_failure(document, &error.to_string()));
            state.selection = job.ids().map(Pick::Object).collect();
            refuse(state, &format!("“{name}” waits for other settings on the Forces page, or another frame"), error);
        } else if is_one_of_many {
            for id in job.ids() {
                self.added.retain(|&other| other != id);
                state.withdraw(id);
            }
            if let Recipe::Film(film) = recipe {
                refuse(state, "The marked cell has no film", error);
                mark(state, film.frame.curves().iter().map(|part| part.curve.clone()));
            } else {
                refuse(state, &format!("“{name}” was not made"), error);
            }
        } else if let Recipe::Film(_) = recipe {
            if self.take_back_request(state) {
                return refuse(state, &format!("“{name}” was not solved"), error);
            }
            state.derive_with(|document| job.store_failure(document, &error.to_string()));
        } else if state
            .object(*first)
            .is_some_and(|object| object.is_speck() && object.construction().is_some_and(has_guessed_values))
        {
            state.derive_with(|document| job.store_failure(document, &error.to_string()));
            refuse(state, &format!("“{name}” waits for other values on its page"), error);
        } else if self.added.contains(first) && self.take_back_request(state) {
            refuse(state, &format!("“{name}” was not made"), error);
        } else {
            state.derive_with(|document| job.store_failure(document, &error.to_string()));
            state.tell(Severity::Warning, format!("“{name}” keeps its last shape: {error}."));
            if let (Some(notice), SolveFault::UnattainableAt { place, .. }) = (&mut state.notice, error) {
                notice.places.push(place);
            }
        }
    }
}

fn alter(object: &mut Object, change: impl Fn(&mut Construction)) {
    if let Some(construction) = object.construction_mut() {
        change(construction);
        construction.state = RecipeState::Pending;
    }
}

impl Running {
    /// Any draft of the current drag is better than none, but a full result must be that of the recipe as it is.
    fn is_awaited(&self, state: &EditorState) -> bool {
        self.job.targets.iter().all(|(id, started)| {
            let Some(now) =
                state.object(*id).filter(|object| object.is_pending()).and_then(|object| object.recipe.as_ref())
            else {
                return false;
            };
            if self.effort == Effort::Draft { self.epoch == state.epoch() } else { now.same_problem(started) }
        })
    }
}

/// Whether a first failure may be the fault of a suggested value, which only the form can change.
fn has_guessed_values(construction: &Construction) -> bool {
    let is_guessed = |value: &Value| matches!(value, Value::Length(_) | Value::Placed(..) | Value::Direction(_));
    construction.values.iter().any(is_guessed) || construction.operation.tools == Some(Tools::Rails)
}

/// The window shows no film that has folded.
fn sound_results(job: &Job, monitor: &Monitor) -> Outcomes {
    let mut outcomes = Vec::new();
    for outcome in job.run(NET, monitor)? {
        outcomes.push(match outcome {
            Outcome::Film(SolvedFilm { mut solution, fold_warning }) => {
                // The panel shows a shortfall for as long as the surface lasts, which suits a fold too.
                solution.shortfall = solution.shortfall.or(fold_warning);
                Outcome::Film(SolvedFilm { solution: solution.into_sound()?, fold_warning: None })
            }
            other => other,
        });
    }
    Ok(outcomes)
}
