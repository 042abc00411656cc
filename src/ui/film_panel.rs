//! The active surface's figures, and how it is solved.

use super::{menus, numbers, theme};
use crate::document::FilmState;
use crate::editor::{Command, Editor};
use crate::solve::{Method, SolveOptions};
use clap::ValueEnum;
use eframe::egui;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    ui.add_space(6.0);
    let Some((index, object)) = editor.active() else {
        ui.weak("No surface yet. Open a file or a sample.");
        return;
    };
    ui.add(egui::Label::new(egui::RichText::new(&object.name).heading().strong()).truncate());
    figures(ui, editor, index);
    if !editor.solvable().is_empty() {
        ui.separator();
        solver(ui, editor, commands);
    }
}

fn figures(ui: &mut egui::Ui, editor: &Editor, index: usize) {
    let (object, unit) = (&editor.document().objects[index], editor.document().units.symbol());
    let Some(surface) = object.surface() else {
        ui.weak(format!("A curve of {} control points", object.control_points().len()));
        return;
    };
    let state = object.film.as_ref().map(|film| &film.state);
    ui.weak(if state.is_some() { "A film: it follows its boundary" } else { "A surface: every point is yours to move" });
    egui::Grid::new("figures").num_columns(2).min_col_width(88.0).spacing([8.0, 0.0]).show(ui, |ui| {
        let mut row = |name: &str, help: &str, value: Option<String>| {
            ui.weak(name).on_hover_text(help);
            ui.label(value.unwrap_or("…".into()));
            ui.end_row();
        };
        let summary = editor.summary(index);
        row("Area", "The surface's area", summary.map(|summary| format!("{} {unit}²", numbers::format(summary.area, 7))));
        let mean = summary.map(|summary| format!("{} 1/{unit}", numbers::format(summary.mean.rms, 2)));
        row("RMS |H|", "The typical mean curvature: zero for a perfect film", mean);
        if let Some(state) = state {
            let error = match state {
                FilmState::Pending => None,
                FilmState::Solved { error_estimate: Some(error), .. } => Some(format!("{} {unit}", numbers::format(*error, 2))),
                _ => Some("unknown".into()),
            };
            row("Error estimate", "How far the surface may lie from the true film", error);
        }
        row("Net", "The control points and the degree", Some(surface.describe_net()));
    });
    if let Some(FilmState::Failed(reason) | FilmState::Solved { shortfall: Some(reason), .. }) = state {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(reason));
    }
}

/// A kernel message as a sentence.
pub fn sentence(message: &str) -> String {
    let mut letters = message.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// What `--help` says of a choice.
pub fn help_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string)).unwrap_or_default()
}

fn solver(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let before = editor.solve_options();
    let mut options = before.clone();
    egui::Grid::new("solver").num_columns(2).min_col_width(88.0).show(ui, |ui| settings(ui, &mut options, editor));
    if options != before {
        editor.set_solve_options(options);
    }
    let solve = theme::primary("Solve").min_size(egui::vec2(ui.available_width(), 26.0));
    menus::add_command(ui, Command::Solve, solve, editor, commands);
}

fn settings(ui: &mut egui::Ui, options: &mut SolveOptions, editor: &Editor) {
    let label = ui.weak("Method");
    let choice = egui::ComboBox::from_id_salt("method").selected_text(options.method.label()).width(136.0).show_ui(ui, |ui| {
        for method in Method::value_variants() {
            ui.selectable_value(&mut options.method, *method, method.label()).on_hover_text(help_of(method));
        }
    });
    choice.response.labelled_by(label.id).on_hover_text(help_of(&options.method));
    ui.end_row();
    if options.method != Method::Minimal {
        options.mean_curvature = 0.0;
        return;
    }
    if !options.keep_net {
        ui.weak("Tolerance").on_hover_text("How far the result may lie from the true film. Automatic is a ten-thousandth of the boundary's size");
        ui.horizontal(|ui| {
            let shown = options.tolerance.map_or(String::new(), |tolerance| numbers::format(tolerance, 6));
            let read = |text: &str| if text.trim().is_empty() { Some(None) } else { numbers::parse(text).filter(|value| *value > 0.0).map(Some) };
            options.tolerance = numbers::field(ui, "Tolerance value", &shown, "automatic", 96.0, read).unwrap_or(options.tolerance);
            ui.label(editor.document().units.symbol());
        });
        ui.end_row();
    }
    ui.label("");
    ui.checkbox(&mut options.keep_net, "Keep the net").on_hover_text("Only move the free points; add none");
    ui.end_row();
}
