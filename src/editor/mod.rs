//! The modeller without its window: selection, tools, commands and the solves they start.

mod commands;
mod display;
mod files;
mod films;
mod grid;
mod measurements;
mod palette;
mod pointer;
mod samples;
mod scene;
mod selection;

pub use commands::{COMMANDS, Command, Entry, Menu, Request, Toggle};
pub use display::{Display, Legend};
pub use files::document_path;
pub use palette::Palette;
pub use pointer::Modifiers;
pub use samples::SAMPLES;
pub use selection::{Pick, Selection};

use crate::document::{Document, History, Object};
use crate::jobs::Wake;
use crate::render::{Camera, View};
use glam::{DVec3, dvec2};
use std::path::PathBuf;

/// Something to tell the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Severity {
    /// Shown in the status bar.
    Info,
    /// Shown until it is dismissed, like an error.
    Warning,
    Error,
}

pub struct Editor {
    history: History,
    /// Counts the user's edits, but not the steps of one drag. A preview belongs to one epoch.
    epoch: u64,
    pub path: Option<PathBuf>,
    pub selection: Selection,
    pub hover: Option<Pick>,
    pub view: View,
    /// Whether to frame the model as soon as the viewport's size is known.
    pub wants_framing: bool,
    pub display: Display,
    pub notice: Option<Notice>,
    gesture: Option<pointer::Gesture>,
    films: films::Films,
    files: files::Files,
    measurements: measurements::Measurements,
}

impl Editor {
    /// `wake` is called from other threads when [`Self::tick`] has something to do.
    pub fn new(wake: &Wake) -> Self {
        Self {
            history: History::new(Document::default()),
            epoch: 0,
            path: None,
            selection: Selection::default(),
            hover: None,
            view: View::new(Camera::default(), dvec2(1000.0, 700.0)),
            wants_framing: false,
            display: Display::default(),
            notice: None,
            gesture: None,
            films: films::Films::new(wake),
            files: files::Files::new(wake),
            measurements: measurements::Measurements::new(wake),
        }
    }

    /// An editor that only shows the document as it is, measured and without handles.
    pub fn showing(document: Document) -> Self {
        let wake: Wake = std::sync::Arc::new(|| ());
        let mut editor = Self::new(&wake);
        editor.load(document, None);
        editor.display.handles = false;
        editor.measurements.measure_now(editor.history.document());
        editor
    }

    pub fn document(&self) -> &Document {
        self.history.document()
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// Starts afresh on another document.
    pub fn load(&mut self, document: Document, path: Option<PathBuf>) {
        self.interrupt();
        self.history = History::new(document);
        (self.path, self.selection, self.notice) = (path, Selection::default(), None);
        self.view.camera = Camera::default();
        self.wants_framing = true;
        self.display.unlock_ranges();
        self.measurements.forget();
    }

    /// Begins an undo step.
    fn edit(&mut self, label: &str) -> &mut Document {
        self.interrupt();
        self.history.edit(label)
    }

    /// Ends whatever assumed that the document would stay as it is.
    fn interrupt(&mut self) {
        self.epoch += 1;
        self.gesture = None;
        self.hover = None;
    }

    /// Collects finished work and starts what is due. Never blocks.
    pub fn tick(&mut self) {
        self.tick_files();
        self.tick_films();
        self.complete_save();
        self.measurements.tick(self.history.document(), self.gesture.is_some());
    }

    /// Whether any work is running in the background.
    pub fn is_busy(&self) -> bool {
        self.films.is_busy() || self.files.is_busy() || self.measurements.is_busy()
    }

    /// The object that the panels describe: the first selected one, or else the first surface.
    pub fn active(&self) -> Option<(usize, &Object)> {
        let selected = self.selection.objects().into_iter().next().and_then(|index| Some((index, self.document().objects.get(index)?)));
        selected.or_else(|| self.document().visible().find(|(_, object)| object.surface().is_some()))
    }

    pub fn tell(&mut self, severity: Severity, text: impl ToString) {
        self.notice = Some(Notice { severity, text: text.to_string() });
    }

    /// Makes the visible objects fill the view.
    pub fn frame_model(&mut self) {
        let mut points: Vec<DVec3> = Vec::new();
        for (index, object) in self.document().visible() {
            match object.surface() {
                Some(surface) if surface.patches().len() < 400 => {
                    let nodes = [0.0, 0.25, 0.5, 0.75, 1.0];
                    points.extend(surface.patches().iter().flat_map(|patch| patch.grid(&nodes, &nodes)).map(|jet| jet.position));
                }
                _ => points.extend(object.control_points()),
            }
            if self.shows_handles(index) {
                let handles = object.handles();
                points.extend(handles.shown().map(|point| handles.points[point]));
            }
        }
        self.view.frame(&points);
        self.wants_framing = false;
    }
}
