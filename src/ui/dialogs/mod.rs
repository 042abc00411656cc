//! Everything that asks the user a question first.

mod export;
mod finder;
mod forms;
mod paths;

use super::theme;
use crate::document::Document;
use crate::editor::{Command, Editor, Request, SAMPLES, Shelf, TEMPLATES};
use crate::jobs::Wake;
use crate::render::Gpu;
use eframe::egui;
use paths::{Chooser, Purpose};
use std::path::PathBuf;

enum Modal {
    Unsaved(Request),
    /// The file was changed by another program. The request waits for the save.
    Changed(PathBuf, Option<Request>),
    Recover(Shelf),
    TypedPath(paths::Typed),
    Export,
    Template(forms::TemplateForm),
    Rebuild(forms::RebuildForm),
    Finder(finder::Finder),
    Help,
}

pub struct Dialogs {
    pub chooser: Chooser,
    modal: Option<Modal>,
    export: export::Export,
    /// Autosaves of earlier runs, yet to be offered.
    left: Vec<Shelf>,
    is_quitting: bool,
}

/// A row of buttons, the first of them the default that Enter presses.
fn buttons<const N: usize>(ui: &mut egui::Ui, labels: [&str; N]) -> [bool; N] {
    ui.add_space(6.0);
    let mut pressed = ui
        .horizontal(|ui| {
            std::array::from_fn(|index| {
                ui.add(if index == 0 { theme::primary(labels[0]) } else { egui::Button::new(labels[index]) }).clicked()
            })
        })
        .inner;
    pressed[0] |=
        !pressed.contains(&true) && ui.input(|input| input.key_pressed(egui::Key::Enter)) && !ui.is_sizing_pass();
    pressed
}

impl Dialogs {
    pub fn new(wake: Wake, gpu: Gpu, mut left: Vec<Shelf>) -> Self {
        Self {
            chooser: Chooser::new(wake),
            modal: left.pop().map(Modal::Recover),
            export: export::Export::new(gpu),
            left,
            is_quitting: false,
        }
    }

    pub fn is_open(&self) -> bool {
        self.modal.is_some() || self.chooser.is_open()
    }

    pub fn may_close(&self, editor: &Editor) -> bool {
        self.is_quitting || !editor.history().is_modified()
    }

    pub fn request(&mut self, request: Request, editor: &mut Editor, egui: &egui::Context) {
        let drops_work = matches!(
            request,
            Request::New | Request::Open | Request::OpenTyped | Request::Recent(_) | Request::Sample(_) | Request::Quit
        );
        if drops_work && editor.history().is_modified() {
            self.modal = Some(Modal::Unsaved(request));
        } else {
            self.carry_out(request, editor, egui);
        }
    }

