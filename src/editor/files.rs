//! Opening, importing, saving and exporting.

use super::display::Toggle;
use super::{Editor, Severity};
use crate::formats::{self, Assumptions, FileError, Opened};
use crate::jobs::{Wake, Worker};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const MAX_RECENT: usize = 8;

/// When a file was last changed, and its size.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok()
}

struct Reading {
    path: PathBuf,
    is_import: bool,
    stamp: Stamp,
}

pub struct Files {
    reader: Worker<Reading, Result<Opened, FileError>>,
    waiting: VecDeque<(PathBuf, bool)>,
    exporter: Worker<PathBuf, Result<Vec<String>, FileError>>,
    /// Each export waits here until the films have settled; with its chord tolerance.
    exports: VecDeque<(PathBuf, Option<f64>)>,
    /// The epoch in which reading began. Work done since then must not be dropped unasked.
    asked_in: u64,
    /// Whether the file on disk holds a film that had not yet caught up with its frame.
    saved_a_draft: bool,
    /// The document's file as it was last read or written.
    pub(super) stamp: Stamp,
    /// What to call a document that has no file of its own yet.
    pub(super) suggestion: Option<PathBuf>,
}

impl Files {
    pub fn new(wake: &Wake) -> Self {
        let (reader, exporter) = (Worker::new(wake.clone()), Worker::new(wake.clone()));
        Self {
            reader,
            waiting: VecDeque::new(),
            exporter,
            exports: VecDeque::new(),
            asked_in: 0,
            saved_a_draft: false,
            stamp: None,
            suggestion: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.reader.running().is_some() || !self.waiting.is_empty() || self.is_exporting()
    }

    pub fn is_exporting(&self) -> bool {
        self.exporter.running().is_some() || !self.exports.is_empty()
    }
}

/// The path with `.soapfilm` added if it lacks it.
pub fn document_path(path: &Path) -> PathBuf {
    if formats::has_extension(path, "soapfilm") { path.into() } else { path.with_added_extension("soapfilm") }
}

impl Editor {
    /// The document's file, or where it might go.
    pub fn suggested_path(&self) -> PathBuf {
        let path = self.path.clone().or(self.files.suggestion.clone()).unwrap_or_else(|| "Untitled.soapfilm".into());
        std::path::absolute(&path).unwrap_or(path)
    }

    pub fn title(&self) -> String {
        self.path
            .as_ref()
            .or(self.files.suggestion.as_ref())
            .and_then(|path| path.file_stem())
            .map_or("Untitled".into(), |name| name.to_string_lossy().into())
    }

    /// Reads a file in the background; it then joins the document, or replaces it.
    pub fn open(&mut self, path: PathBuf, is_import: bool) {
        self.tell(Severity::Info, format!("Reading {}…", path.display()));
        self.files.asked_in = self.epoch;
        self.files.waiting.push_back((path, is_import));
    }

    /// Whether saving to this path would overwrite what another program wrote since.
    pub fn was_changed_elsewhere(&self, path: &Path) -> bool {
        self.path.as_deref() == Some(path) && stamp(path).is_some_and(|now| Some(now) != self.files.stamp)
    }

    /// Whether it worked. If not, the notice says why.
    pub fn save(&mut self, path: &Path) -> bool {
        let path = document_path(path);
        let result = formats::save(self.document(), &path);
        match &result {
            Ok(_) => {
                self.history.mark_saved();
                (self.files.saved_a_draft, self.files.stamp) = (self.has_pending_film(), stamp(&path));
                self.tell(Severity::Info, format!("Saved {}", path.display()));
                self.remember(&path);
                self.path = Some(path);
            }
            Err(error) => {
                self.tell(Severity::Error, format!("{error}. The document is still open; save it somewhere else."))
            }
        }
        result.is_ok()
    }

    /// Writes in the background.
    pub fn export(&mut self, path: PathBuf, chord: Option<f64>) {
        self.tell(Severity::Info, format!("Writing {}…", path.display()));
        self.files.exports.push_back((path, chord));
    }

    pub fn is_exporting(&self) -> bool {
        self.files.is_exporting()
    }

    fn remember(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or(path.into());
        self.recent.retain(|own| *own != path);
        self.recent.insert(0, path);
        self.recent.truncate(MAX_RECENT);
    }

    /// Tells what was done, with its warnings if there are any.
    fn report(&mut self, done: String, warnings: Vec<String>) {
        let lines: Vec<String> =
            [done].into_iter().chain(warnings.iter().map(|warning| format!("• {warning}"))).collect();
        self.tell(if warnings.is_empty() { Severity::Info } else { Severity::Warning }, lines.join("\n"));
    }

    fn take_in(&mut self, Reading { path, is_import, stamp }: Reading, mut opened: Opened) {
        let (units, name) = (self.document().units, path.file_name().unwrap_or_default().to_string_lossy().to_string());
        if is_import && !self.document().objects.is_empty() {
            opened.warnings.extend((opened.document.units != units).then(|| {
                format!("its lengths were converted from {} to {}", opened.document.units.symbol(), units.symbol())
            }));
            match opened.document.in_units(units) {
                Ok(converted) => self.add_objects("Import", converted.objects),
                Err(error) => return self.tell(Severity::Error, FileError::new(&path, error)),
            }
            self.wants_framing = true;
        } else if is_import {
            self.cancel_gesture();
            (*self.edit("Import"), self.wants_framing) = (opened.document, true);
        } else if self.files.asked_in != self.epoch && self.history.is_modified() {
            return self.tell(
                Severity::Warning,
                format!("{name} was not opened, because you changed this document meanwhile."),
            );
        } else {
            self.load(opened.document, opened.is_native.then(|| path.clone()));
            (self.files.stamp, self.files.suggestion) = (stamp, Some(path.with_extension("soapfilm")));
        }
        self.remember(&path);
        self.report(format!("Read {name}"), opened.warnings);
    }

    pub(super) fn tick_files(&mut self) {
        if let Some((reading, outcome)) = self.files.reader.finished() {
            match outcome.unwrap_or_else(|panic| Err(FileError::new(&reading.path, panic))) {
                Ok(opened) => self.take_in(reading, opened),
                Err(error) => self.tell(Severity::Error, error),
            }
        }
        if self.files.reader.running().is_none()
            && let Some((path, is_import)) = self.files.waiting.pop_front()
        {
            let assumptions = Assumptions {
                units: is_import.then_some(self.document().units),
                spline: self.display.has(Toggle::SurveySpline),
            };
            self.files.reader.start(Reading { stamp: stamp(&path), path: path.clone(), is_import }, move |_| {
                formats::open_assuming(&path, assumptions)
            });
        }
    }

    /// Exports, and saves again after a hasty save, once the films have settled.
    pub(super) fn tick_writing(&mut self) {
        if let Some((path, outcome)) = self.files.exporter.finished() {
            match outcome.unwrap_or_else(|panic| Err(FileError::new(&path, panic))) {
                Ok(warnings) => self.report(format!("Exported {}", path.display()), warnings),
                Err(error) => self.tell(Severity::Error, error),
            }
        }
        if self.has_pending_film() {
            return;
        }
        if self.files.exporter.running().is_none()
            && let Some((path, chord)) = self.files.exports.pop_front()
        {
            let document = self.document().clone();
            self.files.exporter.start(path.clone(), move |_| formats::save_within(&document, &path, chord));
        }
        if std::mem::take(&mut self.files.saved_a_draft)
            && let Some(path) =
                self.path.clone().filter(|path| !self.history.is_modified() && !self.was_changed_elsewhere(path))
        {
            self.save(&path);
        }
    }
}
