//! How the document is looked at: views, display settings, picking, and the marks of the scene.
//!
//! Nothing here changes the document.

mod display;
pub mod extent;
pub mod forces;
pub mod grid;
pub mod marks;
mod palette;
pub mod picking;
mod ranges;
mod statistics;
pub mod structure;
mod views;

pub use display::{Display, Panel, Toggle};
pub use palette::{Palette, faded};
pub use ranges::{Legend, Ranges, unit_of};
pub use statistics::{Distribution, Statistics};
pub use views::{HandleRule, Viewpoint, Viewport, view_name};
