//! Reading and writing files: one module to a format.

mod atomic;
mod bezier_text;
mod bodies;
mod budget;
mod corners;
mod dxf;
mod facets;
mod fault;
mod geomdl;
mod iges;
mod import;
mod json;
mod native;
mod obj;
mod opened;
mod primitives;
mod products;
mod reading;
mod size;
mod solids;
mod step;
mod survey;
mod text;
mod unrolling;
mod words;
mod writing;

pub use atomic::write_atomically;
pub use fault::{Fault, FileError};
pub use opened::Opened;
pub use reading::{Assumptions, open, open_assuming, read};
pub use size::size_warning;
pub use writing::{WRITTEN, check_extension, has_extension, save, save_within};
#[cfg(test)]
pub use {size::expected_bytes, writing::write};
