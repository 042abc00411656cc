//! Where a cutter meets sewn faces, and the pieces that it cuts them into.
//!
//! A [`Cutter`] is a plane or some faces, each a `blade` that can say how far a point lies above it. Then:
//!
//! 1. `nodes` finds where the edges of either pass through the other. Neighbouring faces share those points, so their cuts meet.
//! 2. `seeds` finds a point on each branch within a face, closed loops included.
//! 3. `marching` follows a branch both ways, by prediction and Newton's correction, until it reaches a node or closes.
//! 4. `fitting` turns that into a curve in the chart and one in space.
//! 5. `regions` walks the face's edges and its cuts, and gives a face for each region between them.
//!
//! An edge that lies on the cutter is not followed: it is a cut already. `cutting` does these in turn, and checks the result.

mod blade;
mod cutting;
mod fitting;
mod marching;
mod nodes;
mod regions;
mod seeds;

pub use blade::Cutter;
pub use cutting::{Accuracy, Piece, intersection, split};
