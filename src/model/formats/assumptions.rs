//! What the user tells the readers.

use crate::model::document::Units;

/// What a file may leave unsaid, or say wrongly. Start from `default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Assumptions {
    /// The unit of a file that states none.
    pub units: Option<Units>,
    /// The file's true unit, whatever it states.
    pub read_as: Option<Units>,
    /// The only layers to read. If there are none, all that the file shows are read.
    pub layers: Vec<String>,
    /// Whether surveyed points become a spline, not a polyline.
    pub spline: bool,
    /// The columns of a survey that hold x, y and z, counted from zero.
    pub columns: Option<[usize; 3]>,
    /// Whether the corners of a tape survey run anticlockwise, as seen from above.
    pub anticlockwise: bool,
    /// Whether the loose points of a drawing are read too, as the tips of a loft.
    pub(crate) takes_tips: bool,
}
