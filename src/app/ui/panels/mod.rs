//! The side panel: a page for each kind of work. Also the tree of objects, on the other side.

mod build;
mod compare;
mod dents;
mod fair;
mod film;
mod forces;
mod hems;
mod inspect;
mod loads;
mod look;
mod materials;
mod objects;
mod parameters;
mod pattern;
mod quantities;
mod recipe;
mod selection;
mod shape;
mod solids;
mod sun;
mod supports;

use super::menus;
use crate::app::editor::{Command, Editor, Panel, Workspace};
use eframe::egui;

pub use objects::show as object_tree;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x =
            if editor.viewport.display.workspace == Workspace::Surfaces { 9.0 } else { 3.0 };
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let (workspace, open) = (editor.viewport.display.workspace, editor.viewport.display.panel);
        let guest = (!workspace.pages().contains(&open)).then_some(open);
        for panel in workspace.pages().iter().copied().chain(guest) {
            menus::button(ui, Command::Panel(panel), panel.title(workspace), editor, commands);
        }
    });
    ui.separator();
    egui::ScrollArea::vertical().id_salt(editor.viewport.display.panel as u8).auto_shrink(false).show(ui, |ui| {
        match editor.viewport.display.panel {
            Panel::Model => shape::show(ui, editor, commands),
            Panel::Build => build::show(ui, editor, commands),
            Panel::Supports => supports::show(ui, editor, commands),
            Panel::Sun => sun::show(ui, editor, commands),
            Panel::Forces => forces::show(ui, editor, commands),
            Panel::Loads => loads::show(ui, editor, commands),
            Panel::Pattern => pattern::show(ui, editor, commands),
            Panel::Inspect => inspect::show(ui, editor, commands),
            Panel::Fair => fair::show(ui, editor, commands),
            Panel::Compare => compare::show(ui, editor, commands),
        }
    });
}
