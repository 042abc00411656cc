//! Judging the result of a method that does not judge itself.

use super::options::{FilmNet, SolveOptions};
use super::plan::solve_monitored;
use super::solution::Solution;
use crate::geometry::analysis::{Projector, find_fold};
use crate::geometry::math::describe_point;
use crate::geometry::surface::Surface;
use crate::solve::optimise::Monitor;

/// Past this many control points, measuring a fixed net against the true film costs too much.
const MAX_POINTS_TO_ESTIMATE: usize = 2500;

/// Fills in the error estimate of a method that has none, by finding the true film.
pub fn estimate_error(solution: &mut Solution, options: &SolveOptions, monitor: &Monitor) {
    if solution.error_estimate.is_some() || solution.surface.points().len() > MAX_POINTS_TO_ESTIMATE {
        return;
    }
    let reference =
        SolveOptions { mean_curvature: options.mean_curvature, net: Some(FilmNet::Face), ..SolveOptions::default() };
    if let Ok(Solution { surface: film, shortfall: None, error_estimate: Some(own_error), .. }) =
        solve_monitored(&solution.surface, &reference, monitor)
    {
        solution.error_estimate = Some(Projector::new(&film).deviation_of(&solution.surface) + own_error);
    }
}

/// A warning for a surface that a method leaves folded.
pub fn fold_warning(surface: &Surface) -> Option<String> {
    find_fold(surface).map(|point| format!("the surface folds over near {}", describe_point(point)))
}
