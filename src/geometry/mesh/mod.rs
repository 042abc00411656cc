//! Crack-free triangle meshes of surfaces, and the curves that can be traced on them.
//!
//! A surface without a trim gets a `grid` on each patch. Trimmed faces are meshed together: `sewing` finds the edges
//! and vertices that they share, `rims` samples each edge once for all its faces, and `interior` fills each face.

mod contours;
mod grid;
mod interior;
mod lattice;
mod meshing;
mod outline;
mod rims;
mod sewing;
mod tessellation;

pub use contours::{Field, LevelCurve, cells_for_each, level_curves, multiples};
pub use sewing::{Coedge, Sewing, SewnEdge};
pub use tessellation::{MAX_TRIANGLES, Tessellation, Triangle};
