//! How the active surface is solved as a film, and how true a film it is.

use crate::app::editor::{Command, Edit, Editor, scope};
use crate::app::ui::menus::main_button;
use crate::app::ui::widgets::{figure, grid, menu, optional, sentence};
use crate::app::ui::{menus, widgets};
use crate::geometry::math::{parse_number, round_up, significant};
use crate::model::document::{Film, Object, RecipeState};
use crate::solve::film::{Inflation, Method, SolveOptions};
use eframe::egui;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let Some(object) = scope::active(&editor.state).filter(|object| object.surface().is_some()) else { return };
    let (id, film) = (object.id, object.film());
    // Solving would replace a loft or a fill with a film. That stays in the menu.
    let is_solvable = editor.is_enabled(Command::Solve) && !object.is_constructed();
    let (is_film, is_solved) = (film.is_some(), film.is_some_and(Film::is_solved));
    let options = editor.tasks.recipes.options(&editor.state);
    if let Some(RecipeState::Failed(reason) | RecipeState::Solved { shortfall: Some(reason), .. }) =
        film.map(|film| &film.state)
    {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(reason));
    }
    if film.is_some_and(|film| matches!(film.state, RecipeState::Failed(_))) {
        main_button(ui, Command::Solve, "Solve", editor, commands);
    }
    ui.separator();
    if is_film && is_solvable && options.method == Method::Minimal {
        let is_blown_up = options.inflation.is_some() || options.mean_curvature != 0.0;
        egui::CollapsingHeader::new("Air pressure").id_salt(id).default_open(is_blown_up).show_unindented(ui, |ui| {
            grid(ui, "pressure", |ui| {
                mean_curvature(ui, editor, options.clone());
                cushion(ui, editor, options);
            })
        });
    }
    if is_solvable {
        let title = if is_film { "Method and solver" } else { "Soap film" };
        egui::CollapsingHeader::new(title).show_unindented(ui, |ui| {
            grid(ui, "solver", |ui| settings(ui, editor));
            if !is_film {
                menus::button(ui, Command::Solve, "Replace with a Soap Film", editor, commands);
            }
            menus::button(ui, Command::Compare, "Compare Methods", editor, commands);
            if is_solved {
                menus::buttons(ui, &[Command::Change(Edit::Bake), Command::BakeCage], editor, commands);
            }
        });
    }
    egui::CollapsingHeader::new("Accuracy and net").show_unindented(ui, |ui| {
        editor.state.object(id).into_iter().for_each(|object| grid(ui, "accuracy", |ui| accuracy(ui, editor, object)))
    });
}

fn accuracy(ui: &mut egui::Ui, editor: &Editor, object: &Object) {
    let (units, waiting) = (editor.document().units, || "…".to_string());
    let summary = editor.tasks.measurements.summary(object.id);
    let mean =
        summary.map_or_else(waiting, |summary| format!("{} 1/{}", significant(summary.mean.rms, 2), units.symbol()));
    figure(ui, "RMS |H|", "The typical mean curvature: zero for a perfect film", mean);
    if let Some(film) = object.film() {
        let error = match film.state {
            _ if film.is_pending() || film.awaits_estimate() => waiting(),
            RecipeState::Solved { error_estimate: Some(error), .. } => units.describe(error, 2),
            _ => "unknown".into(),
        };
        figure(ui, "Error estimate", "How far the surface may lie from the true film", error);
    }
    if let Some(surface) = object.surface() {
        figure(ui, "Net", "The control points and the degree", surface.describe_net());
    }
}

fn settings(ui: &mut egui::Ui, editor: &mut Editor) {
    let units = editor.document().units;
    let before = editor.tasks.recipes.options(&editor.state);
    let mut options = before.clone();
    menu(ui, "Method", &mut options.method);
    let mut tick = |value: &mut bool, label: &str, help: &str| {
        ui.label("");
        ui.checkbox(value, label).on_hover_text(help);
        ui.end_row();
    };
    match options.method {
        Method::Minimal => tick(&mut options.keep_net, "Keep the net", "Only move the free points; add none"),
        Method::Piecewise => tick(
            &mut options.keep_pieces,
            "Keep the pieces",
            "Give the polynomial pieces themselves, not the NURBS fitted to them",
        ),
        _ => {}
    }
    let is_minimal = options.method == Method::Minimal;
    if is_minimal && !options.keep_net {
        optional(ui, "Tolerance", &mut options.tolerance, ["automatic", units.symbol()], |text| {
            units.parse_length(text).filter(|value| *value > 0.0)
        });
    }
    let mean_curvature = if is_minimal { options.mean_curvature } else { 0.0 };
    options = SolveOptions {
        mean_curvature,
        inflation: options.inflation.filter(|_| is_minimal),
        keep_net: options.keep_net && is_minimal,
        keep_pieces: options.keep_pieces && options.method == Method::Piecewise,
        ..options
    };
    if options != before {
        editor.tasks.recipes.set_options(&mut editor.state, options);
    }
}

