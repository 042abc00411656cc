//! Getting a path: from the system's file dialog, or typed.

use super::buttons::buttons;
use crate::app::editor::{Editor, Request};
use crate::app::jobs::{Wake, Worker};
use eframe::egui;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// With no dialog service, the system's answer is the same as Cancel, but no person is this quick.
const TOO_QUICK_TO_BE_CANCEL: Duration = Duration::from_millis(400);
const READABLE: [&str; 12] =
    ["soapfilm", "step", "stp", "iges", "igs", "obj", "dxf", "bpt", "json", "csv", "txt", "xyz"];
pub const NO_DIALOG: &str = "No file dialog answered. To get one, install xdg-desktop-portal or zenity.";

/// What a path is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Import,
    Scan,
    Picture,
    Export,
    /// `then` is what waited for the work to be saved.
    Save {
        then: Option<Request>,
    },
}

/// What a dialog with a field for a path has to say in this frame.
#[derive(PartialEq)]
pub enum PathAnswer {
    Waiting,
    Cancelled,
    Given(PathBuf),
}

pub struct Chooser {
    worker: Worker<Purpose, (Option<PathBuf>, Duration)>,
    /// Off in tests, which then get the typed path that a system without dialogs gets.
    pub asks_system: bool,
    /// What every dialog starts from. It knows the window that it is to stay in front of.
    blank: rfd::AsyncFileDialog,
}

impl Chooser {
    pub fn new(wake: Wake) -> Self {
        Self { worker: Worker::new(wake), asks_system: true, blank: rfd::AsyncFileDialog::new() }
    }

    pub fn belong_to(&mut self, window: &eframe::CreationContext) {
        self.blank = rfd::AsyncFileDialog::new().set_parent(window);
    }

    pub fn is_open(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn ask(&mut self, purpose: Purpose, suggestion: PathBuf) {
        if self.is_open() {
            return;
        } else if !self.asks_system {
            return self.worker.start(purpose, |_| (None, Duration::ZERO));
        }
        let (dialog, started) =
            (self.blank.clone().set_directory(suggestion.parent().unwrap_or(Path::new("."))), Instant::now());
        let name = suggestion.file_name().unwrap_or_default().to_string_lossy();
        let readable: Vec<String> =
            READABLE.iter().flat_map(|extension| [extension.to_string(), extension.to_uppercase()]).collect();
        // Some systems want a dialog begun on the main thread; any thread may wait for it.
        let answer: std::pin::Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match purpose {
            // The dialog of macOS has no list of filters, and would grey out every other file.
            Purpose::Open | Purpose::Import if cfg!(target_os = "macos") => {
                Box::pin(dialog.set_title("Open").pick_file())
            }
            Purpose::Open | Purpose::Import => Box::pin(
                dialog.add_filter("Models", &readable).add_filter("All files", &["*"]).set_title("Open").pick_file(),
            ),
            Purpose::Scan => Box::pin(dialog.set_title("Import Scan").pick_file()),
            Purpose::Picture => Box::pin(dialog.set_title("Add Picture").pick_file()),
            Purpose::Export => Box::pin(dialog.set_title("Export").set_file_name(name).save_file()),
            Purpose::Save { .. } => Box::pin(
                dialog
                    .add_filter("Soapfilm documents", &["soapfilm"])
                    .set_title("Save As")
                    .set_file_name(name)
                    .save_file(),
            ),
        };
        self.worker.start(purpose, move |_| (pollster::block_on(answer).map(PathBuf::from), started.elapsed()));
    }

    /// No path means that no dialog answered. Cancel is no answer at all.
    pub fn answer(&mut self) -> Option<(Purpose, Option<PathBuf>)> {
        match self.worker.finished()? {
            (_, Ok((None, waited))) if waited > TOO_QUICK_TO_BE_CANCEL => None,
            (purpose, outcome) => Some((purpose, outcome.ok().and_then(|(path, _)| path))),
        }
    }
}

pub struct Typed {
    pub purpose: Purpose,
    text: String,
    is_fallback: bool,
}

impl Typed {
    pub fn new(purpose: Purpose, editor: &Editor, is_fallback: bool) -> Self {
        let text = if matches!(purpose, Purpose::Save { .. }) {
            editor.tasks.files.suggested_path().display().to_string()
        } else {
            String::new()
        };
        Self { purpose, text, is_fallback }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) -> PathAnswer {
        let (title, action) = match self.purpose {
            Purpose::Open => ("Path to open", "Open"),
            Purpose::Import | Purpose::Scan | Purpose::Picture => ("Path to import", "Import"),
            _ => ("Path to save to", "Save"),
        };
        let title = ui.heading(title);
        if self.is_fallback {
            ui.label(NO_DIALOG);
        }
        path_field(ui, &mut self.text).labelled_by(title.id);
        let [accept, cancel] = buttons(ui, [action, "Cancel"]);
        if accept && !self.text.trim().is_empty() {
            return PathAnswer::Given(typed_path(&self.text));
        }
        if cancel { PathAnswer::Cancelled } else { PathAnswer::Waiting }
    }
}

/// It takes the focus when nothing else has it.
pub fn path_field(ui: &mut egui::Ui, text: &mut String) -> egui::Response {
    let field = ui.add(egui::TextEdit::singleline(text).desired_width(f32::INFINITY));
    if ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
        // The caret would stay where it was in the last path.
        let mut state = egui::TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
        state
            .cursor
            .set_char_range(Some(egui::text::CCursorRange::one(egui::text::CCursor::new(text.chars().count()))));
        state.store(ui.ctx(), field.id);
    }
    field
}

/// Forgives the quotes of a pasted path, and knows `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| text.into())
}
