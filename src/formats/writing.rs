//! From a document to a file: the path's extension picks the writer.

use super::corners::with_tight_corners;
use super::facets::Facets;
use super::{Fault, FileError, dxf, iges, native, schedule, size_warning, step, write_atomically};
use crate::document::Document;
use std::path::Path;

/// The formats that can be written: a name, and the extensions that choose it.
pub const WRITTEN: [(&str, &[&str]); 9] = [
    ("Soapfilm", &["soapfilm"]),
    ("STEP", &["step", "stp"]),
    ("IGES", &["iges", "igs"]),
    ("OBJ", &["obj"]),
    ("STL", &["stl"]),
    ("glTF", &["glb", "gltf"]),
    ("PLY", &["ply"]),
    ("DXF", &["dxf"]),
    ("CSV", &["csv"]),
];
/// The default chord tolerance of meshes and polylines, as a share of the model's diagonal.
const RELATIVE_CHORD: f64 = 1e-4;

/// Writes a file in the format that its extension names, and returns warnings.
/// If that fails, a file that was there is untouched.
pub fn save(document: &Document, path: impl AsRef<Path>) -> Result<Vec<String>, FileError> {
    save_within(document, path.as_ref(), None)
}

/// As [`save`]. `chord` is how far a mesh or a polyline may lie from the exact shape.
pub fn save_within(document: &Document, path: &Path, chord: Option<f64>) -> Result<Vec<String>, FileError> {
    check_extension(path)?;
    let (extension, mut warnings) = (path.extension().unwrap_or_default().to_string_lossy().to_lowercase(), Vec::new());
    write_atomically(
        path,
        &write(document, &extension, chord, &mut warnings).map_err(|fault| FileError::new(path, fault))?,
    )?;
    Ok(warnings)
}

pub fn write(
    document: &Document,
    extension: &str,
    chord: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>, Fault> {
    let hidden = document.objects.len() - document.visible().count();
    if extension == "soapfilm" {
        return Ok(native::write(document)?.into());
    } else if extension == "csv" {
        return schedule::write(document);
    } else if hidden == document.objects.len() {
        return Err(Fault("there is no visible object to export".into()));
    }
    warnings.extend((hidden > 0).then(|| format!("hidden objects were left out: {hidden}")));
    if document.visible().all(|object| !object.scan().is_empty()) {
        return Err(Fault("only a .soapfilm document takes scanned points; fit a surface to them first".into()));
    }
    warnings.extend(
        document.visible().any(|object| !object.scan().is_empty()).then(|| "scanned points were left out".into()),
    );
    let document = &schedule::with_hanging_cables(document);
    warnings.extend(size_warning(document, extension));
    let chord = chord.unwrap_or(RELATIVE_CHORD * document.bounds().diagonal()).max(1e-300);
    let mut surfaces = || Facets::of(document, chord)?.without_curves(warnings);
    Ok(match extension {
        "step" | "stp" => step::write(&with_tight_corners(document), warnings).into(),
        "iges" | "igs" => iges::write(&with_tight_corners(document)).into(),
        "obj" => Facets::of(document, chord)?.obj().into(),
        "stl" => surfaces()?.stl(),
        "ply" => surfaces()?.ply().into(),
        "gltf" => surfaces()?.gltf().into(),
        "glb" => surfaces()?.glb(),
        _ => dxf::write(document, chord, warnings).into(),
    })
}

/// Fails unless the extension names a format that can be written.
pub fn check_extension(path: &Path) -> Result<(), FileError> {
    let all: Vec<&str> = WRITTEN.iter().flat_map(|format| format.1).copied().collect();
    if all.iter().any(|extension| has_extension(path, extension)) {
        return Ok(());
    }
    Err(FileError::new(path, format!("the extension names no format that can be written; use .{}", all.join(", ."))))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