fn mean_curvature(ui: &mut egui::Ui, editor: &mut Editor, options: SolveOptions) {
    let Some(object) = scope::active(&editor.state).filter(|object| object.surface().is_some()) else { return };
    let size = object.film().map_or_else(|| object.bounds(), |film| film.frame.bounds()).diagonal();
    let (reach, mut value) = (round_up(3.0 / size.max(1e-9)), options.mean_curvature);
    let help =
        format!("The film's mean curvature H, in 1/{}. Positive blows it upward", editor.document().units.symbol());
    let label = ui.weak("Curvature H").on_hover_text(&help);
    ui.horizontal(|ui| {
        let slider = ui
            .add(egui::Slider::new(&mut value, -reach..=reach).show_value(false).clamping(egui::SliderClamping::Never))
            .labelled_by(label.id)
            .on_hover_text(help);
        let typed = widgets::field(ui, "Mean curvature", &significant(value, 3), "", 52.0, parse_number);
        if slider.changed() {
            editor.tasks.recipes.slide_pressure(&mut editor.state, value);
        }
        if !slider.is_pointer_button_down_on() {
            editor.tasks.recipes.end_slide();
        }
        if let Some(mean_curvature) = typed {
            editor.tasks.recipes.solve(&mut editor.state, &SolveOptions { mean_curvature, inflation: None, ..options });
        }
    });
    ui.end_row();
}

/// Either of the pressure and the rise can be typed, and the other follows.
fn cushion(ui: &mut egui::Ui, editor: &mut Editor, options: SolveOptions) {
    let Some((id, film)) = scope::active(&editor.state).and_then(|object| Some((object.id, object.film()?))) else {
        return;
    };
    let (units, own) = (editor.document().units, film.loads.as_ref().and_then(|loads| loads.cushion));
    let (pressure, rise) = match options.inflation {
        Some(Inflation::Pressure(pressure)) => (Some(pressure), own.map(|own| own.rise)),
        Some(Inflation::Rise(rise)) => (own.map(|own| own.pressure), Some(rise)),
        None => (None, None),
    };
    let (mut new_pressure, mut new_rise) = (pressure, rise);
    optional(ui, "Pressure", &mut new_pressure, ["none", "Pa"], |text| parse_number(text).filter(|own| *own > 0.0));
    optional(ui, "Cushion rise", &mut new_rise, ["none", units.symbol()], |text| {
        units.parse_length(text).filter(|own| *own > 0.0)
    });
    let others = editor.document().other_layers(&[id]);
    let mut has_two = !others.is_empty();
    if options.inflation.is_some() || has_two {
        let layers = editor.state.objects(others.iter().copied().chain([id]));
        let volume: Option<f64> = layers.map(|layer| Some(layer.film()?.loads.as_ref()?.cushion?.volume)).sum();
        figure(
            ui,
            "Volume",
            "The air that its layers hold",
            volume.map_or("…".into(), |own| format!("{} {}³", significant(own, 5), units.symbol())),
        );
        ui.label("");
        if ui.checkbox(&mut has_two, "Two layers").changed() {
            editor.tasks.recipes.set_two_layers(&mut editor.state, id, has_two);
        }
        ui.end_row();
    }
    if (new_pressure, new_rise) != (pressure, rise) {
        let inflation =
            if new_rise == rise { new_pressure.map(Inflation::Pressure) } else { new_rise.map(Inflation::Rise) };
        editor.tasks.recipes.solve(&mut editor.state, &SolveOptions { inflation, mean_curvature: 0.0, ..options });
    }
}
