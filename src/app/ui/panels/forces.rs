//! A membrane's prestress, its cables, and what they pull on the anchors with.

use super::quantities::{Quantity, headings, name_cell, on_right, table};

use crate::app::editor::{Command, Editor, Request, Tool, rigging, scope};
use crate::app::ui::menus::{button, main_button};
use crate::app::ui::widgets::{choice, direction, field, figure, grid, optional, sentence};
use crate::geometry::math::{parse_number, significant};
use crate::model::document::{FilmEdge, ForceUnit, Object, RecipeState, Units};
use crate::solve::film::{Fabric, Loads};
use crate::solve::membrane::{Cable, has_cone};
use eframe::egui::{self, RichText};
use glam::DVec3;

/// What four columns of figures leave of the page.
const NAME_WIDTH: f32 = 70.0;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    if editor.document().visible().all(|object| object.film().is_none()) {
        ui.weak("Make a film, to hang it on cables and read its forces. New ▸ Hypar Sail makes one.");
        return;
    }
    let loads = editor.state.loads();
    grid(ui, "fabric", |ui| fabric(ui, editor, &loads));
    if let Some(RecipeState::Failed(reason)) =
        scope::active(&editor.state).and_then(|object| Some(&object.film()?.state))
    {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(reason));
    }
    if let Some(warning) = editor.document().idle_take_off() {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(&warning));
    }
    ui.horizontal(|ui| {
        button(ui, Command::Use(Tool::Cable), "Pick Edges", editor, commands);
        button(ui, Command::CableOuterEdges, "Cables All Round", editor, commands);
    });
    if !loads.cables.is_empty() {
        table(ui, "cables", |ui| cables(ui, editor, &loads));
    }
    if loads.is_empty() {
        ui.weak("It is a plain film so far. Type a prestress or add a cable, to read its forces.");
        return;
    }
    table(ui, "pulls", |ui| pulls(ui, editor, &loads));
    if !loads.edges.is_empty() {
        table(ui, "edges", |ui| edges(ui, editor.document().aids.force_unit, &loads));
    }

    ui.separator();
    main_button(ui, Command::Ask(Request::ExportReport), "Export Report…", editor, commands);
    let caution = "These are prestress forces. Wind and snow are on the Loads page. Export as CSV for the schedule.";
    ui.label(RichText::new(caution).small().weak());
}

fn fabric(ui: &mut egui::Ui, editor: &mut Editor, loads: &Loads) {
    let (units, old_unit) = (editor.document().units, editor.document().aids.force_unit);
    let mut unit = old_unit;
    choice(ui, "Forces in", &mut unit, &[ForceUnit::Kilonewtons, ForceUnit::Pounds].map(|own| (own, own.symbol(0))));
    if unit != old_unit {
        rigging::set_force_unit(&mut editor.state, unit);
    }
    let Some(film) = scope::active(&editor.state).and_then(Object::film) else {
        return figure(ui, "Fabric", "The settings are those of the selected film", "select a film");
    };
    let (before, found) = (film.options.clone(), film.loads.as_ref().and_then(|loads| loads.found));
    let mut options = before.clone();
    let usual = significant(unit.factor(-1), 3);
    Quantity::force(unit, -1).optional(ui, ["Prestress", "The fabric's tension"], &mut options.prestress, &usual);
    if options.finds_ratio || has_cone(&film.frame.curves().iter().map(|part| part.curve.clone()).collect::<Vec<_>>()) {
        ui.label("");
        ui.checkbox(&mut options.finds_ratio, "Find the ratio")
            .on_hover_text("The least stress ratio, with a margin, at which each cone stands");
        ui.end_row();
    }
    if options.finds_ratio {
        (options.stress_ratio, options.warp) = (None, None);
    } else {
        // No ratio is zero, so that can stand for the word.
        optional(ui, "Stress ratio", &mut options.stress_ratio, ["1", "warp ÷ weft"], |text| {
            let ratio = parse_number(text)
                .filter(|ratio| (1.0 / Fabric::GREATEST_RATIO..=Fabric::GREATEST_RATIO).contains(ratio));
            ratio.or(text.trim().eq_ignore_ascii_case("auto").then_some(0.0))
        });
        if options.stress_ratio == Some(0.0) {
            (options.finds_ratio, options.stress_ratio, options.warp) = (true, None, None);
        }
    }
    if let Some(found) = found.filter(|_| before.finds_ratio) {
        figure(ui, "Stress ratio", "Along the cone's axis, over that round it", significant(found.ratio, 3));
        figure(
            ui,
            "Stress at ring",
            "The greatest stress down the fabric under a ring",
            unit.describe(found.ring_stress, -1, 3),
        );
    }
    if options.fabric().ratio != 1.0 {
        direction(ui, "Warp", &mut options.warp, "1 0 0");
    }
    if !loads.cables.is_empty() || options.take_off.is_some() {
        let length = |text: &str| units.parse_length(text).filter(|own| *own > 0.0);
        optional(ui, "Take-off", &mut options.take_off, ["none", units.symbol()], length);
        optional(ui, "Corner plate", &mut options.corner_plate, ["none", units.symbol()], length);
    }
    if options != before {
        editor.tasks.recipes.set_options(&mut editor.state, options);
    }
}

