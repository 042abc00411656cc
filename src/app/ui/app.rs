//! One frame of the window: keys, panels, the viewport, dialogs, and then the commands that they gave.

use super::arrivals::FROM_THE_SYSTEM;
use super::dialogs::Dialogs;
use super::event_order::EventOrder;
use super::pattern_view::PatternView;
use super::viewport::{SharedEguiRenderer, ViewportWidget};
use super::{keys, menus, panels, status, theme, toolbar, widgets};
use crate::app::editor::{Command, Editor, Panel, Request, SAMPLES, Severity, Shelf, Workspace};
use crate::app::jobs::Wake;
use crate::app::render::Gpu;
use eframe::egui;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// Why the graphics device stopped working, once it has.
pub type Loss = Arc<OnceLock<String>>;

pub struct App {
    pub editor: Editor,
    pub viewport: ViewportWidget,
    pub dialogs: Dialogs,
    pattern_view: PatternView,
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
            app.editor.viewport.display = eframe::get_value(storage, "display").unwrap_or_default();
            app.editor.tasks.files.recent = eframe::get_value(storage, "recent").unwrap_or_default();
        }
        // A file chooses its workspace, and a window that remembers nothing would offer both at every start.
        app.editor.viewport.display.is_introduced |= !files.is_empty() || context.storage.is_none();
        app.dialogs.chooser.belong_to(context);
        FROM_THE_SYSTEM.expect_again(&files);
        if files.is_empty() {
            let notice = app.editor.state.notice.take();
            let display = &app.editor.viewport.display;
            // Who works on surfaces has no use for a sail.
            if !display.is_introduced || display.workspace == Workspace::Membranes {
                app.editor.open_sample(&SAMPLES[0]);
            }
            app.editor.state.notice = notice;
        }
        for (index, path) in files.into_iter().enumerate() {
            app.editor.open(path, index > 0);
        }
        Ok(app)
    }

    pub(super) fn on(
        gpu: Gpu,
        painter: SharedEguiRenderer,
        egui: &egui::Context,
        recovery: Option<&Path>,
        loss: Loss,
    ) -> Self {
        theme::install(egui);
        egui.add_plugin(EventOrder::default());
        let egui = egui.clone();
        let wake: Wake = Arc::new(move || egui.request_repaint());
        let lost = loss.clone();
        let on_loss = wake.clone();
        gpu.device.set_device_lost_callback(move |reason, message| {
            lost.get_or_init(|| format!("{reason:?} {message}").trim().into());
            on_loss();
        });
        let mut editor = Editor::new(&wake);
        let left = recovery.map_or(Vec::new(), Shelf::left_in);
        if let Some(root) = recovery {
            editor.tasks.autosave.start(&mut editor.state, root);
        }
        Self {
            editor,
            viewport: ViewportWidget::new(gpu.clone(), painter),
            dialogs: Dialogs::new(wake, gpu, left),
            pattern_view: PatternView::default(),
            title: String::new(),
            loss,
        }
    }

    pub(super) fn show(&mut self, ui: &mut egui::Ui) {
        let (egui, revision) = (ui.ctx().clone(), self.editor.state.history().revision());
        if self.loss.get().is_some() {
            return;
        }
        self.take_dropped_files(&egui);
        self.take_opened_files(&egui);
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
        let tree = egui::Panel::left("objects").resizable(true).default_size(196.0).size_range(140.0..=420.0);
        let clicked = tree.show(ui, |ui| panels::object_tree(ui, editor, &mut commands)).inner;
        egui::Panel::right("properties")
            .default_size(296.0)
            .size_range(290.0..=460.0)
            .show(ui, |ui| panels::show(ui, editor, &mut commands));
        // A value that was being typed belongs to the old selection.
        if let Some(selection) = clicked {
            editor.state.selection = selection;
        }
        if editor.viewport.display.panel == Panel::Pattern && editor.document().has_visible_surface() {
            let height = ui.available_height();
            egui::Panel::bottom("pattern")
                .resizable(true)
                .default_size(0.38 * height)
                .size_range(0.15 * height..=0.8 * height)
                .show(ui, |ui| self.pattern_view.show(ui, editor));
        }
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewport.show(ui, editor, &mut commands));
        status::notice(&egui, self.viewport.rect, editor);
        self.dialogs.show(&egui, editor, &mut commands);
        if let Some(complaint) = widgets::complaint(&egui) {
            editor.state.tell(Severity::Warning, complaint);
            egui.request_repaint();
        }
        commands.into_iter().for_each(|command| self.run(command, &egui));
        self.editor.tick();
        if revision != self.editor.state.history().revision() {
            egui.request_repaint();
        } else if let Some(wait) = self.editor.tasks.autosave.due_in(&self.editor.state) {
            egui.request_repaint_after(wait);
        }
        self.update_title(&egui);
    }

    fn update_title(&mut self, egui: &egui::Context) {
        let title = format!(
            "{}{} – Soapfilm",
            self.editor.tasks.files.title(),
            if self.editor.state.history().is_modified() { " *" } else { "" }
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

    /// A file that is opened from the desktop takes the place of saved work, and joins work that is not saved.
    fn take_opened_files(&mut self, egui: &egui::Context) {
        let is_modified = self.editor.state.history().is_modified();
        for (index, path) in FROM_THE_SYSTEM.take(egui).into_iter().enumerate() {
            self.editor.open(path, is_modified || index > 0);
        }
    }

    /// A file dropped on work of the user's joins it; on an untouched sample, it takes its place.
    fn take_dropped_files(&mut self, egui: &egui::Context) {
        let paths: Vec<PathBuf> =
            egui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_path_buf()).collect());
        let has_work = self.editor.state.history().is_modified() || self.editor.tasks.files.own().is_some();
        for (index, path) in paths.into_iter().enumerate() {
            self.editor.open(path, has_work || index > 0);
        }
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
        keys::remember_focus(ui.ctx());
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, "display", &self.editor.viewport.display);
        eframe::set_value(storage, "recent", &self.editor.tasks.files.recent);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.editor.finish_saving();
        if self.dialogs.may_close(&self.editor) {
            self.editor.tasks.autosave.stop();
        } else {
            self.editor.autosave_now();
        }
        // The window may go without being asked, as when the device is lost. An export needs no window.
        if !std::thread::panicking()
            && !self.editor.finish_exports()
            && let Some(notice) = &self.editor.state.notice
        {
            eprintln!("error: {}", notice.text);
        }
    }
}
