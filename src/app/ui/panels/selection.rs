//! The inspector: the selection's name, coordinates and weight.

use crate::app::editor::{Circle, Command, Editor, Toggle, edits, scope};
use crate::app::ui::overlay::coordinate;
use crate::app::ui::widgets::{field, figure, grid, slider};
use crate::geometry::math::{parse_number, significant};
use crate::model::document::NetEdit;
use crate::solve::membrane::segments;
use eframe::egui;
use glam::DVec3;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    name(ui, editor);
    let Some(pivot) = scope::pivot(&editor.state) else { return };
    let (points, units) = (scope::selected_positions(&editor.state).len(), editor.document().units);
    ui.weak(match points {
        0 => format!("Position of the selection, in {}", units.symbol()),
        1 => format!("One point, in {}", units.symbol()),
        _ => format!("Middle of {points} points, in {}", units.symbol()),
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        // Three letters and the gaps take this much.
        let width = (ui.available_width() - 38.0) / 3.0;
        for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
            ui.weak(name);
            let shown = coordinate(pivot[axis], units);
            if let Some(value) =
                field(ui, &format!("{name} coordinate"), &shown, "", width, |text| units.parse_length(text))
            {
                editor.shift_selection("Move", (value - pivot[axis]) * DVec3::AXES[axis]);
            }
        }
    });
    grid(ui, "sizes", |ui| sizes(ui, editor));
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

/// A circle's radius, the lengths of the edges that the selection is on, and the heights that it spans.
fn sizes(ui: &mut egui::Ui, editor: &mut Editor) {
    const MAX_EDGES: usize = 6;
    let units = editor.document().units;
    if let Some(circle) = Circle::selected(&editor.state) {
        if !circle.is_closed {
            return figure(
                ui,
                "Radius",
                "Its ends hold the frame together, so drag those",
                units.describe(circle.radius, 6),
            );
        }
        ui.weak("Radius");
        let read = |text: &str| units.parse_length(text).filter(|radius| *radius > 0.0);
        if let Some(radius) = field(ui, "Radius value", &units.field_text(circle.radius), "", 96.0, read) {
            circle.set_radius(&mut editor.state, radius);
        }
        return ui.end_row();
    }
    let state = &editor.state;
    let points = scope::selected_positions(state);
    let mut lengths = Vec::new();
    let mut heights: Vec<f64> = points.iter().map(|point| point.z).collect();
    for object in scope::concerned_or_all(state).take(MAX_EDGES) {
        let parts =
            object.film().into_iter().flat_map(|film| film.frame.curves()).filter(|part| part.follows.is_none());
        for edge in parts.map(|part| &part.curve).chain(object.curve()).flat_map(segments) {
            if points.is_empty() || (points.len() == 1 && edge.points().contains(&points[0])) {
                let line = edge.polyline(1e-6 * edge.bounds().diagonal());
                lengths.push(units.describe(line.windows(2).map(|pair| pair[0].distance(pair[1])).sum(), 4));
                heights.extend(line.iter().map(|point| point.z).filter(|_| points.is_empty()));
            }
        }
    }
    if (1..=MAX_EDGES).contains(&lengths.len()) {
        figure(ui, "Edges", "Their lengths as drawn; for a cable, that of its chord", lengths.join(", "));
    }
    heights.sort_by(f64::total_cmp);
    if let [low, .., high] = heights[..] {
        figure(
            ui,
            "Heights",
            "The lowest and the highest",
            format!("{} to {}", units.describe(low, 4), units.describe(high, 4)),
        );
    }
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
