//! Where a subcommand's result goes, and in what unit.

use super::arguments::{Input, Writing};
use crate::model::document::{Document, Units};
use crate::model::formats::{self, FileError};
use std::path::Path;

pub struct Destination<'a> {
    pub path: &'a Path,
    pub units: Option<Units>,
    /// How far a mesh or a polyline may lie from the exact shape, in the document's unit.
    pub chord: Option<f64>,
    /// Whether it is the very file that was read.
    replaces_input: bool,
}

impl<'a> Destination<'a> {
    /// Fails at once if a model cannot be written there.
    pub fn for_model(input: &Input, path: &'a Path, writing: &Writing) -> Result<Self, FileError> {
        formats::check_extension(path)?;
        Self::new(input, path, writing)
    }

    /// Likewise, for a file of any format.
    pub fn new(input: &Input, path: &'a Path, writing: &Writing) -> Result<Self, FileError> {
        formats::check_destination(path)?;
        let replaces_input =
            path.canonicalize().is_ok_and(|own| input.path.canonicalize().is_ok_and(|read| own == read));
        Ok(Self { path, units: writing.write_as, chord: None, replaces_input })
    }

    pub fn warnings(&self) -> Vec<String> {
        let has_any =
            |extensions: &[&str]| extensions.iter().any(|extension| formats::has_extension(self.path, extension));
        let mut warnings = Vec::new();
        if self.replaces_input && !has_any(&["soapfilm"]) {
            warnings.push("the output has replaced the input, and whatever Soapfilm does not read or this format does not hold is gone from it".into());
        }
        if self.units.is_some() && has_any(&["glb", "gltf", "svg"]) {
            warnings.push("this format has its own fixed unit, so --write-as changes nothing".into());
        }
        warnings
    }

    /// Returns warnings.
    pub fn save(&self, document: &Document) -> Result<Vec<String>, FileError> {
        let written = formats::save_as(document, self.path, self.chord, self.units)?;
        Ok([written, self.warnings()].concat())
    }
}
