//! Replacing a surface's interior while its boundary stays.

mod area;
mod coons;
mod linear;
mod minimal;
mod monitor;
mod newton;
mod options;
mod start;
mod system;

pub use linear::fill_unknown;
pub use monitor::Monitor;
pub use options::{Method, SolveOptions};

use crate::analysis::{Projector, find_fold};
use crate::math::Bounds;
use crate::surface::Surface;
use glam::DVec3;
use linear::{Energy, LinearFill};

/// The default tolerance, as a share of the diagonal of the boundary's bounding box.
pub const DEFAULT_RELATIVE_TOLERANCE: f64 = 1e-4;

/// Past this many control points, measuring a fixed net against the true film costs too much.
const MAX_POINTS_TO_ESTIMATE: usize = 2500;

/// Why a solver has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The input cannot be solved, or not by the chosen method.
    #[error("{0}")]
    Unsuitable(String),
    /// No such film exists.
    #[error("{0}")]
    NoFilm(String),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// A solver's result, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The best surface found.
    pub surface: Surface,
    /// Why the solver missed its goal. `None` if it converged.
    pub shortfall: Option<String>,
    /// Linear solves or Newton steps, over all refinement levels.
    pub iterations: usize,
    /// How far the surface may lie from the true film, where that is known.
    pub error_estimate: Option<f64>,
    /// The area after each iteration.
    pub(crate) history: Vec<f64>,
    /// False if the surface is no film at all, but only where the solver gave up.
    pub(crate) sound: bool,
}

impl Solution {
    fn direct(surface: Surface) -> Self {
        Self { surface, shortfall: None, iterations: 1, error_estimate: None, history: Vec::new(), sound: true }
    }

    /// Refuses a surface that is not worth showing.
    pub(crate) fn into_sound(self) -> Result<Self, SolveError> {
        if self.sound { Ok(self) } else { Err(SolveError::NoFilm(self.shortfall.unwrap_or_default())) }
    }
}

/// Replaces the interior of `surface`, keeping its boundary exactly.
pub fn solve(surface: &Surface, options: &SolveOptions) -> Result<Solution, SolveError> {
    solve_monitored(surface, options, &Monitor::default())
}

pub fn solve_monitored(surface: &Surface, options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveError> {
    options.check()?;
    if !surface.has_boundary() {
        return Err(SolveError::Unsuitable("the surface is closed, so there is no boundary to span".into()));
    }
    let boundary = surface.boundary_samples(8);
    let space = UnitSpace::around(&boundary)?;
    let unit = surface.mapped(|point| space.enter(point));
    let held = surface.basis().boundary_points(0);
    let goal = space.goal(options);
    let fill = |energy| Ok(Solution::direct(LinearFill::new(&unit, &held, energy)?.apply(&unit)));
    let mut solution = match options.method {
        Method::Minimal if options.keep_net => minimal::on_fixed_net(&unit, &held, goal, monitor),
        Method::Minimal => minimal::to_tolerance(&unit, goal, monitor),
        Method::Dirichlet => fill(Energy::DIRICHLET),
        Method::Bending => fill(Energy::Bending),
        Method::QuasiHarmonic => fill(Energy::QuasiHarmonic),
        Method::Coons => coons::fill(&unit, &held).map(Solution::direct),
    }?;
    space.restore(&mut solution);
    if solution.surface.net() == surface.net() {
        // Points that were not to move come back to the last bit.
        let points = (0..held.len()).map(|i| if held[i] { surface } else { &solution.surface }.points()[i]);
        solution.surface = surface.with_points(points.collect());
    }
    Ok(solution)
}

/// Fills in the error estimate of a method that has none, by finding the true film.
pub fn estimate_error(solution: &mut Solution, options: &SolveOptions, monitor: &Monitor) {
    if solution.error_estimate.is_some() || solution.surface.points().len() > MAX_POINTS_TO_ESTIMATE {
        return;
    }
    let reference = SolveOptions { mean_curvature: options.mean_curvature, ..SolveOptions::default() };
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

/// A point as messages show it.
pub fn describe_point(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("({x}, {y}, {z})")
}

/// What the area solvers aim for, in [`UnitSpace`].
#[derive(Clone, Copy, Debug)]
struct Goal {
    tolerance: f64,
    mean_curvature: f64,
    max_points: usize,
}

/// Coordinates in which the boundary is centred and has diagonal 1,
/// so that no solver depends on a model's size or place.
struct UnitSpace {
    centre: DVec3,
    size: f64,
}

impl UnitSpace {
    fn around(boundary: &[DVec3]) -> Result<Self, SolveError> {
        let bounds = Bounds::of(boundary.iter().copied());
        let (centre, size) = (bounds.centre(), bounds.diagonal());
        if size <= (100.0 * bounds.resolution()).max(1e-30) {
            return Err(SolveError::Unsuitable("the boundary is a single point, so it spans no film".into()));
        }
        let offsets = || boundary.iter().map(|&point| point - boundary[0]);
        let axis = offsets().max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default().normalize_or_zero();
        if offsets().all(|offset| offset.cross(axis).length() <= 10.0 * bounds.resolution()) {
            return Err(SolveError::Unsuitable("the boundary lies on one straight line, so it spans no film".into()));
        }
        Ok(Self { centre, size })
    }

    fn enter(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.size
    }

    fn goal(&self, options: &SolveOptions) -> Goal {
        let tolerance = options.tolerance.map_or(DEFAULT_RELATIVE_TOLERANCE, |tolerance| tolerance / self.size);
        let mean_curvature = options.mean_curvature * self.size;
        if options.draft {
            Goal { tolerance: tolerance.max(2e-3), mean_curvature, max_points: 500 }
        } else {
            Goal { tolerance, mean_curvature, max_points: 60_000 }
        }
    }

    fn restore(&self, solution: &mut Solution) {
        solution.surface = solution.surface.mapped(|point| self.centre + self.size * point);
        solution.error_estimate = solution.error_estimate.map(|error| error * self.size);
        solution.history.iter_mut().for_each(|area| *area *= self.size * self.size);
    }
}
