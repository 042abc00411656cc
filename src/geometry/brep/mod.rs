//! From a face as CAD files describe it to a trimmed NURBS, and from faces to shells.
//!
//! A reader fills in a [`FacePlan`]: a [`Carrier`] surface of any kind, and loops of edges in space. Then:
//!
//! 1. `carrier` makes a NURBS that is large enough for those edges;
//! 2. `projection` finds each edge in that surface's `chart`, and cuts it where it crosses a seam;
//! 3. `chaining` turns the pieces into closed loops, adding the seams and poles that files leave out;
//! 4. `build` does these in turn, and crops a surface that was made too large.
//!
//! `sewing` finds the edges that faces share in files that do not say, and makes the normals of a shell agree.

mod build;
mod carrier;
mod chaining;
mod chart;
mod derived;
mod plan;
mod projection;
mod sewing;

pub use build::build_faces;
pub use carrier::{Carrier, Profile, revolution};
pub use chart::Chart;
pub use derived::ruled_surface;
pub use plan::{EdgeUse, FacePlan, LoopPlan};
pub use sewing::{orient_shells, share_edges, share_edges_within};
