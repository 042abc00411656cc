//! A quintic tensor spline over a chart, as least-squares problems need it. Films, fills and fits are all made on one.
//!
//! `quintic` is the spline, and `axis` its basis along one direction. `local` gives the curvature at a sample with its
//! derivatives, and `system` adds up each cell's rows into the normal equations.

mod axis;
mod local;
mod quintic;
mod system;

pub use axis::{Axis, Matrix, ORDER};
pub use local::{Directions, Local};
pub use quintic::{Cell, STENCIL, Sheet};
pub use system::{Block, CELLS_TO_A_PIECE, Roughness, System, add_product, add_squares, values};
