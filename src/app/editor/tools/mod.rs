//! What the left button and typed text do. One tool is active, and it owns whatever it is in the middle of.

mod active;
mod cables;
mod cells;
mod controls;
mod drawing;
mod edges;
mod elements;
pub mod gizmo;
pub mod handles;
mod measuring;
mod motion;
pub mod movers;
mod pulling;
mod seams;
mod selecting;
mod shapes;
mod smoothing;
mod snaps;
mod transform;
pub mod values;
mod zones;

pub use active::{Picked, Stroke, Tool, Tools};
pub use controls::{Controls, Element, Mode, Modifiers};
pub use drawing::Drawing;
pub use motion::Motion;
pub use selecting::Selecting;
pub use shapes::Shape;
pub use transform::Transform;
