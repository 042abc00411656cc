//! The Export dialog. The path's extension picks the format.

use super::buttons::buttons;
use super::paths::{Chooser, NO_DIALOG, PathAnswer, Purpose, path_field, typed_path};
use crate::editor::{Editor, Severity};
use crate::formats::{WRITTEN, has_extension, size_warning};
use crate::render::Gpu;
use crate::ui::snapshot::{save_picture, snapshot};
use crate::ui::widgets::{grid, optional, sentence};
use eframe::egui;
use std::path::{Path, PathBuf};

pub struct Export {
    gpu: Gpu,
    text: String,
    chord: Option<f64>,
    size: [u32; 2],
    /// The path that the system's dialog gave, having asked whether to replace it.
    confirmed: Option<PathBuf>,
    pub has_no_dialog: bool,
}

fn formats() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    WRITTEN.into_iter().skip(1).chain([("PNG", &["png"][..])])
}

impl Export {
    pub fn new(gpu: Gpu) -> Self {
        Self { gpu, text: String::new(), chord: None, size: [2400, 1500], confirmed: None, has_no_dialog: false }
    }

    /// Beside the document, in the format last used.
    pub fn suggest(&mut self, editor: &Editor) {
        self.confirmed = None;
        let last = typed_path(&self.text);
        self.set_path(&editor.tasks.files.suggested_path().with_extension(last.extension().unwrap_or("step".as_ref())));
    }

    pub fn take_confirmed(&mut self, path: PathBuf) {
        self.set_path(&path);
        self.confirmed = Some(path);
    }

    pub fn is_confirmed(&self, path: &Path) -> bool {
        self.confirmed.as_deref() == Some(path)
    }

    fn set_path(&mut self, path: &Path) {
        self.text = path.display().to_string();
    }

    pub fn show(&mut self, ui: &mut egui::Ui, editor: &Editor, chooser: &mut Chooser) -> PathAnswer {
        let title = ui.heading("Export to");
        path_field(ui, &mut self.text).labelled_by(title.id);
        let path = typed_path(&self.text);
        let format = formats()
            .find(|(_, extensions)| extensions.iter().any(|extension| has_extension(&path, extension)))
            .map(|(name, _)| name);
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
            Some("CSV") => "The schedule of a membrane's anchor, cable and edge forces.",
            Some("PNG") => "A picture of the view, with its legend.",
            Some(_) => "A mesh without cracks.",
            None => "Choose a format, or end the name in its extension.",
        });
        grid(ui, "export", |ui| self.settings(ui, format, editor));
        if self.has_no_dialog {
            ui.label(NO_DIALOG);
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Some(warning) = size_warning(editor.document(), &extension) {
            ui.colored_label(ui.visuals().warn_fg_color, sentence(&warning));
        }
        let [accept, browse, cancel] = buttons(ui, ["Export", "Browse…", "Cancel"]);
        if browse {
            chooser.ask(Purpose::Export, path);
        } else if accept && format.is_some() {
            return PathAnswer::Given(path);
        }
        if cancel { PathAnswer::Cancelled } else { PathAnswer::Waiting }
    }

    /// Writes with the dialog's settings.
    pub fn write(&self, path: PathBuf, editor: &mut Editor, look: egui::Theme) {
        if !has_extension(&path, "png") {
            return editor.tasks.exports.add(&mut editor.state, path, self.chord);
        }
        match save_picture(snapshot(&self.gpu, editor, self.size, look), &path) {
            Ok(()) => editor.state.tell(Severity::Info, format!("Exported {}", path.display())),
            Err(error) => editor.state.tell(Severity::Error, error),
        }
    }

    fn settings(&mut self, ui: &mut egui::Ui, format: Option<&str>, editor: &Editor) {
        let units = editor.document().units;
        match format {
            None | Some("STEP" | "IGES" | "CSV") => {}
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
