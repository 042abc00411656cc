//! Which dialog is open, and what each answer leads to. Nothing unsaved is dropped, and no file replaced, unasked.

use super::buttons::buttons;
use super::paths::{self, Chooser, PathAnswer, Purpose};
use super::{export, finder, forms, gallery, survey, tape};
use crate::app::editor::{Command, Editor, Request, SAMPLES, Shelf, TEMPLATES, document_path};
use crate::app::jobs::Wake;
use crate::app::render::Gpu;
use crate::model::document::Document;
use eframe::egui;
use std::path::{Path, PathBuf};

enum Modal {
    Unsaved(Request),
    /// The file was changed by another program. The request waits for the save.
    Changed(PathBuf, Option<Request>),
    /// A file is in the way of a save or an export.
    Replace(Purpose, PathBuf),
    Recover(Shelf),
    TypedPath(paths::Typed),
    Export,
    Template(forms::TemplateForm),
    Rebuild(forms::RebuildForm),
    Tape(tape::TapeForm),
    Survey,
    Gallery(gallery::Gallery),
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
    /// It is carried out if the save that is under way succeeds.
    after_save: Option<Request>,
}

impl Dialogs {
    pub fn new(wake: Wake, gpu: Gpu, mut left: Vec<Shelf>) -> Self {
        Self {
            chooser: Chooser::new(wake),
            modal: left.pop().map(Modal::Recover),
            export: export::Export::new(gpu),
            left,
            is_quitting: false,
            after_save: None,
        }
    }

    pub fn is_open(&self) -> bool {
        self.modal.is_some() || self.chooser.is_open()
    }

    pub fn may_close(&self, editor: &Editor) -> bool {
        self.is_quitting || !(editor.state.history().is_modified() || editor.tasks.exports.is_busy())
    }

    pub fn request(&mut self, request: Request, editor: &mut Editor, egui: &egui::Context) {
        let drops_work = matches!(
            request,
            Request::New | Request::Open | Request::OpenTyped | Request::Recent(_) | Request::Sample(_) | Request::Quit
        );
        if drops_work {
            editor.finish_saving();
        }
        if drops_work && editor.state.history().is_modified() {
            self.modal = Some(Modal::Unsaved(request));
        } else {
            self.carry_out(request, editor, egui);
        }
    }

    fn carry_out(&mut self, request: Request, editor: &mut Editor, egui: &egui::Context) {
        let typed = |purpose| Some(Modal::TypedPath(paths::Typed::new(purpose, editor, false)));
        match request {
            Request::New => editor.load(Document::default()),
            Request::Sample(index) => editor.open_sample(&SAMPLES[index]),
            Request::Recent(index) => {
                if let Some(path) = editor.tasks.files.recent.get(index) {
                    editor.open(path.clone(), false);
                }
            }
            Request::Open => self.chooser.ask(Purpose::Open, editor.tasks.files.suggested_path()),
            Request::Import => self.chooser.ask(Purpose::Import, editor.tasks.files.suggested_path()),
            Request::ImportScan => self.chooser.ask(Purpose::Scan, editor.tasks.files.suggested_path()),
            Request::SaveAs => self.chooser.ask(Purpose::Save { then: None }, editor.tasks.files.suggested_path()),
            Request::OpenTyped => self.modal = typed(Purpose::Open),
            Request::ImportTyped => self.modal = typed(Purpose::Import),
            Request::SaveTyped => self.modal = typed(Purpose::Save { then: None }),
            Request::Save => self.save(None, editor, egui),
            Request::AddPicture => self.chooser.ask(Purpose::Picture, editor.tasks.files.suggested_path()),
            Request::Export
            | Request::ExportPattern
            | Request::ExportLines
            | Request::ExportCages
            | Request::ExportReport
            | Request::ExportLoads
            | Request::ExportPicture => {
                self.export.suggest(editor, request);
                self.modal = Some(Modal::Export);
            }
            Request::Template(index) => {
                self.modal = Some(Modal::Template(forms::TemplateForm::new(&TEMPLATES[index], editor)))
            }
            Request::TapeSurvey => self.modal = Some(Modal::Tape(tape::TapeForm::default())),
            Request::Gallery => self.modal = Some(Modal::Gallery(gallery::Gallery::new(editor, egui))),
            Request::Rebuild => self.modal = Some(Modal::Rebuild(forms::RebuildForm::default())),
            Request::Palette => self.modal = Some(Modal::Finder(finder::Finder::default())),
            Request::Help => self.modal = Some(Modal::Help),
            Request::Theme(is_dark) => egui.set_theme(
                is_dark.map_or(egui::ThemePreference::System, |is_dark| egui::Theme::from_dark_mode(is_dark).into()),
            ),
            Request::Quit => {
                // If one fails, the window stays to say so.
                if editor.finish_exports() {
                    self.is_quitting = true;
                    egui.send_viewport_cmd(egui::ViewportCommand::Close);
                }
            }
        }
        egui.request_repaint();
    }

