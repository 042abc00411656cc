//! The modeller without its window: selection, tools, commands and the solves they start.

mod commands;
mod compare;
mod display;
mod draw;
mod edits;
mod fairing;
mod files;
mod films;
mod gizmo;
mod grid;
mod inspection;
mod measurements;
mod movers;
mod palette;
mod pointer;
mod recovery;
mod samples;
mod scene;
mod select;
mod selection;
mod table;
mod templates;
mod transform;
mod views;

pub use commands::{Command, Panel, Request, Tool};
pub use compare::Trial;
pub use display::{Display, Legend, Toggle};
pub use draw::Shape;
pub use edits::Edit;
pub use files::document_path;
pub use gizmo::Mode;
pub use palette::Palette;
pub use pointer::Modifiers;
pub use recovery::Shelf;
pub use samples::SAMPLES;
pub use selection::{Pick, Selection};
pub use table::{COMMANDS, Entry, Menu};
pub use templates::{Dimension, TEMPLATES, Template};
pub use views::{Viewpoint, view_name};

use crate::document::{Document, History, Object, Units};
use crate::jobs::Wake;
use crate::render::{Camera, View};
use glam::{DVec2, DVec3, dvec2};
use std::path::PathBuf;

/// Something to tell the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
    /// Marked in the viewport.
    pub places: Vec<DVec3>,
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
    pub recent: Vec<PathBuf>,
    pub selection: Selection,
    pub hover: Option<Pick>,
    /// That of the gizmo's part under the pointer.
    pub hovered_motion: Option<transform::Motion>,
    /// The active view, and the unit that its camera counts in.
    pub view: View,
    view_units: Units,
    panes: Option<views::Panes>,
    /// Whether to frame the model as soon as the viewport's size is known.
    pub wants_framing: bool,
    pub display: Display,
    pub notice: Option<Notice>,
    pub tool: Tool,
    gizmo_mode: Mode,
    mirror: Option<usize>,
    pub pointer: Option<DVec2>,
    pub modifiers: Modifiers,
    gesture: Option<pointer::Gesture>,
    /// The points of the curve that is being drawn.
    pub drawn: Vec<DVec3>,
    /// What has been typed into a drag or a drawing.
    pub typed: String,
    films: films::Films,
    files: files::Files,
    measurements: measurements::Measurements,
    inspection: inspection::Inspection,
    pub fairing: fairing::Fairing,
    pub comparison: compare::Comparison,
    autosave: Option<recovery::Autosave>,
}

impl Editor {
    /// `wake` is called from other threads when [`Self::tick`] has something to do.
    pub fn new(wake: &Wake) -> Self {
        Self {
            history: History::new(Document::default(), 0),
            epoch: 0,
            path: None,
            recent: Vec::new(),
            selection: Selection::default(),
            hover: None,
            hovered_motion: None,
            view: View::new(Camera::default(), dvec2(1000.0, 700.0)),
            view_units: Units::default(),
            panes: None,
            wants_framing: false,
            display: Display::default(),
            notice: None,
            tool: Tool::Select,
            gizmo_mode: Mode::Move,
            mirror: None,
            pointer: None,
            modifiers: Modifiers::default(),
            gesture: None,
            drawn: Vec::new(),
            typed: String::new(),
            films: films::Films::new(wake),
            files: files::Files::new(wake),
            measurements: measurements::Measurements::new(wake),
            inspection: inspection::Inspection::new(wake),
            fairing: fairing::Fairing::new(wake),
            comparison: compare::Comparison::new(wake),
            autosave: None,
        }
    }

    /// An editor with no window to wake.
    pub fn showing(document: Document) -> Self {
        let wake: Wake = std::sync::Arc::new(|| ());
        let mut editor = Self::new(&wake);
        editor.load(document, None);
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
        self.view_units = document.units;
        self.history = History::new(document, self.history.revision() + 1);
        (self.path, self.selection, self.notice, self.tool) = (path, Selection::default(), None, Tool::Select);
        (self.files.stamp, self.files.suggestion, self.panes) = (None, None, None);
        (self.view.camera, self.wants_framing) = (Camera::default(), true);
        self.drawn.clear();
        self.display.unlock_ranges();
        self.measurements.forget();
    }

    /// Begins an undo step.
    fn edit(&mut self, label: &str) -> &mut Document {
        self.interrupt();
        self.notice.take_if(|notice| notice.severity != Severity::Error || !notice.places.is_empty());
        self.history.edit(label)
    }

    /// Ends whatever assumed that the document would stay as it is.
    fn interrupt(&mut self) {
        self.epoch += 1;
        (self.gesture, self.hover) = (None, None);
        self.fairing.discard();
    }

    /// Collects finished work and starts what is due. Never blocks.
    pub fn tick(&mut self) {
        self.tick_files();
        self.tick_films();
        self.tick_writing();
        self.tick_fairing();
        self.comparison.tick();
        let shown: Vec<_> =
            (0..self.document().objects.len()).map(|index| self.shown_surface(index).cloned()).collect();
        self.measurements.tick(shown.clone(), self.is_dragging() || self.fairing.is_active());
        self.tick_inspection(&shown);
        self.tick_autosave();
        let units = self.document().units;
        self.wants_framing |= std::mem::replace(&mut self.view_units, units) != units;
    }

    /// Whether any work is running in the background.
    pub fn is_busy(&self) -> bool {
        let has_progress = self.fairing.progress().or(self.comparison.progress()).is_some();
        has_progress
            || self.films.is_busy()
            || self.files.is_busy()
            || self.measurements.is_busy()
            || self.inspection.is_busy()
    }

    /// Blocks until nothing is left to do.
    pub fn settle(&mut self) {
        self.tick();
        while self.is_busy() {
            std::thread::sleep(std::time::Duration::from_micros(200));
            self.tick();
        }
    }

    /// The object that the panels describe: the first selected one, or else the first surface.
    pub fn active(&self) -> Option<(usize, &Object)> {
        let selected = self
            .selection
            .objects()
            .into_iter()
            .next()
            .and_then(|index| Some((index, self.document().objects.get(index)?)));
        selected.or_else(|| self.document().visible().find(|(_, object)| object.surface().is_some()))
    }

    /// Passing news does not replace a warning that has yet to be read, and a later warning joins it.
    pub fn tell(&mut self, severity: Severity, text: impl ToString) {
        let text = text.to_string();
        match self.notice.as_mut().filter(|unread| unread.severity != Severity::Info) {
            Some(unread) if severity == Severity::Info || unread.text.contains(&text) => {}
            Some(unread) => {
                unread.text = format!("{text}\n\n{}", &unread.text[..unread.text.floor_char_boundary(4000)]);
                unread.severity = if severity == Severity::Error { severity } else { unread.severity };
            }
            None => self.notice = Some(Notice { severity, text, places: Vec::new() }),
        }
    }
}
