//! A film is a frame and options, from which a surface is derived.
//!
//! The command line and the window take the same three steps: [`Film::solve`], which also looks for
//! a fold; `Object::take_solution`; and [`Film::estimate_error`], for the methods that give no
//! estimate of their own. That last step is a whole solve, so the window takes it afterwards.

use super::FilmFrame;
use super::membranes::MembraneCell;
use crate::film::{
    Boundary, FilmNet, Follower, Loads, Method, Rigging, Solution, SolveOptions, estimate_error, fold_warning,
    solve_monitored, span_monitored,
};
use crate::optimise::{Monitor, SolveError};
use crate::surface::{Curve, Surface};
use std::sync::Arc;

/// How a film's surface stands to its frame.
#[derive(Clone, Debug, PartialEq)]
pub enum FilmState {
    /// The frame or the options have changed since the surface was solved.
    Pending,
    Solved {
        error_estimate: Option<f64>,
        shortfall: Option<String>,
    },
    /// This frame has no film, for the reason given. The surface is the last good one.
    Failed(String),
}

#[derive(Clone, Debug)]
pub struct Film {
    pub frame: FilmFrame,
    pub options: SolveOptions,
    pub state: FilmState,
    /// Those of the surface as it is shown, if it is a membrane.
    pub loads: Option<Arc<Loads>>,
    /// Its place in a membrane, which `Document::update_frames` keeps current.
    pub(super) cell: Option<MembraneCell>,
    /// Whether the solved surface has yet to be given to [`Self::estimate_error`]. It is not saved.
    estimate_is_due: bool,
}

impl PartialEq for Film {
    fn eq(&self, other: &Self) -> bool {
        self.same_problem(other) && self.state == other.state
    }
}

/// What the next draft of a drag starts from.
#[derive(Default)]
pub struct LastDraft {
    follower: Option<Follower>,
    rigging: Option<Rigging>,
}

/// What [`Film::solve`] found.
pub struct SolvedFilm {
    pub solution: Solution,
    /// Where a method that does not guard against folds has left one.
    pub fold_warning: Option<String>,
}

impl Film {
    pub fn new(frame: FilmFrame, options: SolveOptions) -> Self {
        Self { frame, options, state: FilmState::Pending, loads: None, cell: None, estimate_is_due: false }
    }

    pub(super) fn in_cell(self, cell: Option<MembraneCell>) -> Self {
        Self { cell, ..self }
    }

    /// Whether it has cables, or a stated stress.
    pub fn is_membrane(&self) -> bool {
        self.frame.has_cables() || self.options.states_stress()
    }

    /// The `net` is no part of a film, but the choice of whoever solves it.
    pub fn solve(&self, net: Option<FilmNet>, monitor: &Monitor) -> Result<SolvedFilm, SolveError> {
        let solution = match &self.cell {
            Some(cell) => cell.solve(net, monitor)?,
            None => self.run_solver(&self.options.on_net(net), monitor)?,
        };
        let may_fold_unnoticed = self.options.method != Method::Minimal && solution.shortfall.is_none();
        let fold_warning = if may_fold_unnoticed { fold_warning(&solution.surface) } else { None };
        Ok(SolvedFilm { solution, fold_warning })
    }

    /// The solver alone, on this frame as it is drawn.
    pub fn run_solver(&self, options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveError> {
        match &self.frame {
            FilmFrame::Surface(surface) => solve_monitored(surface, options, monitor),
            FilmFrame::Curves(_) => span_monitored(&self.curves(), options, monitor),
        }
    }

    /// A quick, coarse film: from the `last` one if it can be, and else afresh.
    pub fn draft(&self, last: &mut LastDraft, monitor: &Monitor) -> Result<Solution, SolveError> {
        if let Some(cell) = &self.cell {
            return cell.draft(&mut last.rigging, monitor);
        }
        let options = SolveOptions { draft: true, ..self.options.on_net(Some(FilmNet::Face)) };
        let curves = self.curves();
        let boundary = match &self.frame {
            FilmFrame::Surface(surface) => Boundary::Surface(surface),
            FilmFrame::Curves(_) => Boundary::Curves(&curves),
        };
        Follower::draft(&mut last.follower, boundary, &options, monitor)
    }

    fn curves(&self) -> Vec<Curve> {
        self.frame.curves().iter().map(|part| part.curve.clone()).collect()
    }

    pub(super) fn mark_solved(&mut self, solution: &Solution) {
        self.state =
            FilmState::Solved { error_estimate: solution.error_estimate, shortfall: solution.shortfall.clone() };
        self.loads.clone_from(&solution.loads);
        self.estimate_is_due = solution.error_estimate.is_none();
    }

    pub fn awaits_estimate(&self) -> bool {
        self.estimate_is_due && self.is_solved()
    }

    /// How far the solved `surface` lies from the true film, if that can be found.
    pub fn estimate_error(&self, surface: &Surface, monitor: &Monitor) -> Option<f64> {
        let mut solution = Solution::direct(surface.clone());
        estimate_error(&mut solution, &self.options, monitor);
        solution.error_estimate
    }

    pub fn take_estimate(&mut self, estimate: Option<f64>) {
        self.estimate_is_due = false;
        if let FilmState::Solved { error_estimate, .. } = &mut self.state {
            *error_estimate = estimate;
        }
    }

    pub fn is_solved(&self) -> bool {
        matches!(self.state, FilmState::Solved { .. })
    }

    pub fn is_pending(&self) -> bool {
        self.state == FilmState::Pending
    }

    /// Whether both ask for the same surface.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.options == other.options && self.frame == other.frame && self.cell == other.cell
    }
}
