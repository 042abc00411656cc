//! Wavefront OBJ: polygon cages, polylines, and free-form curves and surfaces.

mod freeform;
mod read;
mod values;

pub use read::{read, recognises, resembles};
