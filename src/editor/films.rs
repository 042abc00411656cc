//! Keeps every film up with its frame.
//!
//! An edit only marks a film as pending. Whenever the worker is free it takes the first pending
//! film as it then stands: a draft during a drag, and to tolerance otherwise.

use super::{Editor, Selection, Severity};
use crate::document::{Film, FilmState, Geometry};
use crate::jobs::{Wake, Worker};
use crate::solve::{Follower, Method, Solution, SolveError, SolveOptions, estimate_error, fold_warning};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

pub struct Films {
    worker: Worker<Job, Result<Solution, SolveError>>,
    options: SolveOptions,
    /// The drafts of this drag that are already shown, by object.
    drafted: Vec<(usize, Film)>,
    /// What each film's next draft starts from, by epoch and object.
    followers: HashMap<(u64, usize), Arc<Mutex<Option<Follower>>>>,
    /// The epoch of the last explicit Solve, which is taken back if it fails or is cancelled.
    requested_in: Option<u64>,
    /// The epoch of the pressure slider's drag, while that lasts.
    slid_in: Option<u64>,
}

struct Job {
    object: usize,
    film: Film,
    draft: bool,
    epoch: u64,
}

impl Films {
    pub fn new(wake: &Wake) -> Self {
        Self {
            worker: Worker::new(wake.clone()),
            options: SolveOptions::default(),
            drafted: Vec::new(),
            followers: HashMap::new(),
            requested_in: None,
            slid_in: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }
}

impl Editor {
    /// How far the running solve has come. Drafts are too short to count.
    pub fn solve_progress(&self) -> Option<f32> {
        self.films.worker.running().filter(|job| !job.draft).and(self.films.worker.progress())
    }

    /// The selected objects that can be solved, or all of them if nothing is selected.
    pub fn solvable(&self) -> Vec<usize> {
        let chosen =
            self.document().visible().filter(|(index, _)| self.selection.is_empty() || self.selection.touches(*index));
        chosen
            .filter(|(_, object)| {
                object.film.is_some() || object.surface().is_some_and(|surface| surface.has_boundary())
            })
            .map(|(index, _)| index)
            .collect()
    }

    /// The active film's options, or else those that the next Solve will use.
    pub fn solve_options(&self) -> SolveOptions {
        self.active()
            .and_then(|(_, object)| object.film.as_ref())
            .map_or(&self.films.options, |film| &film.options)
            .clone()
    }

    /// A film follows its options at once; another surface waits for Solve.
    pub fn set_solve_options(&mut self, options: SolveOptions) {
        if self.active().is_some_and(|(_, object)| object.film.is_some()) {
            self.solve(&options);
        } else {
            self.films.options = options;
        }
    }

    /// Makes the solvable objects films with these options, as one undo step.
    pub fn solve(&mut self, options: &SolveOptions) {
        let targets = self.solvable();
        if targets.is_empty() {
            return self.tell(Severity::Warning, "There is nothing to solve: choose a surface that has a boundary.");
        }
        self.cancel_gesture();
        // Dragging a slider is one undo step.
        let document =
            if self.films.slid_in == Some(self.epoch) { self.history.continue_edit() } else { self.edit("Solve") };
        for index in targets {
            let object = &mut document.objects[index];
            object.remember_shape();
            object.film = object.frame().map(|frame| Film::new(frame, options.clone()));
        }
        self.films.requested_in = Some(self.epoch);
        self.selection.prune(self.history.document());
    }

    /// Follows the pressure slider with drafts until it is let go.
    pub fn slide_pressure(&mut self, mean_curvature: Option<f64>) {
        let Some(mean_curvature) = mean_curvature else { return self.films.slid_in = None };
        self.solve(&SolveOptions { mean_curvature, ..self.solve_options() });
        (self.films.slid_in, self.films.requested_in) = (Some(self.epoch), None);
    }

    fn wants_drafts(&self) -> bool {
        self.is_dragging() || self.films.slid_in == Some(self.epoch)
    }

    /// The selected curves, or all visible ones if none is selected.
    pub(super) fn spannable(&self) -> Vec<usize> {
        let curves =
            || self.document().visible().filter(|(_, object)| object.curve().is_some()).map(|(index, _)| index);
        let selected: Vec<usize> = curves().filter(|&index| self.selection.touches(index)).collect();
        if selected.is_empty() { curves().collect() } else { selected }
    }

    pub(super) fn span(&mut self) {
        self.cancel_gesture();
        let (mut document, options) = (self.document().clone(), SolveOptions::default());
        let mut outcome = document.span(&self.spannable(), &options);
        // A curve that was just drawn is selected, but the frame is meant.
        if matches!(outcome, Err(SolveError::BrokenFrame { .. })) && self.spannable().len() == 1 {
            let all: Vec<usize> =
                document.visible().filter(|(_, object)| object.curve().is_some()).map(|(index, _)| index).collect();
            outcome = document.span(&all, &options);
        }
        match outcome {
            Ok(warnings) => {
                *self.edit("Span") = document;
                (self.selection, self.films.requested_in) = (Selection::default(), Some(self.epoch));
                self.tell(Severity::Info, warnings.join("; "));
            }
            Err(error) => self.refuse("The curves cannot be spanned", error),
        }
    }

