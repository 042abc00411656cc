//! IGES 5.3.

mod faces;
mod geometry;
mod read;
mod records;
mod surfaces;
mod units;
mod walker;
mod write;

pub use read::read;
pub use records::{recognises, resembles};
pub use write::write;
