//! Writes cutting patterns: DXF for a cutter, SVG, and PDF for people.

mod booklet;
mod dxf;
mod pdf;
mod svg;

use super::{FileError, has_extension, write_atomically};
use crate::document::Units;
use crate::pattern::Pattern;
use std::path::Path;

/// A name, and the extensions that choose it.
pub const PATTERN_FORMATS: [(&str, &[&str]); 3] = [("DXF", &["dxf"]), ("SVG", &["svg"]), ("PDF", &["pdf"])];

pub fn check_pattern_extension(path: &Path) -> Result<(), FileError> {
    if PATTERN_FORMATS.iter().any(|format| has_extension(path, format.1[0])) {
        return Ok(());
    }
    Err(FileError::new(path, "the extension names no format for patterns; use .dxf, .svg or .pdf"))
}

/// Writes a pattern in the format that the path's extension names. With a `model_scale` of N, a PDF ends in a model at 1 : N.
pub fn save_pattern(
    pattern: &Pattern,
    units: Units,
    path: impl AsRef<Path>,
    model_scale: Option<f64>,
) -> Result<(), FileError> {
    let path = path.as_ref();
    check_pattern_extension(path)?;
    let bytes = if has_extension(path, "pdf") {
        pdf::write(&booklet::pages(pattern, units, model_scale).map_err(|fault| FileError::new(path, fault))?)
    } else if has_extension(path, "svg") {
        svg::write(pattern, units).into()
    } else {
        dxf::write(pattern, units).into()
    };
    write_atomically(path, &bytes)
}
