//! IGES 5.3.

mod geometry;
mod read;
mod records;
mod units;
mod write;

pub use read::read;
pub use records::recognises;
pub use write::write;
