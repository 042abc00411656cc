//! Writes a hull's lines: a drawing as DXF or PDF, or a table of offsets as CSV.

mod drawing;
mod half;
mod offsets;

use super::patterns::{dxf_of, pdf_of};
use super::{FileError, has_extension, write_atomically};
use crate::model::document::Units;
use crate::solve::pattern::Ink;
use crate::solve::solid::LinesPlan;
use std::path::Path;

/// A name, and the extensions that choose it.
pub const LINES_FORMATS: [(&str, &[&str]); 3] = [("PDF", &["pdf"]), ("DXF", &["dxf"]), ("Table of offsets", &["csv"])];

pub fn check_lines_extension(path: &Path) -> Result<(), FileError> {
    if LINES_FORMATS.iter().any(|format| has_extension(path, format.1[0])) {
        return Ok(());
    }
    Err(FileError::new(
        path,
        "the extension names no format for lines; use .dxf or .pdf for the drawing, or .csv for offsets",
    ))
}

/// The `units` are the plan's own and those of the file's numbers. Returns warnings.
pub fn save_lines(plan: &LinesPlan, title: &str, units: [Units; 2], path: &Path) -> Result<Vec<String>, FileError> {
    check_lines_extension(path)?;
    let mut warnings = Vec::new();
    let bytes = if has_extension(path, "csv") {
        offsets::table(plan, units).into()
    } else if has_extension(path, "pdf") {
        pdf_of(&[drawing::page(plan, title, units)], &mut warnings).map_err(|fault| FileError::new(path, fault))?
    } else {
        let (drawing, note) = drawing::full_size(plan, title, units);
        dxf_of(&drawing, &Ink::OF_LINES, (&note, Ink::Label), units).into()
    };
    write_atomically(path, &bytes)?;
    Ok(warnings)
}
