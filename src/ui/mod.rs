//! The window, in egui. It shows an [`Editor`] and passes input to it.

mod dialogs;
mod film_panel;
mod legend;
mod menus;
mod numbers;
mod snapshot;
mod status;
mod theme;
mod viewport;

pub use snapshot::snapshot;

use crate::editor::{Command, Editor, Request, SAMPLES};
use crate::jobs::Wake;
use crate::render::Gpu;
use eframe::egui;
use std::path::PathBuf;
use std::sync::Arc;

/// Opens the window and returns when it closes.
pub fn run(files: Vec<PathBuf>) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default().with_app_id("soapfilm").with_inner_size([1360.0, 860.0]).with_min_inner_size([720.0, 480.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native("Soapfilm", options, Box::new(|context| Ok(Box::new(App::new(context, files)?)))).map_err(|error| match error {
        eframe::Error::Wgpu(error) => format!("no graphics adapter can draw the window ({error}). {}", Gpu::ADVICE),
        _ => format!(
            "the window cannot be opened, most likely for want of a display. Start Soapfilm from a desktop, \
             or use a subcommand, which needs none (see `soapfilm --help`). The system said: {error}"
        ),
    })
}

pub struct App {
    pub editor: Editor,
    pub viewport: viewport::Viewport,
    dialogs: dialogs::Dialogs,
    title: String,
}

impl App {
    pub fn new(context: &eframe::CreationContext, files: Vec<PathBuf>) -> Result<Self, String> {
        let state = context.wgpu_render_state.as_ref().ok_or(Gpu::ADVICE)?;
        theme::install(&context.egui_ctx);
        let egui = context.egui_ctx.clone();
        let wake: Wake = Arc::new(move || egui.request_repaint());
        let mut editor = Editor::new(&wake);
        if files.is_empty() {
            editor.open_sample(&SAMPLES[0]);
        }
        files.into_iter().for_each(|path| editor.open(path));
        Ok(Self { editor, viewport: viewport::Viewport::new(state), dialogs: dialogs::Dialogs::new(wake), title: String::new() })
    }

    fn update_title(&mut self, egui: &egui::Context) {
        let title = format!("{}{} – Soapfilm", self.editor.title(), if self.editor.history().is_modified() { " *" } else { "" });
        if title != self.title {
            egui.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, egui: &egui::Context, _: &mut eframe::Frame) {
        self.editor.tick();
        if egui.input(|input| input.viewport().close_requested()) && !self.dialogs.may_close(&self.editor) {
            egui.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.dialogs.request(Request::Quit, &mut self.editor, egui);
        }
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let (editor, egui) = (&mut self.editor, ui.ctx().clone());
        let mut commands: Vec<Command> = if self.dialogs.is_open() { Vec::new() } else { menus::pressed_shortcuts(&egui) };
        egui::Panel::top("menus").show(ui, |ui| menus::bar(ui, editor, &mut commands));
        egui::Panel::bottom("status").show(ui, |ui| status::bar(ui, editor, &mut commands));
        egui::Panel::right("properties").default_size(270.0).size_range(250.0..=420.0).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| film_panel::show(ui, editor, &mut commands));
        });
        let has_run = !commands.is_empty();
        for command in commands {
            if let Some(request) = editor.run(command) {
                self.dialogs.request(request, editor, &egui);
            }
        }
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewport.show(ui, editor));
        status::notice(&egui, self.viewport.rect, editor);
        self.dialogs.show(&egui, editor);
        editor.tick();
        if has_run {
            // The panels were drawn before the commands ran.
            egui.request_repaint();
        }
        self.update_title(&egui);
    }
}
