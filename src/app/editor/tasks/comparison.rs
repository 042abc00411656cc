//! Runs every method on one boundary.

use super::solvable;
use crate::app::editor::state::EditorState;
use crate::app::jobs::{Wake, Worker};
use crate::geometry::analysis::{Summary, find_fold};
use crate::model::document::{Film, FilmFrame, Object};
use crate::solve::film::{FilmNet, Method, Solution, SolveOptions};
use crate::solve::optimise::{Monitor, SolveFault};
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
    worker: Worker<FilmFrame, Result<Vec<Trial>, SolveFault>>,
    result: Option<(FilmFrame, Vec<Trial>)>,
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

    /// Starts on the first solvable object. Of the `options`, only the tolerance counts.
    pub fn start(&mut self, state: &EditorState, options: SolveOptions) {
        let Some(object) = solvable(state).next() else { return };
        if let Some(frame) = rigid_frame(object)
            && self.worker.running().is_none()
        {
            let film = object.locked_film(&Film::new(frame.clone(), options));
            self.worker.start(frame, move |monitor| run_trials(&film, monitor));
        }
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        if let Some((frame, outcome)) = state.collect(&mut self.worker, "Comparing") {
            // The only error is that of being cancelled.
            self.result = outcome.and_then(Result::ok).map(|trials| (frame, trials));
        }
    }

    /// The trials, for as long as the boundary is the one that they ran on.
    pub fn trials(&self, state: &EditorState) -> Option<&[Trial]> {
        let (frame, trials) = self.result.as_ref()?;
        (rigid_frame(solvable(state).next()?).as_ref() == Some(frame)).then_some(trials)
    }
}

/// Cables count as they hang.
fn rigid_frame(object: &Object) -> Option<FilmFrame> {
    match object.frame()? {
        frame if frame.has_cables() => Some(FilmFrame::of_own_curves(object.surface()?.sides())),
        frame => Some(frame),
    }
}

fn run_trials(film: &Film, monitor: &Monitor) -> Result<Vec<Trial>, SolveFault> {
    let plain = SolveOptions { tolerance: film.options.tolerance, ..SolveOptions::default() };
    let mut entries = Vec::new();
    for &method in Method::value_variants() {
        entries.push((method.label(), SolveOptions { method, ..plain.clone() }));
        if method == Method::Minimal {
            entries.push(("Same net", SolveOptions { keep_net: true, ..plain.clone() }));
        }
    }
    let mut trials = Vec::new();
    for (label, options) in entries {
        let started = Instant::now();
        let solved = film.run_solver(
            &SolveOptions { locked: film.options.locked.clone(), ..options.on_net(Some(FilmNet::Face)) },
            monitor,
        );
        let seconds = started.elapsed().as_secs_f64();
        monitor.check()?;
        let outcome = solved.map(|solution| Figures::of(solution, seconds)).map_err(|error| error.to_string());
        trials.push(Trial { label, options, outcome });
    }
    Ok(trials)
}

impl Figures {
    fn of(solution: Solution, seconds: f64) -> Self {
        Self {
            summary: Summary::of(&solution.surface),
            points: solution.surface.points().len(),
            seconds,
            is_folded: find_fold(&solution.surface).is_some(),
            history: solution.history,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::editor::tasks::panics::assert_told;

    #[test]
    fn a_panic_is_told() {
        assert_told(Comparison::new, |task| &mut task.worker, FilmFrame::Curves(Vec::new()), Comparison::tick);
    }
}
