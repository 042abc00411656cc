//! From a path to a document.

use super::import::Import;
use super::layer_choice::LayerChoice;
use super::recognition::{self, Format};
use super::survey::Survey;
use super::survey::read_offsets;
use super::{
    Assumptions, Fault, FileError, Opened, bezier_text, dxf, geomdl, iges, json, native, obj, step, tape, text,
};
use crate::model::document::Geometry;
use glam::DAffine3;
use serde_json::Value;
use std::path::Path;

/// What a file holds. A survey's rows can be read in several ways, among which the window lets the user choose.
pub enum Content {
    Model(Box<Opened>),
    Survey(Survey),
}

impl Content {
    fn opened(self, assumptions: &Assumptions) -> Result<Opened, Fault> {
        match self {
            Self::Model(opened) => Ok(*opened),
            Self::Survey(survey) => survey.opened(assumptions),
        }
    }
}

/// Reads a file, recognising its format by its content.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    open_assuming(path.as_ref(), &Assumptions::default())
}

/// As [`open`], with what the flags `--units`, `--read-as`, `--layer`, `--columns` and `--spline` say.
///
/// ```
/// use soapfilm::{Assumptions, Units};
///
/// let mut assumptions = Assumptions::default();
/// assumptions.read_as = Some(Units::Feet);
/// let survey = soapfilm::open_assuming("assets/samples/five-anchors.csv".as_ref(), &assumptions)?;
/// assert_eq!(survey.document.units, Units::Feet);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn open_assuming(path: &Path, assumptions: &Assumptions) -> Result<Opened, FileError> {
    open_content(path, assumptions)?.opened(assumptions).map_err(|fault| FileError::new(path, fault))
}

pub fn open_content(path: &Path, assumptions: &Assumptions) -> Result<Content, FileError> {
    content(&text::bytes_of(path, text::MAX_FILE_SIZE)?, Some(path), assumptions)
        .map_err(|fault| FileError::new(path, fault))
}

/// In lower case.
pub fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Reads content that has no name.
pub fn read(bytes: &[u8], assumptions: Assumptions) -> Result<Opened, Fault> {
    content(bytes, None, &assumptions)?.opened(&assumptions)
}

fn content(bytes: &[u8], path: Option<&Path>, assumptions: &Assumptions) -> Result<Content, Fault> {
    let extension = &path.map(extension_of).unwrap_or_default();
    let spelled_out = if dxf::is_binary(bytes) { Some(dxf::to_text(bytes)?) } else { None };
    let bytes = spelled_out.as_deref().unwrap_or(bytes);
    recognition::refuse_foreign(bytes)?;
    let mut warnings = Vec::new();
    let text = text::decode(bytes, dxf::code_page(bytes), &mut warnings)?;
    let format = if spelled_out.is_some() { Format::Dxf } else { recognition::recognise(&text, extension)? };
    if format != Format::Survey && assumptions.columns.is_some() {
        warnings.push("the file is no survey, so --columns changes nothing".into());
    }

    if format != Format::Tape && assumptions.anticlockwise {
        warnings.push("the file is no tape survey, so --anticlockwise changes nothing".into());
    }

    let mut import = Import::new(text.len(), warnings, assumptions);
    import.open_files.extend(path.map(Path::to_path_buf));
    match format {
        Format::Survey if assumptions.columns.is_none() && read_offsets(&text, &mut import)? => {}
        Format::Survey => return Ok(Content::Survey(Survey::parse(&text, import.warnings)?)),
        Format::Json => {
            let value = json::parse(&text)?;
            if value.get("shape").is_none() || value.get("format").is_some() {
                return Ok(Content::Model(read_native(&value, import.warnings, assumptions)?.into()));
            }
            geomdl::read(&value, &mut import)?;
        }
        Format::Tape => {
            let misclosure = Some(tape::read(&text, assumptions.anticlockwise, &mut import)?);
            return Ok(Content::Model(Opened { misclosure, ..import.finish()? }.into()));
        }
        Format::Iges => iges::read(&text, &mut import)?,
        Format::Step => step::read(&text, &mut import)?,
        Format::Dxf => {
            import.points = assumptions.takes_tips.then(Vec::new);
            dxf::read(&text, spelled_out.is_some(), &mut import)?;
            if let Some(tips) = import.points.take().filter(|points| !points.is_empty()) {
                import.add("Points", Geometry::of_points(tips)?, DAffine3::IDENTITY)?;
            }
        }
        Format::BezierText => bezier_text::read(&text, &mut import)?,
        Format::Obj => obj::read(&text, &mut import)?,
    }
    Ok(Content::Model(import.finish()?.into()))
}

fn read_native(value: &Value, mut warnings: Vec<String>, assumptions: &Assumptions) -> Result<Opened, Fault> {
    let mut document = native::read(value, &mut warnings)?;
    let stated_unit = Some(document.units.millimetres());
    document.units = assumptions.read_as.unwrap_or(document.units);

    let choice = LayerChoice::new(&assumptions.layers);
    if !choice.is_all() {
        choice.check(document.objects.iter().filter_map(|object| object.layer()))?;
        let count = document.objects.len();
        document.objects.retain(|object| object.layer().is_some_and(|layer| choice.names(layer)));
        for object in &mut document.objects {
            object.hidden = false;
        }
        document.follow_inputs();
        if document.objects.len() < count {
            let left_out = count - document.objects.len();
            warnings.push(format!("objects on no layer that --layer names were left out: {left_out}"));
        }
    }
    Ok(Opened { document, warnings, is_native: true, stated_unit, misclosure: None })
}
