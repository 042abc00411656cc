//! Crack-free triangle meshes of surfaces, and the curves that can be traced on them.
//!
//! A surface without a trim gets a `grid` on each patch. Trimmed faces are meshed together: `sewing` finds the edges
//! and vertices that they share, `rims` samples each edge once for all its faces, and `interior` fills each face.

mod contours;
mod grid;
mod interior;
mod lattice;
mod mesh;
mod meshing;
mod outline;
mod rims;
mod sewing;

pub use contours::{Field, LevelCurve, cells_for_each, level_curves, multiples};
pub use mesh::{MAX_TRIANGLES, Tessellation, Triangle};
pub use sewing::{Coedge, Sewing, SewnEdge};
