//! The list of dents, each with its preview and its two answers.

use crate::app::editor::Editor;
use crate::app::ui::widgets::note;
use crate::geometry::math::describe_point;
use eframe::egui;

/// More rows would push the settings out of sight. The next ones move up as these are answered.
const MAX_ROWS: usize = 5;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    let Editor { tasks, state, .. } = editor;
    let dents = &mut tasks.fairing.dents;
    let count = dents.found().len();
    match count {
        0 if dents.survey().is_none() => ui.weak("Looking for dents…"),
        0 => ui.weak("No dents found"),
        1 => ui.strong("1 dent"),
        _ => ui.strong(format!("{count} dents")),
    };
    if count == 0 && dents.survey().is_some() {
        note(
            ui,
            "A long ridge or a broad bulge counts as shape. To take one out, Paint over all of it, and then Preview. Mean, in the toolbar, shows where it is.",
        );
    }
    let units = state.document().units;
    for index in 0..count.min(MAX_ROWS) {
        let dent = dents.found()[index].dent.clone();
        let [depth, width] = [dent.depth, 2.0 * dent.radius].map(|length| units.describe(length, 2));
        ui.add_space(2.0);
        ui.label(format!("{depth} deep, {width} wide"));
        let verdict = if dent.is_certain { "Certain" } else { "Doubtful" };
        ui.label(egui::RichText::new(format!("{verdict}, at {}", describe_point(dent.point))).small().weak());
        ui.horizontal(|ui| {
            let is_shown = dents.previewed() == Some(index);
            let try_it = ui.add(egui::Button::new("Try").selected(is_shown));
            if try_it.on_hover_text("Show the surface with this dent mended. Nothing changes yet").clicked() {
                dents.preview((!is_shown).then_some(index));
            }
            if ui.button("Mend").on_hover_text("Rebuild this place from its surroundings").clicked() {
                dents.mend(state, index);
            }
            if ui.button("Dismiss").on_hover_text("It is meant: lock its points, so that fairing leaves it").clicked() {
                dents.dismiss(state, index);
            }
        });
    }
    if count > MAX_ROWS {
        ui.weak(format!("and {} more", count - MAX_ROWS));
    }
}
