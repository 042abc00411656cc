//! What was measured.

use crate::model::document::Units;
use glam::DVec3;

/// With every diagonal, finding a misread one takes about a second at this many.
pub const MAX_CORNERS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measurement {
    Length([usize; 2], f64),
    Height(usize, f64),
}

impl Measurement {
    pub fn value(self) -> f64 {
        let (Self::Length(_, value) | Self::Height(_, value)) = self;
        value
    }

    /// What it would be, with the corners in these places.
    pub(super) fn among(self, points: &[DVec3]) -> f64 {
        match self {
            Self::Length([from, to], _) => points[from].distance(points[to]),
            Self::Height(corner, _) => points[corner].z,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tape {
    /// In their order round the sail.
    pub names: Vec<String>,
    pub measurements: Vec<Measurement>,
    /// As seen from above.
    pub is_anticlockwise: bool,
    pub units: Units,
}

impl Tape {
    pub(super) fn name_of(&self, measurement: Measurement) -> String {
        match measurement {
            Measurement::Length([from, to], _) => format!("{}–{}", self.names[from], self.names[to]),
            Measurement::Height(corner, _) => format!("the height of {}", self.names[corner]),
        }
    }
}
