//! What comes with the program: sample documents, and templates that build an object from a few dimensions.

mod samples;
mod templates;

pub use samples::{SAMPLES, SampleModel};
pub use templates::{Dimension, TEMPLATES, Template};
