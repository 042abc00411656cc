//! How the document is looked at: views, display settings, picking, and the marks of the scene.
//!
//! Nothing here changes the document.

mod display;
pub mod extent;
pub mod forces;
pub mod grid;
pub mod looks;
pub mod marks;
mod palette;
pub mod picking;
mod ranges;
pub mod sky;
mod statistics;
pub mod structure;
mod views;
mod workspace;

pub use display::{Display, Toggle};
pub use palette::{Palette, faded};
pub use ranges::{Legend, PONDING_DEGREES, Ranges, histogram, unit_of};
pub use statistics::{Distribution, Statistics};
pub use views::{HandleRule, Viewpoint, Viewport, view_name};
pub use workspace::{Panel, Workspace};
