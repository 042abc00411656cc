//! Mending one place from its surroundings, across seams too.
//!
//! A real hull's curvature changes fast where its designer meant it to, but mostly in one way at a time: across the
//! bilge, and not along it. So roughness is measured in several *channels*, and each counts by how smooth the place is in
//! it. A dent is rough in all of them, and a few points can take it out.
//!
//! - `gauge` knows where on a shell the roughness is measured, and `reading` measures it;
//! - `fit` finds the moves of some points that leave the least, and `mending` repeats that until the curvature follows;
//! - `dents` looks for the places, and `noise` tells whether a whole face is rough;
//! - `pull` makes a dent that keeps the seams.

mod dents;
mod fit;
mod gauge;
mod noise;
mod pull;
mod reading;
mod rebuilding;

pub use dents::{Dent, Search};
pub use fit::{Problem, Role, Row};
pub use gauge::Gauge;
pub use noise::{Grain, noise_of};
pub use pull::{pull_shares, sewn_shares};
pub use rebuilding::{agreement, largest, mended, softened};
