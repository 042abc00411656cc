//! The public functions that span several modules. Everything here is a promise: see `docs/architecture.md`.

mod queries;
mod work;

pub use queries::{Evaluator, Mesh, NurbsNet, SurfacePoint};
pub use work::{
    cut_patterns, fair_curves, fair_shells, fair_spot, fill_holes, find_dents, fit_face, match_edges, open_points,
    span_drawing,
};
