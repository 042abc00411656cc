//! The active surface's figures, and how it is solved.

use crate::app::editor::{Command, Edit, Editor, scope};
use crate::app::ui::menus::main_button;
use crate::app::ui::widgets::{figure, grid, menu, optional, sentence};
use crate::app::ui::{menus, widgets};
use crate::geometry::math::{parse_number, round_up, significant};
use crate::model::document::{Film, Object, RecipeState};
use crate::solve::film::{Inflation, Method, SolveOptions};
use eframe::egui;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let part = scope::active_part(&editor.state);
    let faces: Vec<&Object> = part.iter().flat_map(|part| editor.document().faces_of(part.id)).collect();
    let active = scope::active(&editor.state);
    if faces.len() > 1 {
        part_figures(ui, editor, &faces);
    } else if let Some(object) = active {
        figures(ui, editor, object);
    }
    super::solids::part(ui, editor, commands);
    if active.is_some_and(|object| object.part.is_some() || object.is_trimmed()) {
        ui.horizontal(|ui| {
            menus::button(ui, Command::Change(Edit::Untrim), "Untrim", editor, commands);
            menus::button(ui, Command::ExtractEdges, "Extract Edges", editor, commands);
        });
    }
    if active.is_some_and(|object| {
        object.film().is_some_and(|film| !film.frame.curves().is_empty() && !film.frame.has_cables())
    }) {
        menus::button(ui, Command::CableOuterEdges, "Hang on Cables", editor, commands);
    }
    // Solving would replace a loft or a fill with a film. That stays in the menu.
    if editor.is_enabled(Command::Solve) && scope::active(&editor.state).is_none_or(|object| !object.is_constructed()) {
        ui.separator();
        let options = editor.tasks.recipes.options(&editor.state);
        if options.method == Method::Minimal {
            grid(ui, "pressure", |ui| {
                mean_curvature(ui, editor, options.clone());
                cushion(ui, editor, options);
            });
        }
        if scope::active(&editor.state).is_none_or(|object| !object.film().is_some_and(Film::is_solved)) {
            main_button(ui, Command::Solve, "Solve", editor, commands);
        }
        ui.collapsing("Solver", |ui| {
            grid(ui, "solver", |ui| settings(ui, editor));
            menus::button(ui, Command::Compare, "Compare Methods", editor, commands);
        });
    }
    if scope::active(&editor.state).is_some_and(|object| object.film().is_some()) {
        ui.horizontal(|ui| {
            menus::button(ui, Command::Change(Edit::Bake), "Bake", editor, commands);
            if editor.is_enabled(Command::BakeCage) {
                menus::button(ui, Command::BakeCage, "Bake as Cage", editor, commands);
            }
        });
    }
    if let Some(RecipeState::Failed(reason) | RecipeState::Solved { shortfall: Some(reason), .. }) =
        scope::active(&editor.state).and_then(|object| Some(&object.film()?.state))
    {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(reason));
    }
    if editor.is_enabled(Command::Span) && scope::active(&editor.state).is_none_or(|object| object.curve().is_some()) {
        main_button(ui, Command::Span, "Span a Film", editor, commands);
    }
}

fn part_figures(ui: &mut egui::Ui, editor: &Editor, faces: &[&Object]) {
    let trimmed = faces.iter().filter(|face| face.is_trimmed()).count();
    ui.weak(format!("A part of {} faces, {trimmed} of them trimmed", faces.len()));
    let shown = faces.iter().filter(|face| !face.hidden);
    let area: Option<f64> = shown.map(|face| Some(editor.tasks.measurements.summary(face.id)?.area)).sum();
    let unit = editor.document().units.symbol();
    let text = area.map_or("…".into(), |area| format!("{} {unit}²", significant(area, 7)));
    grid(ui, "figures", |ui| figure(ui, "Area", "The area of the faces that show", text));
}

fn figures(ui: &mut egui::Ui, editor: &Editor, object: &Object) {
    let unit = editor.document().units.symbol();
    let Some(surface) = object.surface() else {
        ui.weak(match object.scan().len() {
            0 => format!("A curve of {} control points", object.control_points().len()),
            count => format!("A scan of {count} points"),
        });
        return;
    };
    let waiting = || "…".to_string();
    ui.weak(if object.film().is_some() {
        "A film: it follows its boundary"
    } else if object.construction().is_some() {
        "Cut it loose to edit its own points"
    } else if object.is_trimmed() {
        "A trimmed face: its edges follow its points"
    } else {
        "A surface: every point is yours to move"
    });
    grid(ui, "figures", |ui| {
        let summary = editor.tasks.measurements.summary(object.id);
        figure(
            ui,
            "Area",
            "The surface's area",
            summary.map_or_else(waiting, |summary| format!("{} {unit}²", significant(summary.area, 7))),
        );
        let mean = summary.map_or_else(waiting, |summary| format!("{} 1/{unit}", significant(summary.mean.rms, 2)));
        figure(ui, "RMS |H|", "The typical mean curvature: zero for a perfect film", mean);
        if let Some(film) = object.film() {
            let error = match film.state {
                _ if film.is_pending() || film.awaits_estimate() => waiting(),
                RecipeState::Solved { error_estimate: Some(error), .. } => format!("{} {unit}", significant(error, 2)),
                _ => "unknown".into(),
            };
            figure(ui, "Error estimate", "How far the surface may lie from the true film", error);
        }
        figure(ui, "Net", "The control points and the degree", surface.describe_net());
    });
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
