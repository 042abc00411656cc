//! AutoCAD's text DXF, for frames, contours and sections.

mod curves;
mod entity;
mod layers;
mod read;
mod units;
mod write;

pub use read::{read, recognises};
pub use write::write;
