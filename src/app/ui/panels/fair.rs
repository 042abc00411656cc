//! Fairing: its settings, its preview and its figures.

use super::dents;
use crate::app::editor::{Command, Editor, FairingOutcome, Tool, scope, unit_of};
use crate::app::render::Shading;
use crate::app::ui::menus::button;
use crate::app::ui::menus::main_button;
use crate::app::ui::widgets::{choice, figure, grid, menu, optional, sentence, slider};
use crate::geometry::math::{parse_number, significant};
use crate::solve::fair::curve_fairness;
use eframe::egui;

/// The others are marked in the view.
const MAX_MOVES_SHOWN: usize = 3;
const FAIRNESS: &str = "How much the curvature wavers; lower is fairer. It is zero for a plane, a sphere or a perfect film, and does not depend on size";

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let points = scope::selected_positions(&editor.state).len();
    let is_for_curves = editor.tasks.fairing.is_for_curves(&editor.state);
    let is_painted = editor.tasks.fairing.is_painted(&editor.state);
    if !is_for_curves {
        dents_or_their_room(ui, editor);
    }
    ui.horizontal_wrapped(|ui| {
        button(ui, Command::Use(Tool::Brush), "Paint", editor, commands);
        button(ui, Command::Use(Tool::Smooth), "Smooth", editor, commands);
        button(ui, Command::Use(Tool::Spot), "Pick Spot", editor, commands);
    });
    ui.weak(match points {
        _ if editor.tasks.fairing.spot.is_some() => "One spot".into(),
        1 if is_painted => "Rebuilds 1 selected point from its surroundings".into(),
        _ if is_painted => format!("Rebuilds {points} selected points from their surroundings"),
        _ if is_for_curves => "Whole curves".into(),
        _ => "Whole surfaces".into(),
    });
    let has_seams = editor.is_enabled(Command::Use(Tool::Knuckle)) && !is_for_curves && !is_painted;
    grid(ui, "fairing", |ui| {
        settings(ui, editor);
        if has_seams {
            let help = ["never", "°"];
            optional(ui, "Unkink under", &mut editor.tasks.fairing.options.smooth_under, help, |text| {
                parse_number(text).filter(|own| *own > 0.0)
            });
            ui.label("");
            button(ui, Command::Use(Tool::Knuckle), "Mark Seams", editor, commands);
            ui.end_row();
        }
    });
    ui.separator();
    if !editor.tasks.fairing.is_active() {
        let number = if is_for_curves {
            scope::concerned_or_all(&editor.state).filter_map(|own| own.curve()).map(curve_fairness).reduce(f64::max)
        } else {
            editor.tasks.fairing.dents.survey().map(|survey| survey.fairness)
        };
        let number = number.map_or("…".into(), |number| significant(number, 3));
        grid(ui, "fairness", |ui| figure(ui, "Fairness", FAIRNESS, format!("{number}; lower is fairer")));
        return main_button(ui, Command::PreviewFairing, "Preview", editor, commands);
    }
    match editor.tasks.fairing.outcome().clone() {
        // The figures are still those of the last settings.
        _ if editor.tasks.fairing.progress().is_some() => outcome(ui, &FairingOutcome::default(), editor),
        Ok(results) => outcome(ui, &results, editor),
        Err(reason) => drop(ui.colored_label(ui.visuals().warn_fg_color, sentence(&reason))),
    }
    main_button(ui, Command::AcceptFairing, "Accept", editor, commands);
    if ui.vertical_centered_justified(|ui| ui.button("Discard")).inner.clicked() {
        editor.tasks.fairing.discard();
    }
}

/// During a preview, a short list leaves its room empty, so that the settings do not move under the pointer.
fn dents_or_their_room(ui: &mut egui::Ui, editor: &mut Editor) {
    const MOST_KEPT: f32 = 110.0;
    let (id, top) = (ui.scope_id().with("room of the dents"), ui.cursor().top());
    if editor.tasks.fairing.is_active() {
        return ui.add_space(ui.data(|data| data.get_temp(id)).filter(|&height| height <= MOST_KEPT).unwrap_or(0.0));
    }
    dents::show(ui, editor);
    ui.separator();
    let height = ui.cursor().top() - top;
    ui.data_mut(|data| data.insert_temp(id, height));
}

