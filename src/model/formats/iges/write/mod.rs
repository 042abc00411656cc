//! Writing IGES. `file` lays out the objects, and `faces` writes those that are trimmed or sewn.

mod entities;
mod faces;
mod file;

pub use file::write;
