//! Fields and tables for forces, which are kept in kN and shown in the document's unit of force.

use crate::app::ui::widgets::field;
use crate::geometry::math::{parse_number, significant};
use crate::model::document::ForceUnit;
use eframe::egui::{self, RichText};

const COLUMN: f32 = 46.0;

/// How a number is shown and read.
#[derive(Clone, Copy)]
pub struct Quantity {
    symbol: &'static str,
    factor: f64,
    allows: fn(f64) -> bool,
}

impl Quantity {
    /// Above zero.
    pub fn plain(symbol: &'static str) -> Self {
        Self { symbol, factor: 1.0, allows: |value| value > 0.0 }
    }

    /// A force times a length to the `power`, above zero.
    pub fn force(unit: ForceUnit, power: i32) -> Self {
        Self { factor: unit.factor(power), ..Self::plain(unit.symbol(power)) }
    }

    pub fn or_zero(self) -> Self {
        Self { allows: |value| value >= 0.0, ..self }
    }

    pub fn signed(self) -> Self {
        Self { allows: |_| true, ..self }
    }

    /// A row of a two-column grid. With a word for `empty`, the field may be cleared.
    pub fn optional(self, ui: &mut egui::Ui, [name, help]: [&str; 2], value: &mut Option<f64>, empty: &str) {
        ui.add(egui::Label::new(RichText::new(name).weak()).truncate()).on_hover_text(help);
        let shown = value.map_or(String::new(), |value| significant(self.factor * value, 6));
        let read = |text: &str| match text.trim() {
            "" if !empty.is_empty() => Some(None),
            text => parse_number(text).filter(|&own| (self.allows)(own)).map(|own| Some(own / self.factor)),
        };
        ui.horizontal(|ui| {
            *value = field(ui, &format!("{name} value"), &shown, empty, 96.0, read).unwrap_or(*value);
            ui.label(self.symbol);
        });
        ui.end_row();
    }

    pub fn required(self, ui: &mut egui::Ui, words: [&str; 2], value: &mut f64) {
        let mut typed = Some(*value);
        self.optional(ui, words, &mut typed, "");
        *value = typed.unwrap_or(*value);
    }
}

pub fn table(ui: &mut egui::Ui, id: &str, rows: impl FnOnce(&mut egui::Ui)) {
    ui.separator();
    egui::Grid::new(id).min_col_width(COLUMN).max_col_width(84.0).spacing([5.0, 3.0]).striped(true).show(ui, rows);
}

/// A cell of such a table.
pub fn on_right(ui: &mut egui::Ui, text: impl Into<RichText>) {
    let layout = egui::Layout::right_to_left(egui::Align::Center);
    ui.allocate_ui_with_layout(egui::vec2(COLUMN, 16.0), layout, |ui| ui.add(egui::Label::new(text.into()).extend()));
}

/// Its first row.
pub fn headings(ui: &mut egui::Ui, first: &str, others: &[&str]) {
    ui.weak(first);
    for heading in others {
        on_right(ui, RichText::new(*heading).weak());
    }
    ui.end_row();
}

pub fn name_cell(ui: &mut egui::Ui, name: &str) {
    ui.add(egui::Label::new(name).truncate());
}
