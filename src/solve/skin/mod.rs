//! One fair face through curves, edges or points.
//!
//! `loft` goes through sections and networks. `fill` closes the `holes` of a shell, whose `edges` are open. `fit` lays a face
//! through a scan. The last two lay a quintic sheet over a chart: the plane of a `base` if the shape is a graph over it, and
//! else the shape itself, unrolled.

mod base;
mod edges;
mod fill;
mod fit;
mod holes;
mod loft;

pub use edges::{OpenEdge, edges_of};
pub use fill::{EdgeVerdict, FillOptions, Filled, Piece, divided, fill};
pub use fit::{FitOptions, Fitted, fit, stations_in};
pub use holes::{Hole, holes};
pub use loft::{LoftOptions, Lofted, blend, crossing_points, loft, spline_through};
