//! A document's load cases, solved on its found forms.

use super::evaluation::with_faces;
use crate::model::document::Document;
use crate::solve::loads::{Analysis, Structure, Weather, analyse, envelope};
use crate::solve::optimise::{Monitor, SolveFault};

/// An analysis, with what it was made from.
pub struct Loaded {
    pub structure: Structure,
    pub weather: Weather,
    pub analysis: Analysis,
}

impl Loaded {
    pub fn new(structure: Structure, weather: Weather, monitor: &Monitor) -> Result<Self, SolveFault> {
        let mut loaded = Self { analysis: analyse(&structure, &weather, monitor)?, structure, weather };
        for (item, share) in loaded.uses().into_iter().filter(|own| own.1 > 1.0) {
            loaded
                .analysis
                .warnings
                .push(format!("{item} is overloaded: it uses {:.0}% of its allowed force", (100.0 * share).ceil()));
        }
        Ok(loaded)
    }

    /// Each thing that has a strength, with the greatest share of that which it uses.
    pub fn uses(&self) -> Vec<(String, f64)> {
        let cloth = self
            .analysis
            .cases
            .iter()
            .flatten()
            .filter_map(|result| self.weather.use_of_cloth(result.peak_stress))
            .reduce(f64::max);
        let others = envelope(&self.structure, &self.weather, &self.analysis)
            .into_iter()
            .filter_map(|demand| Some((format!("the {} {:?}", demand.kind, demand.name), demand.used?)));
        cloth.map(|share| ("the cloth".into(), share)).into_iter().chain(others).collect()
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
