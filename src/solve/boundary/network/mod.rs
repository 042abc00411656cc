//! A drawing as people make it is a network of curves: doubled, overshooting, with posts and ridges. This finds its frames.
//!
//! 1. `strokes` finds where the curves touch and cross, and `graph` cuts them there and counts doubles once.
//! 2. `gaps` closes the narrow gaps, and finds loops that wider ones leave open.
//! 3. `cells` divides each connected block into cells. What bounds no cell is left out.
//! 4. `grouping` joins loops that lie inside or face each other, and `pieces` gives each frame its curves.

mod cells;
mod gaps;
mod graph;
mod grouping;
mod pieces;
mod reading;
mod strokes;

pub use pieces::{Fate, Piece};
pub use reading::{CellFrame, Network};
