//! Whether the active part is closed and what it holds, and how the hull floats.

use crate::app::editor::{Command, Editor, Request, Toggle};
use crate::app::ui::menus::button;
use crate::app::ui::widgets::{field, figure, grid, sentence};
use crate::geometry::math::significant;
use eframe::egui;
use glam::DVec3;

/// In kg/m³.
const SEA_WATER: f64 = 1025.0;

/// To four digits of the model's size.
fn place(point: DVec3, editor: &Editor) -> String {
    let decimals = (3.0 - editor.state.bounds().diagonal().log10().floor()).clamp(0.0, 9.0) as usize;
    let scale = 10f64.powi(decimals as i32);
    point.to_array().map(|length| format!("{:.decimals$}", (length * scale).round() / scale + 0.0)).join(", ")
}

pub fn part(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    let Some(part) = editor.tasks.solids.figures.active_part() else { return };
    let is_stale = editor.tasks.solids.is_busy() || editor.state.has_pending_recipe();
    grid(ui, "solid", |ui| match part.solid {
        Some((volume, centroid)) => {
            figure(
                ui,
                "Volume",
                "The part is closed, and holds this",
                if is_stale {
                    "…".into()
                } else {
                    format!("{}, closed", editor.document().units.describe_power(volume, 3))
                },
            );
            figure(ui, "Centroid", "The middle of its volume", place(centroid, editor));
        }
        None => {
            ui.weak("Open edges").on_hover_text("A solid has none");
            ui.horizontal(|ui| {
                ui.label(part.open_edges.len().to_string());
                button(ui, Command::Show(Toggle::OpenEdges), "Show", editor, commands);
            });
        }
    });
}

pub fn hydrostatics(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let (units, Some(level)) = (editor.document().units, editor.document().aids.waterline) else { return };

    grid(ui, "hydrostatics", |ui| {
        ui.weak("Waterline").on_hover_text("The z of the water");
        ui.horizontal(|ui| {
            if let Some(level) =
                field(ui, "Waterline value", &units.field_text(level), "", 96.0, |text| units.parse_length(text))
            {
                editor.state.edit("Waterline", |document| document.aids.waterline = Some(level));
            }
            ui.label(units.field_symbol());
        });
        ui.end_row();
        let Some(Ok(afloat)) = &editor.tasks.solids.figures.afloat else { return };

        let mass = SEA_WATER * afloat.volume * (units.millimetres() / 1000.0).powi(3);
        let mass = if mass < 1e4 {
            format!("{} kg", significant(mass, 4))
        } else {
            format!("{} t", significant(mass / 1000.0, 5))
        };
        figure(ui, "Displacement", "In sea water of 1025 kg/m³", mass);
        figure(ui, "Displaced", "The volume under the waterline", units.describe_power(afloat.volume, 3));
        figure(
            ui,
            "L × B × T",
            "The length and the breadth of the waterline, and the draught",
            units.describe_sides(&[afloat.length, afloat.breadth, afloat.draught], 4),
        );
        figure(ui, "Buoyancy at", "The centre of buoyancy, shown as a dot", place(afloat.centre_of_buoyancy, editor));
        figure(
            ui,
            "Waterplane",
            "The area that the waterline encloses",
            units.describe_power(afloat.waterplane_area, 2),
        );
        figure(ui, "Flotation at", "The centre of flotation", place(afloat.centre_of_flotation, editor));
        figure(ui, "Wetted area", "The area under the waterline", units.describe_power(afloat.wetted_area, 2));
        figure(
            ui,
            "BMt, BMl",
            "The transverse and the longitudinal metacentric radius",
            format!("{}, {}", units.describe(afloat.transverse_bm, 4), units.describe(afloat.longitudinal_bm, 4)),
        );
        figure(
            ui,
            "Cb, Cp",
            "The block and the prismatic coefficient",
            format!("{:.3}, {:.3}", afloat.block_coefficient, afloat.prismatic_coefficient),
        );
    });
    if let Some(afloat) = &editor.tasks.solids.figures.afloat {
        for remark in afloat.as_ref().map_or_else(std::slice::from_ref, |afloat| &afloat.warnings) {
            ui.colored_label(ui.visuals().warn_fg_color, sentence(remark));
        }
    }
    ui.horizontal(|ui| {
        button(ui, Command::Make("sections"), "Sections", editor, commands);
        button(ui, Command::Ask(Request::ExportLines), "Export Lines…", editor, commands);
    });
    ui.separator();
}