    fn save(&mut self, then: Option<Request>, editor: &mut Editor, egui: &egui::Context) {
        match editor.tasks.files.own() {
            Some(own) => self.use_path_carefully(Purpose::Save { then }, own.path.clone(), editor, egui),
            None => self.chooser.ask(Purpose::Save { then }, editor.tasks.files.suggested_path()),
        }
    }

    /// Whether the dialog that gave the answer is done.
    fn take_answer(&mut self, answer: PathAnswer, purpose: Purpose, editor: &mut Editor, egui: &egui::Context) -> bool {
        let is_done = answer != PathAnswer::Waiting;
        if let PathAnswer::Given(path) = answer {
            self.use_path_carefully(purpose, path, editor, egui);
        }
        is_done
    }

    /// Asks first if that would overwrite anything but the document's own file as it was last seen.
    fn use_path_carefully(&mut self, purpose: Purpose, path: PathBuf, editor: &mut Editor, egui: &egui::Context) {
        // Until then, the file would seem to have been changed by another program.
        editor.finish_saving();
        let files = &editor.tasks.files;
        let question = match purpose {
            Purpose::Open | Purpose::Import | Purpose::Scan | Purpose::Picture => None,
            Purpose::Export => {
                (path.exists() && !self.export.is_confirmed(&path)).then(|| Modal::Replace(purpose, path.clone()))
            }
            Purpose::Save { then } => {
                let target = document_path(&path);
                if files.is_own(&target) {
                    files.was_changed_elsewhere().then_some(Modal::Changed(target, then))
                } else {
                    target.exists().then_some(Modal::Replace(purpose, target))
                }
            }
        };
        match question {
            Some(question) => self.modal = Some(question),
            None => self.use_path(purpose, path, editor, egui),
        }
        egui.request_repaint();
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf, editor: &mut Editor, egui: &egui::Context) {
        match purpose {
            Purpose::Open | Purpose::Import => editor.open(path, purpose == Purpose::Import),
            Purpose::Scan => editor.import_scan(path),
            Purpose::Picture => editor.add_picture(&path),
            Purpose::Export => self.export.write(path, editor, egui.theme()),
            Purpose::Save { then } => {
                editor.save(&path);
                self.after_save = then;
            }
        }
        egui.request_repaint();
    }

