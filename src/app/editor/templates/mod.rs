//! What comes with the program: sample documents, and templates that build an object from a few dimensions.

mod frames;
mod hull;
mod samples;

pub use frames::{Dimension, TEMPLATES, Template, taped_sail};
pub use samples::{SAMPLES, SampleModel};
