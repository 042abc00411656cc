use crate::solve::{Boundary, Follower, Monitor, Solution, SolveError, SolveOptions, solve_monitored, span_monitored};
use crate::surface::{Curve, Surface};

/// The coarse boundary that a designer edits.
#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    /// The boundary of a surface, whose net is the solver's first.
    Surface(Surface),
    /// Closed loops of curves, for which the solver picks a net.
    Curves(Vec<Curve>),
}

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

impl FilmState {
    pub fn of(solution: &Solution) -> Self {
        Self::Solved { error_estimate: solution.error_estimate, shortfall: solution.shortfall.clone() }
    }
}

/// The source from which an object's surface is derived.
#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    pub frame: Frame,
    pub options: SolveOptions,
    pub state: FilmState,
}

impl Film {
    pub fn new(frame: Frame, options: SolveOptions) -> Self {
        Self { frame, options, state: FilmState::Pending }
    }

    pub fn solve(&self, monitor: &Monitor) -> Result<Solution, SolveError> {
        match &self.frame {
            Frame::Surface(surface) => solve_monitored(surface, &self.options, monitor),
            Frame::Curves(curves) => span_monitored(curves, &self.options, monitor),
        }
    }

    /// A quick, coarse film: from the `follower`'s last one if it can be, and else afresh.
    pub fn draft(&self, follower: &mut Option<Follower>, monitor: &Monitor) -> Result<Surface, SolveError> {
        let film = Self::new(self.frame.clone(), SolveOptions { draft: true, ..self.options.clone() });
        let boundary = match &film.frame {
            Frame::Surface(surface) => Boundary::Surface(surface),
            Frame::Curves(curves) => Boundary::Curves(curves),
        };
        if let Some(mut own) = follower.take()
            && let Some(surface) = own.follow(boundary, &film.options, monitor)?
        {
            *follower = Some(own);
            return Ok(surface);
        }
        let solution = film.solve(monitor)?.into_sound()?;
        *follower = Follower::new(&solution, &film.options);
        Ok(solution.surface)
    }

    pub fn is_solved(&self) -> bool {
        matches!(self.state, FilmState::Solved { .. })
    }

    /// Whether both ask for the same surface.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.options == other.options && self.frame == other.frame
    }
}
