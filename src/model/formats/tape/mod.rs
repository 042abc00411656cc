//! A tape survey: the sides, diagonals and heights of a sail's corners, from which their places follow.
//!
//! `read` takes the rows, `layout` places the corners triangle by triangle, and `adjustment` fits them to all
//! measurements by least squares and names one that does not fit.

mod adjustment;
mod layout;
mod read;
mod survey;

pub use read::{read, recognises};
pub use survey::{MAX_CORNERS, Measurement, Tape};
