//! What every reader returns.

use crate::model::document::Document;

/// A document as read from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened {
    /// What the file holds.
    pub document: Document,
    /// Whatever the reader skipped or changed.
    pub warnings: Vec<String>,
    pub(crate) is_native: bool,
    /// The unit that the file states, in millimetres.
    pub(crate) stated_unit: Option<f64>,
    /// Of a tape survey: the greatest correction to a measurement.
    pub misclosure: Option<f64>,
}
