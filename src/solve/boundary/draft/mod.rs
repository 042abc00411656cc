//! The draft: a film's shape found cheaply on a small triangle mesh, and a chart for it.
//!
//! A triangle mesh needs no layout and cannot tangle, because it is remeshed as it moves. So it follows a film that
//! rolls over at a reflex corner, or that is no graph at all.
//!
//! 1. `start` triangulates the frame.
//! 2. `relax` shrinks that to the film, while `sizing` and `remesh` keep its triangles fit for the shape.
//! 3. `flatten` maps the film conformally to a plane, where a spline can be laid over it.
//!
//! `covering` uses the same steps to mesh a film that is already known.

mod covering;
mod flatten;
mod laplace;
mod mesh;
mod relax;
mod remesh;
mod sizing;
mod start;

pub use covering::cover;
pub use flatten::{Chart, charts};
pub use mesh::DraftMesh;
pub use relax::relax;
pub use sizing::Fineness;
pub use start::{Start, starts};
