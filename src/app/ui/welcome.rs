//! What the viewport offers to begin with: the two workspaces at the first start, and the gallery in an empty document.

use super::theme;
use crate::app::editor::{Command, Editor, Request, Tool, Workspace};
use eframe::egui::{self, Align2, Rect, Sense, UiBuilder, vec2};

const CHOICE: egui::Vec2 = vec2(196.0, 52.0);

pub fn show(ui: &mut egui::Ui, viewport: Rect, editor: &mut Editor, commands: &mut Vec<Command>) {
    editor.viewport.display.is_introduced |= editor.state.history().undo_label().is_some();
    if !editor.viewport.display.is_introduced {
        offer_workspaces(ui, viewport, editor, commands);
    } else if editor.document().objects.is_empty() && editor.tools.chosen() == Tool::Select {
        let place = Rect::from_center_size(viewport.center_top() + vec2(0.0, 36.0), vec2(220.0, 30.0));
        if ui.put(place, theme::primary("Start from a template…")).clicked() {
            commands.push(Command::Ask(Request::Gallery));
        }
    }
}

fn offer_workspaces(ui: &mut egui::Ui, viewport: Rect, editor: &mut Editor, commands: &mut Vec<Command>) {
    let place = Align2::CENTER_BOTTOM
        .align_size_within_rect(vec2(2.0 * CHOICE.x + 24.0, CHOICE.y + 46.0), viewport.shrink(12.0));
    let mut ui = ui.new_child(UiBuilder::new().max_rect(place));
    // This keeps clicks from reaching the model behind it.
    ui.interact(place, ui.scope_id().with("welcome"), Sense::CLICK | Sense::DRAG);
    theme::floating_frame(&ui).show(&mut ui, |ui| {
        ui.horizontal(|ui| {
            ui.strong("What do you design?");
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                editor.viewport.display.is_introduced |= ui.button("Not now").clicked();
            });
        });
        ui.horizontal(|ui| {
            for (workspace, work) in
                Workspace::ALL.into_iter().zip(["Hulls, shells and scans", "Sails, tents and cushions"])
            {
                if ui.add_sized(CHOICE, theme::primary(&format!("{}\n{work}", workspace.title()))).clicked() {
                    // The sample that the window starts with is a sail.
                    commands.extend((workspace == Workspace::Surfaces).then_some(Command::Ask(Request::New)));
                    commands.extend([Command::Enter(workspace), Command::Ask(Request::Gallery)]);
                }
            }
        });
    });
}
