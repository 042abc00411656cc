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
//! [`fair_shells`], [`fill_holes`] and [`fit_face`] mend and make CAD faces. `examples/` has whole programs.

// Parts of the kernel serve the window alone.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

// A module imports only modules above it.
mod math;

mod basis;

mod patch;

mod surface;

mod analysis;

mod faces;

mod tessellate;

mod optimise;

mod frame;

mod classic;

mod film;

mod fair;

mod heights;

mod pattern;

mod document;

mod formats;

mod library;

mod jobs;

#[cfg(feature = "gui")]
mod render;

#[cfg(feature = "gui")]
mod editor;

#[cfg(feature = "gui")]
mod ui;

mod cli;

#[cfg(feature = "benchmarks")]
mod benchmarks;

#[cfg(test)]
mod tests;

pub use analysis::{Continuity, Curvature, area};
pub use basis::{GeometryError, KnotVector};
#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use benchmarks::run_benchmarks;
pub use cli::run_command_line;
pub use document::{Document, Geometry, Object, Units};
pub use fair::{Dent, FairMethod, FairOptions, Faired, FairedCurve, Hold, Region, fair};
pub use film::{
    Anchor, Cable, CableLoad, EdgeLoad, FilmNet, Loads, Method, Solution, SolveOptions, solve, solve_monitored, span,
    span_monitored,
};
pub use formats::{Assumptions, FileError, Opened, open, open_assuming, save, save_pattern, save_within};
pub use glam::DVec3;
pub use heights::{EdgeVerdict, Filled, Fitted};
pub use library::{
    Evaluator, Mesh, NurbsNet, SurfacePoint, cut_patterns, fair_curves, fair_shells, fair_spot, fill_holes, find_dents,
    fit_face, match_edges, open_points, span_drawing,
};
pub use optimise::{FrameFault, Monitor, SolveError};
pub use pattern::{Panel, Pattern, PatternOptions};
pub use surface::{Curve, Scheme, Surface};