    /// Has the last edit taken back, with the reason, if its film turns out not to exist.
    pub(super) fn require_film(&mut self) {
        self.films.requested_in = Some(self.epoch);
    }

    fn refuse(&mut self, what: &str, error: SolveError) {
        let unit = if matches!(error, SolveError::BrokenFrame { .. }) {
            format!(" (in {})", self.document().units.symbol())
        } else {
            String::new()
        };
        self.tell(Severity::Error, format!("{what}: {error}{unit}."));
        if let (SolveError::BrokenFrame { places, .. }, Some(notice)) = (error, &mut self.notice) {
            notice.places = places;
        }
    }

    pub fn cancel_solve(&mut self) {
        self.films.worker.abandon();
        if !self.take_back_request() {
            for film in self.history.derive().objects.iter_mut().filter_map(|object| object.film.as_mut()) {
                if film.state == FilmState::Pending {
                    film.state = FilmState::Failed("the solve was cancelled, so this surface is out of date".into());
                }
            }
        }
        self.tell(Severity::Info, "Solve cancelled");
    }

    fn take_back_request(&mut self) -> bool {
        let is_last_edit = self.films.requested_in == Some(self.epoch);
        if is_last_edit {
            self.history.abandon_edit();
            self.interrupt();
            self.selection = Selection::default();
        }
        is_last_edit
    }

    pub(super) fn has_pending_film(&self) -> bool {
        (0..self.document().objects.len()).any(|index| self.pending_film(index).is_some())
    }

    fn pending_film(&self, index: usize) -> Option<&Film> {
        self.document().objects.get(index)?.film.as_ref().filter(|film| film.state == FilmState::Pending)
    }

    /// Whether the document still waits for this job's result.
    fn awaits(&self, job: &Job) -> bool {
        self.pending_film(job.object)
            .is_some_and(|film| if job.draft { job.epoch == self.epoch } else { film.same_problem(&job.film) })
    }

    pub(super) fn tick_films(&mut self) {
        if let Some((job, outcome)) = self.films.worker.finished()
            && self.awaits(&job)
        {
            self.accept(job, outcome.unwrap_or_else(|panic| Err(SolveError::Unsuitable(panic.to_string()))));
        }
        match self.films.worker.running() {
            Some(job) if self.awaits(job) && (job.draft || !self.wants_drafts()) => {}
            _ => {
                self.films.worker.abandon();
                self.start_next_solve();
            }
        }
    }

    fn start_next_solve(&mut self) {
        let draft = self.wants_drafts();
        if !draft {
            self.films.drafted.clear();
            self.films.followers.clear();
        }
        // The film that has waited longest goes first, so that several follow one drag together.
        let turn = |object: usize, film: &Film| match self.films.drafted.iter().position(|(index, _)| *index == object)
        {
            Some(place) if self.films.drafted[place].1.same_problem(film) => None,
            place => Some(place),
        };
        let due = (0..self.document().objects.len())
            .filter_map(|object| self.pending_film(object).and_then(|film| Some((turn(object, film)?, object, film))));
        let Some((_, object, film)) = due.min_by_key(|(turn, object, _)| (*turn, *object)) else { return };
        let (film, snapshot) = (film.clone(), self.document().objects[object].locked_film(film));
        let follower = self.films.followers.entry((self.epoch, object)).or_default().clone();
        self.films.worker.start(Job { object, film, draft, epoch: self.epoch }, move |monitor| {
            let mut solution = match follower.lock() {
                Ok(mut follower) if draft => Solution::direct(snapshot.draft(&mut follower, monitor)?),
                _ => snapshot.solve(monitor)?,
            };
            if !draft {
                estimate_error(&mut solution, &snapshot.options, monitor);
                if snapshot.options.method != Method::Minimal {
                    solution.shortfall = solution.shortfall.or_else(|| fold_warning(&solution.surface));
                }
            }
            solution.surface.patches();
            Ok(solution)
        });
    }

    fn accept(&mut self, job: Job, outcome: Result<Solution, SolveError>) {
        let outcome = outcome.and_then(Solution::into_sound);
        if job.draft {
            self.films.drafted.retain(|(index, _)| *index != job.object);
            self.films.drafted.push((job.object, job.film.clone()));
        }
        match outcome {
            Err(SolveError::Cancelled) => {}
            Ok(solution) if job.draft => {
                self.history.derive().objects[job.object].geometry = Geometry::Surface(solution.surface);
                self.notice.take_if(|notice| notice.severity == Severity::Info);
            }
            Ok(solution) => {
                self.history.derive().objects[job.object].take_solution(&job.film, &solution);
                if !solution.warnings.is_empty() {
                    self.tell(Severity::Info, format!("Note: {}", solution.warnings.join("; ")));
                }
            }
            Err(error) if job.draft => self.tell(Severity::Info, format!("No film here: {error}")),
            Err(error) => {
                let name = self.document().objects[job.object].name.clone();
                if self.take_back_request() {
                    self.refuse(&format!("“{name}” was not solved"), error);
                } else {
                    self.history.derive().objects[job.object].film =
                        Some(Film { state: FilmState::Failed(error.to_string()), ..job.film });
                }
            }
        }
    }
}
