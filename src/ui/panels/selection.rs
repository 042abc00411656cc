//! The inspector: the selection's name, coordinates and weight.

use crate::document::NetEdit;
use crate::editor::{Command, Editor, Toggle, edits, scope};
use crate::math::{parse_number, significant};
use crate::ui::widgets::{field, grid, slider};
use eframe::egui;
use glam::DVec3;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    name(ui, editor);
    let Some(pivot) = scope::pivot(&editor.state) else { return };
    let (points, units) = (scope::selected_positions(&editor.state).len(), editor.document().units);
    ui.weak(match points {
        0 => format!("Middle of the selection, in {}", units.symbol()),
        1 => format!("One point, in {}", units.symbol()),
        _ => format!("Middle of {points} points, in {}", units.symbol()),
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let width = (ui.available_width() - 84.0) / 3.0;
        for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
            ui.weak(name);
            let shown = significant((pivot[axis] * 1e3).round() / 1e3, 10);
            if let Some(value) =
                field(ui, &format!("{name} coordinate"), &shown, "", width, |text| units.parse_length(text))
            {
                editor.shift_selection("Move", (value - pivot[axis]) * DVec3::AXES[axis]);
            }
        }
    });
    let weights = scope::selected_weights(&editor.state);
    if weights.is_empty() && !editor.viewport.display.has(Toggle::Soft) {
        return drop(ui.separator());
    }
    grid(ui, "selection", |ui| {
        if let Some(&weight) = weights.first() {
            let shown =
                if weights.iter().all(|&other| other == weight) { significant(weight, 7) } else { String::new() };
            ui.weak("Weight").on_hover_text("A heavier point draws the shape towards itself");
            if let Some(weight) = field(ui, "Weight value", &shown, "mixed", 96.0, |text| {
                parse_number(text).filter(|weight| *weight > 0.0)
            }) {
                editor.run(Command::Restructure(NetEdit::Weight(weight)));
            }
            ui.end_row();
        }
        if editor.viewport.display.has(Toggle::Soft) {
            slider(ui, "Falloff", &mut editor.viewport.display.soft_radius, 0.02..=1.0)
                .on_hover_text("How far a move reaches, as a share of the object's size");
        }
    });
    ui.separator();
}

/// That of the active object, or of its part if that is meant.
fn name(ui: &mut egui::Ui, editor: &mut Editor) {
    let part = scope::active_part(&editor.state).map(|part| (part.id, part.name.to_string()));
    let is_part = part.is_some();
    let Some((id, name)) = part.or_else(|| scope::active(&editor.state).map(|own| (own.id, own.name.clone()))) else {
        return;
    };
    let width = ui.available_width() - 8.0;
    match ui.push_id(id, |ui| field(ui, "Name", &name, "Name", width, |text| Some(text.to_string()))).inner {
        Some(name) if is_part => edits::rename_part(&mut editor.state, id, &name),
        Some(name) => edits::rename(&mut editor.state, id, &name),
        None => {}
    }
}
