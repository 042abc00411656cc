//! Autosaves, and finding those that an earlier run left behind.
//!
//! Each window has a folder of its own and holds a lock on a file in it. The system releases the
//! lock when the process ends, however it ends, so a folder that can be locked has no window.

use super::DocumentFile;
use crate::app::editor::state::{EditorState, Severity};
use crate::app::jobs::{Wake, Worker};
use crate::model::document::Document;
use crate::model::formats::{self, FileError};
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The least time between two autosaves.
const INTERVAL: Duration = Duration::from_secs(3);
const WORK: &str = "work.soapfilm";
/// Holds the path and the stamp of the document's own file as JSON, or nothing if it has none.
const ORIGIN: &str = "origin";

/// A locked folder.
pub struct Shelf {
    folder: PathBuf,
    lock: File,
}

impl Shelf {
    fn claim(folder: PathBuf) -> Option<Self> {
        // Windows locks only a file that is open for reading or writing, and appending is neither.
        let lock =
            File::options().read(true).write(true).create(true).truncate(false).open(folder.join("lock")).ok()?;
        lock.try_lock().ok().map(|()| Self { folder, lock })
    }

    fn new_in(root: &Path) -> Option<Self> {
        std::fs::create_dir_all(root).ok()?;
        let shelf = Self::claim(tempfile::Builder::new().prefix("window-").tempdir_in(root).ok()?.keep())?;
        std::fs::write(shelf.folder.join(ORIGIN), "").ok()?;
        Some(shelf)
    }

    /// The work that ended windows left under `root`, the newest last. Their empty folders are cleared away.
    pub fn left_in(root: &Path) -> Vec<Self> {
        let mut left = Vec::new();
        for entry in root.read_dir().into_iter().flatten().flatten() {
            // A folder without an origin is still being set up.
            if entry.path().join(ORIGIN).exists()
                && let Some(shelf) = Self::claim(entry.path())
            {
                if shelf.folder.join(WORK).exists() {
                    left.push(shelf);
                } else {
                    shelf.discard();
                }
            }
        }
        left.sort_by_cached_key(|shelf| std::cmp::Reverse(shelf.age()));
        left
    }

    pub fn work(&self) -> Result<Document, FileError> {
        Ok(formats::open(self.folder.join(WORK))?.document)
    }

    /// The document's own file, as the ended window knew it.
    pub fn origin(&self) -> Option<DocumentFile> {
        let text = std::fs::read_to_string(self.folder.join(ORIGIN)).ok()?;
        // Version 0.1 wrote the bare path. A relative one means nothing here.
        let (path, stamp) = serde_json::from_str(&text).unwrap_or((OsString::from(&text), None));
        Some(DocumentFile { path: path.into(), stamp }).filter(|file| file.path.is_absolute())
    }

    pub fn age(&self) -> Duration {
        let modified = self.folder.join(WORK).metadata().and_then(|metadata| metadata.modified());
        modified.ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
    }

    pub fn discard(self) {
        let _ = std::fs::remove_file(self.folder.join(WORK));
        drop(self.lock);
        let _ = std::fs::remove_dir_all(self.folder);
    }
}

fn write(folder: &Path, document: &Document, origin: Option<&DocumentFile>) -> Result<(), FileError> {
    // An `OsStr` keeps a name that is not UTF-8.
    let origin = origin.and_then(|file| serde_json::to_vec(&(file.path.as_os_str(), file.stamp)).ok());
    formats::write_atomically(&folder.join(ORIGIN), &origin.unwrap_or_default())?;
    formats::save(document, folder.join(WORK)).map(drop)
}

pub struct Autosave {
    /// `None` while autosave is off.
    shelf: Option<Shelf>,
    worker: Worker<(), Result<(), FileError>>,
    /// The revision that the shelf holds.
    saved: Option<u64>,
    last: Option<Instant>,
    has_failed: bool,
}

impl Autosave {
    /// It is off until [`Self::start`].
    pub fn new(wake: &Wake) -> Self {
        Self { shelf: None, worker: Worker::new(wake.clone()), saved: None, last: None, has_failed: false }
    }

    pub fn start(&mut self, state: &mut EditorState, root: &Path) {
        self.shelf = Shelf::new_in(root);
        if self.shelf.is_none() {
            state.tell(Severity::Warning, format!("Autosave is off, because {} cannot be written.", root.display()));
        }
    }

    /// For an orderly end, when the work is saved or the user has let it go.
    pub fn stop(&mut self) {
        self.worker.wait();
        if let Some(shelf) = self.shelf.take() {
            shelf.discard();
        }
    }

    /// Whether there is unsaved work, and it is now safe.
    pub fn save_now(&mut self, state: &EditorState, origin: Option<&DocumentFile>) -> bool {
        let Some(shelf) = self.shelf.as_ref().filter(|_| state.history().is_modified()) else { return false };
        self.worker.wait();
        self.saved = Some(state.history().revision());
        write(&shelf.folder, state.document(), origin).is_ok()
    }

    /// How long until [`Self::tick`] has an autosave to start.
    pub fn due_in(&self, state: &EditorState) -> Option<Duration> {
        let has_news = state.history().is_modified() && self.saved != Some(state.history().revision());
        if self.shelf.is_none() || !has_news || self.worker.running().is_some() || state.is_dragging() {
            return None;
        }
        Some(self.last.map_or(Duration::ZERO, |last| INTERVAL.saturating_sub(last.elapsed())))
    }

    pub fn tick(&mut self, state: &mut EditorState, origin: Option<&DocumentFile>) {
        if let Some(((), Some(outcome))) = state.collect(&mut self.worker, "Autosave") {
            // A failure is told once, and again only after an autosave has worked.
            if let Err(error) = &outcome
                && !self.has_failed
            {
                state.tell(Severity::Warning, format!("Autosave failed, so save your work yourself. {error}"));
            }
            self.has_failed = outcome.is_err();
        }
        let Some(shelf) = &self.shelf else { return };
        if self.due_in(state) == Some(Duration::ZERO) {
            self.saved = Some(state.history().revision());
            self.last = Some(Instant::now());
            let folder = shelf.folder.clone();
            let document = state.document().clone();
            let origin = origin.cloned();
            self.worker.start((), move |_| write(&folder, &document, origin.as_ref()));
        } else if !state.history().is_modified() && self.worker.running().is_none() && self.saved.take().is_some() {
            let _ = std::fs::remove_file(shelf.folder.join(WORK));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::editor::tasks::panics::assert_told;

    #[test]
    fn a_panic_is_told() {
        assert_told(Autosave::new, |task| &mut task.worker, (), |task, state| task.tick(state, None));
    }

    #[test]
    fn the_lock_is_open_for_reading_as_windows_demands() {
        let root = tempfile::tempdir().unwrap();
        let mut shelf = Shelf::new_in(root.path()).unwrap();
        assert_eq!(std::io::Read::read(&mut shelf.lock, &mut [0]).unwrap(), 0);
    }
}