    pub fn show(&mut self, egui: &egui::Context, editor: &mut Editor, commands: &mut Vec<Command>) {
        if let Some(request) = self.after_save.take_if(|_| !editor.tasks.files.is_saving())
            && !editor.state.history().is_modified()
        {
            self.carry_out(request, editor, egui);
        }
        match self.chooser.answer() {
            Some((Purpose::Export, Some(path))) => self.export.take_confirmed(path),
            // The system's dialog has asked about this very name, but not about one with the extension added.
            Some((purpose, Some(path))) if document_path(&path) == path => self.use_path(purpose, path, editor, egui),
            Some((purpose, Some(path))) => self.use_path_carefully(purpose, path, editor, egui),
            Some((Purpose::Export, None)) => self.export.has_no_dialog = true,
            Some((purpose, None)) => self.modal = Some(Modal::TypedPath(paths::Typed::new(purpose, editor, true))),
            None => {}
        }
        if !self.is_open() && editor.tasks.files.survey().is_some() {
            self.modal = Some(Modal::Survey);
        }
        let Some(mut modal) = self.modal.take() else { return };
        let frame = egui::Frame::popup(&egui.global_style()).inner_margin(16);
        let response = egui::Modal::new(egui::Id::unique("dialog").with(std::mem::discriminant(&modal)))
            .frame(frame)
            .show(egui, |ui| {
                ui.set_width(match modal {
                    Modal::Help => 750.0,
                    Modal::Survey => survey::WIDTH,
                    Modal::Gallery(_) => gallery::WIDTH,
                    _ => 420.0,
                });
                match &mut modal {
                    Modal::Unsaved(request) => self.ask_about_unsaved(ui, *request, editor),
                    Modal::Changed(path, then) => self.ask_about_changed(ui, path, *then, editor),
                    Modal::Recover(_) => self.ask_about_recovery(ui, &mut modal, editor),
                    Modal::Replace(purpose, path) => self.ask_about_replacing(ui, *purpose, path, editor),
                    Modal::TypedPath(typed) => {
                        let answer = typed.show(ui);
                        self.take_answer(answer, typed.purpose, editor, egui)
                    }
                    Modal::Export => {
                        let answer = self.export.show(ui, editor, &mut self.chooser);
                        self.take_answer(answer, Purpose::Export, editor, egui)
                    }
                    Modal::Template(form) => form.show(ui, editor),
                    Modal::Tape(form) => form.show(ui, editor),
                    Modal::Rebuild(form) => form.show(ui, editor),
                    Modal::Survey => survey::show(ui, editor),
                    Modal::Gallery(gallery) => gallery.show(ui, editor, commands),
                    Modal::Finder(finder) => finder.show(ui, editor, commands),
                    Modal::Help => finder::help_sheet(ui),
                }
            });
        if response.inner || response.should_close() {
            if matches!(modal, Modal::Survey) && !response.inner {
                editor.tasks.files.cancel_survey();
            }
            egui.memory_mut(|memory| memory.stop_text_input());
            egui.request_repaint();
        } else {
            self.modal = Some(modal);
        }
    }

    /// Whether the question is answered.
    fn ask_about_unsaved(&mut self, ui: &mut egui::Ui, request: Request, editor: &mut Editor) -> bool {
        ui.heading(format!("Save the changes to {}?", editor.tasks.files.title()));
        ui.label("If you don't, they are lost.");
        let [save, discard, cancel] = buttons(ui, ["Save", "Don't Save", "Cancel"]);
        if save {
            self.save(Some(request), editor, ui.ctx());
        } else if discard {
            self.carry_out(request, editor, ui.ctx());
        }
        save || discard || cancel
    }

    /// Enter cancels, lest a second press of it destroy a file.
    fn ask_about_replacing(&mut self, ui: &mut egui::Ui, purpose: Purpose, path: &Path, editor: &mut Editor) -> bool {
        ui.heading(format!("{} already exists", path.file_name().unwrap_or_default().display()));
        ui.label(format!("If you go on, what {} holds now is lost.", path.display()));
        let [cancel, replace] = buttons(ui, ["Cancel", "Replace"]);
        if replace {
            self.use_path(purpose, path.into(), editor, ui.ctx());
        }
        cancel || replace
    }

    fn ask_about_changed(
        &mut self,
        ui: &mut egui::Ui,
        path: &Path,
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
        let name = shelf.origin().map_or("an untitled document".into(), |file| file.path.display().to_string());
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
