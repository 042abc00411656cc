//! What comes with the program: sample documents, and templates that build an object from a few dimensions.

mod frames;
mod hull;
mod samples;

pub use frames::{Dimension, HOUSE, TEMPLATES, Template, taped_sail};
pub use samples::{SAMPLES, SampleModel};
