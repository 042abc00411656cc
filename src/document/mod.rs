//! Objects, the edits on them, and their history.

mod film;
mod history;
mod object;
mod units;

pub use film::{Film, FilmState, Frame};
pub use history::History;
pub use object::{Geometry, Handles, Object};
pub use units::Units;

use crate::math::Bounds;

/// A model: curves and surfaces in one unit of length, with Z up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The unit of every length.
    pub units: Units,
    /// The curves and surfaces.
    pub objects: Vec<Object>,
}

impl Document {
    /// A document of the given objects.
    pub fn new(units: Units, objects: Vec<Object>) -> Self {
        Self { units, objects }
    }

    /// The visible objects with their indices.
    pub(crate) fn visible(&self) -> impl Iterator<Item = (usize, &Object)> {
        self.objects.iter().enumerate().filter(|(_, object)| !object.hidden)
    }

    /// The box around what is visible.
    pub(crate) fn bounds(&self) -> Bounds {
        self.visible().map(|(_, object)| object.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }
}
