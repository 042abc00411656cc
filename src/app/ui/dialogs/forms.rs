//! The dialogs that ask for a few numbers.

use super::buttons::buttons;
use crate::app::editor::{Command, Dimension, Editor, Template};
use crate::app::ui::thumbnail::Thumbnail;
use crate::app::ui::widgets::{field, figure, grid, sentence};
use crate::geometry::math::{parse_number, significant};
use crate::model::document::{Document, NetEdit};
use eframe::egui;

const PREVIEW_HEIGHT: f32 = 130.0;

fn count_in(text: &str, least: usize, most: usize) -> Option<usize> {
    text.trim().parse().ok().filter(|count| (least..=most).contains(count))
}

pub struct TemplateForm {
    template: &'static Template,
    values: Vec<f64>,
    is_new: bool,
    error: Option<String>,
    /// With the values that it shows.
    preview: (Vec<f64>, Thumbnail),
}

impl TemplateForm {
    pub fn new(template: &'static Template, editor: &Editor) -> Self {
        Self {
            template,
            values: template.default_dimensions(editor.document().units),
            is_new: true,
            error: None,
            preview: Default::default(),
        }
    }

    /// Whether it is done.
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor) -> bool {
        let (units, mut has_typo) = (editor.document().units, false);
        ui.heading(self.template.title());
        ui.weak(sentence(self.template.help));
        let mut typed = self.values.clone();
        let fields = |ui: &mut egui::Ui| {
            for ((&(name, dimension), value), typed) in
                self.template.dimensions.iter().zip(&mut self.values).zip(&mut typed)
            {
                let latest = std::cell::Cell::new(None);
                let is_readable = std::cell::Cell::new(true);
                let read = |text: &str| {
                    let value = match dimension {
                        Dimension::Size(_) => units.parse_length(text).filter(|size| *size > 0.0),
                        Dimension::Height(_) => units.parse_length(text),
                        Dimension::Sag => {
                            parse_number(text.trim().trim_end_matches('%')).filter(|sag| (0.0..50.0).contains(sag))
                        }
                        Dimension::Count(_, least, most) => count_in(text, least, most).map(|count| count as f64),
                    };
                    is_readable.set(value.is_some());
                    latest.set(value);
                    value
                };
                ui.weak(name);
                ui.horizontal(|ui| {
                    let key = format!("{name} value");
                    if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
                        ui.memory_mut(|memory| memory.request_focus(ui.make_persistent_id(&key)));
                    }
                    let is_length = matches!(dimension, Dimension::Size(_) | Dimension::Height(_));
                    let shown = if is_length { units.field_text(*value) } else { significant(*value, 9) };
                    *value = field(ui, &key, &shown, "", 110.0, read).unwrap_or(*value);
                    ui.label(match dimension {
                        Dimension::Count(_, least, most) => format!("{least} to {most}"),
                        Dimension::Sag => "%; 0 for rigid edges".into(),
                        _ => units.field_symbol().into(),
                    });
                });
                ui.end_row();
                *typed = latest.get().unwrap_or(*value);
                if !is_readable.get() {
                    (has_typo, self.error) = (true, Some(format!("{name} needs a number that makes sense there")));
                }
            }
        };
        let (picture, _) =
            ui.allocate_exact_size(egui::vec2(ui.available_width(), PREVIEW_HEIGHT), egui::Sense::hover());
        grid(ui, "dimensions", fields);
        if self.preview.0 != typed {
            let objects = self.template.objects(&typed).unwrap_or_default();
            self.preview = (typed, Thumbnail::of(Document::new(units, objects)));
        }
        self.preview.1.paint(ui, picture);
        self.error.take_if(|_| {
            !has_typo && ui.input(|input| input.events.iter().any(|event| matches!(event, egui::Event::Text(_))))
        });
        if let Some(error) = &self.error {
            ui.colored_label(ui.visuals().warn_fg_color, sentence(error));
        }
        let [create, cancel] = buttons(ui, ["Create", "Cancel"]);
        if create && !has_typo {
            self.error = editor.add_template(self.template, &self.values).err().map(|error| error.to_string());
        }
        cancel || (create && self.error.is_none())
    }
}

pub struct RebuildForm {
    /// The points along u and v, and the degree.
    values: [usize; 3],
}

impl Default for RebuildForm {
    fn default() -> Self {
        Self { values: [8, 8, 3] }
    }
}

impl RebuildForm {
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor) -> bool {
        ui.heading("Rebuild");
        ui.weak("Fits an even net of this size. A curve takes the first count; of a film, the frame is rebuilt.");
        let edit = grid(ui, "rebuild", |ui| {
            for ((name, least, most), value) in
                [("Points in u", 2, 100), ("Points in v", 2, 100), ("Degree", 1, 7)].into_iter().zip(&mut self.values)
            {
                ui.weak(name);
                *value = field(ui, &format!("{name} value"), &value.to_string(), "", 70.0, |text| {
                    count_in(text, least, most)
                })
                .unwrap_or(*value);
                ui.end_row();
            }
            let edit = NetEdit::Rebuild([self.values[0], self.values[1]], self.values[2]);
            let text = match editor.tasks.restructuring.preview(&editor.state, edit) {
                Some(Ok(deviation)) => editor.document().units.describe(deviation, 3),
                Some(Err(reason)) => sentence(&reason),
                None => "…".into(),
            };
            figure(ui, "Deviation", "How far the rebuilt shape lies from the present one", text);
            edit
        });
        let [rebuild, cancel] = buttons(ui, ["Rebuild", "Cancel"]);
        if rebuild {
            editor.run(Command::Restructure(edit));
        }
        rebuild || cancel
    }
}
