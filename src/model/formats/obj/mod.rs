//! Wavefront OBJ: polygon cages, polylines, and free-form curves and surfaces.

mod freeform;
mod read;
mod values;
mod write;

pub use read::{read, recognises, resembles};

pub use write::{coordinates, heading, opening, save_cages};
