//! Keeps every film up with its frame.
//!
//! An edit only marks a film as pending. Whenever the worker is free it takes a pending film as that
//! then stands: a draft during a drag, and to tolerance otherwise. The films that one drag moves take
//! turns, so that they follow it together. A film on curves may take a second or two, so it gets a
//! draft first even without a drag.

use super::spanning::{self, mark, refuse};
use crate::document::{Film, FilmState, Geometry, LastDraft, Object, ObjectId, SolvedFilm, Spanning};
use crate::editor::state::{EditorState, Severity, scope};
use crate::film::{Cable, FilmNet, Solution, SolveOptions};
use crate::jobs::{Wake, Worker};
use crate::optimise::{Monitor, SolveError};
use crate::surface::Curve;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

pub struct Films {
    worker: Worker<FilmJob, Result<Solution, SolveError>>,
    /// For the next surface that becomes a film.
    options: SolveOptions,
    /// Those of the current drag, by epoch and film.
    drafts: HashMap<(u64, ObjectId), Drafts>,
    /// The films that have had a draft of their frame as it stands, or of the drag that left it so.
    drafted: HashSet<(u64, ObjectId)>,
    /// Counts the drafts that were started.
    turn: u64,
    /// The epoch of the last explicit request for a film, which is taken back if it fails or is cancelled.
    requested_in: Option<u64>,
    /// The films that it has added on cells. One that fails does not take the others with it.
    spanned: Vec<ObjectId>,
    /// The epoch of the pressure slider's drag, while that lasts.
    slid_in: Option<u64>,
}

struct FilmJob {
    object: ObjectId,
    film: Film,
    is_draft: bool,
    /// Whether it is a draft of a drag.
    is_following: bool,
    epoch: u64,
}

/// How far one film has followed a drag.
#[derive(Default)]
struct Drafts {
    /// What the next draft starts from.
    follower: Arc<Mutex<LastDraft>>,
    /// The film as it was last drafted, and in which turn.
    last: Option<Film>,
    turn: u64,
}

/// The objects that Solve would make films of.
pub fn solvable(state: &EditorState) -> impl Iterator<Item = &Object> {
    let has_boundary = |object: &Object| object.surface().is_some_and(|surface| surface.has_boundary());
    scope::concerned_or_all(state).filter(move |object| object.film.is_some() || has_boundary(object))
}

fn pending_film(object: &Object) -> Option<&Film> {
    object.film.as_ref().filter(|film| film.is_pending())
}

