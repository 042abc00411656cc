//! Where the sun stands, and what it leaves in the shade.
//!
//! `position` gives the direction to the sun for a place and a time. `shadow_map` draws triangles as the sun sees them, and
//! `shade` reads from such drawings how much of an area is shaded, at one time and over a day.

mod date;
mod places;
mod position;
mod shade;
mod shadow_map;

pub use date::{Date, describe_time, parse_time};
pub use places::PLACES;
pub use position::Sun;
pub use shade::{Area, Day, HoursMap, casters_of};
pub use shadow_map::{ShadowMap, Triangles};
