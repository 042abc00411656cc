//! Autosaves, and finding those that an earlier run left behind.
//!
//! Each window has a folder of its own and holds a lock on a file in it. The system releases the
//! lock when the process ends, however it ends, so a folder that can be locked has no window.

use super::{Editor, Severity};
use crate::formats::{self, FileError};
use crate::jobs::{Wake, Worker};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The least time between two autosaves.
const INTERVAL: Duration = Duration::from_secs(3);
const WORK: &str = "work.soapfilm";
/// Holds the path of the document's own file, if it has one.
const ORIGIN: &str = "origin";

/// A locked folder.
pub struct Shelf {
    folder: PathBuf,
    lock: File,
}

impl Shelf {
    fn claim(folder: PathBuf) -> Option<Self> {
        let lock = File::options().create(true).append(true).open(folder.join("lock")).ok()?;
        lock.try_lock().ok().map(|()| Self { folder, lock })
    }

    pub fn origin(&self) -> Option<PathBuf> {
        std::fs::read_to_string(self.folder.join(ORIGIN)).ok().filter(|path| !path.is_empty()).map(PathBuf::from)
    }

    pub fn age(&self) -> Duration {
        self.folder
            .join(WORK)
            .metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|time| time.elapsed().ok())
            .unwrap_or_default()
    }

    pub fn discard(self) {
        let _ = std::fs::remove_file(self.folder.join(WORK));
        drop(self.lock);
        let _ = std::fs::remove_dir_all(self.folder);
    }
}

pub struct Autosave {
    shelf: Shelf,
    worker: Worker<(), Result<(), FileError>>,
    /// The revision that the shelf holds.
    saved: Option<u64>,
    last: Option<Instant>,
    has_failed: bool,
}

fn write(folder: &Path, document: &crate::document::Document, origin: Option<&Path>) -> Result<(), FileError> {
    formats::write_atomically(&folder.join(ORIGIN), origin.unwrap_or(Path::new("")).to_string_lossy().as_bytes())?;
    formats::save(document, folder.join(WORK)).map(drop)
}

impl Editor {
    /// Starts to autosave under `root`, and returns the work that ended runs left there, the newest last.
    pub fn start_autosave(&mut self, root: &Path, wake: &Wake) -> Vec<Shelf> {
        let folders = root.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        // A folder without an origin is still being set up.
        let (mut left, empty): (Vec<Shelf>, _) = folders
            .filter(|folder| folder.join(ORIGIN).exists())
            .filter_map(Shelf::claim)
            .partition(|shelf| shelf.folder.join(WORK).exists());
        empty.into_iter().for_each(Shelf::discard);
        left.sort_by_key(|shelf| std::cmp::Reverse(shelf.age()));
        let own =
            std::fs::create_dir_all(root).and_then(|()| tempfile::Builder::new().prefix("window-").tempdir_in(root));
        match own
            .ok()
            .and_then(|folder| Shelf::claim(folder.keep()))
            .filter(|shelf| std::fs::write(shelf.folder.join(ORIGIN), "").is_ok())
        {
            Some(shelf) => {
                self.autosave = Some(Autosave {
                    shelf,
                    worker: Worker::new(wake.clone()),
                    saved: None,
                    last: None,
                    has_failed: false,
                })
            }
            None => {
                self.tell(Severity::Warning, format!("Autosave is off, because {} cannot be written.", root.display()))
            }
        }
        left
    }

    /// Opens the work as unsaved changes to its file. The old copy goes only once this window has its own.
    pub fn recover(&mut self, shelf: Shelf) {
        match formats::open(shelf.folder.join(WORK)) {
            Ok(opened) => {
                self.load(opened.document, shelf.origin());
                self.history.mark_unsaved();
                if self.autosave_now() {
                    shelf.discard();
                }
            }
            Err(error) => self.tell(Severity::Error, error),
        }
    }

    /// Whether there is unsaved work, and it is now safe.
    pub fn autosave_now(&mut self) -> bool {
        let Some(autosave) = self.autosave.as_mut().filter(|_| self.history.is_modified()) else { return false };
        autosave.worker.wait();
        autosave.saved = Some(self.history.revision());
        write(&autosave.shelf.folder, self.history.document(), self.path.as_deref()).is_ok()
    }

    /// For an orderly end, when the work is saved or the user has let it go.
    pub fn stop_autosave(&mut self) {
        if let Some(mut autosave) = self.autosave.take() {
            autosave.worker.wait();
            autosave.shelf.discard();
        }
    }

    /// How long until [`Self::tick`] has an autosave to start.
    pub fn autosave_due_in(&self) -> Option<Duration> {
        let autosave = self
            .autosave
            .as_ref()
            .filter(|autosave| self.history.is_modified() && autosave.saved != Some(self.history.revision()))?;
        Some(autosave.last.map_or(Duration::ZERO, |last| INTERVAL.saturating_sub(last.elapsed())))
            .filter(|_| autosave.worker.running().is_none() && self.gesture.is_none())
    }

    pub(super) fn tick_autosave(&mut self) {
        let is_due = self.autosave_due_in() == Some(Duration::ZERO);
        let Some(autosave) = &mut self.autosave else { return };
        if let Some(((), Ok(Err(error)))) = autosave.worker.finished()
            && !std::mem::replace(&mut autosave.has_failed, true)
        {
            return self.tell(Severity::Warning, format!("Autosave failed, so save your work yourself. {error}"));
        }
        if is_due {
            (autosave.saved, autosave.last) = (Some(self.history.revision()), Some(Instant::now()));
            let (folder, document, origin) =
                (autosave.shelf.folder.clone(), self.history.document().clone(), self.path.clone());
            autosave.worker.start((), move |_| write(&folder, &document, origin.as_deref()));
        } else if !self.history.is_modified() && autosave.worker.running().is_none() && autosave.saved.take().is_some()
        {
            let _ = std::fs::remove_file(autosave.shelf.folder.join(WORK));
        }
    }
}
