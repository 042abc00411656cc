//! A trim: loops of curves in a surface's parameter plane that say which part of it is the face.
//!
//! The plane is the surface's *chart*, with each parameter scaled to run from 0 to 1, so a trim outlives knot insertion,
//! degree raising and rebuilding. `loops` is what is stored. `regions` derives from it which patches lie inside, and
//! cuts the others into cells that quadrature can integrate exactly. Nothing here knows the surface itself:
//! `surface/face.rs` joins the two.

mod arc;
mod loops;
mod regions;

pub use arc::PlaneArc;
pub use loops::{EdgeKey, Trim, TrimEdge};
pub use regions::{Cell, Coverage};
