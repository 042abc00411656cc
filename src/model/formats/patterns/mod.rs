//! Writes cutting patterns: DXF for a cutter, SVG, and PDF for people.

mod booklet;
mod dxf;
mod font;
mod pdf;
mod shop_drawing;
mod svg;

pub(super) use booklet::cutting_list;
pub(super) use dxf::write_drawing as dxf_of;

use super::{Fault, FileError, has_extension, write_atomically};
use crate::model::document::Units;
use crate::solve::pattern::{Drawing, Pattern};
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
    save_pattern_as(pattern, [units; 2], path.as_ref(), model_scale).map(drop)
}

/// The same, from the pattern's unit to that of the file's numbers. An SVG is in millimetres anyway. Returns warnings.
pub fn save_pattern_as(
    pattern: &Pattern,
    [units, written]: [Units; 2],
    path: &Path,
    model_scale: Option<f64>,
) -> Result<Vec<String>, FileError> {
    check_pattern_extension(path)?;
    let mut warnings = Vec::new();
    let bytes = if has_extension(path, "pdf") {
        let pages = booklet::pages(
            pattern,
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            [units, written],
            model_scale,
        )
        .map_err(|fault| FileError::new(path, fault))?;
        pdf_of(&pages, &mut warnings).map_err(|fault| FileError::new(path, fault))?
    } else if has_extension(path, "svg") {
        svg::write(pattern, units).into()
    } else {
        dxf::write(pattern, [units, written]).into()
    };
    write_atomically(path, &bytes)?;
    Ok(warnings)
}

/// The pages are in millimetres.
pub(super) fn pdf_of(pages: &[Drawing], warnings: &mut Vec<String>) -> Result<Vec<u8>, Fault> {
    let letters = pages.iter().flat_map(|page| &page.texts).flat_map(|text| text.text.chars());
    let font = font::Font::for_letters(letters)?;
    let missing = font.missing_letters();
    warnings.extend(
        (!missing.is_empty()).then(|| {
            format!("the PDF's font lacks the letters {missing:?}, which print as boxes; SVG and DXF keep them")
        }),
    );
    Ok(pdf::write(pages, &font))
}
