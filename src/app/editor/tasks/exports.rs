//! Writes exports in the background, each once every derived shape has caught up with its inputs.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::jobs::{Wake, Worker};
use crate::model::api::cut_patterns;
use crate::model::document::{Document, Units};
use crate::model::formats::{self, FileError, Job};
use crate::model::recipes::{Loaded, lines_of, section_positions, with_forces};
use crate::solve::optimise::Monitor;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// Without `units`, the file has those of the document.
pub enum ExportKind {
    Model {
        chord: Option<f64>,
        units: Option<Units>,
    },
    Pattern {
        model_scale: Option<f64>,
        units: Option<Units>,
    },
    Lines {
        units: Option<Units>,
    },
    Cages,
    Report {
        units: Option<Units>,
    },
    /// The schedule of all load cases, or the deflected mesh of this one.
    Loads {
        case: usize,
        units: Option<Units>,
    },
    Picture(Painter),
}

/// Draws a document, and writes the picture to a path.
type Painter = Box<dyn FnOnce(Document, &Path) -> Result<(), FileError> + Send>;

pub struct Exports {
    worker: Worker<PathBuf, Result<Vec<String>, FileError>>,
    waiting: VecDeque<(PathBuf, ExportKind)>,
    failures: usize,
    /// Whether the running export solves load cases, and so may take long.
    is_solving: bool,
}

impl Exports {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), waiting: VecDeque::new(), failures: 0, is_solving: false }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some() || self.needs_document()
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress().filter(|_| self.is_solving)
    }

    pub fn cancel(&self) {
        self.worker.cancel();
    }

    /// Whether an export has yet to take its copy of the document, which must not be replaced until then.
    pub fn needs_document(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// How many exports have failed so far.
    pub fn failures(&self) -> usize {
        self.failures
    }

    pub fn add(&mut self, state: &mut EditorState, path: PathBuf, kind: ExportKind) {
        state.tell(Severity::Info, format!("Writing {}…", path.display()));
        self.waiting.push_back((path, kind));
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        if let Some((path, outcome)) = self.worker.finished() {
            match outcome.unwrap_or_else(|panic| Err(FileError::new(&path, panic))) {
                Ok(warnings) => state.report(format!("Exported {}", path.display()), &warnings),
                Err(error) => {
                    self.failures += 1;
                    state.tell(Severity::Error, error);
                }
            }
        }
        if self.worker.running().is_none()
            && !state.has_pending_recipe()
            && let Some((path, kind)) = self.waiting.pop_front()
        {
            let document = state.document().clone();
            self.is_solving = matches!(kind, ExportKind::Report { .. } | ExportKind::Loads { .. });
            self.worker.start(path.clone(), move |monitor| match kind {
                ExportKind::Model { chord, units } => formats::save_as(&document, &path, chord, units),
                ExportKind::Report { units } => {
                    formats::check_destination(&path)?;
                    let job = Job::of(&document, monitor).map_err(|error| FileError::new(&path, error))?;
                    let warnings = formats::save_report(&job, units, &path)?;
                    Ok([job.shortfalls, job.warnings, warnings].concat())
                }
                ExportKind::Loads { case, units } => save_loads(&document, case, units, &path, monitor),
                ExportKind::Picture(paint) => paint(document, &path).map(|()| Vec::new()),
                ExportKind::Cages => formats::save_cages(&document, &path, None),
                ExportKind::Lines { units } => {
                    formats::check_destination(&path)?;
                    let mut warnings = Vec::new();
                    let plan = lines_of(&document, &section_positions(&document), &mut warnings, monitor);
                    let plan = plan.map_err(|error| FileError::new(&path, error))?;
                    let title = path.file_stem().unwrap_or_default().to_string_lossy();
                    warnings.extend(formats::save_lines(
                        &plan,
                        &title,
                        [document.units, units.unwrap_or(document.units)],
                        &path,
                    )?);
                    Ok(warnings)
                }
                ExportKind::Pattern { model_scale, units } => {
                    formats::check_destination(&path)?;
                    let pattern = cut_patterns(&document, &document.pattern_options(), monitor);
                    let pattern = pattern.map_err(|error| FileError::new(&path, error))?;
                    let units = [document.units, units.unwrap_or(document.units)];
                    let warnings = formats::save_pattern_as(&pattern, units, &path, model_scale)?;
                    Ok([pattern.shortfalls, pattern.warnings, warnings].concat())
                }
            });
        }
    }
}

fn save_loads(
    document: &Document,
    case: usize,
    units: Option<Units>,
    path: &Path,
    monitor: &Monitor,
) -> Result<Vec<String>, FileError> {
    formats::check_destination(path)?;
    let mut warnings = Vec::new();
    let document = with_forces(document, &mut warnings, monitor).map_err(|error| FileError::new(path, error))?;
    let loaded = Loaded::of(&document, monitor).map_err(|error| FileError::new(path, error))?;
    let loaded = loaded
        .filter(|loaded| case < loaded.analysis.cases.len())
        .ok_or_else(|| FileError::new(path, "the load case is gone"))?;
    warnings.extend(loaded.remarks());
    if formats::has_extension(path, "csv") {
        warnings.extend(formats::save_schedule(&document, &loaded, path)?);
    } else {
        let result = loaded.analysis.cases[case].as_ref().map_err(|reason| FileError::new(path, reason))?;
        formats::save_deflected(&result.shape, [document.units, units.unwrap_or(document.units)], path)?;
    }
    Ok(warnings)
}
