//! A membrane's prestress, its cables, and what they pull on the anchors with.

use crate::app::editor::{Command, Editor, Tool, scope};
use crate::app::ui::menus::button;
use crate::app::ui::widgets::{direction, field, grid, optional};
use crate::geometry::math::{parse_number, significant};
use crate::model::document::FilmEdge;
use crate::solve::film::{Fabric, Loads};
use crate::solve::membrane::Cable;
use eframe::egui::{self, RichText};
use glam::DVec3;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    if scope::active(&editor.state).is_none_or(|object| object.film().is_none()) {
        ui.weak("Choose a film, to hang it on cables and read its forces. New ▸ Hypar Sail makes one.");
        return;
    }
    grid(ui, "fabric", |ui| fabric(ui, editor));
    ui.horizontal(|ui| {
        button(ui, Command::Use(Tool::Cable), "Pick Edges", editor, commands);
        button(ui, Command::CableOuterEdges, "Cables All Round", editor, commands);
    });
    let loads = editor.document().loads();
    if !loads.cables.is_empty() {
        ui.separator();
        table(ui, "cables", 58.0, |ui| cables(ui, editor));
    }
    if !loads.is_empty() {
        ui.separator();
        table(ui, "pulls", 46.0, |ui| pulls(ui, &loads));
        let caution = "These are prestress forces, with no wind or snow. They are not a structural check. \
                       Export as CSV for the schedule.";
        ui.label(RichText::new(caution).small().weak());
    }
}

fn table(ui: &mut egui::Ui, id: &str, width: f32, rows: impl FnOnce(&mut egui::Ui)) {
    egui::Grid::new(id).min_col_width(width).max_col_width(72.0).spacing([5.0, 3.0]).striped(true).show(ui, rows);
}

fn fabric(ui: &mut egui::Ui, editor: &mut Editor) {
    let before = editor.tasks.recipes.options(&editor.state);
    let mut options = before.clone();
    optional(ui, "Prestress", &mut options.prestress, ["1", "kN/m"], |text| {
        parse_number(text).filter(|own| *own > 0.0)
    });
    optional(ui, "Stress ratio", &mut options.stress_ratio, ["1", "warp ÷ weft"], |text| {
        parse_number(text).filter(|ratio| (1.0 / Fabric::GREATEST_RATIO..=Fabric::GREATEST_RATIO).contains(ratio))
    });
    if options.fabric().ratio != 1.0 {
        direction(ui, "Warp", &mut options.warp, "1 0 0");
    }
    if options != before {
        editor.tasks.recipes.set_options(&mut editor.state, options);
    }
}

fn cables(ui: &mut egui::Ui, editor: &mut Editor) {
    let units = editor.document().units;
    for heading in ["Cable", "Sag, %", "kN", &format!("Length, {}", units.symbol())] {
        ui.weak(heading).on_hover_text("Type any of the three to fix it. The fixed one is underlined");
    }
    ui.end_row();
    let edges = editor.document().film_edges();
    for FilmEdge { drawn, cable, load } in edges {
        let (Some(cable), Some(load)) = (cable, load) else { continue };
        ui.add(egui::Label::new(&load.name).truncate());
        let sag = |text: &str| Some(Cable::Sag(parse_number(text.trim().trim_end_matches('%'))? / 100.0));
        let force = |text: &str| parse_number(text).map(Cable::Force);
        let length = |text: &str| units.parse_length(text).map(Cable::Length);
        let mut cell = |what: &str, shown: String, is_fixed: bool, read: &dyn Fn(&str) -> Option<Cable>| {
            let read = |text: &str| read(text).filter(|cable| cable.fault().is_none());
            let typed = ui.scope(|ui| field(ui, &format!("{what} of {}", load.name), &shown, "", 60.0, read));
            if is_fixed {
                let rect = typed.response.rect;
                ui.painter().hline(rect.x_range(), rect.bottom(), (2.0, crate::app::ui::theme::ACCENT));
            }
            typed.inner
        };
        let typed = [
            cell("Sag", significant(100.0 * load.sag, 3), matches!(cable, Cable::Sag(_)), &sag),
            cell("Force", significant(load.force, 4), matches!(cable, Cable::Force(_)), &force),
            cell("Length", significant(load.length, 5), matches!(cable, Cable::Length(_)), &length),
        ];
        ui.end_row();
        if let Some(cable) = typed.into_iter().flatten().next() {
            editor.tasks.recipes.set_cable(&mut editor.state, &drawn, Some(cable));
        }
    }
}

fn pulls(ui: &mut egui::Ui, loads: &Loads) {
    let on_right = |ui: &mut egui::Ui, text: RichText| {
        let layout = egui::Layout::right_to_left(egui::Align::Center);
        ui.allocate_ui_with_layout(egui::vec2(46.0, 16.0), layout, |ui| ui.add(egui::Label::new(text).extend()));
    };
    ui.weak("Pull, kN");
    for heading in ["All", "X", "Y", "Z"] {
        on_right(ui, RichText::new(heading).weak());
    }
    ui.end_row();
    let mut row = |name: &str, force: DVec3| {
        ui.add(egui::Label::new(name).truncate());
        for value in [force.length(), force.x, force.y, force.z] {
            on_right(ui, format!("{:.2}", (100.0 * value).round() / 100.0 + 0.0).into());
        }
        ui.end_row();
    };
    for (index, anchor) in loads.anchors().iter().enumerate() {
        row(&format!("A{}", index + 1), anchor.force);
    }
    for edge in &loads.edges {
        row(&edge.name, edge.force);
    }
}
