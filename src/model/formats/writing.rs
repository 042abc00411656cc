//! From a document to a file: the path's extension picks the writer.

use super::atomic::has_extension;
use super::corners::with_tight_corners;
use super::facets::Facets;
use super::products::{Product, products};
use super::shells::with_sewn_shells;
use super::solids::Boundary;
use super::{Fault, FileError, dxf, iges, native, schedule, size_warning, step, write_atomically};
use crate::geometry::surface::Surface;
use crate::model::document::RecipeState;
use crate::model::document::{Document, Units};
use crate::model::recipes::with_faces;
use crate::solve::optimise::Monitor;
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

/// As [`save_within`], with the file's numbers in other `units`. The `chord` is in the document's.
pub fn save_as(
    document: &Document,
    path: &Path,
    chord: Option<f64>,
    units: Option<Units>,
) -> Result<Vec<String>, FileError> {
    let Some(units) = units.filter(|&units| units != document.units) else { return save_within(document, path, chord) };
    let converted = document.in_units(units).map_err(|error| FileError::new(path, error))?;
    save_within(&converted, path, chord.map(|chord| chord * document.units.millimetres() / units.millimetres()))
}

pub fn write(
    document: &Document,
    extension: &str,
    chord: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>, Fault> {
    let hidden = document.objects.len() - document.visible().count();
    if extension == "soapfilm" {
        return Ok(native::write_within_limits(document, warnings)?.into());
    } else if extension == "csv" {
        return schedule::write(document, warnings);
    } else if hidden == document.objects.len() {
        return Err(Fault("there is no visible object to export".into()));
    } else if document.visible().all(|object| object.is_speck() && object.film().is_some()) {
        return Err(Fault("there is nothing to export, since no film has a shape yet".into()));
    }
    for object in &document.objects {
        let of_film = object.film().filter(|_| !object.hidden).map(|film| &film.state);
        if let Some(RecipeState::Failed(reason)) = object.construction().map(|made| &made.state).or(of_film) {
            warnings.push(format!("the export is out of date, since {:?} could not be made: {reason}", object.name));
        }
    }
    let missed = hidden - document.spent_curves();
    warnings.extend((missed > 0).then(|| format!("hidden objects were left out: {missed}")));
    if document.visible().all(|object| !object.scan().is_empty()) {
        return Err(Fault("only a .soapfilm document takes scanned points; fit a surface to them first".into()));
    }
    warnings.extend(
        document.visible().any(|object| !object.scan().is_empty()).then(|| "scanned points were left out".into()),
    );
    let current;
    let mut document = document;
    if takes_faces(extension) {
        current = with_faces(document, warnings, &Monitor::default()).map_err(|error| Fault(error.to_string()))?;
        document = &current;
    }
    let fabric = if extension == "dxf" { dxf::membranes(document, warnings) } else { String::new() };
    let document = &schedule::with_hanging_cables(document);
    warnings.extend(size_warning(document, extension));
    let chord = chord.unwrap_or(RELATIVE_CHORD * document.bounds().diagonal()).max(1e-300);
    let mut surfaces = || Facets::of(document, chord)?.without_curves(warnings);
    Ok(match extension {
        "step" | "stp" => step::write(&checked(document, warnings), warnings).into(),
        "iges" | "igs" => {
            let is_closed_cage = |surface: &&Surface| surface.mesh_net().is_some() && !surface.has_boundary();
            let cages = document.visible_surfaces().iter().filter(is_closed_cage).count();
            warnings.extend(
                (cages > 0)
                    .then(|| format!("closed cages go to IGES as loose surfaces, and to STEP as solids: {cages}")),
            );
            iges::write(&checked(document, warnings)).into()
        }
        "obj" => Facets::of(document, chord)?.obj().into(),
        "stl" => surfaces()?.stl(),
        "ply" => surfaces()?.ply().into(),
        "gltf" => surfaces()?.gltf().into(),
        "glb" => surfaces()?.glb(),
        _ => dxf::write(document, chord, &fabric, warnings).into(),
    })
}

/// Whether the format is one for CAD programs, which get the face of a film in place of a saved cage.
pub fn takes_faces(extension: &str) -> bool {
    ["step", "stp", "iges", "igs"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The document as STEP and IGES take it, with a warning for each body whose topology is not sound.
fn checked(document: &Document, warnings: &mut Vec<String>) -> Document {
    let document = with_tight_corners(&with_sewn_shells(document, warnings));
    let mut faults = Vec::new();
    for product in products(&document) {
        if let Product::Body(body) = product {
            faults.extend(Boundary::of(&body.faces).fault().map(|fault| (body.name.to_string(), fault)));
        }
    }
    if let Some((name, fault)) = faults.first() {
        let others = if faults.len() > 1 { format!(" ({} parts in all)", faults.len()) } else { String::new() };
        warnings.push(format!("{name:?} is not sound, and a CAD program may refuse it: {fault}{others}"));
    }
    document
}

/// Fails unless the extension names a format that can be written.
pub fn check_extension(path: &Path) -> Result<(), FileError> {
    let all: Vec<&str> = WRITTEN.iter().flat_map(|format| format.1).copied().collect();
    if all.iter().any(|extension| has_extension(path, extension)) {
        return Ok(());
    }
    Err(FileError::new(path, format!("the extension names no format that can be written; use .{}", all.join(", ."))))
}
