//! Every method on one boundary, and how the iterative ones converge.

use crate::app::editor::{Command, Editor, Trial, scope};
use crate::app::ui::menus::main_button;
use crate::app::ui::widgets::sentence;
use crate::geometry::math::significant;
use eframe::egui::{self, RichText};
use egui_plot::{Legend, Line, Plot};

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    main_button(ui, Command::Compare, "Run All Methods", editor, commands);
    let Some(trials) = editor.tasks.comparison.trials(&editor.state) else {
        ui.weak("Solves this boundary by every method that applies, and lists the results. A click on one shows it.");
        return;
    };
    let current = scope::active(&editor.state).and_then(|object| object.film()).map(|film| &film.options);
    let unit = editor.document().units.symbol();
    let mut chosen = None;
    for trial in trials {
        let Ok(figures) = &trial.outcome else { continue };
        let area = format!(
            "{} {unit}²{}",
            significant(figures.summary.area, 7),
            if figures.is_folded { ", folded" } else { "" }
        );
        let row = egui::Button::selectable(current == Some(&trial.options), trial.label)
            .right_text(area)
            .min_size(egui::vec2(ui.available_width(), 0.0));
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if ui.add(row).clicked() {
                chosen = Some(trial.options.clone());
            }
            let [rms, most, time] =
                [figures.summary.mean.rms, figures.summary.mean.largest_magnitude(), 1e3 * figures.seconds]
                    .map(|value| significant(value, 2));
            ui.label(
                RichText::new(format!("   |H| RMS {rms}, max {most}  ·  {} points  ·  {time} ms", figures.points))
                    .small()
                    .weak(),
            );
        });
    }
    for (label, reason) in trials.iter().filter_map(|trial| Some((trial.label, trial.outcome.as_ref().err()?))) {
        ui.weak(format!("{label} does not apply")).on_hover_text(sentence(reason));
    }
    convergence(ui, trials);
    if let Some(options) = chosen {
        editor.tasks.recipes.solve(&mut editor.state, &options);
    }
}

fn convergence(ui: &mut egui::Ui, trials: &[Trial]) {
    let solved = || trials.iter().filter_map(|trial| Some((trial.label, trial.outcome.as_ref().ok()?)));
    let least = solved().map(|(_, figures)| figures.summary.area).fold(f64::INFINITY, f64::min);
    let label = ui.weak("Excess area by iteration");
    let plot = Plot::new("convergence")
        .height((ui.available_height() - 8.0).clamp(120.0, 200.0))
        .legend(Legend::default().position(egui_plot::Corner::LeftBottom))
        .allow_scroll(false)
        .y_grid_spacer(egui_plot::uniform_grid_spacer(|_| [1.0, 2.0, 4.0]))
        .y_axis_formatter(|mark, _| format!("1e{}", mark.value));
    let shown = plot.show(ui, |plot| {
        for (label, figures) in solved().filter(|(_, figures)| figures.history.len() > 1) {
            let points: Vec<[f64; 2]> = (1..)
                .zip(&figures.history)
                .map(|(step, area)| [f64::from(step), (area / least - 1.0).max(1e-10).log10()])
                .collect();
            plot.line(Line::new(label, points).width(2.0_f32));
        }
    });
    shown.response.labelled_by(label.id);
}
