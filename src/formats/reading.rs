//! From a path to a document: the file's content, never its name, picks the reader.

use super::import::Import;
use super::{Fault, FileError, Opened, bezier_text, dxf, geomdl, iges, json, native, obj, step, survey, text};
use crate::document::Units;
use std::io::Read;
use std::path::Path;

/// What a file may leave unsaid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumptions {
    /// The unit of a file that states none.
    pub units: Option<Units>,
    /// Whether surveyed points become a spline, not a polyline.
    pub spline: bool,
}

/// Reads a file, recognising its format by its content.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    open_assuming(path.as_ref(), Assumptions::default())
}

pub fn open_assuming(path: &Path, assumptions: Assumptions) -> Result<Opened, FileError> {
    let unreadable = |error: std::io::Error| FileError::new(path, format!("cannot be read: {error}"));
    let check_size = |size: u64| text::check_size(size).map_err(|fault| FileError::new(path, fault));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    check_size(file.metadata().map_err(unreadable)?.len())?;
    // A pipe or a device states no size.
    let mut bytes = Vec::new();
    file.take(text::MAX_FILE_SIZE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64)?;
    read(&bytes, assumptions).map_err(|fault| FileError::new(path, fault))
}

pub fn read(bytes: &[u8], assumptions: Assumptions) -> Result<Opened, Fault> {
    let foreign = [
        (&b"AutoCAD Binary DXF"[..], "binary DXF"),
        (b"AC10", "DWG"),
        (b"3D Geometry File", "Rhino 3DM"),
        (b"PK\x03\x04", "a ZIP archive or a spreadsheet"),
        (b"glTF", "glTF"),
        (b"ply\n", "PLY"),
        (b"ply\r", "PLY"),
        (b"solid ", "STL"),
    ];
    if let Some((_, name)) = foreign.into_iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(Fault(format!(
            "this is {name}, which cannot be read; save it as STEP, IGES, OBJ, text DXF or CSV"
        )));
    }
    let mut warnings = Vec::new();
    let text = text::decode(bytes, &mut warnings)?;
    let json = text.trim_start().starts_with('{').then(|| json::parse(&text)).transpose()?;
    if let Some(value) = json.as_ref().filter(|value| value.get("shape").is_none() || value.get("format").is_some()) {
        return Ok(Opened { document: native::read(value, &mut warnings)?, warnings, is_native: true });
    }
    let mut import = Import::new(text.len(), warnings);
    match json {
        Some(value) => geomdl::read(&value, &mut import),
        None if iges::recognises(&text) => iges::read(&text, &mut import),
        None if text[..text.floor_char_boundary(2000)].contains("ISO-10303-21;") => step::read(&text, &mut import),
        None if dxf::recognises(&text) => dxf::read(&text, &mut import),
        None if bezier_text::recognises(&text) => bezier_text::read(&text, &mut import),
        None if obj::recognises(&text) => obj::read(&text, &mut import),
        None => survey::read(&text, assumptions.spline, &mut import),
    }?;
    import.finish(assumptions.units)
}
