//! The settings of the cutting pattern, and its panels.

use crate::app::editor::{Command, Editor, Patterning, Request, Tool};
use crate::app::ui::menus::{button, main_button};
use crate::app::ui::widgets::{direction, field, figure, grid, optional, sentence};
use crate::geometry::math::{parse_number, significant};
use crate::model::document::Units;
use eframe::egui;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    if !editor.document().has_visible_surface() {
        ui.weak(if editor.document().objects.iter().any(|object| object.surface().is_some()) {
            "Every surface is hidden. Tick one in the list of objects to cut it."
        } else {
            "There is no surface to cut yet. The New menu has some to start from."
        });
        return;
    }
    grid(ui, "roll", |ui| totals(ui, editor));
    ui.separator();
    grid(ui, "cutting", |ui| settings(ui, editor));
    if !editor.state.loads().is_empty() {
        ui.collapsing("Edge finishes", |ui| {
            egui::Grid::new("hems").max_col_width(92.0).show(ui, |ui| super::hems::show(ui, editor))
        });
    }
    ui.horizontal(|ui| {
        button(ui, Command::Use(Tool::Seam), "Edit Seams", editor, commands);
        button(ui, Command::AutomaticSeams, "Automatic Seams", editor, commands);
    });
    main_button(ui, Command::Ask(Request::ExportPattern), "Export Patterns…", editor, commands);
    let units = editor.document().units;
    let pattern = match editor.tasks.patterning.outcome() {
        None if editor.tasks.patterning.shown().is_some() => return drop(ui.weak("This is a first try. Fitting it…")),
        None if editor.tasks.patterning.progress().is_some() => return drop(ui.weak("Cutting…")),
        None => return,
        Some(Err(reason)) => return drop(ui.colored_label(ui.visuals().warn_fg_color, sentence(reason))),
        Some(Ok(pattern)) => pattern,
    };
    for shortfall in pattern.shortfalls().iter().chain(&pattern.warnings) {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(shortfall));
    }
    let mut picked = editor.tasks.patterning.picked;
    ui.spacing_mut().item_spacing.y = 0.0;
    for (index, panel) in pattern.panels().iter().enumerate() {
        let [low, high] = panel.cut_box();
        let size = units.describe_sides(&(high - low).to_array(), 3);
        let row = egui::Button::selectable(picked == Some(index), format!("P{}", index + 1))
            .right_text(format!("{size}   strain {:.2}%", 100.0 * panel.max_strain()))
            .min_size(egui::vec2(ui.available_width(), 0.0));
        let twin = if panel.same_as == index { String::new() } else { format!(", the same as P{}", panel.same_as + 1) };
        if ui.add(row).on_hover_text(format!("{}{twin}", panel.name())).clicked() {
            picked = Some(index);
        }
    }
    editor.tasks.patterning.picked = picked;
}

/// The rows stay while it is being cut, so that the settings under them do not jump.
fn totals(ui: &mut egui::Ui, editor: &Editor) {
    let [panels, length, waste] = editor.tasks.patterning.pattern().map_or(["…"; 3].map(String::from), |pattern| {
        [
            format!("{}, of {} shapes", pattern.panels().len(), pattern.shape_count()),
            editor.document().units.describe(pattern.roll_length(), 4),
            format!("{:.1}%", 100.0 * pattern.waste()),
        ]
    });
    figure(ui, "Pieces", "Equal panels and mirror images count as one shape", panels);
    figure(ui, "Roll length", "How much cloth the panels take", length);
    figure(ui, "Waste", "The share of that which is left over", waste);
}

/// The row of a length, or else of a percentage.
fn required(
    ui: &mut egui::Ui,
    name: &str,
    value: &mut f64,
    [unit, help]: [&str; 2],
    read: impl Fn(&str) -> Option<f64>,
) {
    let (shown, unit) = match Units::from_symbol(unit) {
        Some(units) => (units.field_text(*value), units.field_symbol()),
        None => (significant(100.0 * *value, 5), unit),
    };
    ui.weak(name).on_hover_text(help);
    ui.horizontal(|ui| {
        *value = field(ui, &format!("{name} value"), &shown, "", 96.0, read).unwrap_or(*value);
        ui.label(unit);
    });
    ui.end_row();
}

fn settings(ui: &mut egui::Ui, editor: &mut Editor) {
    let units = editor.document().units;
    let unit = units.symbol();
    let before = editor.document().pattern_options();
    let mut options = before.clone();
    let length = |text: &str| units.parse_length(text).filter(|own| *own >= 0.0);
    let percent = |text: &str| Some(parse_number(text.trim().trim_end_matches('%'))? / 100.0);
    required(ui, "Roll width", &mut options.roll_width, [unit, "No panel is wider, allowances included"], length);
    required(ui, "Seam allowance", &mut options.allowance, [unit, "Added along each side of a seam"], length);
    optional(ui, "Edge allowance", &mut options.edge_allowance, ["as seams", unit], length);
    let help = "Compensation: by how much the panels are shrunk, since the cloth will stretch";
    required(ui, "Shrink warp", &mut options.compensation[0], ["%", help], percent);
    required(ui, "Shrink weft", &mut options.compensation[1], ["%", help], percent);
    required(
        ui,
        "Strain limit",
        &mut options.strain_limit,
        ["%", "The most that flattening may stretch or shrink a panel"],
        percent,
    );
    let mut count = options.panels.map(|count| count as f64);
    optional(ui, "Panels", &mut count, ["fewest", "each surface"], |text| {
        text.trim().parse::<u16>().ok().map(f64::from)
    });
    options.panels = count.map(|count| count as usize);
    direction(ui, "Seams along", &mut options.warp, "best");
    if options != before {
        Patterning::set_options(&mut editor.state, options);
    }
}
