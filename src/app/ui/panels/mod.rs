//! The side panel: a page for each kind of work. Also the tree of objects, on the other side.

mod compare;
mod dents;
mod fair;
mod film;
mod forces;
mod hems;
mod inspect;
mod loads;
mod materials;
mod objects;
mod parameters;
mod pattern;
mod quantities;
mod recipe;
mod selection;
mod skins;
mod solids;
mod supports;

use super::menus;
use crate::app::editor::{Command, Editor, Panel};
use eframe::egui;

const TABS: [(Panel, &str); 6] = [
    (Panel::Model, "Shape"),
    (Panel::Forces, "Forces"),
    (Panel::Loads, "Loads"),
    (Panel::Pattern, "Pattern"),
    (Panel::Inspect, "Inspect"),
    (Panel::Fair, "Fair"),
];

pub use objects::show as object_tree;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 3.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (panel, label) in TABS {
            menus::button(ui, Command::Panel(panel), label, editor, commands);
        }
    });
    ui.separator();
    egui::ScrollArea::vertical().id_salt(editor.viewport.display.panel as u8).auto_shrink(false).show(ui, |ui| {
        match editor.viewport.display.panel {
            Panel::Model => {
                solids::hydrostatics(ui, editor, commands);
                selection::show(ui, editor);
                supports::settings(ui, editor);
                if recipe::show(ui, editor, commands) {
                    ui.separator();
                }
                film::show(ui, editor, commands);
            }
            Panel::Forces => forces::show(ui, editor, commands),
            Panel::Loads => loads::show(ui, editor, commands),
            Panel::Pattern => pattern::show(ui, editor, commands),
            Panel::Inspect => inspect::show(ui, editor, commands),
            Panel::Fair => {
                if !editor.tasks.fairing.is_active() {
                    skins::show(ui, editor, commands);
                    ui.separator();
                }
                fair::show(ui, editor, commands);
            }
            Panel::Compare => compare::show(ui, editor, commands),
        }
    });
}
