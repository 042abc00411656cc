//! The form for a tape survey.

use super::buttons::buttons_if;
use crate::app::editor::{Editor, Severity, taped_sail};
use crate::app::ui::thumbnail::Thumbnail;
use crate::app::ui::widgets::{choice, grid, sentence, slider};
use crate::model::document::{Document, Object, Units};
use crate::model::formats::{MAX_CORNERS, Measurement, Tape};
use crate::solve::membrane::Cable;
use eframe::egui;
use std::collections::BTreeMap;

const PREVIEW_HEIGHT: f32 = 110.0;
const FIELDS_HEIGHT: f32 = 250.0;
const DIAGONALS_TO_A_ROW: usize = 3;

/// The sail, and how well the tape closes.
type Verdict = Result<(Vec<Object>, String), String>;

pub struct TapeForm {
    count: usize,
    is_anticlockwise: bool,
    names: Vec<String>,
    /// As typed, for each two corners. A corner with itself has its height.
    texts: BTreeMap<[usize; 2], String>,
    /// With the tape that it is of.
    verdict: Option<(Result<Tape, String>, Verdict, Thumbnail)>,
}

impl Default for TapeForm {
    fn default() -> Self {
        let names = ('A'..='Z').take(MAX_CORNERS).map(String::from).collect();
        Self { count: 4, is_anticlockwise: false, names, texts: BTreeMap::new(), verdict: None }
    }
}

fn entry(ui: &mut egui::Ui, name: &str, text: &mut String) {
    let response = ui.add_sized([70.0, 20.0], egui::TextEdit::singleline(text).id_salt(name));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
}

fn verdict_on(tape: &Result<Tape, String>) -> Verdict {
    let tape = tape.as_ref().map_err(String::clone)?;
    let adjusted = tape.adjusted().map_err(|fault| fault.to_string())?;
    let outline = tape.outline(&adjusted.points).map_err(|fault| fault.to_string())?;
    Ok((taped_sail(&outline, 100.0 * Cable::USUAL_SAG), adjusted.verdict))
}

impl TapeForm {
    fn tape(&self, units: Units) -> Result<Tape, String> {
        let names: Vec<String> = self.names[..self.count].iter().map(|name| name.trim().into()).collect();
        if (0..self.count).any(|corner| names[corner].is_empty() || names[..corner].contains(&names[corner])) {
            return Err("each corner needs a name of its own".into());
        }
        let mut measurements = Vec::new();
        for (&[from, to], text) in
            self.texts.iter().filter(|(ends, text)| ends[1] < self.count && !text.trim().is_empty())
        {
            let value = units
                .parse_length(text)
                .filter(|&own| from == to || own > 0.0)
                .ok_or(format!("{text:?} is no length"))?;
            measurements.push(if from == to {
                Measurement::Height(from, value)
            } else {
                Measurement::Length([from, to], value)
            });
        }
        Ok(Tape { names, measurements, is_anticlockwise: self.is_anticlockwise, units })
    }

    fn fields(&mut self, ui: &mut egui::Ui, unit: &str) {
        egui::Grid::new("sides").show(ui, |ui| {
            for heading in ["Corner", &format!("Height, {unit}"), "", &format!("Side, {unit}")] {
                ui.weak(heading);
            }
            ui.end_row();
            for corner in 0..self.count {
                let next = (corner + 1) % self.count;
                entry(ui, &format!("Corner {}", corner + 1), &mut self.names[corner]);
                entry(ui, &format!("Height {}", corner + 1), self.texts.entry([corner; 2]).or_default());
                ui.weak(format!("{}–{}", self.names[corner], self.names[next]));
                entry(
                    ui,
                    &format!("Side {}", corner + 1),
                    self.texts.entry([corner.min(next), corner.max(next)]).or_default(),
                );
                ui.end_row();
            }
        });
        if self.count > 3 {
            ui.weak(format!("Diagonals: at least {}. Each further one checks the others.", self.count - 3));
        }
        egui::Grid::new("diagonals").show(ui, |ui| {
            let pairs = (0..self.count)
                .flat_map(|from| (from + 2..self.count - usize::from(from == 0)).map(move |to| [from, to]));
            for (index, [from, to]) in pairs.enumerate() {
                ui.weak(format!("{}–{}", self.names[from], self.names[to]));
                entry(ui, &format!("Diagonal {}-{}", from + 1, to + 1), self.texts.entry([from, to]).or_default());
                if (index + 1) % DIAGONALS_TO_A_ROW == 0 {
                    ui.end_row();
                }
            }
        });
    }

    /// Whether it is done.
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor) -> bool {
        let units = editor.document().units;
        ui.heading("Sail from a Tape Survey");
        ui.weak("Measure straight from fixing to fixing, and all heights from one level.");
        let (picture, _) =
            ui.allocate_exact_size(egui::vec2(ui.available_width(), PREVIEW_HEIGHT), egui::Sense::hover());
        grid(ui, "tape", |ui| {
            slider(ui, "Corners", &mut self.count, 3..=MAX_CORNERS);
            choice(ui, "From above", &mut self.is_anticlockwise, &[(false, "Clockwise"), (true, "Anticlockwise")]);
        });
        egui::ScrollArea::vertical().max_height(FIELDS_HEIGHT).show(ui, |ui| self.fields(ui, units.symbol()));
        let tape = self.tape(units);
        self.verdict.take_if(|known| known.0 != tape);
        let (_, verdict, preview) = self.verdict.get_or_insert_with(|| {
            let verdict = verdict_on(&tape);
            let preview = Thumbnail::of(Document::new(units, verdict.clone().unwrap_or_default().0));
            (tape, verdict, preview)
        });
        preview.paint(ui, picture.shrink(10.0));
        let is_blank = self.texts.values().all(String::is_empty);
        if verdict.is_err() {
            let (font, colour) = (egui::TextStyle::Body.resolve(ui.style()), ui.visuals().weak_text_color());
            ui.painter().text(
                picture.center(),
                egui::Align2::CENTER_CENTER,
                "The sail shows here once it is measured.",
                font,
                colour,
            );
        }
        match &*verdict {
            Err(_) if is_blank => ui.weak("Tab goes to the next field. Any unit will do, as in 20' 4\" or 6200 mm."),
            Ok((_, closure)) => ui.label(sentence(closure)),
            Err(reason) => ui.colored_label(ui.visuals().warn_fg_color, sentence(reason)),
        };
        let [create, cancel] = buttons_if(ui, verdict.is_ok(), ["Create", "Cancel"]);
        if create && let Ok((objects, closure)) = verdict {
            editor.add_new("Sail", std::mem::take(objects));
            editor.state.tell(Severity::Info, sentence(closure));
        }
        create || cancel
    }
}
