//! The Export dialog. The path's extension picks the format.

use super::buttons::buttons;
use super::paths::{Chooser, NO_DIALOG, PathAnswer, Purpose, path_field, typed_path};
use crate::app::editor::{Editor, ExportKind, Request};
use crate::app::render::Gpu;
use crate::app::ui::snapshot::picture_of;
use crate::app::ui::widgets::{choice, grid, optional, sentence};
use crate::model::document::Units;
use crate::model::formats::{LINES_FORMATS, PATTERN_FORMATS, WRITTEN, has_extension, size_warning};
use eframe::egui;
use std::path::{Path, PathBuf};

/// What is written.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Model,
    Patterns,
    Lines,
    Cages,
    Report,
    Loads,
    Picture,
}

pub struct Export {
    gpu: Gpu,
    text: String,
    subject: Subject,
    chord: Option<f64>,
    model_scale: Option<f64>,
    /// For the formats that cannot state their unit. Cutters and slicers mostly take millimetres.
    units: Units,
    size: [u32; 2],
    is_for_client: bool,
    /// The path that the system's dialog gave, having asked whether to replace it.
    confirmed: Option<PathBuf>,
    pub has_no_dialog: bool,
}

impl Export {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            gpu,
            text: String::new(),
            subject: Subject::Model,
            chord: None,
            model_scale: None,
            units: Units::Millimetres,
            size: [2400, 1500],
            is_for_client: true,
            confirmed: None,
            has_no_dialog: false,
        }
    }

    fn formats(&self) -> Vec<(&'static str, &'static [&'static str])> {
        match self.subject {
            Subject::Model => WRITTEN.into_iter().skip(1).chain([("PNG", &["png"][..])]).collect(),
            Subject::Patterns => PATTERN_FORMATS.into(),
            Subject::Lines => LINES_FORMATS.into(),
            Subject::Cages => vec![("OBJ", &["obj"])],
            Subject::Picture => vec![("PNG", &["png"])],
            Subject::Report => vec![("PDF", &["pdf"])],
            Subject::Loads => vec![("CSV", &["csv"]), ("OBJ", &["obj"]), ("PLY", &["ply"]), ("STL", &["stl"])],
        }
    }

    /// Beside the document, in the format last used for the same thing.
    pub fn suggest(&mut self, editor: &Editor, request: Request) {
        let subject = match request {
            Request::ExportPattern => Subject::Patterns,
            Request::ExportLines => Subject::Lines,
            Request::ExportCages => Subject::Cages,
            Request::ExportReport => Subject::Report,
            Request::ExportLoads => Subject::Loads,
            Request::ExportPicture => Subject::Picture,
            _ => Subject::Model,
        };
        self.confirmed = None;
        // The unit of another job's export would put this one out of scale. Slicers take millimetres everywhere.
        let is_in_inches = editor.document().units.is_imperial() && subject != Subject::Model;
        self.units = if is_in_inches { Units::Inches } else { Units::Millimetres };
        let last = typed_path(&self.text);
        let extension = last.extension().filter(|_| subject == self.subject);
        self.subject = subject;
        let usual = self.formats()[0].1[0];
        let mut path = editor.tasks.files.suggested_path().with_extension("").into_os_string();
        // Several of these share an extension with each other, or with the drawing that was opened.
        path.push(match subject {
            Subject::Patterns => "-panels.",
            Subject::Report => "-report.",
            Subject::Loads => "-loads.",
            _ => ".",
        });
        path.push(extension.unwrap_or(usual.as_ref()));
        self.set_path(path.as_ref());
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
        let title = ui.heading(
            [
                "Export to",
                "Export patterns to",
                "Export lines to",
                "Export cages to",
                "Export the report to",
                "Export loads to",
                "Export a picture to",
            ][self.subject as usize],
        );
        path_field(ui, &mut self.text).labelled_by(title.id);
        let path = typed_path(&self.text);
        let format = self
            .formats()
            .into_iter()
            .find(|(_, extensions)| extensions.iter().any(|extension| has_extension(&path, extension)))
            .map(|(name, _)| name);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (name, extensions) in self.formats() {
                if ui.selectable_label(format == Some(name), name).clicked() {
                    self.set_path(&path.with_extension(extensions[0]));
                }
            }
        });
        ui.weak(match format {
            Some("STEP" | "IGES") => "Exact surfaces and curves, with names and units, for CAD programs.",
            Some(_) if self.subject == Subject::Report => {
                "A plan and elevations, reactions, cables, quantities, and every load case."
            }
            Some("CSV") if self.subject == Subject::Loads => "The forces of every load case, and their envelope.",
            Some(_) if self.subject == Subject::Loads => "The deflected shape of the case that is shown.",
            Some("PDF") if self.subject == Subject::Lines => {
                "The body plan, the profile and the half-breadth plan, to scale on A4."
            }
            Some("DXF") if self.subject == Subject::Lines => {
                "The three views at full size, with a layer for each kind of line."
            }
            Some(_) if self.subject == Subject::Lines => "Heights and half-breadths at each station, as CSV.",
            Some(_) if self.subject == Subject::Cages => "The control cages themselves, with their creases.",
            Some("DXF" | "SVG") if self.subject == Subject::Patterns => {
                "The panels on the roll at full size, with a layer for each kind of line."
            }
            Some("PDF") => "A key plan, a cutting list, the roll, and a shop drawing of each panel.",
            Some("DXF") => "Curves, extracted contours and sections, and the boundaries of surfaces.",
            Some("PLY") => "A mesh without cracks, with K and H at its vertices.",
            Some("CSV") => "The schedule of a membrane's anchor, cable and edge forces.",
            Some("PNG") => "A picture of the view, with its legend and no handles.",
            Some(_) => "A mesh without cracks.",
            None => "Choose a format, or end the name in its extension.",
        });
        grid(ui, "export", |ui| {
            if self.asks_for_units(&path) {
                choice(ui, "Numbers in", &mut self.units, &Units::ALL.map(|units| (units, units.symbol())));
            }
            self.settings(ui, format, editor);
        });
        if self.has_no_dialog {
            ui.label(NO_DIALOG);
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Some(warning) = size_warning(editor.document(), &extension).filter(|_| self.subject == Subject::Model) {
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

    fn asks_for_units(&self, path: &Path) -> bool {
        match self.subject {
            Subject::Lines | Subject::Report => true,
            Subject::Patterns => !has_extension(path, "svg"),
            _ => has_extension(path, "stl"),
        }
    }

    /// Writes with the dialog's settings.
    pub fn write(&self, path: PathBuf, editor: &mut Editor, look: egui::Theme) {
        let model_scale = self.model_scale.filter(|_| has_extension(&path, "pdf"));
        let units = self.asks_for_units(&path).then_some(self.units);
        let kind = match self.subject {
            Subject::Model if !has_extension(&path, "png") => ExportKind::Model { chord: self.chord, units },
            Subject::Model | Subject::Picture => {
                picture_of(editor, self.gpu.clone(), self.size, look, self.is_for_client)
            }
            Subject::Patterns => ExportKind::Pattern { model_scale, units },
            Subject::Lines => ExportKind::Lines { units },
            Subject::Cages => ExportKind::Cages,
            Subject::Report => ExportKind::Report { units },
            Subject::Loads => ExportKind::Loads { case: editor.tasks.loading.shown, units },
        };
        editor.tasks.exports.add(&mut editor.state, path, kind);
    }

    fn settings(&mut self, ui: &mut egui::Ui, format: Option<&str>, editor: &Editor) {
        let units = editor.document().units;
        match format {
            Some("PDF") if self.subject == Subject::Patterns => {
                optional(ui, "Paper model 1 :", &mut self.model_scale, ["none", ""], |text| {
                    crate::geometry::math::parse_number(text).filter(|scale| *scale > 0.0)
                })
            }
            _ if !matches!(self.subject, Subject::Model | Subject::Picture) => {}
            None | Some("STEP" | "IGES" | "CSV") => {}
            Some("PNG") => {
                for (name, side) in ["Width", "Height"].into_iter().zip(&mut self.size) {
                    let label = ui.weak(name);
                    ui.add(egui::DragValue::new(side).range(16..=8192).suffix(" pixels")).labelled_by(label.id);
                    ui.end_row();
                }
                ui.label("");
                ui.checkbox(&mut self.is_for_client, "For a client")
                    .on_hover_text("Leave out the grid, forces and construction curves");
                ui.end_row();
            }
            _ => optional(ui, "Chord tolerance", &mut self.chord, ["automatic", units.symbol()], |text| {
                units.parse_length(text).filter(|value| *value > 0.0)
            }),
        }
    }
}
