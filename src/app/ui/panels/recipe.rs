//! The form of the selected construction: what it was made from, its values, its edges, and how it came out.

use super::parameters;
use crate::app::editor::{Command, Edit, Editor, Palette, Recipes, edits, scope};
use crate::app::ui::menus::button;
use crate::app::ui::theme;
use crate::app::ui::widgets::{figure, grid, note, sentence};
use crate::geometry::analysis::Continuity;
use crate::model::document::{Construction, Object, ObjectId, RecipeState, Tools};
use eframe::egui::{self, RichText};
use std::collections::HashSet;

pub const ORDERS: [(Continuity, &str); 3] =
    [(Continuity::Position, "Position"), (Continuity::Tangent, "Tangent"), (Continuity::Curvature, "Curvature")];

/// Returns the one that was clicked.
pub fn orders(ui: &mut egui::Ui, current: Option<Continuity>) -> Option<Continuity> {
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.spacing_mut().button_padding.x = 4.0;
    let mut clicked = None;
    for (continuity, label) in ORDERS {
        if ui.selectable_label(current == Some(continuity), label).clicked() && current != Some(continuity) {
            clicked = Some(continuity);
        }
    }
    clicked
}

/// Returns whether the object that the panels describe is a construction.
pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) -> bool {
    let Some((id, construction)) = scope::active_recipe(&editor.state).map(|(id, made)| (id, made.clone())) else {
        return false;
    };
    ui.horizontal(|ui| {
        ui.strong(construction.operation.label);
        ui.weak(match construction.state {
            RecipeState::Pending => "is catching up with its inputs…",
            RecipeState::Failed(_) => "is out of date",
            RecipeState::Solved { .. } => "follows its inputs",
        });
    });
    let trouble = match &construction.state {
        RecipeState::Failed(reason) if editor.state.object(id).is_some_and(Object::is_speck) => Some(reason.clone()),
        RecipeState::Failed(reason) => Some(format!("it cannot follow: {reason}")),
        RecipeState::Solved { shortfall, .. } => shortfall.clone(),
        RecipeState::Pending => None,
    };
    for text in trouble.iter().chain(construction.made.iter().flat_map(|made| &made.warnings)) {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(text));
    }
    grid(ui, "recipe", |ui| values_and_figures(ui, editor, id, &construction));
    edges(ui, editor, id, &construction);
    if construction.made.as_ref().is_some_and(|made| made.fit.is_some()) {
        note(ui, "With plain shading, the points are red above the face and blue under it, and strays are squares.");
    }
    inputs(ui, editor, &construction);
    ui.horizontal(|ui| {
        button(ui, Command::Change(Edit::Bake), "Cut Loose", editor, commands);
        if construction.operation.tools == Some(Tools::Rails)
            && ui.button("Swap Roles").on_hover_text("Take another curve for the rail").clicked()
        {
            Recipes::change(&mut editor.state, id, "Swap Roles", |made| {
                let roles: Vec<Option<usize>> = made.inputs.iter().map(|input| input.tool).collect();
                made.inputs
                    .iter_mut()
                    .zip(roles.into_iter().cycle().skip(1))
                    .for_each(|(input, role)| input.tool = role);
            });
        }
    });
    // The steps before it are hidden under it, so their forms are reached from here.
    let mut earlier = &construction;
    let mut steps = Vec::new();
    while let Some(step) = earlier
        .inputs
        .iter()
        .filter_map(|input| editor.state.object(input.id))
        .find(|input| input.hidden && input.construction().is_some())
    {
        let Some(made) = step.construction() else { break };
        steps.push((step.id, step.name.clone(), made.clone()));
        earlier = made;
    }
    for (id, name, step) in steps {
        let is_failed = matches!(step.state, RecipeState::Failed(_));
        egui::CollapsingHeader::new(format!("Before that: {name}"))
            .id_salt(id)
            .open(is_failed.then_some(true))
            .show_unindented(ui, |ui| {
                if let RecipeState::Failed(reason) = &step.state {
                    ui.colored_label(ui.visuals().warn_fg_color, sentence(reason));
                }
                grid(ui, "step", |ui| values_and_figures(ui, editor, id, &step));
                inputs(ui, editor, &step);
            });
    }
    true
}