    fn carry_out(&mut self, request: Request, editor: &mut Editor, egui: &egui::Context) {
        let typed = |purpose| Some(Modal::TypedPath(paths::Typed::new(purpose, editor, false)));
        match request {
            Request::New => editor.load(Document::default(), None),
            Request::Sample(index) => editor.open_sample(&SAMPLES[index]),
            Request::Recent(index) => {
                editor.recent.get(index).cloned().into_iter().for_each(|path| editor.open(path, false))
            }
            Request::Open => self.chooser.ask(Purpose::Open, editor.suggested_path()),
            Request::Import => self.chooser.ask(Purpose::Import, editor.suggested_path()),
            Request::SaveAs => self.chooser.ask(Purpose::Save { then: None }, editor.suggested_path()),
            Request::OpenTyped => self.modal = typed(Purpose::Open),
            Request::ImportTyped => self.modal = typed(Purpose::Import),
            Request::SaveTyped => self.modal = typed(Purpose::Save { then: None }),
            Request::Save => self.save(None, editor, egui),
            Request::Export => {
                self.export.suggest(editor);
                self.modal = Some(Modal::Export);
            }
            Request::Template(index) => {
                self.modal = Some(Modal::Template(forms::TemplateForm::new(&TEMPLATES[index], editor)))
            }
            Request::Rebuild => self.modal = Some(Modal::Rebuild(forms::RebuildForm::default())),
            Request::Palette => self.modal = Some(Modal::Finder(finder::Finder::default())),
            Request::Help => self.modal = Some(Modal::Help),
            Request::Theme(is_dark) => egui.set_theme(
                is_dark.map_or(egui::ThemePreference::System, |is_dark| egui::Theme::from_dark_mode(is_dark).into()),
            ),
            Request::Quit => {
                if editor.is_exporting() {
                    editor.settle();
                }
                self.is_quitting = true;
                egui.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
        egui.request_repaint();
    }

    fn save(&mut self, then: Option<Request>, editor: &mut Editor, egui: &egui::Context) {
        match editor.path.clone() {
            Some(path) if editor.was_changed_elsewhere(&path) => self.modal = Some(Modal::Changed(path, then)),
            Some(path) => self.use_path(Purpose::Save { then }, path, editor, egui),
            None => self.chooser.ask(Purpose::Save { then }, editor.suggested_path()),
        }
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf, editor: &mut Editor, egui: &egui::Context) {
        match purpose {
            Purpose::Open | Purpose::Import => editor.open(path, purpose == Purpose::Import),
            Purpose::Export => self.export.set_path(&path),
            Purpose::Save { then } => {
                if let (true, Some(request)) = (editor.save(&path), then) {
                    self.carry_out(request, editor, egui);
                }
            }
        }
        egui.request_repaint();
    }

    pub fn show(&mut self, egui: &egui::Context, editor: &mut Editor, commands: &mut Vec<Command>) {
        match self.chooser.answer() {
            Some((purpose, Some(path))) => self.use_path(purpose, path, editor, egui),
            Some((Purpose::Export, None)) => self.export.has_no_dialog = true,
            Some((purpose, None)) => self.modal = Some(Modal::TypedPath(paths::Typed::new(purpose, editor, true))),
            None => {}
        }
        let Some(mut modal) = self.modal.take() else { return };
        let frame = egui::Frame::popup(&egui.global_style()).inner_margin(16);
        let response = egui::Modal::new(egui::Id::unique("dialog").with(std::mem::discriminant(&modal)))
            .frame(frame)
            .show(egui, |ui| {
                ui.set_width(if matches!(modal, Modal::Help) { 700.0 } else { 420.0 });
                match &mut modal {
                    Modal::Unsaved(request) => self.ask_about_unsaved(ui, *request, editor),
                    Modal::Changed(path, then) => self.ask_about_changed(ui, path, *then, editor),
                    Modal::Recover(_) => self.ask_about_recovery(ui, &mut modal, editor),
                    Modal::TypedPath(typed) => typed
                        .show(ui)
                        .map(|path| path.map(|path| self.use_path(typed.purpose, path, editor, egui)))
                        .is_some(),
                    Modal::Export => self.export.show(ui, editor, &mut self.chooser),
                    Modal::Template(form) => form.show(ui, editor),
                    Modal::Rebuild(form) => form.show(ui, editor),
                    Modal::Finder(finder) => finder.show(ui, editor, commands),
                    Modal::Help => finder::help_sheet(ui),
                }
            });
        if response.inner || response.should_close() {
            egui.memory_mut(|memory| memory.stop_text_input());
            egui.request_repaint();
        } else {
            self.modal = Some(modal);
        }
    }

    /// Whether the question is answered.
    fn ask_about_unsaved(&mut self, ui: &mut egui::Ui, request: Request, editor: &mut Editor) -> bool {
        ui.heading(format!("Save the changes to {}?", editor.title()));
        ui.label("If you don't, they are lost.");
        let [save, discard, cancel] = buttons(ui, ["Save", "Don't Save", "Cancel"]);
        if save {
            self.save(Some(request), editor, ui.ctx());
        } else if discard {
            self.carry_out(request, editor, ui.ctx());
        }
        save || discard || cancel
    }

    fn ask_about_changed(
        &mut self,
        ui: &mut egui::Ui,
        path: &std::path::Path,
        then: Option<Request>,
        editor: &mut Editor,
    ) -> bool {
        ui.heading("The file was changed by another program");
        ui.label(format!(
            "{} is no longer as you opened or saved it. Saving there would overwrite those changes.",
            path.display()
        ));
        let [elsewhere, overwrite, cancel] = buttons(ui, ["Save As…", "Overwrite", "Cancel"]);
        if elsewhere {
            self.chooser.ask(Purpose::Save { then }, path.into());
        } else if overwrite {
            self.use_path(Purpose::Save { then }, path.into(), editor, ui.ctx());
        }
        elsewhere || overwrite || cancel
    }

    /// Work that is put off, or that is older than the one recovered, is offered again at the next start.
    fn ask_about_recovery(&mut self, ui: &mut egui::Ui, modal: &mut Modal, editor: &mut Editor) -> bool {
        let Modal::Recover(shelf) = modal else { return true };
        let name = shelf.origin().map_or("an untitled document".into(), |path| path.display().to_string());
        ui.heading("Recover unsaved work?");
        ui.label(format!(
            "Soapfilm ended without saving {name}. An autosave is kept; its age is under {} min.",
            shelf.age().as_secs() / 60 + 1
        ));
        if !self.left.is_empty() {
            ui.weak(format!(
                "Older autosaves: {}. The next window that you open offers the next one.",
                self.left.len()
            ));
        }
        let [recover, discard, later] = buttons(ui, ["Recover", "Discard", "Later"]);
        if (recover || discard || later)
            && let Modal::Recover(shelf) = std::mem::replace(modal, Modal::Help)
        {
            if recover {
                editor.recover(shelf);
                self.left.clear();
            } else if discard {
                shelf.discard();
            }
            self.modal = self.left.pop().map(Modal::Recover);
        }
        recover || discard || later
    }
}
