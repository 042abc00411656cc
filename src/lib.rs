//! True minimal surfaces as exact splines.
//!
//! ```
//! use soapfilm::{DVec3, KnotVector, SolveOptions, Surface, area, solve};
//!
//! // Four edges of a regular tetrahedron, as the boundary of a bilinear patch.
//! let line = KnotVector::new(1, vec![0.0, 0.0, 1.0, 1.0])?;
//! let corners = [[0.0, 0.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]];
//! let frame = Surface::nurbs([line.clone(), line], corners.map(DVec3::from).to_vec(), None)?;
//!
//! let film = solve(&frame, &SolveOptions::default())?;
//! assert!(film.shortfall.is_none());
//! assert!((area(&film.surface) - 1.279261571).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Evaluator`] reads a surface. [`span_drawing`] makes membranes on cables, and [`cut_patterns`] their panels.
//! [`fair_shells`], [`fill_holes`] and [`fit_face`] mend and make CAD faces. [`apply`] adds a derived shape to a
//! document, and [`evaluate`] has all of them follow an edit. [`run_subcommand`] does all that the command line does,
//! such as loads, shade, reports and pictures. `examples/` has whole programs.

// Parts of the kernel serve the window alone.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

// Each group imports only those above it.
mod geometry;

mod solve;

mod model;

mod app;

#[cfg(feature = "benchmarks")]
mod benchmarks;

#[cfg(test)]
mod tests;

pub use app::cli::{SubcommandError, run_command_line, run_subcommand};
#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use benchmarks::run_benchmarks;
pub use geometry::analysis::{Continuity, Curvature, area};
pub use geometry::spline::{GeometryError, KnotVector};
pub use geometry::surface::{Curve, Scheme, Surface};
pub use glam::DVec3;
pub use model::api::{
    Evaluator, Mesh, NurbsNet, SolveError, SurfacePoint, apply, cut_patterns, evaluate, fair, fair_curves, fair_shells,
    fair_spot, fill_holes, find_dents, fit_face, hydrostatics, match_edges, open_points, solve, solve_monitored, span,
    span_drawing, span_monitored,
};
pub use model::document::{Document, Geometry, Object, Units};
pub use model::formats::{Assumptions, FileError, Opened, open, open_assuming, save, save_pattern, save_within};
pub use solve::fair::{Dent, FairMethod, FairOptions, Faired, FairedCurve, Hold, Region};
pub use solve::film::{Anchor, CableLoad, EdgeLoad, FilmNet, Inflation, Loads, Method, Solution, SolveOptions};
pub use solve::membrane::Cable;
pub use solve::optimise::{FrameFault, Monitor};
pub use solve::pattern::{Panel, Pattern, PatternOptions};
pub use solve::skin::{EdgeVerdict, Filled, Fitted};
pub use solve::solid::Hydrostatics;
