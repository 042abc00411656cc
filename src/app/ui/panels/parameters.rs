//! The fields for a construction's values, by their kind.

use crate::app::editor::{Editor, Recipes, Tool};
use crate::app::ui::overlay::coordinate;
use crate::app::ui::widgets::{field, optional, unrounded};
use crate::geometry::math::{Bounds, round_step};
use crate::model::document::{Construction, ObjectId, Parameter, ParameterKind, Units, Value};
use eframe::egui;
use glam::DVec3;

const FIELD_WIDTH: f32 = 130.0;
/// A plane through the model's middle lies at a number that is round to this share of its size.
const ROUNDNESS: f64 = 2.5e-3;

/// Numbers may have spaces between them, as they do when a point is drawn.
fn with_commas(text: &str) -> String {
    let are_bare = !text.contains(|letter: char| letter == ',' || letter.is_alphabetic());
    if are_bare { text.split_whitespace().collect::<Vec<_>>().join(",") } else { text.into() }
}

/// A row with one field. Returns what was typed there.
fn text_row(
    ui: &mut egui::Ui,
    [label, help]: [&str; 2],
    shown: &Value,
    [empty, unit]: [&str; 2],
    read: impl Fn(&str) -> Option<Value>,
) -> Option<Value> {
    ui.weak(label).on_hover_text(help);
    let row = ui.horizontal(|ui| {
        let typed =
            field(ui, &format!("{label} value"), &shown.to_text(), empty, FIELD_WIDTH, |text| read(&with_commas(text)));
        ui.label(unit);
        typed
    });
    ui.end_row();
    Some(match (row.inner?, shown) {
        (Value::Offset(typed), Value::Offset(old)) => Value::Offset(exact(typed, *old)),
        (Value::Direction(typed), Value::Direction(old)) => Value::Direction(exact(typed, *old)),
        (typed, _) => typed,
    })
}

fn exact(typed: DVec3, old: DVec3) -> DVec3 {
    unrounded(typed.to_array(), old.to_array(), Value::DIGITS).into()
}

/// The rows of a plane or an axis. Returns a new value.
fn placed_rows(
    ui: &mut egui::Ui,
    parameter: &Parameter,
    [point, way]: [DVec3; 2],
    units: Units,
    model: Bounds,
) -> Option<Value> {
    let is_plane = parameter.kind != ParameterKind::Axis;
    let mut new = None;
    ui.weak(parameter.label).on_hover_text(parameter.help);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (axis, name) in DVec3::AXES.into_iter().zip(["X", "Y", "Z"]) {
            let hint = format!("{} the {name} axis", if is_plane { "Across" } else { "Along" });
            let button = ui.selectable_label(way.normalize().abs() == axis, name);
            ui.ctx().accesskit_node_builder(button.id, |node| node.set_label(hint.as_str()));
            if button.on_hover_text(hint).clicked() {
                // A plane that may be left out is a cutter, and must stay within the model.
                let step = round_step(ROUNDNESS * model.diagonal());
                let is_cutter = matches!(parameter.kind, ParameterKind::Plane(Some(_)));
                new = Some(Value::Placed(
                    if is_cutter { (model.centre() / step).round() * step * axis } else { point },
                    axis,
                ));
            }
        }
        let (normal, before) = (way.normalize(), point.dot(way.normalize()));
        if is_plane {
            ui.weak(" at ");
            let read = |text: &str| units.parse_length(text);
            if let Some(position) = field(ui, "Position of the plane", &coordinate(before, units), "", 56.0, read) {
                new = Some(Value::Placed(point + (position - before) * normal, way));
            }
        }
    });
    ui.end_row();
    let [through, along] = [point, way].map(Value::Offset);
    let read = |first: &str, second: &str| parameter.parse(&format!("{first},{second}"), Some(units)).ok();
    let words = ["Through", "A point, as x, y, z"];
    let new_point = text_row(ui, words, &through, ["", units.symbol()], |text| read(text, &along.to_text()));
    let words = [if is_plane { "Normal" } else { "Direction" }, "A direction, as x, y, z"];
    let new_way = text_row(ui, words, &along, ["", ""], |text| read(&through.to_text(), text));
    match new_point.or(new_way) {
        Some(Value::Placed(new_point, new_way)) => Some(Value::Placed(exact(new_point, point), exact(new_way, way))),
        _ => new,
    }
}