/// A click on one selects it, and shows it first if it is hidden.
fn inputs(ui: &mut egui::Ui, editor: &mut Editor, construction: &Construction) {
    const MAX_SHOWN: usize = 8;
    let mut rows: Vec<(ObjectId, String, bool)> = Vec::new();
    let mut seen = HashSet::new();
    for input in editor.state.objects(construction.inputs.iter().map(|input| input.id)) {
        if seen.insert(input.part_id().unwrap_or(input.id)) {
            rows.push((
                input.id,
                input.part.as_ref().map_or(input.name.clone(), |part| part.name.to_string()),
                input.hidden,
            ));
        }
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(6.0, 0.0);
        ui.spacing_mut().interact_size.y = 17.0;
        ui.weak("Made from");
        for (id, name, is_hidden) in rows.iter().take(MAX_SHOWN) {
            let help = if *is_hidden { "Show it and select it" } else { "Select it" };
            let link =
                egui::Button::new(RichText::new(name).color(ui.visuals().hyperlink_color)).frame(false).truncate();
            if ui.add(link).on_hover_text(help).clicked() {
                edits::reveal(&mut editor.state, *id);
            }
        }
        if rows.len() > MAX_SHOWN {
            ui.weak(format!("and {} more", rows.len() - MAX_SHOWN));
        }
    });
}

fn values_and_figures(ui: &mut egui::Ui, editor: &mut Editor, id: ObjectId, construction: &Construction) {
    let units = editor.document().units;
    for number in 0..construction.values.len() {
        parameters::rows(ui, editor, id, construction, number);
    }
    let Some(made) = &construction.made else { return };
    for (key, length) in &made.lengths {
        let label = sentence(&key.replace('_', " ").replace("rms", "RMS"));
        figure(ui, label.trim_end_matches('.'), "As the command line reports it", units.describe(*length, 2));
    }
    if let Some((points, fitted)) = &made.fit {
        figure(
            ui,
            "Strays",
            "The points that were set aside, shown as squares",
            format!("{} of {}", fitted.strays(), points.len()),
        );
    }
}

/// A row for each edge among the inputs, after one for all of them.
fn edges(ui: &mut egui::Ui, editor: &mut Editor, id: ObjectId, construction: &Construction) {
    let wanted: Vec<Continuity> = construction.inputs.iter().filter_map(|input| Some(input.edge?.continuity)).collect();
    let common = wanted.first().copied().filter(|first| wanted.iter().all(|other| other == first));
    let rows = wanted.iter().enumerate().map(|(index, &continuity)| (Some(index), Some(continuity)));
    for (edge, current) in (wanted.len() > 1).then_some((None, common)).into_iter().chain(rows) {
        let verdict = edge.and_then(|edge| construction.edges().nth(edge)?.1);
        let (word, colour) = match verdict {
            Some(verdict) if verdict.excess > 1.0 => ("fails", theme::colour(Palette::TROUBLE)),
            Some(_) => ("ok", theme::colour(Palette::FORCE)),
            None => ("", ui.visuals().text_color()),
        };
        let row = ui.horizontal(|ui| {
            let name = edge.map_or("All edges".into(), |edge| format!("Edge {} {word}", edge + 1));
            let label = ui.add_sized([72.0, 20.0], egui::Label::new(RichText::new(name).color(colour)));
            if let Some(verdict) = verdict {
                let gap = editor.document().units.describe(verdict.gap, 2);
                label.on_hover_text(format!(
                    "Gap {gap}, kink {:.4}°, jump in H {:.2}%",
                    verdict.kink_degrees,
                    100.0 * verdict.jump
                ));
            }
            orders(ui, current)
        });
        let Some(continuity) = row.inner else { continue };
        Recipes::change(&mut editor.state, id, "Continuity", |construction| {
            for (index, input) in construction.inputs.iter_mut().filter_map(|input| input.edge.as_mut()).enumerate() {
                if edge.is_none_or(|edge| edge == index) {
                    input.continuity = continuity;
                }
            }
        });
    }
}
