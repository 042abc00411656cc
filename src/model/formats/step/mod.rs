//! STEP: ISO 10303-21 files, written in the AP214 schema and read in any.

mod assembly;
mod faces;
mod geometry;
mod parse;
mod read;
mod write;

pub use read::read;
pub use write::write;