/// Returns no picks, if they are to be cleared.
fn picks_row(
    ui: &mut egui::Ui,
    editor: &mut Editor,
    parameter: &Parameter,
    value: &Value,
    tool: Tool,
) -> Option<Value> {
    ui.weak(parameter.label).on_hover_text(parameter.help);
    let row = ui.horizontal(|ui| {
        let is_picking = editor.tools.chosen() == tool;
        ui.label(value.picks().len().to_string());
        if ui.add(egui::Button::new("Pick").selected(is_picking)).on_hover_text(parameter.help).clicked() {
            editor.tools.choose(&mut editor.state, if is_picking { Tool::Select } else { tool });
        }
        ui.add_enabled(!value.picks().is_empty(), egui::Button::new("Clear")).clicked()
    });
    ui.end_row();
    row.inner.then(|| Value::Picks(Vec::new()))
}

/// The rows of the grid for the value of this number.
pub fn rows(ui: &mut egui::Ui, editor: &mut Editor, id: ObjectId, construction: &Construction, number: usize) {
    let (parameter, value, units) =
        (&construction.operation.parameters[number], &construction.values[number], editor.document().units);
    let read = |text: &str| parameter.parse(text, Some(units)).ok();
    let words = [parameter.label, parameter.help];
    let mut amount = value.number();
    let new = match (parameter.kind, value) {
        (ParameterKind::OptionalLength(default), _) => {
            optional(ui, parameter.label, &mut amount, [default, units.symbol()], |text| read(text)?.number());
            Some(amount.map_or(Value::Unset, Value::Length))
        }
        (ParameterKind::OptionalNumber(unit, default), _) => {
            optional(ui, parameter.label, &mut amount, [default, unit], |text| read(text)?.number());
            Some(amount.map_or(Value::Unset, Value::Number))
        }
        (ParameterKind::Length, _) => {
            optional(ui, parameter.label, &mut amount, ["", units.symbol()], |text| read(text)?.number());
            amount.map(Value::Length)
        }
        (ParameterKind::Offset, _) => text_row(ui, words, value, ["", units.symbol()], read),
        (ParameterKind::Levels(default), _) => text_row(ui, words, value, [default, units.symbol()], read),
        // Only curves are seen along a direction.
        (ParameterKind::OptionalDirection(_), _)
            if construction.operation.tools.is_some() && construction.curves_as(Some(0)).is_empty() =>
        {
            None
        }
        (ParameterKind::OptionalDirection(default), _) => {
            text_row(
                ui,
                words,
                value,
                [default, ""],
                |text| if text.is_empty() { Some(Value::Unset) } else { read(text) },
            )
        }
        (ParameterKind::Plane(_) | ParameterKind::Axis, &Value::Placed(point, way)) => {
            placed_rows(ui, parameter, [point, way], units, editor.state.bounds())
        }
        (ParameterKind::Plane(_) | ParameterKind::Axis, _) => None,
        (ParameterKind::Picks(_), _) => picks_row(ui, editor, parameter, value, Tool::Pick(id, number)),
        (ParameterKind::Switch, _) => {
            let mut is_on = value.is_on();
            ui.label("");
            ui.checkbox(&mut is_on, parameter.label).on_hover_text(parameter.help);
            ui.end_row();
            Some(Value::Switch(is_on))
        }
        (ParameterKind::Choice(words), _) => {
            let mut chosen = value.clone();
            ui.weak(parameter.label).on_hover_text(parameter.help);
            ui.horizontal_wrapped(|ui| {
                for word in words {
                    ui.selectable_value(&mut chosen, Value::Choice(word), *word);
                }
            });
            ui.end_row();
            Some(chosen)
        }
    };
    if let Some(new) = new.filter(|new| new != value) {
        Recipes::change(&mut editor.state, id, parameter.label, |construction| {
            construction.values[number] = new.clone()
        });
    }
}
