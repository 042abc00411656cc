//! Fairing: its settings, its preview and its figures.

use crate::editor::{Command, Editor, Tool, scope, unit_of};
use crate::fair::Faired;
use crate::math::{parse_number, significant};
use crate::render::Shading;
use crate::ui::menus::button;
use crate::ui::menus::main_button;
use crate::ui::widgets::{choice, figure, grid, menu, optional, sentence, slider};
use eframe::egui;

const FAIRNESS: &str = "How much the curvature wavers; lower is fairer. It is zero for a plane, a sphere or a perfect film, and does not depend on size";

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let points = scope::selected_positions(&editor.state).len();
    ui.horizontal(|ui| {
        ui.weak(match points {
            _ if editor.tasks.fairing.spot.is_some() => "One spot".into(),
            0 => "Whole surfaces".into(),
            1 => "1 selected point".into(),
            _ => format!("{points} selected points"),
        });
        button(ui, Command::Use(Tool::Brush), "Paint", editor, commands);
        button(ui, Command::Use(Tool::Spot), "Pick Spot", editor, commands);
    });
    let has_seams = editor.is_enabled(Command::Use(Tool::Knuckle));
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
        let number = scope::active(&editor.state)
            .and_then(|object| editor.tasks.measurements.summary(object.id))
            .map(|summary| significant(summary.fairness.number, 3));
        // That of several surfaces together comes with the preview.
        if scope::concerned_or_all(&editor.state).filter_map(|object| object.surface()).count() == 1 {
            grid(ui, "fairness", |ui| figure(ui, "Fairness", FAIRNESS, number.unwrap_or("…".into())));
        }
        return main_button(ui, Command::PreviewFairing, "Preview", editor, commands);
    }
    match editor.tasks.fairing.outcome().clone() {
        Ok(results) => outcome(ui, &results, editor),
        Err(reason) => drop(ui.colored_label(ui.visuals().warn_fg_color, sentence(&reason))),
    }
    main_button(ui, Command::AcceptFairing, "Accept", editor, commands);
    if ui.vertical_centered_justified(|ui| ui.button("Discard")).inner.clicked() {
        editor.tasks.fairing.discard();
    }
}

fn settings(ui: &mut egui::Ui, editor: &mut Editor) {
    let units = editor.document().units;
    let unit_of_k = unit_of(Shading::Gaussian, units);
    let fairing = &mut editor.tasks.fairing;
    if let Some((_, spot)) = &mut fairing.spot {
        optional(ui, "K at the spot", &mut spot.gaussian, ["smoothed", &unit_of_k], parse_number);
    } else {
        menu(ui, "Method", &mut fairing.options.method);
        slider(ui, "Strength", &mut fairing.options.strength, -1.0..=1.0)
            .on_hover_text("Zero is what the surface's own damage calls for");
        ui.label("");
        ui.label(egui::RichText::new("0 is automatic; ± is more or less").small().weak());
        ui.end_row();
    }
    menu(ui, "Edges hold", &mut fairing.options.hold);
    optional(ui, "Move at most", &mut fairing.options.max_deviation, ["no limit", units.symbol()], |text| {
        units.parse_length(text).filter(|value| *value >= 0.0)
    });
    if editor.tools.chosen() == Tool::Brush {
        slider(ui, "Brush size", &mut editor.viewport.display.brush_radius, 10.0..=200.0);
    }
}

fn outcome(ui: &mut egui::Ui, results: &[Faired], editor: &mut Editor) {
    let worst = |value: fn(&Faired) -> f64| {
        if results.is_empty() { "…".into() } else { significant(results.iter().map(value).fold(0.0, f64::max), 3) }
    };
    grid(ui, "outcome", |ui| {
        figure(
            ui,
            "Fairness",
            FAIRNESS,
            format!("{} before, {} after", worst(|own| own.fairness_before), worst(|own| own.fairness_after)),
        );
        figure(
            ui,
            "Moved by",
            "The farthest that any point moves",
            format!("{} {}", worst(|own| own.max_deviation), editor.document().units.symbol()),
        );
        choice(ui, "Show", &mut editor.tasks.fairing.shows_before, &[(true, "Before"), (false, "After")]);
        choice(
            ui,
            "Map",
            &mut editor.viewport.display.shading,
            &[(Shading::Mean, "H"), (Shading::Gaussian, "K"), (Shading::Deviation, "Deviation")],
        );
    });
    if let Some(warning) = results.iter().flat_map(|own| &own.warnings).next() {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(warning));
    }
}