fn cables(ui: &mut egui::Ui, editor: &mut Editor, loads: &Loads) {
    let (units, unit) = (editor.document().units, editor.document().aids.force_unit);
    for heading in ["Cable", "Sag, %", unit.symbol(0), &format!("Length, {}", units.symbol())] {
        ui.weak(heading).on_hover_text("Type any of the three to fix it. The fixed one is underlined");
    }
    ui.end_row();
    let edges = editor.document().film_edges();
    for FilmEdge { drawn, cable, load } in edges {
        let (Some(cable), Some(load)) = (cable, load) else { continue };
        let load = loads.cables.iter().find(|own| own.curve == load.curve).unwrap_or(&load);
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let cut = format!("Cut it {} long, under its prestress", units.describe(load.cutting_length(), 5));
            ui.add(egui::Label::new(&load.name).truncate()).on_hover_text(cut);
            ui.add(
                egui::Label::new(
                    RichText::new(if load.is_ring() { "ring".into() } else { load.anchors.join("–") }).small().weak(),
                )
                .truncate(),
            );
        });
        let sag = |text: &str| Some(Cable::Sag(parse_number(text.trim().trim_end_matches('%'))? / 100.0));
        let force = |text: &str| Some(Cable::Force(parse_number(text)? / unit.factor(0)));
        let length = |text: &str| units.parse_length(text).map(Cable::Length);
        let mut cell =
            |(what, width): (&str, f32), shown: String, is_fixed: bool, read: &dyn Fn(&str) -> Option<Cable>| {
                let read = |text: &str| read(text).filter(|cable| cable.fault().is_none());
                let size = egui::vec2(width, ui.spacing().interact_size.y);
                let typed =
                    ui.allocate_ui(size, |ui| field(ui, &format!("{what} of {}", load.name), &shown, "", width, read));
                if is_fixed {
                    let rect = typed.response.rect;
                    ui.painter().hline(rect.x_range(), rect.bottom(), (2.0, crate::app::ui::theme::ACCENT));
                }
                typed.inner
            };
        let typed = [
            cell(("Sag", 42.0), significant(100.0 * load.sag, 3), matches!(cable, Cable::Sag(_)), &sag),
            cell(
                ("Force", 50.0),
                significant(unit.factor(0) * load.force, 4),
                matches!(cable, Cable::Force(_)),
                &force,
            ),
            cell(
                ("Length", 84.0),
                if units == Units::Feet { units.describe(load.length, 5) } else { significant(load.length, 5) },
                matches!(cable, Cable::Length(_)),
                &length,
            ),
        ];
        ui.end_row();
        if let Some(cable) = typed.into_iter().flatten().next() {
            editor.tasks.recipes.set_cable(&mut editor.state, &drawn, Some(cable));
        }
    }
}

fn pulls(ui: &mut egui::Ui, editor: &mut Editor, loads: &Loads) {
    let unit = editor.document().aids.force_unit;
    headings(ui, &format!("Pull, {}", unit.symbol(0)), &["All", "X", "Y", "Z"]);
    let figures = |ui: &mut egui::Ui, force: DVec3| {
        for value in [force.length(), force.x, force.y, force.z] {
            on_right(ui, unit.figure(value, 0));
        }
        ui.end_row();
    };
    let anchors = loads.anchors();
    for anchor in &anchors {
        let unused =
            |text: &str| Some(text.trim().to_string()).filter(|name| anchors.iter().all(|other| other.name != *name));
        let size = egui::vec2(NAME_WIDTH, ui.spacing().interact_size.y);
        let typed = |ui: &mut egui::Ui| {
            field(ui, &format!("Name of anchor {}", anchor.name), &anchor.name, "", NAME_WIDTH, unused)
        };
        if let Some(name) = ui.allocate_ui(size, typed).inner {
            rigging::name_anchor(&mut editor.state, anchor.point, &name);
        }
        figures(ui, anchor.force);
    }
    for edge in &loads.edges {
        name_cell(ui, &edge.name);
        figures(ui, edge.force);
    }
}

fn edges(ui: &mut egui::Ui, unit: ForceUnit, loads: &Loads) {
    headings(ui, &format!("Along, {}", unit.symbol(-1)), &["Start", "Middle", "End", "Most"]);
    for edge in loads.edges.iter().filter(|edge| !edge.profile.is_empty()) {
        name_cell(ui, &edge.name);
        for point in [0, edge.profile.len() / 2, edge.profile.len() - 1] {
            on_right(ui, unit.figure(edge.profile[point][1].length(), -1));
        }
        on_right(ui, unit.figure(edge.greatest, -1));
        ui.end_row();
    }
}
