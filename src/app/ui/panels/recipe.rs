//! The form of the selected construction: what it was made from, its values, its edges, and how it came out.

use crate::app::editor::{Command, Edit, Editor, Palette, Recipes, scope};
use crate::app::ui::menus::button;
use crate::app::ui::theme;
use crate::app::ui::widgets::{field, figure, grid, optional, sentence};
use crate::geometry::analysis::Continuity;
use crate::geometry::math::significant;
use crate::model::document::{Construction, ObjectId, Parameter, ParameterKind, RecipeState, Units, Value};
use eframe::egui::{self, RichText};

const FIELD_WIDTH: f32 = 130.0;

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
    let active = scope::active(&editor.state).and_then(|object| Some((object.id, object.construction()?.clone())));
    let Some((id, construction)) = active else { return false };
    let mut inputs: Vec<ObjectId> = construction.inputs.iter().map(|input| input.id).collect();
    inputs.sort_unstable();
    inputs.dedup();
    let names: Vec<&str> = editor.state.objects(inputs).map(|input| input.name.as_str()).collect();
    let followed = if let [only] = names[..] { format!("“{only}”") } else { format!("{} objects", names.len()) };
    ui.weak(format!("{}: it follows {followed}", construction.operation.result)).on_hover_text(names.join(", "));
    let trouble = match &construction.state {
        RecipeState::Failed(reason) => Some(format!("it cannot follow: {reason}")),
        RecipeState::Solved { shortfall, .. } => shortfall.clone(),
        RecipeState::Pending => None,
    };
    for text in trouble.iter().chain(construction.made.iter().flat_map(|made| &made.warnings)) {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(text));
    }
    grid(ui, "recipe", |ui| values_and_figures(ui, editor, id, &construction));
    edges(ui, editor, id, &construction);
    button(ui, Command::Change(Edit::Bake), "Cut Loose", editor, commands);
    true
}

fn values_and_figures(ui: &mut egui::Ui, editor: &mut Editor, id: ObjectId, construction: &Construction) {
    let units = editor.document().units;
    for (index, (parameter, &value)) in construction.operation.parameters.iter().zip(&construction.values).enumerate() {
        let new = edited(ui, parameter, value, units);
        if new != value {
            Recipes::change(&mut editor.state, id, parameter.label, |construction| construction.values[index] = new);
        }
    }
    let Some(made) = &construction.made else { return };
    for (key, length) in &made.lengths {
        let label = sentence(&key.replace('_', " ").replace("rms", "RMS"));
        figure(
            ui,
            label.trim_end_matches('.'),
            "As the command line reports it",
            format!("{} {}", significant(*length, 2), units.symbol()),
        );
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

/// One row of the grid. Returns the value as the user has left it.
fn edited(ui: &mut egui::Ui, parameter: &Parameter, mut value: Value, units: Units) -> Value {
    let read = |text: &str| parameter.parse(text, Some(units)).ok();
    let mut number = value.number();
    match parameter.kind {
        ParameterKind::OptionalLength(default) => {
            optional(ui, parameter.label, &mut number, [default, units.symbol()], |text| read(text)?.number());
            return number.map_or(Value::Unset, Value::Length);
        }
        ParameterKind::OptionalNumber(unit, default) => {
            optional(ui, parameter.label, &mut number, [default, unit], |text| read(text)?.number());
            return number.map_or(Value::Unset, Value::Number);
        }
        ParameterKind::Offset => {
            ui.weak(parameter.label).on_hover_text(parameter.help);
            ui.horizontal(|ui| {
                value = field(ui, &format!("{} value", parameter.label), &value.to_text(), "", FIELD_WIDTH, read)
                    .unwrap_or(value);
                ui.label(units.symbol());
            });
        }
        ParameterKind::Switch => {
            let mut is_on = value.is_on();
            ui.label("");
            ui.checkbox(&mut is_on, parameter.label).on_hover_text(parameter.help);
            value = Value::Switch(is_on);
        }
        ParameterKind::Choice(words) => {
            ui.weak(parameter.label).on_hover_text(parameter.help);
            ui.horizontal_wrapped(|ui| {
                for word in words {
                    ui.selectable_value(&mut value, Value::Choice(word), *word);
                }
            });
        }
    }
    ui.end_row();
    value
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
                let (gap, unit) = (verdict.gap, editor.document().units.symbol());
                label.on_hover_text(format!(
                    "Gap {gap:.1e} {unit}, kink {:.4}°, jump in H {:.2}%",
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
