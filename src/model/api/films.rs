//! One film, on the boundary of a surface or on curves.

use super::error::SolveError;
use crate::geometry::surface::{Curve, Surface};
use crate::solve::film::{self, Solution, SolveOptions};
use crate::solve::optimise::Monitor;

/// Replaces the interior of `surface`, keeping its boundary exactly. A trimmed face is spanned on its edges.
pub fn solve(surface: &Surface, options: &SolveOptions) -> Result<Solution, SolveError> {
    solve_monitored(surface, options, &Monitor::default())
}

/// Spans one film across curves that form closed loops, in any order and direction. Unless it has four sides, the film is a
/// mesh, or one trimmed face if [`SolveOptions::net`] asks for that.
pub fn span(curves: &[Curve], options: &SolveOptions) -> Result<Solution, SolveError> {
    span_monitored(curves, options, &Monitor::default())
}

/// As [`solve()`], with a [`Monitor`] through which another thread can watch and cancel it.
pub fn solve_monitored(surface: &Surface, options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveError> {
    Ok(film::solve_monitored(surface, options, monitor)?)
}

/// As [`span()`], with a [`Monitor`] through which another thread can watch and cancel it.
pub fn span_monitored(curves: &[Curve], options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveError> {
    Ok(film::span_monitored(curves, options, monitor)?)
}
