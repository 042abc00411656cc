//! The load cases, and the results of the one that is shown.

use super::materials;
use super::quantities::{Quantity, headings, name_cell, on_right, table};
use crate::app::editor::{CaseKind, Command, Editor, Request, Tool};
use crate::app::ui::menus::{button, main_button};
use crate::app::ui::widgets::{field, figure, grid, note, sentence, slider};

use crate::model::document::{Document, ForceUnit};
use crate::model::recipes::Loaded;
use crate::solve::loads::{CaseResult, LoadCase, LoadMap, Weather, envelope};
use eframe::egui::{self, RichText};
use std::collections::BTreeSet;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    if editor.document().visible().all(|object| object.film().is_none()) {
        ui.weak("Make a film, to load it with wind and snow. New ▸ Hypar Sail makes one.");
        return;
    }
    ui.horizontal(|ui| {
        for (kind, label) in
            [(CaseKind::Wind, "+ Wind"), (CaseKind::Snow, "+ Snow"), (CaseKind::Combination, "+ Combination")]
        {
            button(ui, Command::AddCase(kind), label, editor, commands);
        }
    });
    let weather = editor.document().weather.clone().unwrap_or_default();
    ui.horizontal_wrapped(|ui| {
        for (number, case) in weather.cases.iter().enumerate() {
            ui.selectable_value(&mut editor.tasks.loading.shown, number, &case.name);
        }
    });
    if let Some(case) = weather.cases.get(editor.tasks.loading.shown) {
        settings(ui, editor, &weather, case, commands);
    }
    ui.collapsing("Materials", |ui| grid(ui, "materials", |ui| materials::show(ui, editor)));
    if !weather.cases.is_empty() {
        results(ui, editor);
        ui.separator();
        main_button(ui, Command::Ask(Request::ExportReport), "Export Report…", editor, commands);
        button(ui, Command::Ask(Request::ExportLoads), "Export Loads…", editor, commands);
    }
    ui.label(
        RichText::new("No building code is applied. The pressures and the design are an engineer's responsibility.")
            .small()
            .weak(),
    );
}

/// The entry for a name in a list of factors, where `usual` needs none.
fn factor(ui: &mut egui::Ui, name: &str, help: &str, factors: &mut Vec<(String, f64)>, usual: f64) {
    let before = factors.iter().find(|own| own.0 == name).map_or(usual, |own| own.1);
    let mut value = before;
    Quantity::plain("×").signed().required(ui, [name, help], &mut value);
    if value != before {
        factors.retain(|own| own.0 != name);
        factors.extend((value != usual).then(|| (name.into(), value)));
    }
}

fn settings(ui: &mut egui::Ui, editor: &mut Editor, weather: &Weather, before: &LoadCase, commands: &mut Vec<Command>) {
    let (mut case, pressure) = (before.clone(), Quantity::force(editor.document().aids.force_unit, -2));
    grid(ui, "case", |ui| {
        ui.weak("Name");
        ui.horizontal(|ui| {
            let unused = |text: &str| {
                Some(text.trim().to_string())
                    .filter(|name| !name.is_empty() && weather.cases.iter().all(|own| own.name != *name))
            };
            case.name = field(ui, "Case name", &before.name, "", 96.0, unused).unwrap_or(before.name.clone());
            button(ui, Command::DeleteCase, "Delete", editor, commands);
        });
        ui.end_row();
        if before.parts.is_empty() {
            pressure.signed().required(
                ui,
                ["Uplift", "The wind's pressure on the fabric. A negative one presses down"],
                &mut case.uplift,
            );
            pressure.or_zero().required(ui, ["Snow load", "Its weight on the plan"], &mut case.snow);
            ui.label("");
            ui.checkbox(&mut case.self_weight, "Self-weight");
            return ui.end_row();
        }
        for part in weather.cases.iter().filter(|own| own.parts.is_empty()) {
            factor(ui, &part.name, "Its factor; 0 leaves it out", &mut case.parts, 0.0);
        }
    });
    if before.uplift != 0.0 {
        ui.collapsing("Wind coefficients", |ui| coefficients(ui, editor, &mut case, commands));
    }
    if case != *before {
        let is_emptied = case.parts.is_empty() && !before.parts.is_empty();
        editor.tasks.loading.set_case(&mut editor.state, (!is_emptied).then_some(case));
    }
}

