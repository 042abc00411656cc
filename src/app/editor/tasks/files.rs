//! The document's own file: opening, importing and saving.

use super::survey::SurveyPreview;
use crate::app::editor::state::{EditorState, Severity};
use crate::app::jobs::{Wake, Worker};
use crate::model::formats::{self, Assumptions, Content, FileError, Opened};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const STILL_OPEN: &str = "The document is still open; save it somewhere else.";
const MAX_RECENT: usize = 8;

/// A file as it was when it was read or written.
#[derive(Clone, PartialEq)]
pub struct DocumentFile {
    /// Absolute, so that it means the same to a window that recovers the work in another folder.
    pub path: PathBuf,
    /// When it was last changed, and its size.
    pub stamp: Option<(SystemTime, u64)>,
}

impl DocumentFile {
    fn as_it_is(path: &Path) -> Self {
        let stamp = path.metadata().and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok();
        Self { path: absolute(path), stamp }
    }
}

/// What a file that was read has done to the document.
#[derive(PartialEq)]
pub enum Arrival {
    Replaced,
    Added,
}

struct Reading {
    file: DocumentFile,
    is_import: bool,
    assumptions: Assumptions,
}

struct Writing {
    path: PathBuf,
    edition: u64,
    is_draft: bool,
}

/// A survey that the user has yet to accept. Later files wait for it.
struct PendingSurvey {
    reading: Reading,
    preview: SurveyPreview,
    is_accepted: bool,
}

pub struct Files {
    pub recent: Vec<PathBuf>,
    own: Option<DocumentFile>,
    /// What to call a document that has no file of its own yet.
    suggestion: Option<PathBuf>,
    reader: Worker<Reading, Result<Content, FileError>>,
    writer: Worker<Writing, Result<(DocumentFile, Vec<String>), FileError>>,
    survey: Option<PendingSurvey>,
    wake: Wake,
    /// Each with whether it is an import.
    waiting: VecDeque<(PathBuf, bool)>,
    /// The epoch in which reading began. Work done since then must not be dropped unasked.
    asked_in: u64,
    /// Whether the file on disk holds a film that had not yet caught up with its frame.
    saved_a_draft: bool,
}

