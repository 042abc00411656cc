//! AutoCAD's DXF, for frames, cages, contours and sections. Text and binary files are read, and text is written.

mod binary;
mod curves;
mod entity;
mod layers;
mod meshes;
mod names;
mod read;
mod units;
mod visibility;
mod write;

pub use binary::{is_binary, to_text};
pub use names::code_page;
pub use read::{read, recognises};
pub use write::{header, membranes, write};
