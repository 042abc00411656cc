//! Filling holes, matching edges and fitting scans.

use super::recipe::{self, ORDERS, orders};
use crate::app::editor::{Command, Editor, Request, Tool};
use crate::app::ui::menus::button;
use crate::geometry::analysis::Continuity;
use crate::model::recipes::FIT;
use eframe::egui::{self, RichText};

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        button(ui, Command::Use(Tool::Fill), "Fill a Hole", editor, commands);
        button(ui, Command::Ask(Request::ImportScan), "Import Scan…", editor, commands);
        button(ui, Command::Make(FIT.name), FIT.label, editor, commands);
    });
    ui.horizontal(|ui| {
        button(ui, Command::Make("loft"), "Loft", editor, commands);
        button(ui, Command::Make("blend"), "Blend", editor, commands);
    });
    if editor.tools.chosen() == Tool::Fill {
        ui.horizontal(|ui| {
            let controls = &mut editor.tools.controls;
            controls.continuity = orders(ui, Some(controls.continuity)).unwrap_or(controls.continuity);
        });
    }
    recipe::show(ui, editor, commands);
    if editor.tasks.fitting.last().is_some() {
        ui.label(
            RichText::new(
                "The points show with plain shading (Alt+1): red above the face, blue under it, and strays as squares.",
            )
            .small()
            .weak(),
        );
    }
    if editor.is_enabled(Command::Match(Continuity::Position))
        && editor.state.objects(editor.state.selection.objects()).all(|object| object.construction().is_none())
    {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.weak("Match");
            for (continuity, label) in ORDERS {
                button(ui, Command::Match(continuity), label, editor, commands);
            }
        });
    }
}
