//! From a frame of curves to a first net without folds, whose boundary follows the frame.
//!
//! `network` finds the frames in a whole drawing. Then, for each:
//!
//! 1. `loops` joins the curves into closed loops, and `path` measures each by arc length and finds its corners.
//! 2. Four clear sides give one NURBS (`four_sided`).
//! 3. For a face, a `draft` finds the film's shape on a triangle mesh, and charts of it.
//! 4. For a cage, two loops may give a `tube`. Any other frame is mapped to a plane `domain`, which `layout` cuts into a
//!    few convex polygons. `plane_cage` turns those into quads, graded towards the corners (`polar`), takes out their
//!    folds (`untangle`) and lifts them. The result is a [`FittedCage`]: a mesh whose `rim` is tied to the frame, so that
//!    it can be subdivided and fitted again, or follow a drag.
//!
//! Which of these is tried, and in what order, is not decided here but in `film/plan.rs`.

mod domain;
pub mod draft;
mod fitted_cage;
mod four_sided;
mod frame_paths;
mod layout;
mod loops;
mod network;
mod path;
mod plane_cage;
mod polar;
mod rim;
mod tube;
mod untangle;

pub use domain::Domain;
pub use fitted_cage::FittedCage;
pub use four_sided::{MOST_SIDE_POINTS, USUAL_SIDE_POINTS, four_sided_surface};
pub use frame_paths::{FramePaths, paths_in};
pub use loops::find_loops;
pub use network::{CellFrame, Fate, Network, Piece};
pub use path::Path;
pub use plane_cage::{Blocks, Detail, block_cage};
pub use tube::tube_cage;
pub use untangle::{lift, untangle};
