//! The public functions that span several modules. Everything here is a promise: see `docs/architecture.md`.

mod error;
mod films;
mod queries;
mod recipes;
mod work;

pub use error::SolveError;
pub use films::{solve, solve_monitored, span, span_monitored};
pub use queries::{Evaluator, Mesh, NurbsNet, SurfacePoint};
pub use recipes::{apply, evaluate};
pub use work::{
    cut_patterns, fair, fair_curves, fair_shells, fair_spot, fill_holes, find_dents, fit_face, hydrostatics,
    match_edges, open_points, span_drawing,
};