impl Films {
    pub fn new(wake: &Wake) -> Self {
        Self {
            worker: Worker::new(wake.clone()),
            options: SolveOptions::default(),
            drafts: HashMap::new(),
            drafted: HashSet::new(),
            turn: 0,
            requested_in: None,
            spanned: Vec::new(),
            slid_in: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    /// How far the running solve has come. The drafts of a drag are too short to count.
    pub fn progress(&self) -> Option<f32> {
        self.worker.running().filter(|job| !job.is_following).and(self.worker.progress())
    }

    /// The active film's options, or else those that the next Solve will use.
    pub fn options(&self, state: &EditorState) -> SolveOptions {
        match scope::active(state).and_then(|object| object.film.as_ref()) {
            Some(film) => film.options.clone(),
            None => self.options.clone(),
        }
    }

    /// A film follows its options at once; another surface waits for Solve.
    pub fn set_options(&mut self, state: &mut EditorState, options: SolveOptions) {
        if scope::active(state).is_some_and(|object| object.film.is_some()) {
            self.solve(state, &options);
        } else {
            self.options = options;
        }
    }

    /// Makes the solvable objects films with these options, as one undo step.
    pub fn solve(&mut self, state: &mut EditorState, options: &SolveOptions) {
        let targets: Vec<ObjectId> = solvable(state).map(|object| object.id).collect();
        if targets.is_empty() {
            return state.tell(Severity::Warning, "There is nothing to solve: choose a surface that has a boundary.");
        }
        let make_film = |object: &mut Object| object.become_film(options.clone());
        // The selected points of a trimmed face are not those of its film.
        let trimmed = state.objects(targets.iter().copied()).filter(|object| object.is_trimmed());
        let with_points: Vec<ObjectId> =
            trimmed.map(|object| object.id).filter(|&id| state.selection.has_points_of(id)).collect();
        for id in with_points {
            state.selection.take_whole(id);
        }
        // Dragging a slider is one undo step.
        if self.slid_in == Some(state.epoch()) {
            state.continue_edit(&targets, make_film);
        } else {
            state.edit_objects("Solve", &targets, make_film);
        }
        self.require_film(state);
    }

    /// Follows the pressure slider with drafts, until [`Self::release_pressure`].
    pub fn slide_pressure(&mut self, state: &mut EditorState, mean_curvature: f64) {
        let options = SolveOptions { mean_curvature, ..self.options(state) };
        self.solve(state, &options);
        self.slid_in = Some(state.epoch());
        self.requested_in = None;
    }

    pub fn release_pressure(&mut self) {
        self.slid_in = None;
    }

    /// Makes an edge this cable, or rigid, as one undo step.
    pub fn set_cable(&mut self, state: &mut EditorState, edge: &Curve, cable: Option<Cable>) {
        state.edit(if cable.is_some() { "Cable" } else { "Rigid Edge" }, |document| document.set_cable(edge, cable));
        self.require_film(state);
    }

    pub fn cable_outer_edges(&mut self, state: &mut EditorState) {
        let mut count = 0;
        state.edit("Cables", |document| count = document.cable_outer_edges(Cable::USUAL));
        if count > 0 {
            return self.require_film(state);
        }
        state.abandon_edit();
        state.tell(Severity::Info, "No straight outer edge is left to become a cable");
    }

    /// Has the last edit taken back, with the reason, if its film turns out not to exist.
    pub fn require_film(&mut self, state: &EditorState) {
        self.requested_in = Some(state.epoch());
        self.spanned.clear();
    }

    /// Adds a film on each cell of these curves, as one undo step.
    pub fn span(&mut self, state: &mut EditorState, curves: &[ObjectId], is_separate: bool) {
        self.span_cells(state, |state| spanning::span(state, curves, is_separate));
    }

    pub fn span_one(&mut self, state: &mut EditorState, drawing: &Spanning, frame: usize) {
        self.span_cells(state, |state| spanning::add_films(state, drawing, &drawing.network.frames[frame..=frame]));
    }

    fn span_cells(&mut self, state: &mut EditorState, add_films: impl FnOnce(&mut EditorState) -> Vec<ObjectId>) {
        state.cancel_drag();
        let films = add_films(state);
        if !films.is_empty() {
            self.require_film(state);
            self.spanned = films;
        }
    }

    pub fn cancel(&mut self, state: &mut EditorState) {
        self.worker.abandon();
        if !self.take_back_request(state) {
            let pending = state.document().objects.iter().filter(|object| pending_film(object).is_some());
            for id in pending.map(|object| object.id).collect::<Vec<_>>() {
                mark_failed(state, id, "the solve was cancelled, so this surface is out of date".into());
            }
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
        if let Some((job, outcome)) = self.worker.finished()
            && job.is_awaited(state)
        {
            let outcome = outcome.unwrap_or_else(|panic| Err(SolveError::Unsuitable(panic.to_string())));
            if job.is_draft {
                self.accept_draft(state, job, outcome);
            } else {
                self.accept_solution(state, job, outcome);
            }
        }
        let is_wanted = |job: &FilmJob| job.is_awaited(state) && (job.is_draft || !self.wants_drafts(state));
        if !self.worker.running().is_some_and(is_wanted) {
            self.worker.abandon();
            self.start_next(state);
        }
    }

    /// Of the films that lag behind their frames, the one that has waited longest.
    fn next_due<'a>(&self, state: &'a EditorState) -> Option<(&'a Object, &'a Film)> {
        let mut due = Vec::new();
        for object in &state.document().objects {
            let Some(film) = pending_film(object) else { continue };
            match self.drafts.get(&(state.epoch(), object.id)) {
                Some(Drafts { last: Some(last), .. }) if last.same_problem(film) => {}
                Some(drafts) => due.push((drafts.turn, object, film)),
                None => return Some((object, film)),
            }
        }
        due.into_iter().min_by_key(|(turn, ..)| *turn).map(|(_, object, film)| (object, film))
    }

    fn start_next(&mut self, state: &EditorState) {
        let is_following = self.wants_drafts(state);
        if !is_following {
            self.drafts.clear();
        }
        self.drafted.retain(|&(epoch, _)| epoch == state.epoch());
        let lacks_draft = |object: &&Object| {
            pending_film(object).is_some_and(|film| film.options.makes_faces() && !film.frame.curves().is_empty())
                && !self.drafted.contains(&(state.epoch(), object.id))
        };
        let undrafted = state.document().objects.iter().filter(|_| !is_following).find(lacks_draft);
        let is_draft = is_following || undrafted.is_some();
        let due = undrafted.and_then(|object| Some((object, object.film.as_ref()?)));
        let Some((object, film)) = due.or_else(|| self.next_due(state)) else { return };
        if is_draft {
            self.drafted.insert((state.epoch(), object.id));
        }
        let job = FilmJob { object: object.id, film: film.clone(), is_draft, is_following, epoch: state.epoch() };
        let film = object.locked_film(film);
        let drafts = self.drafts.entry((job.epoch, job.object)).or_default();
        self.turn += 1;
        drafts.turn = self.turn;
        let follower = is_draft.then(|| drafts.follower.clone());
        self.worker.start(job, move |monitor| {
            let solution = match follower {
                Some(follower) => draft(&film, &follower, monitor)?,
                None => solve(&film, monitor)?,
            };
            // Extracts the patches here, so that the interface's thread need not.
            solution.surface.patches();
            Ok(solution)
        });
    }

    fn accept_draft(&mut self, state: &mut EditorState, job: FilmJob, outcome: Result<Solution, SolveError>) {
        self.drafts.entry((job.epoch, job.object)).or_default().last = Some(job.film);
        match outcome {
            Ok(solution) => {
                state.derive(job.object, |object| {
                    object.geometry = Geometry::Surface(solution.surface);
                    if let Some(film) = &mut object.film {
                        film.loads = solution.loads;
                    }
                });
                if self.wants_drafts(state) {
                    state.clear_news();
                }
            }
            Err(error) if error != SolveError::Cancelled && self.wants_drafts(state) => {
                state.tell(Severity::Info, format!("No film here: {error}"));
            }
            // The solve that follows has the last word.
            Err(_) => {}
        }
    }

    fn accept_solution(&mut self, state: &mut EditorState, job: FilmJob, outcome: Result<Solution, SolveError>) {
        match outcome {
            Ok(solution) => {
                state.derive(job.object, |object| object.take_solution(&job.film, &solution));
                if !solution.warnings.is_empty() {
                    state.tell(Severity::Info, format!("Note: {}", solution.warnings.join("; ")));
                }
            }
            Err(SolveError::Cancelled) => {}
            Err(error) => {
                let name = state.object(job.object).map(|object| object.name.clone()).unwrap_or_default();
                if self.requested_in == Some(state.epoch())
                    && self.spanned.len() > 1
                    && self.spanned.contains(&job.object)
                {
                    self.spanned.retain(|&id| id != job.object);
                    state.withdraw(job.object);
                    refuse(state, "The marked cell has no film", error);
                    mark(state, job.film.frame.curves().iter().map(|part| part.curve.clone()));
                } else if self.take_back_request(state) {
                    refuse(state, &format!("“{name}” was not solved"), error);
                } else {
                    mark_failed(state, job.object, error.to_string());
                }
            }
        }
    }
}

impl FilmJob {
    /// Any draft of the current drag is better than none, but a solution must be of the frame as it is.
    fn is_awaited(&self, state: &EditorState) -> bool {
        let Some(film) = state.object(self.object).and_then(pending_film) else { return false };
        if self.is_draft { self.epoch == state.epoch() } else { film.same_problem(&self.film) }
    }
}

fn draft(film: &Film, follower: &Mutex<LastDraft>, monitor: &Monitor) -> Result<Solution, SolveError> {
    // A draft that panicked had taken the follower out, so what is left is sound.
    let mut follower = follower.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    film.draft(&mut follower, monitor)
}

fn solve(film: &Film, monitor: &Monitor) -> Result<Solution, SolveError> {
    let SolvedFilm { mut solution, fold_warning } = film.solve(Some(FilmNet::Face), monitor)?;
    // The panel shows a shortfall for as long as the surface lasts, which suits a fold too.
    solution.shortfall = solution.shortfall.or(fold_warning);
    solution.into_sound()
}

fn mark_failed(state: &mut EditorState, id: ObjectId, reason: String) {
    state.derive(id, |object| {
        if let Some(film) = &mut object.film {
            film.state = FilmState::Failed(reason);
        }
    });
}
