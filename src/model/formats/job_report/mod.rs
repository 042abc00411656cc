//! One PDF for a membrane job: a picture, a plan and elevations, the forces, the quantities, and the load cases.

mod cases;
mod forces;
mod job;
mod views;

pub use job::Job;

use super::paper::{Measures, Paper};
use super::patterns::{cutting_list, pdf_of};
use super::{FileError, has_extension, write_atomically};
use crate::model::document::Units;
use std::path::Path;

/// The figures are `printed` in this unit, or else in the document's. Returns warnings.
pub fn save_report(job: &Job, printed: Option<Units>, path: &Path) -> Result<Vec<String>, FileError> {
    if !has_extension(path, "pdf") {
        return Err(FileError::new(path, "a report is a PDF; end the name in .pdf"));
    }
    let measures = Measures { own: job.document.units, printed: printed.unwrap_or(job.document.units) };
    let mut paper = Paper::new(&path.file_stem().unwrap_or_default().to_string_lossy(), measures);
    views::overview(&mut paper, job, measures);
    views::plan(&mut paper, job, measures);
    views::elevations(&mut paper, job, measures);
    forces::prestress(&mut paper, job, measures);
    if let Some(pattern) = &job.pattern {
        paper.add_page("Cloth", None);
        cutting_list(&mut paper, pattern, measures);
    }
    if let Some(loaded) = &job.loaded {
        cases::load_cases(&mut paper, loaded, job.document.aids.force_unit, measures);
    }
    cases::limits(&mut paper, job);
    let mut warnings = Vec::new();
    write_atomically(path, &pdf_of(&paper.finish(), &mut warnings).map_err(|fault| FileError::new(path, fault))?)?;
    Ok(warnings)
}
