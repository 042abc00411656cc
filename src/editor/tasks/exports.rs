//! Writes exports in the background, each once the films have caught up with their frames.

use crate::editor::state::{EditorState, Severity};
use crate::formats::{self, FileError};
use crate::jobs::{Wake, Worker};
use std::collections::VecDeque;
use std::path::PathBuf;

pub struct Exports {
    worker: Worker<PathBuf, Result<Vec<String>, FileError>>,
    /// Each with its chord tolerance.
    waiting: VecDeque<(PathBuf, Option<f64>)>,
    failures: usize,
}

impl Exports {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), waiting: VecDeque::new(), failures: 0 }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some() || self.needs_document()
    }

    /// Whether an export has yet to take its copy of the document, which must not be replaced until then.
    pub fn needs_document(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// How many exports have failed so far.
    pub fn failures(&self) -> usize {
        self.failures
    }

    pub fn add(&mut self, state: &mut EditorState, path: PathBuf, chord: Option<f64>) {
        state.tell(Severity::Info, format!("Writing {}…", path.display()));
        self.waiting.push_back((path, chord));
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
            && !state.document().has_pending_film()
            && let Some((path, chord)) = self.waiting.pop_front()
        {
            let document = state.document().clone();
            self.worker.start(path.clone(), move |_| formats::save_within(&document, &path, chord));
        }
    }
}
