//! File dialogs, and the question before unsaved work is dropped.

use super::theme;
use crate::document::Document;
use crate::editor::{Editor, Request, SAMPLES};
use crate::jobs::{Wake, Worker};
use eframe::egui;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// With no dialog service, the system's answer is the same as Cancel, but no person is this quick.
const TOO_QUICK_TO_BE_CANCEL: Duration = Duration::from_millis(400);

/// What a path is wanted for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Open,
    /// `then` is what waited for the work to be saved.
    Save { then: Option<Request> },
}

enum Modal {
    Unsaved(Request),
    TypedPath { purpose: Purpose, text: String, is_fallback: bool },
}

pub struct Dialogs {
    system: Worker<Purpose, (Option<PathBuf>, Duration)>,
    modal: Option<Modal>,
    is_quitting: bool,
}

impl Dialogs {
    pub fn new(wake: Wake) -> Self {
        Self { system: Worker::new(wake), modal: None, is_quitting: false }
    }

    pub fn is_open(&self) -> bool {
        self.modal.is_some() || self.system.running().is_some()
    }

    pub fn may_close(&self, editor: &Editor) -> bool {
        self.is_quitting || !editor.history().is_modified()
    }

    pub fn request(&mut self, request: Request, editor: &mut Editor, egui: &egui::Context) {
        let drops_work = !matches!(request, Request::Save | Request::SaveAs | Request::SaveTyped);
        if drops_work && editor.history().is_modified() {
            self.modal = Some(Modal::Unsaved(request));
        } else {
            self.carry_out(request, editor, egui);
        }
    }

    fn carry_out(&mut self, request: Request, editor: &mut Editor, egui: &egui::Context) {
        match request {
            Request::New => editor.load(Document::default(), None),
            Request::Sample(index) => editor.open_sample(&SAMPLES[index]),
            Request::Open => self.ask_system(Purpose::Open, editor),
            Request::OpenTyped => self.ask_typed(Purpose::Open, editor, false),
            Request::Save => self.save(None, editor, egui),
            Request::SaveAs => self.ask_system(Purpose::Save { then: None }, editor),
            Request::SaveTyped => self.ask_typed(Purpose::Save { then: None }, editor, false),
            Request::Quit => {
                self.is_quitting = true;
                egui.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
        egui.request_repaint();
    }

    fn save(&mut self, then: Option<Request>, editor: &mut Editor, egui: &egui::Context) {
        match editor.path.clone() {
            Some(path) => self.use_path(Purpose::Save { then }, path, editor, egui),
            None => self.ask_system(Purpose::Save { then }, editor),
        }
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf, editor: &mut Editor, egui: &egui::Context) {
        match purpose {
            Purpose::Open => editor.open(path),
            Purpose::Save { then } => {
                if let (true, Some(request)) = (editor.save(&path), then) {
                    self.carry_out(request, editor, egui);
                }
            }
        }
        egui.request_repaint();
    }

    fn ask_system(&mut self, purpose: Purpose, editor: &Editor) {
        if self.system.running().is_some() {
            return;
        }
        let suggestion = suggested_path(editor);
        let dialog = rfd::AsyncFileDialog::new().set_directory(suggestion.parent().unwrap_or(Path::new(".")));
        let (dialog, started) = (dialog.add_filter("Soapfilm documents", &["soapfilm"]), Instant::now());
        // Some systems want a dialog begun on the main thread; any thread may wait for it.
        let answer: std::pin::Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match purpose {
            Purpose::Open => Box::pin(dialog.add_filter("All files", &["*"]).set_title("Open").pick_file()),
            Purpose::Save { .. } => Box::pin(dialog.set_title("Save As").set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy()).save_file()),
        };
        self.system.start(purpose, move |_| (pollster::block_on(answer).map(PathBuf::from), started.elapsed()));
    }

    fn ask_typed(&mut self, purpose: Purpose, editor: &Editor, is_fallback: bool) {
        let text = if purpose == Purpose::Open { String::new() } else { suggested_path(editor).display().to_string() };
        self.modal = Some(Modal::TypedPath { purpose, text, is_fallback });
    }

    pub fn show(&mut self, egui: &egui::Context, editor: &mut Editor) {
        match self.system.finished() {
            Some((purpose, Ok((Some(path), _)))) => self.use_path(purpose, path, editor, egui),
            Some((_, Ok((None, waited)))) if waited > TOO_QUICK_TO_BE_CANCEL => {}
            Some((purpose, _)) => self.ask_typed(purpose, editor, true),
            None => {}
        }
        let Some(mut modal) = self.modal.take() else { return };
        let response = egui::Modal::new(egui::Id::unique("dialog")).frame(egui::Frame::popup(&egui.global_style()).inner_margin(16)).show(egui, |ui| {
            ui.set_width(420.0);
            match &mut modal {
                Modal::Unsaved(request) => self.ask_about_unsaved(ui, *request, editor),
                Modal::TypedPath { purpose, text, is_fallback } => self.ask_for_path(ui, *purpose, text, *is_fallback, editor),
            }
        });
        if !response.inner && !response.should_close() {
            self.modal = Some(modal);
        }
    }

    /// Whether the question is answered.
    fn ask_about_unsaved(&mut self, ui: &mut egui::Ui, request: Request, editor: &mut Editor) -> bool {
        ui.heading(format!("Save the changes to {}?", editor.title()));
        ui.label("If you don't, they are lost.");
        ui.add_space(6.0);
        let [save, discard, cancel] = ui.horizontal(|ui| [ui.add(theme::primary("Save")), ui.button("Don't Save"), ui.button("Cancel")].map(|button| button.clicked())).inner;
        if save {
            self.save(Some(request), editor, ui.ctx());
        } else if discard {
            self.carry_out(request, editor, ui.ctx());
        }
        save || discard || cancel
    }

    fn ask_for_path(&mut self, ui: &mut egui::Ui, purpose: Purpose, text: &mut String, is_fallback: bool, editor: &mut Editor) -> bool {
        let title = ui.heading(if purpose == Purpose::Open { "Path to open" } else { "Path to save to" });
        if is_fallback {
            ui.label("No file dialog answered. To get one, install xdg-desktop-portal or zenity.");
        }
        let field = ui.add(egui::TextEdit::singleline(text).desired_width(f32::INFINITY)).labelled_by(title.id);
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        let path = typed_path(text);
        let action = match purpose {
            Purpose::Open => "Open",
            _ if crate::editor::document_path(&path).exists() => "Replace",
            _ => "Save",
        };
        ui.add_space(6.0);
        let [accept, cancel] = ui.horizontal(|ui| [ui.add(theme::primary(action)), ui.button("Cancel")].map(|button| button.clicked())).inner;
        let accepted = (accept || entered) && !text.trim().is_empty();
        if accepted {
            self.use_path(purpose, path, editor, ui.ctx());
        }
        accepted || cancel
    }
}

fn suggested_path(editor: &Editor) -> PathBuf {
    let path = editor.path.clone().unwrap_or_else(|| "Untitled.soapfilm".into());
    std::path::absolute(&path).unwrap_or(path)
}

/// Forgives the quotes of a pasted path, and knows `~`.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| text.into())
}
