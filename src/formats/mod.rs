//! Reading and writing files: one module to a format.

mod atomic;
mod bezier_text;
mod budget;
mod dxf;
mod facets;
mod geomdl;
mod iges;
mod import;
mod json;
mod native;
mod obj;
mod step;
mod survey;
mod text;
mod words;

pub use atomic::write_atomically;

use crate::basis::GeometryError;
use crate::document::{Document, Units};
use facets::Facets;
use import::Import;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The largest file that is read, in bytes.
const MAX_FILE_SIZE: u64 = 128 << 20;

/// The formats that can be written: a name, and the extensions that choose it.
pub const WRITTEN: [(&str, &[&str]); 8] = [
    ("Soapfilm", &["soapfilm"]),
    ("STEP", &["step", "stp"]),
    ("IGES", &["iges", "igs"]),
    ("OBJ", &["obj"]),
    ("STL", &["stl"]),
    ("glTF", &["glb", "gltf"]),
    ("PLY", &["ply"]),
    ("DXF", &["dxf"]),
];
/// The default chord tolerance of meshes and polylines, as a share of the model's diagonal.
const RELATIVE_CHORD: f64 = 1e-4;

/// A file that cannot be read or written. The message names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    path: PathBuf,
    cause: String,
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: impl ToString) -> Self {
        Self { path: path.into(), cause: cause.to_string() }
    }
}

/// What is wrong with some content, and where in it.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(String);

impl Fault {
    fn at(self, place: impl std::fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }

    /// Names the place, unless a nested place of the same `kind` is already named.
    fn at_innermost(self, kind: &str, place: impl std::fmt::Display) -> Self {
        if self.0.starts_with(kind) { self } else { self.at(format_args!("{kind} {place}")) }
    }
}

impl From<GeometryError> for Fault {
    fn from(error: GeometryError) -> Self {
        Self(error.0)
    }
}

/// A document as read from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened {
    /// What the file holds.
    pub document: Document,
    /// Whatever the reader skipped or changed.
    pub warnings: Vec<String>,
    pub(crate) is_native: bool,
}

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
    let too_large = || FileError::new(path, format!("the file is larger than the limit of {} MB", MAX_FILE_SIZE >> 20));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > MAX_FILE_SIZE {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    // A pipe or a device states no size.
    if file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > MAX_FILE_SIZE {
        return Err(too_large());
    }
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

/// Writes a file in the format that its extension names, and returns warnings.
/// If that fails, a file that was there is untouched.
pub fn save(document: &Document, path: impl AsRef<Path>) -> Result<Vec<String>, FileError> {
    save_within(document, path.as_ref(), None)
}

/// `chord` is how far a mesh or a polyline may lie from the exact shape.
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
        // A file that could not be opened again would be no save at all.
        let mut budget = budget::Budget::default();
        document
            .objects
            .iter()
            .try_for_each(|object| budget.charge(object))
            .map_err(|fault| fault.at("it could not be opened again; delete or coarsen something"))?;
        return Ok(native::write(document).into());
    } else if hidden == document.objects.len() {
        return Err(Fault("there is no visible object to export".into()));
    }
    warnings
        .extend((hidden > 0).then(|| {
            format!("hidden objects, such as the curves that a film was spanned on, were left out: {hidden}")
        }));
    let chord = chord.unwrap_or(RELATIVE_CHORD * document.bounds().diagonal()).max(1e-300);
    let mut surfaces = || Facets::of(document, chord)?.without_curves(warnings);
    Ok(match extension {
        "step" | "stp" => step::write(document).into(),
        "iges" | "igs" => iges::write(document).into(),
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
