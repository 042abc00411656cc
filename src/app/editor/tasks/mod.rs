//! Work in the background. Each task owns its state and its worker, and knows no other task's.
//!
//! A task has a `tick`, which never blocks: it collects a finished job, and starts the next from the
//! document as it then stands. A result for a document that has changed meanwhile is dropped.

mod autosave;
mod caging;
mod clashes;
mod comparison;
mod constructing;
mod dents;
mod estimates;
mod exports;
mod extraction;
mod fairing;
mod files;
mod films;
mod findings;
mod fitting;
mod inspection;
mod loading;
mod measurements;
mod operands;
#[cfg(test)]
mod panics;
mod patterning;
mod pictures;
mod recipes;
mod restructuring;

mod solids;
mod spanning;
mod standing;
mod sunshine;
mod survey;

pub use autosave::{Autosave, Shelf};
pub use caging::{Caging, cageable};
pub use clashes::Clashes;
pub use comparison::{Comparison, Trial};
pub use estimates::Estimates;
pub use exports::{ExportKind, Exports};
pub use extraction::Extraction;
pub use fairing::{Fairing, FairingOutcome};
pub use files::{Arrival, DocumentFile, Files, document_path};
pub use films::solvable;
pub use findings::{Findings, Overlays};
pub use fitting::{Fitting, matchable};
pub use inspection::{Inspection, contour_levels, section_planes};
pub use loading::{CaseKind, Loading, ZoneStroke};
pub use measurements::Measurements;
pub use operands::{operands, operands_in_words};
pub use patterning::{Patterning, SeamStroke};
pub use pictures::{add_picture, decode_picture, facing_picture, remove_picture, scale_picture};
pub use recipes::Recipes;
pub use restructuring::{Restructuring, can_restructure};
pub use solids::{SolidFigures, Solids};
pub use sunshine::{DayOfShade, Sunshine};
pub use survey::{SurveyChoices, SurveyPreview, SurveyResult};
