//! The published methods that fill a boundary on the net as it is given, and the Coons blend beside them.
//! Each stands on its own; `docs/methods.md` has their sources and their accuracy.

pub mod coons;
mod linear;
pub mod piecewise;

pub use linear::{QuadraticEnergy, fill_unknown};