/// The path with `.soapfilm` added if it lacks it.
pub fn document_path(path: &Path) -> PathBuf {
    if formats::has_extension(path, "soapfilm") { path.into() } else { path.with_added_extension("soapfilm") }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

impl Files {
    pub fn new(wake: &Wake) -> Self {
        Self {
            recent: Vec::new(),
            own: None,
            suggestion: None,
            reader: Worker::new(wake.clone()),
            writer: Worker::new(wake.clone()),
            survey: None,
            wake: wake.clone(),
            waiting: VecDeque::new(),
            asked_in: 0,
            saved_a_draft: false,
        }
    }

    /// Waiting for the user is no work.
    pub fn is_busy(&self) -> bool {
        match &self.survey {
            Some(survey) => survey.is_accepted || survey.preview.is_busy(),
            None => self.reader.running().is_some() || !self.waiting.is_empty(),
        }
    }

    pub fn is_saving(&self) -> bool {
        self.writer.running().is_some()
    }

    /// The survey that waits for the user's choices, and whether it is to join the document.
    pub fn survey(&mut self) -> Option<(&mut SurveyPreview, bool)> {
        let survey = self.survey.as_mut().filter(|survey| !survey.is_accepted)?;
        Some((&mut survey.preview, survey.reading.is_import))
    }

    pub fn accept_survey(&mut self) {
        if let Some(survey) = &mut self.survey {
            survey.is_accepted = true;
        }
    }

    pub fn cancel_survey(&mut self) {
        self.survey = None;
    }

    pub fn own(&self) -> Option<&DocumentFile> {
        self.own.as_ref()
    }

    /// For a document that has just taken the place of another.
    pub fn belong_to(&mut self, own: Option<DocumentFile>) {
        self.own = own;
        self.suggestion = None;
        self.saved_a_draft = false;
    }

    /// The document's file, or where it might go.
    pub fn suggested_path(&self) -> PathBuf {
        offered(absolute(self.named_path()), self.named_path().is_relative(), std::env::home_dir())
    }

    pub fn title(&self) -> String {
        self.named_path().file_stem().unwrap_or_default().to_string_lossy().into()
    }

    fn named_path(&self) -> &Path {
        self.own
            .as_ref()
            .map(|own| own.path.as_path())
            .or(self.suggestion.as_deref())
            .unwrap_or(Path::new("Untitled.soapfilm"))
    }

    pub fn is_own(&self, path: &Path) -> bool {
        self.own.as_ref().is_some_and(|own| own.path == absolute(path))
    }

    /// Whether saving would overwrite what another program has written since.
    pub fn was_changed_elsewhere(&self) -> bool {
        self.own.as_ref().is_some_and(|own| {
            let now = DocumentFile::as_it_is(&own.path);
            now.stamp.is_some() && now != *own
        })
    }

    /// Reads a file in the background; it then joins the document, or replaces it.
    pub fn open(&mut self, state: &mut EditorState, path: PathBuf, is_import: bool) {
        state.tell(Severity::Info, format!("Reading {}…", path.display()));
        self.asked_in = state.epoch();
        self.waiting.push_back((path, is_import));
    }

    /// Writes the document as it is now, in the background. No other save may be under way.
    pub fn save(&mut self, state: &mut EditorState, path: &Path) {
        let (path, document) = (document_path(path), state.document().clone());
        state.tell(Severity::Info, format!("Saving {}…", path.display()));
        let writing =
            Writing { path: path.clone(), edition: state.history().edition(), is_draft: state.has_pending_recipe() };
        self.writer.start(writing, move |_| {
            formats::save(&document, &path).map(|warnings| (DocumentFile::as_it_is(&path), warnings))
        });
    }

    /// Edits that were made while it was written stay unsaved.
    pub fn collect_save(&mut self, state: &mut EditorState) {
        let Some((Writing { path, edition, is_draft }, outcome)) = self.writer.finished() else { return };
        match outcome.unwrap_or_else(|panic| Err(FileError::new(&path, panic))) {
            Err(error) => state.tell(Severity::Error, format!("{error}. {STILL_OPEN}")),
            Ok((file, warnings)) => {
                state.mark_saved(edition);
                state.notice.take_if(|notice| notice.text.contains(STILL_OPEN));
                let severity = if warnings.is_empty() { Severity::Info } else { Severity::Warning };
                state.tell(severity, [vec![format!("Saved {}", path.display())], warnings].concat().join(". "));
                (self.own, self.saved_a_draft) = (Some(file), is_draft);
                self.remember(&path);
            }
        }
    }

    /// Saves again after a hasty save. To be called when the films have settled.
    pub fn replace_saved_draft(&mut self, state: &mut EditorState) {
        if !self.is_saving()
            && std::mem::take(&mut self.saved_a_draft)
            && !state.history().is_modified()
            && !self.was_changed_elsewhere()
            && let Some(own) = self.own.clone()
        {
            self.save(state, &own.path);
        }
    }

    fn remember(&mut self, path: &Path) {
        let path = absolute(path);
        self.recent.retain(|own| *own != path);
        self.recent.insert(0, path);
        self.recent.truncate(MAX_RECENT);
    }

    /// `spline` says whether a survey's preview begins as a spline.
    pub fn tick(&mut self, state: &mut EditorState, spline: bool) -> Option<Arrival> {
        let mut arrival = None;
        if let Some((reading, outcome)) = self.reader.finished() {
            match outcome.unwrap_or_else(|panic| Err(FileError::new(&reading.file.path, panic))) {
                Ok(Content::Model(opened)) => arrival = self.take_in(state, reading, *opened),
                Ok(Content::Survey(survey)) => {
                    let name = reading.file.path.file_name().unwrap_or_default().to_string_lossy().into();
                    let preview = SurveyPreview::new(name, survey, &reading.assumptions, &self.wake);
                    self.survey = Some(PendingSurvey { reading, preview, is_accepted: false });
                    state.clear_news();
                }
                Err(error) => state.tell(Severity::Error, error),
            }
        }
        let arrival = arrival.or_else(|| self.tick_survey(state));
        if self.reader.running().is_none()
            && self.survey.is_none()
            && let Some((path, is_import)) = self.waiting.pop_front()
        {
            let units = is_import.then_some(state.document().units);
            let assumptions = Assumptions { units, spline, ..Assumptions::default() };
            let reading = Reading { file: DocumentFile::as_it_is(&path), is_import, assumptions: assumptions.clone() };
            self.reader.start(reading, move |_| {
                let content = formats::open_content(&path, &assumptions)?;
                if let Content::Model(opened) = &content {
                    // Extracts the patches and sorts them by the trim here, so that the interface's thread need not.
                    for surface in opened.document.visible_surfaces() {
                        surface.patches();
                        surface.coverage(0);
                    }
                }
                Ok(content)
            });
        }
        arrival
    }

    fn tick_survey(&mut self, state: &mut EditorState) -> Option<Arrival> {
        self.survey.as_mut()?.preview.tick();
        let PendingSurvey { reading, preview, .. } =
            self.survey.take_if(|survey| survey.is_accepted && !survey.preview.is_busy())?;
        match preview.into_opened() {
            Ok(opened) => self.take_in(state, reading, opened),
            Err(cause) => {
                state.tell(Severity::Error, FileError::new(&reading.file.path, cause));
                None
            }
        }
    }

    fn take_in(&mut self, state: &mut EditorState, reading: Reading, opened: Opened) -> Option<Arrival> {
        let Opened { document, mut warnings, is_native, .. } = opened;
        let path = reading.file.path.clone();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let units = state.document().units;
        if !reading.is_import {
            if self.asked_in != state.epoch() && state.history().is_modified() {
                state.tell(
                    Severity::Warning,
                    format!("{name} was not opened, because you changed this document meanwhile."),
                );
                return None;
            }
            state.load(document);
            self.belong_to(is_native.then_some(reading.file));
            self.suggestion = Some(path.with_extension("soapfilm"));
        } else if state.document().objects.is_empty() {
            state.edit("Import", |empty| *empty = document);
        } else {
            if document.units != units {
                warnings.push(format!(
                    "its lengths were converted from {} to {}",
                    document.units.symbol(),
                    units.symbol()
                ));
            }
            let converted =
                document.in_units(units).map_err(|error| state.tell(Severity::Error, FileError::new(&path, error)));
            state.add_objects("Import", converted.ok()?.objects);
        }
        self.remember(&path);
        state.report(format!("Read {name}"), &warnings);
        Some(if reading.is_import { Arrival::Added } else { Arrival::Replaced })
    }
}

/// A program that the desktop starts may have the root as its folder, where nobody can save.
fn offered(path: PathBuf, has_no_folder: bool, home: Option<PathBuf>) -> PathBuf {
    let is_in_root = path.parent().is_some_and(|folder| folder.parent().is_none());
    match (home, path.file_name()) {
        (Some(home), Some(name)) if has_no_folder && is_in_root => home.join(name),
        _ => path,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_document_is_not_offered_in_the_root() {
        let offer = |path: &str| offered(path.into(), true, Some("/home".into()));
        assert_eq!(
            [offer("/a.soapfilm"), offer("/jobs/a.soapfilm")],
            ["/home/a.soapfilm", "/jobs/a.soapfilm"].map(PathBuf::from)
        );
    }
}
