//! The Export dialog. The path's extension picks the format.

use super::buttons;
use super::paths::{Chooser, NO_DIALOG, Purpose, path_field, typed_path};
use crate::editor::{Editor, Severity};
use crate::formats::{WRITTEN, has_extension};
use crate::render::Gpu;
use crate::ui::widgets::{grid, optional};
use crate::ui::{save_picture, snapshot};
use eframe::egui;
use std::path::Path;

pub struct Export {
    gpu: Gpu,
    text: String,
    chord: Option<f64>,
    size: [u32; 2],
    pub has_no_dialog: bool,
}

fn formats() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    WRITTEN.into_iter().skip(1).chain([("PNG", &["png"][..])])
}

impl Export {
    pub fn new(gpu: Gpu) -> Self {
        Self { gpu, text: String::new(), chord: None, size: [2400, 1500], has_no_dialog: false }
    }

    /// Beside the document, in the format last used.
    pub fn suggest(&mut self, editor: &Editor) {
        let last = typed_path(&self.text);
        self.set_path(&editor.suggested_path().with_extension(last.extension().unwrap_or("step".as_ref())));
    }

    pub fn set_path(&mut self, path: &Path) {
        self.text = path.display().to_string();
    }

    /// Whether it is done.
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor, chooser: &mut Chooser) -> bool {
        let (title, path) = (ui.heading("Export to"), typed_path(&self.text));
        let format = formats()
            .find(|(_, extensions)| extensions.iter().any(|extension| has_extension(&path, extension)))
            .map(|(name, _)| name);
        path_field(ui, &mut self.text).labelled_by(title.id);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (name, extensions) in formats() {
                if ui.selectable_label(format == Some(name), name).clicked() {
                    self.set_path(&path.with_extension(extensions[0]));
                }
            }
        });
        ui.weak(match format {
            Some("STEP" | "IGES") => "Exact surfaces and curves, with names and units, for CAD programs.",
            Some("DXF") => "Curves, extracted contours and sections, and the boundaries of surfaces.",
            Some("PLY") => "A mesh without cracks, with K and H at its vertices.",
            Some("PNG") => "A picture of the view, with its legend.",
            Some(_) => "A mesh without cracks.",
            None => "Choose a format, or end the name in its extension.",
        });
        grid(ui, "export", |ui| self.settings(ui, format, editor));
        if self.has_no_dialog {
            ui.label(NO_DIALOG);
        }
        let [accept, browse, cancel] =
            buttons(ui, [if path.is_file() { "Replace" } else { "Export" }, "Browse…", "Cancel"]);
        match format {
            _ if browse => chooser.ask(Purpose::Export, path),
            Some("PNG") if accept => {
                match save_picture(snapshot(&self.gpu, editor, self.size, ui.ctx().theme()), &path) {
                    Ok(()) => editor.tell(Severity::Info, format!("Exported {}", path.display())),
                    Err(error) => editor.tell(Severity::Error, error),
                }
            }
            Some(_) if accept => editor.export(path, self.chord),
            _ => {}
        }
        cancel || (accept && format.is_some())
    }

    fn settings(&mut self, ui: &mut egui::Ui, format: Option<&str>, editor: &Editor) {
        let units = editor.document().units;
        match format {
            None | Some("STEP" | "IGES") => {}
            Some("PNG") => {
                for (name, side) in ["Width", "Height"].into_iter().zip(&mut self.size) {
                    let label = ui.weak(name);
                    ui.add(egui::DragValue::new(side).range(16..=8192).suffix(" pixels")).labelled_by(label.id);
                    ui.end_row();
                }
            }
            _ => optional(ui, "Chord tolerance", &mut self.chord, ["automatic", units.symbol()], |text| {
                units.parse_length(text).filter(|value| *value > 0.0)
            }),
        }
    }
}