fn settings(ui: &mut egui::Ui, editor: &mut Editor) {
    let units = editor.document().units;
    let unit_of_k = unit_of(Shading::Gaussian, units);
    let fairing = &mut editor.tasks.fairing;
    let (is_for_curves, is_painted) = (fairing.is_for_curves(&editor.state), fairing.is_painted(&editor.state));
    if let Some((_, spot)) = &mut fairing.spot {
        optional(ui, "K at the spot", &mut spot.gaussian, ["smoothed", &unit_of_k], parse_number);
    } else if !is_for_curves {
        menu(ui, "Method", &mut fairing.options.method);
    }
    if fairing.spot.is_none() && !is_painted {
        slider(ui, "Strength", &mut fairing.options.strength, -1.0..=1.0).on_hover_text(
            "Zero takes out dents and noise. More smooths the shape too, and so does a limit on the move",
        );
        ui.label("");
        ui.label(egui::RichText::new("Above 0 smooths the shape too").small().weak());
        ui.end_row();
    }
    menu(ui, "Edges hold", &mut fairing.options.hold);
    optional(ui, "Move at most", &mut fairing.options.max_deviation, ["automatic", units.symbol()], |text| {
        units.parse_length(text).filter(|value| *value >= 0.0)
    });
    if matches!(editor.tools.chosen(), Tool::Brush | Tool::Smooth) {
        slider(ui, "Brush size", &mut editor.viewport.display.brush_radius, 10.0..=200.0);
    }
}

fn outcome(ui: &mut egui::Ui, outcome: &FairingOutcome, editor: &mut Editor) {
    let of_surfaces =
        outcome.surfaces.iter().map(|surface| [surface.fairness_before, surface.fairness_after, surface.max_deviation]);
    let of_curves =
        outcome.curves.iter().map(|curve| [curve.fairness_before, curve.fairness_after, curve.max_deviation]);
    let figures: Vec<[f64; 3]> = of_surfaces.chain(of_curves).collect();
    let [before, after, moved] = [0, 1, 2].map(|index| {
        let written =
            |worst| if index == 2 { editor.document().units.describe(worst, 3) } else { significant(worst, 3) };
        figures.iter().map(|figure| figure[index]).reduce(f64::max).map_or("…".into(), written)
    });
    let dents = || outcome.surfaces.iter().flat_map(|surface| &surface.dents);
    grid(ui, "outcome", |ui| {
        figure(ui, "Fairness", FAIRNESS, format!("{before} before, {after} after"));
        figure(ui, "Moved by", "The farthest that any point moves", moved);
        if !outcome.surfaces.is_empty() {
            let removed = dents().filter(|dent| dent.removed).count();
            let help = "Doubtful dents stay. Accept or discard the preview, and mend them from the list";
            figure(ui, "Dents", help, format!("{removed} removed, {} left", dents().count() - removed));
        }
        choice(ui, "Show", &mut editor.tasks.fairing.shows_before, &[(true, "Before"), (false, "After")]);
        if outcome.surfaces.is_empty() {
            return;
        }
        choice(
            ui,
            "Map",
            &mut editor.viewport.display.shading,
            &[(Shading::Mean, "H"), (Shading::Gaussian, "K"), (Shading::Deviation, "Deviation")],
        );
    });
    if !figures.is_empty() && figures.iter().all(|figure| figure[2] == 0.0) {
        ui.label("Nothing has moved. Paint over a ridge or a bulge to rebuild it, or raise Strength to smooth the whole shape.");
    }
    if figures.iter().any(|[before, after, _]| after > before) {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            "This is less fair than before. Discard it, unless the map shows what you want.",
        );
    }
    for (_, words) in outcome.notable_moves.iter().take(MAX_MOVES_SHOWN) {
        ui.label(sentence(words));
    }
    let of_curves = outcome.curves.iter().flat_map(|curve| &curve.warnings);
    if let Some(warning) = outcome.surfaces.iter().flat_map(|surface| &surface.warnings).chain(of_curves).next() {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(warning));
    }
}
