//! Runs every method on one boundary.

use super::Editor;
use super::commands::Panel;
use crate::analysis::{Summary, find_fold};
use crate::document::{Film, Frame};
use crate::jobs::{Wake, Worker};
use crate::solve::{Method, Monitor, SolveError, SolveOptions};
use clap::ValueEnum;
use std::time::Instant;

pub struct Trial {
    pub label: &'static str,
    pub options: SolveOptions,
    pub outcome: Result<Figures, String>,
}

pub struct Figures {
    pub summary: Summary,
    pub points: usize,
    pub seconds: f64,
    pub is_folded: bool,
    /// The area after each iteration.
    pub history: Vec<f64>,
}

pub struct Comparison {
    worker: Worker<Frame, Result<Vec<Trial>, SolveError>>,
    result: Option<(Frame, Vec<Trial>)>,
}

impl Comparison {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), result: None }
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    pub fn cancel(&mut self) {
        self.worker.abandon();
    }

    pub fn tick(&mut self) {
        if let Some((frame, outcome)) = self.worker.finished() {
            self.result = outcome.ok().and_then(Result::ok).map(|trials| (frame, trials));
        }
    }
}

fn run(film: &Film, monitor: &Monitor) -> Result<Vec<Trial>, SolveError> {
    let plain = SolveOptions {
        tolerance: film.options.tolerance,
        locked: film.options.locked.clone(),
        ..SolveOptions::default()
    };
    let mut all: Vec<_> = Method::value_variants()
        .iter()
        .map(|&method| (method.label(), SolveOptions { method, ..plain.clone() }))
        .collect();
    all.insert(1, ("Same net", SolveOptions { keep_net: true, ..plain }));
    let trial = |(label, options): (&'static str, SolveOptions)| {
        let (started, solved) = (Instant::now(), Film::new(film.frame.clone(), options.clone()).solve(monitor));
        let seconds = started.elapsed().as_secs_f64();
        monitor.check()?;
        let figures = |solution: crate::solve::Solution| {
            let surface = &solution.surface;
            Figures {
                summary: Summary::of(surface),
                points: surface.points().len(),
                seconds,
                is_folded: find_fold(surface).is_some(),
                history: solution.history,
            }
        };
        Ok(Trial {
            label,
            options: SolveOptions { locked: Vec::new(), ..options },
            outcome: solved.map(figures).map_err(|error| error.to_string()),
        })
    };
    all.into_iter().map(trial).collect()
}

impl Editor {
    pub(super) fn compare(&mut self) {
        self.display.panel = Panel::Compare;
        let object = self.solvable().first().map(|&index| &self.document().objects[index]);
        let film =
            object.and_then(|object| Some(object.locked_film(&Film::new(object.frame()?, self.solve_options()))));
        if let Some(film) = film.filter(|_| self.comparison.progress().is_none()) {
            self.comparison.worker.start(film.frame.clone(), move |monitor| run(&film, monitor));
        }
    }

    /// The trials, for as long as the boundary is the one that they ran on.
    pub fn trials(&self) -> Option<&[Trial]> {
        let (frame, trials) = self.comparison.result.as_ref()?;
        (self.document().objects[*self.solvable().first()?].frame().as_ref() == Some(frame)).then_some(trials)
    }
}
