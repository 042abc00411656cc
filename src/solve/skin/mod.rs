//! Faces that are graphs over a plane, which makes their equations linear or nearly so.
//!
//! `field` is the spline of heights. `fill` closes the `holes` of a shell with one, held by the `rim`. `fit` lays one
//! through scanned points by `smoothing`, and trims it to their `outline`.

mod features;
mod field;
mod fill;
mod fit;
mod holes;
mod outline;
mod rim;
mod smoothing;

pub use fill::{EdgeVerdict, Filled, fill};
pub use fit::{Fitted, fit};
pub use holes::{Hole, OpenEdge, edges_of, holes};
