//! Writing STEP. `file` lays out the products; their shapes come from `sheets` for a surface without loops, and from
//! `faces` for trimmed and sewn ones.

mod faces;
mod file;
mod instances;
mod sheets;

pub use file::write;
