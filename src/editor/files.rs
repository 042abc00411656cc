//! Opening and saving.

use super::{Editor, Severity};
use crate::formats::{self, FileError, Opened};
use crate::jobs::{Wake, Worker};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

pub struct Files {
    reader: Worker<PathBuf, Result<Opened, FileError>>,
    waiting: VecDeque<PathBuf>,
    /// The epoch in which reading began. Work done since then must not be dropped unasked.
    asked_in: u64,
    /// Whether the file on disk holds a film that had not yet caught up with its frame.
    saved_a_draft: bool,
}

impl Files {
    pub fn new(wake: &Wake) -> Self {
        Self { reader: Worker::new(wake.clone()), waiting: VecDeque::new(), asked_in: 0, saved_a_draft: false }
    }

    pub fn is_busy(&self) -> bool {
        self.reader.running().is_some() || !self.waiting.is_empty()
    }
}

/// The path with `.soapfilm` added if it lacks it.
pub fn document_path(path: &Path) -> PathBuf {
    if formats::has_extension(path, "soapfilm") { path.into() } else { path.with_added_extension("soapfilm") }
}

impl Editor {
    /// The file's name, or a stand-in.
    pub fn title(&self) -> String {
        self.path.as_deref().and_then(Path::file_name).map_or("Untitled".into(), |name| name.to_string_lossy().into())
    }

    /// Reads a file in the background; it then replaces the document.
    pub fn open(&mut self, path: PathBuf) {
        self.tell(Severity::Info, format!("Opening {}…", path.display()));
        self.files.asked_in = self.epoch;
        self.files.waiting.push_back(path);
    }

    /// Whether it worked. If not, the notice says why.
    pub fn save(&mut self, path: &Path) -> bool {
        let path = document_path(path);
        let result = formats::save(self.document(), &path);
        match &result {
            Ok(_) => {
                self.history.mark_saved();
                self.files.saved_a_draft = self.has_pending_film();
                self.tell(Severity::Info, format!("Saved {}", path.display()));
                self.path = Some(path);
            }
            Err(error) => self.tell(Severity::Error, error),
        }
        result.is_ok()
    }

    pub(super) fn tick_files(&mut self) {
        if let Some((path, outcome)) = self.files.reader.finished() {
            match outcome.unwrap_or_else(|panic| Err(FileError::new(&path, panic))) {
                Ok(_) if self.files.asked_in != self.epoch && self.history.is_modified() => {
                    self.tell(Severity::Warning, format!("{} was not opened, because you changed this document meanwhile.", path.display()));
                }
                Ok(opened) => {
                    self.load(opened.document, Some(path));
                    if !opened.warnings.is_empty() {
                        self.tell(Severity::Warning, opened.warnings.join("\n"));
                    }
                }
                Err(error) => self.tell(Severity::Error, error),
            }
        }
        if self.files.reader.running().is_none()
            && let Some(path) = self.files.waiting.pop_front()
        {
            self.files.reader.start(path.clone(), move |_| formats::open(path));
        }
    }

    /// Saves again once the films of a hasty save have settled.
    pub(super) fn complete_save(&mut self) {
        if self.files.saved_a_draft && !self.has_pending_film() {
            self.files.saved_a_draft = false;
            if let Some(path) = self.path.clone().filter(|_| !self.history.is_modified()) {
                self.save(&path);
            }
        }
    }
}