fn coefficients(ui: &mut egui::Ui, editor: &mut Editor, case: &mut LoadCase, commands: &mut Vec<Command>) {
    grid(ui, "coefficients", |ui| {
        let films = editor.document().visible().filter(|object| object.film().is_some_and(|film| !film.is_lower));
        for name in films.map(|film| &film.name).collect::<BTreeSet<_>>() {
            factor(ui, name, "What the uplift is multiplied by on this film", &mut case.coefficients, 1.0);
        }
        Quantity::plain("×").signed().required(
            ui,
            ["Paint with", "The coefficient of the zones that you paint next"],
            &mut editor.tasks.loading.coefficient,
        );
        if editor.tools.chosen() == Tool::Zone {
            slider(ui, "Brush", &mut editor.viewport.display.brush_radius, 8.0..=200.0);
        }
    });
    ui.horizontal(|ui| {
        button(ui, Command::Use(Tool::Zone), "Paint Zones", editor, commands);
        if ui.add_enabled(!case.zones.is_empty(), egui::Button::new("Clear Zones")).clicked() {
            case.zones.clear();
        }
    });
}

fn results(ui: &mut egui::Ui, editor: &mut Editor) {
    ui.separator();
    ui.horizontal_wrapped(|ui| {
        for map in LoadMap::ALL {
            ui.selectable_value(&mut editor.tasks.loading.map, map, map.title());
        }
    });
    let loaded = match editor.tasks.loading.outcome() {
        None => return drop(ui.weak("Solving the cases…")),
        Some(Err(reason)) => return drop(ui.colored_label(ui.visuals().warn_fg_color, sentence(reason))),
        Some(Ok(loaded)) => loaded,
    };
    if let Some(result) = editor.tasks.loading.result() {
        grid(ui, "results", |ui| figures(ui, editor.document(), &loaded.weather, result));
    }
    for remark in loaded.remarks() {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(&remark));
    }
    table(ui, "envelope", |ui| demands(ui, loaded, editor.tasks.loading.shown, editor.document().aids.force_unit));
    note(ui, "A push is negative, so a mast's heaviest load is its least.");
}

fn use_of(ui: &egui::Ui, share: Option<f64>) -> RichText {
    let text = RichText::new(share.map_or("–".into(), |share| format!("{:.0}%", (100.0 * share).ceil())));
    if share.is_some_and(|share| share > 1.0) { text.color(ui.visuals().error_fg_color) } else { text }
}

fn figures(ui: &mut egui::Ui, document: &Document, weather: &Weather, result: &CaseResult) {
    let (units, unit) = (document.units, document.aids.force_unit);
    figure(ui, "Deflection, most", "The greatest move from the found form", units.describe(result.max_deflection, 3));
    let help = format!("The peak is averaged over {}", units.describe(result.averaged_over, 2));
    for (way, name) in ["Warp, mean / peak", "Weft, mean / peak"].into_iter().enumerate() {
        figure(
            ui,
            name,
            &help,
            format!(
                "{} / {} {}",
                unit.figure(result.mean_stress[way], -1),
                unit.figure(result.peak_stress[way], -1),
                unit.symbol(-1)
            ),
        );
    }
    figure(
        ui,
        "Cloth strength used",
        "The peak stress times the safety factor, over the strength",
        use_of(ui, weather.use_of_cloth(result.peak_stress)),
    );
    figure(
        ui,
        "Wrinkled",
        "The share of the area that is wrinkled or slack",
        format!("{:.0}%", 100.0 * result.wrinkled),
    );
    figure(
        ui,
        "Error estimate",
        "By how much the results changed in the last refinement",
        format!("{:.1}%", 100.0 * result.error_estimate),
    );
}

fn demands(ui: &mut egui::Ui, loaded: &Loaded, shown: usize, unit: ForceUnit) {
    headings(ui, &format!("Force, {}", unit.symbol(0)), &["Case", "Least", "Most", "Use"]);
    for demand in envelope(&loaded.structure, &loaded.weather, &loaded.analysis) {
        name_cell(ui, &if demand.kind == "anchor" { format!("Anchor {}", demand.name) } else { demand.name });
        on_right(ui, demand.forces.get(shown).copied().flatten().map_or("–".into(), |force| unit.figure(force, 0)));
        for force in demand.range {
            on_right(ui, unit.figure(force, 0));
        }
        on_right(ui, use_of(ui, demand.used));
        ui.end_row();
    }
}
