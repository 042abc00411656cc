//! A survey that has been read, and waits while the user chooses its columns, unit and kind of curve.

use crate::app::jobs::{Wake, Worker};
use crate::model::document::Units;
use crate::model::formats::{Assumptions, Opened, Survey};
use glam::DVec3;
use std::sync::Arc;

/// How far the drawn outline may lie from the curve, as a share of its size: under a pixel.
const OUTLINE_CHORD: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub struct SurveyChoices {
    /// Of x, y and z. `None` until the user settles what the file leaves open.
    pub columns: [Option<usize>; 3],
    /// `None` keeps the unit that the file states.
    pub units: Option<Units>,
    pub spline: bool,
}

/// What the choices give.
pub struct SurveyResult {
    pub opened: Opened,
    pub outline: Vec<DVec3>,
}

pub struct SurveyPreview {
    pub file_name: String,
    pub survey: Arc<Survey>,
    pub choices: SurveyChoices,
    /// For a file that states no unit.
    assumed_units: Units,
    worker: Worker<SurveyChoices, Result<SurveyResult, String>>,
    latest: Option<(SurveyChoices, Result<SurveyResult, String>)>,
}

impl SurveyPreview {
    pub fn new(file_name: String, survey: Survey, assumed: &Assumptions, wake: &Wake) -> Self {
        let columns = survey.evident_columns();
        Self {
            file_name,
            survey: Arc::new(survey),
            choices: SurveyChoices { columns, units: None, spline: assumed.spline },
            assumed_units: assumed.units.unwrap_or_default(),
            worker: Worker::new(wake.clone()),
            latest: None,
        }
    }

    /// It may be that of earlier choices, while [`Self::is_busy`].
    pub fn result(&self) -> Option<&Result<SurveyResult, String>> {
        self.latest.as_ref().map(|(_, result)| result)
    }

    pub fn is_busy(&self) -> bool {
        self.latest.as_ref().is_none_or(|(choices, _)| *choices != self.choices)
    }

    pub fn into_opened(self) -> Result<Opened, String> {
        let (_, result) = self.latest.ok_or("it was not read")?;
        Ok(result?.opened)
    }

    pub fn tick(&mut self) {
        if let Some((choices, outcome)) = self.worker.finished() {
            self.latest = Some((choices, outcome.unwrap_or_else(|panic| Err(panic.to_string()))));
        }
        if self.is_busy() && self.worker.running().is_none() {
            let survey = self.survey.clone();
            let choices = self.choices;
            let assumed_units = self.assumed_units;
            self.worker.start(choices, move |_| read(&survey, choices, assumed_units));
        }
    }
}

fn read(survey: &Survey, choices: SurveyChoices, assumed_units: Units) -> Result<SurveyResult, String> {
    let [Some(x), Some(y), Some(z)] = choices.columns else {
        let open: Vec<&str> =
            (0..3).filter(|&axis| choices.columns[axis].is_none()).map(|axis| ["X", "Y", "Z"][axis]).collect();
        return Err(format!("choose a column above for {}", open.join(" and for ")));
    };
    let assumptions = Assumptions {
        units: Some(assumed_units),
        read_as: choices.units,
        spline: choices.spline,
        columns: Some([x, y, z]),
        ..Assumptions::default()
    };
    let opened = survey.opened(&assumptions).map_err(|fault| fault.to_string())?;
    let mut outline = Vec::new();
    for curve in opened.document.objects.iter().filter_map(|object| object.curve()) {
        outline.extend(curve.polyline(OUTLINE_CHORD * curve.bounds().diagonal()));
    }
    Ok(SurveyResult { opened, outline })
}
