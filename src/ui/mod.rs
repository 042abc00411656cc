//! The window, in egui. It shows an [`Editor`] and passes input to it.

#[cfg(feature = "benchmarks")]
mod bench;
mod dialogs;
mod keys;
mod legend;
mod menus;
mod overlay;
mod panels;
mod snapshot;
mod status;
mod theme;
mod toolbar;
mod viewport;
mod widgets;

#[cfg(feature = "benchmarks")]
pub use bench::Bench;
#[cfg(test)]
pub use keys::shortcuts;
pub use snapshot::{save_picture, snapshot};

use crate::editor::{Command, Editor, Request, SAMPLES, Severity};
use crate::jobs::Wake;
use crate::render::Gpu;
use eframe::egui;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

const APP_ID: &str = "soapfilm";

/// Why the graphics device stopped working, once it has.
type Loss = Arc<OnceLock<String>>;

/// Opens the window and returns when it closes.
pub fn run(files: Vec<PathBuf>) -> Result<(), String> {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(icon)
        .with_inner_size([1240.0, 740.0])
        .with_min_inner_size([800.0, 500.0]);
    let (options, loss) = (eframe::NativeOptions { viewport, ..Default::default() }, Loss::default());
    let create = |context: &eframe::CreationContext| {
        let recovery = eframe::storage_dir(APP_ID).map(|folder| folder.join("recovery"));
        Ok(Box::new(App::new(context, files, recovery.as_deref(), loss.clone())?) as Box<dyn eframe::App>)
    };
    // Drawing on a lost device can panic inside egui. Unwinding drops the app, which autosaves.
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        eframe::run_native("Soapfilm", options, Box::new(create))
    }));
    let advice = "Start Soapfilm again, and it offers to recover any unsaved work";
    match (loss.get(), outcome) {
        (Some(cause), _) => Err(format!(
            "the graphics device was lost ({cause}). {advice}. If it happens again, update the graphics driver, or set WGPU_BACKEND=gl"
        )),
        (_, Err(_)) => Err(format!("an internal error closed the window. {advice}")),
        (_, Ok(Err(eframe::Error::Wgpu(error)))) => {
            Err(format!("no graphics adapter can draw the window ({error}). {}", Gpu::ADVICE))
        }
        (_, Ok(Err(error))) => Err(format!(
            "the window cannot be opened, most likely for want of a display. Start Soapfilm from a desktop, \
             or use a subcommand, which needs none (see `soapfilm --help`). The system said: {error}"
        )),
        (_, Ok(Ok(()))) => Ok(()),
    }
}

pub struct App {
    pub editor: Editor,
    pub viewport: viewport::Viewport,
    pub dialogs: dialogs::Dialogs,
    title: String,
    loss: Loss,
}

impl App {
    /// Autosaves go under `recovery`.
    pub fn new(
        context: &eframe::CreationContext,
        files: Vec<PathBuf>,
        recovery: Option<&Path>,
        loss: Loss,
    ) -> Result<Self, String> {
        let state = context.wgpu_render_state.as_ref().ok_or(Gpu::ADVICE)?;
        let gpu = Gpu { device: state.device.clone(), queue: state.queue.clone() };
        let mut app = Self::on(gpu, state.renderer.clone(), &context.egui_ctx, recovery, loss);
        if let Some(storage) = context.storage {
            app.editor.display = eframe::get_value(storage, "display").unwrap_or_default();
            app.editor.recent = eframe::get_value(storage, "recent").unwrap_or_default();
        }
        if files.is_empty() {
            let notice = app.editor.notice.take();
            app.editor.open_sample(&SAMPLES[0]);
            app.editor.notice = notice;
        }
        files.into_iter().enumerate().for_each(|(index, path)| app.editor.open(path, index > 0));
        Ok(app)
    }

