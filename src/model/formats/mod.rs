//! Reading and writing files: one module to a format.

mod assumptions;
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
mod layer_choice;
mod lines;
mod native;
mod obj;
mod opened;
mod patterns;
mod primitives;
mod products;
mod reading;
mod recognition;
mod scans;
mod schedule;
mod shells;
mod size;
mod solids;
mod step;
mod survey;
mod text;
mod unrolling;
mod voids;
mod words;
mod writing;

pub use assumptions::Assumptions;
pub use atomic::{check_destination, has_extension, write_atomically};
pub use fault::{Fault, FileError};
pub use layer_choice::LayerChoice;
pub use lines::{LINES_FORMATS, check_lines_extension, save_lines};
pub use obj::save_cages;
pub use opened::Opened;
pub use patterns::{PATTERN_FORMATS, check_pattern_extension, save_pattern, save_pattern_as};
pub use reading::{Content, open, open_assuming, open_content, read};
pub use scans::open_scan;
pub use size::size_warning;
pub use survey::{Survey, parse_columns};
#[cfg(any(test, feature = "benchmarks"))]
pub use writing::write;
pub use writing::{WRITTEN, check_extension, save, save_as, save_within, takes_faces};
#[cfg(test)]
pub use {scans::read_scan, size::expected_bytes};
