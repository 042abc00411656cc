//! A film as one trimmed quintic face, on a frame of any shape.
//!
//! 1. `frame::draft` finds the film's shape on a triangle mesh, and conformal charts of it.
//! 2. `layout` picks a chart and grades knots over it, and `fit` lays the spline, a `sheet`, onto the mesh.
//! 3. `collocation` moves the sheet along its normals until it has the film's mean curvature and passes through the
//!    frame, whose projections on the sheet are the `rim`.
//! 4. `quality` measures what is left, with `jacobi`, and says where knots are lacking. `refine` adds them and goes back
//!    to step 3.
//! 5. `trimming` cuts the sheet off at the rim.
//!
//! A flat film needs none of that (`plane`), and `follow` keeps a face up with a drag.

mod collocation;
mod fit;
mod follow;
mod jacobi;
mod layout;
mod plane;
mod quality;
mod refine;
mod rim;
mod samples;
mod trimming;

pub use follow::{FaceFollower, FaceTies};
pub use layout::layouts;
pub use plane::plane_face;
pub use refine::{FoundFace, fineness, on_same_knots, to_tolerance};
