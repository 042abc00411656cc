//! Replacing a surface's interior while its boundary stays.

mod area;
mod coons;
pub mod fair;
mod follow;
mod frame;
mod linear;
mod membrane;
mod minimal;
mod monitor;
mod newton;
mod options;
mod piecewise;
mod span;
mod start;
mod system;
mod untangle;

pub use follow::{Boundary, Follower};
pub use linear::fill_unknown;
pub use monitor::Monitor;
pub use options::{Method, SolveOptions};
pub use span::{find_loops, span, span_monitored};

use crate::analysis::{Projector, find_fold};
use crate::basis::GeometryError;
use crate::math::{Bounds, describe_point};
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
    /// A frame's curves do not form separate, closed loops.
    #[error("{message}")]
    #[non_exhaustive]
    BrokenFrame {
        /// What is wrong, and where.
        message: String,
        /// The loose ends, or the point where curves meet.
        places: Vec<DVec3>,
    },
    /// No such film exists.
    #[error("{0}")]
    NoFilm(String),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl From<GeometryError> for SolveError {
    fn from(error: GeometryError) -> Self {
        Self::Unsuitable(error.0)
    }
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
    /// What was changed on the way.
    pub warnings: Vec<String>,
    /// The area after each iteration.
    pub(crate) history: Vec<f64>,
    /// False if the surface is no film at all, but only where the solver gave up.
    pub(crate) sound: bool,
    /// How a draft on a mesh is tied to its frame.
    rim: Option<span::Start>,
}

impl Solution {
    pub(crate) fn direct(surface: Surface) -> Self {
        Self {
            surface,
            shortfall: None,
            iterations: 1,
            error_estimate: None,
            warnings: Vec::new(),
            history: Vec::new(),
            sound: true,
            rim: None,
        }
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
    let mut solution =
        solve_in_unit_space(&surface.mapped(|point| space.enter(point)), options, space.goal(options), monitor)?;
    space.restore(&mut solution);
    if solution.surface.net().has_layout_of(surface.net()) {
        // Points that were not to move come back to the last bit.
        let held = options.held_points(surface);
        let points = (0..held.len()).map(|i| if held[i] { surface } else { &solution.surface }.points()[i]);
        solution.surface = solution.surface.with_points(points.collect());
    }
    if options.method == Method::Minimal && !options.keep_net && !options.refines(surface) {
        solution.warnings.push("a locked inner point keeps the net, so the film is only as near as that net gets; a soap film cannot hang from a point, so use a ring for a mast".into());
    }
    if !solution.sound && options.refines(surface) {
        // No net of this kind can fill a reflex corner, for one.
        match span_monitored(&surface.boundary_curves(), options, monitor) {
            Ok(spanned) if spanned.sound => {
                solution = spanned;
                solution.warnings.push("the given net folds on this boundary, so the film is a smooth mesh whose boundary lies within the tolerance".into());
            }
            Err(error @ (SolveError::Cancelled | SolveError::BrokenFrame { .. })) => return Err(error),
            _ => {}
        }
    }
    Ok(solution)
}

fn solve_in_unit_space(
    surface: &Surface,
    options: &SolveOptions,
    goal: Goal,
    monitor: &Monitor,
) -> Result<Solution, SolveError> {
    let held = options.held_points(surface);
    if let Some(energy) = Energy::of(options.method) {
        return Ok(Solution::direct(LinearFill::new(surface, &held, energy)?.apply(surface)));
    }
    match options.method {
        Method::Coons => coons::fill(surface, &held).map(Solution::direct),
        Method::Piecewise if held != surface.basis().boundary_points(0) => {
            Err(SolveError::Unsuitable("the piecewise method cannot hold locked inner points".into()))
        }
        Method::Piecewise => piecewise::solve(surface, goal, options.keep_pieces, monitor),
        _ if options.refines(surface) => minimal::to_tolerance(surface, goal, monitor),
        _ => minimal::on_fixed_net(surface, &held, goal, monitor),
    }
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

/// What the area solvers aim for, in [`UnitSpace`].
#[derive(Clone, Copy, Debug)]
struct Goal {
    tolerance: f64,
    mean_curvature: f64,
    max_points: usize,
    is_draft: bool,
}

impl Goal {
    /// 2H, positive where it pushes along the surface's normal.
    fn pressure_on(self, surface: &Surface) -> f64 {
        if self.mean_curvature == 0.0 { 0.0 } else { 2.0 * self.mean_curvature * start::upward_sign(surface) }
    }
}

/// Coordinates in which the boundary is centred and has diagonal 1,
/// so that no solver depends on a model's size or place.
pub struct UnitSpace {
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

    fn leave(&self, point: DVec3) -> DVec3 {
        self.centre + self.size * point
    }

    fn goal(&self, options: &SolveOptions) -> Goal {
        let tolerance = options.tolerance.map_or(DEFAULT_RELATIVE_TOLERANCE, |tolerance| tolerance / self.size);
        let mean_curvature = options.mean_curvature * self.size;
        if options.draft {
            Goal { tolerance: tolerance.max(2e-3), mean_curvature, max_points: 500, is_draft: true }
        } else {
            Goal { tolerance, mean_curvature, max_points: 120_000, is_draft: false }
        }
    }

    fn restore(&self, solution: &mut Solution) {
        solution.surface = solution.surface.mapped(|point| self.leave(point));
        solution.error_estimate = solution.error_estimate.map(|error| error * self.size);
        solution.history.iter_mut().for_each(|area| *area *= self.size * self.size);
    }
}
