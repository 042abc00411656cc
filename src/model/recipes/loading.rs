//! A document's load cases, solved on its found forms.

use super::evaluation::with_faces;
use crate::model::document::Document;
use crate::solve::loads::{Analysis, Structure, Weather, analyse};
use crate::solve::optimise::{Monitor, SolveFault};

/// An analysis, with what it was made from.
pub struct Loaded {
    pub structure: Structure,
    pub weather: Weather,
    pub analysis: Analysis,
}

impl Loaded {
    pub fn new(structure: Structure, weather: Weather, monitor: &Monitor) -> Result<Self, SolveFault> {
        Ok(Self { analysis: analyse(&structure, &weather, monitor)?, structure, weather })
    }

    /// `None` if the document has no load case. It must have its forces, as [`with_forces`] gives them.
    pub fn of(document: &Document, monitor: &Monitor) -> Result<Option<Self>, SolveFault> {
        let weather = document.weather.clone().filter(|weather| !weather.cases.is_empty());
        weather.map(|weather| Self::new(document.structure()?, weather, monitor)).transpose()
    }

    /// The warnings, and why each case without a result has none.
    pub fn remarks(&self) -> Vec<String> {
        self.analysis.warnings.iter().cloned().chain(self.failures()).collect()
    }

    pub fn failures(&self) -> Vec<String> {
        let cases = self.weather.cases.iter().zip(&self.analysis.cases);
        cases.filter_map(|(case, result)| Some(format!("{:?}: {}", case.name, result.as_ref().err()?))).collect()
    }
}

/// As [`with_faces`], and each visible film has its forces.
pub fn with_forces(document: &Document, warnings: &mut Vec<String>, monitor: &Monitor) -> Result<Document, SolveFault> {
    let mut document = document.clone();
    document.state_prestress();
    with_faces(&document, warnings, monitor)
}