    fn on(
        gpu: Gpu,
        painter: viewport::SharedEguiRenderer,
        egui: &egui::Context,
        recovery: Option<&Path>,
        loss: Loss,
    ) -> Self {
        theme::install(egui);
        let egui = egui.clone();
        let wake: Wake = Arc::new(move || egui.request_repaint());
        let (lost, on_loss, mut editor) = (loss.clone(), wake.clone(), Editor::new(&wake));
        gpu.device.set_device_lost_callback(move |reason, message| {
            lost.get_or_init(|| format!("{reason:?} {message}").trim().into());
            on_loss();
        });
        let left = recovery.map_or(Vec::new(), |root| editor.start_autosave(root, &wake));
        Self {
            editor,
            viewport: viewport::Viewport::new(gpu.clone(), painter),
            dialogs: dialogs::Dialogs::new(wake, gpu, left),
            title: String::new(),
            loss,
        }
    }

    fn show(&mut self, ui: &mut egui::Ui) {
        let (egui, revision) = (ui.ctx().clone(), self.editor.history().revision());
        if self.loss.get().is_some() {
            return;
        }
        self.take_dropped_files(&egui);
        let mut commands = Vec::new();
        for event in egui.input(|input| input.events.clone()) {
            match (!self.dialogs.is_open()).then(|| keys::interpret(&event, &egui, &mut self.editor)).flatten() {
                // What is being typed counts first: the field takes it when it is next drawn.
                Some(command) if egui.text_edit_focused() => {
                    egui.memory_mut(|memory| memory.stop_text_input());
                    commands.push(command);
                }
                Some(command) => self.run(command, &egui),
                None => {}
            }
        }
        let editor = &mut self.editor;
        egui::Panel::top("menus").show(ui, |ui| menus::bar(ui, editor, &mut commands));
        egui::Panel::top("tools").show(ui, |ui| toolbar::show(ui, editor, &mut commands));
        egui::Panel::bottom("status").show(ui, |ui| status::bar(ui, editor, &mut commands));
        egui::Panel::right("properties")
            .default_size(290.0)
            .size_range(280.0..=460.0)
            .show(ui, |ui| panels::show(ui, editor, &mut commands));
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewport.show(ui, editor, &mut commands));
        status::notice(&egui, self.viewport.rect, editor);
        self.dialogs.show(&egui, editor, &mut commands);
        if let Some(complaint) = widgets::complaint(&egui) {
            editor.tell(Severity::Warning, complaint);
            egui.request_repaint();
        }
        commands.into_iter().for_each(|command| self.run(command, &egui));
        self.editor.tick();
        if revision != self.editor.history().revision() {
            egui.request_repaint();
        } else if let Some(wait) = self.editor.autosave_due_in() {
            egui.request_repaint_after(wait);
        }
        self.update_title(&egui);
    }

    fn update_title(&mut self, egui: &egui::Context) {
        let title = format!(
            "{}{} – Soapfilm",
            self.editor.title(),
            if self.editor.history().is_modified() { " *" } else { "" }
        );
        if title != self.title {
            egui.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    fn run(&mut self, command: Command, egui: &egui::Context) {
        if let Some(request) = self.editor.run(command) {
            self.dialogs.request(request, &mut self.editor, egui);
        }
        // The panels were drawn before the command ran.
        egui.request_repaint();
    }

    /// A file dropped on work of the user's joins it; on an untouched sample, it takes its place.
    fn take_dropped_files(&mut self, egui: &egui::Context) {
        let paths: Vec<PathBuf> =
            egui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_path_buf()).collect());
        let has_work = self.editor.history().is_modified() || self.editor.path.is_some();
        paths.into_iter().enumerate().for_each(|(index, path)| self.editor.open(path, has_work || index > 0));
    }
}

impl eframe::App for App {
    fn logic(&mut self, egui: &egui::Context, _: &mut eframe::Frame) {
        self.editor.tick();
        if self.loss.get().is_some() {
            self.editor.autosave_now();
            egui.send_viewport_cmd(egui::ViewportCommand::Close);
        } else if egui.input(|input| input.viewport().close_requested()) && !self.dialogs.may_close(&self.editor) {
            egui.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.dialogs.request(Request::Quit, &mut self.editor, egui);
        }
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, "display", &self.editor.display);
        eframe::set_value(storage, "recent", &self.editor.recent);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if self.dialogs.may_close(&self.editor) {
            self.editor.stop_autosave();
        } else {
            self.editor.autosave_now();
        }
    }
}
