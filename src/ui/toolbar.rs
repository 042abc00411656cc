//! The row of tools above the viewport.

use super::menus::button;
use crate::editor::{Command, Editor, Mode, Shape, Toggle, Tool};
use eframe::egui;

#[rustfmt::skip]
const GROUPS: [&[(Command, &str)]; 4] = {
    use Command::{Gizmo, Show, Span, Use};
    [
        &[(Use(Tool::Select), "Arrow"), (Use(Tool::Brush), "Brush"), (Use(Tool::Pull), "Pull")],
        &[(Gizmo(Mode::Move), "Move"), (Gizmo(Mode::Rotate), "Rotate"), (Gizmo(Mode::Scale), "Scale"), (Show(Toggle::SurfaceAxes), "UVN")],
        &[(Show(Toggle::SnapToGrid), "Grid snap"), (Show(Toggle::SnapToPoints), "Point snap"), (Show(Toggle::Soft), "Soft")],
        &[(Use(Tool::Draw(Shape::Polyline)), "Polyline"), (Use(Tool::Draw(Shape::Spline)), "Spline"), (Use(Tool::Draw(Shape::Arc)), "Arc"), (Use(Tool::Draw(Shape::Circle)), "Circle"), (Span, "Span"), (Use(Tool::Cell), "Cell"), (Use(Tool::Cable), "Cable")],
    ]
};

pub fn show(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (index, group) in GROUPS.iter().enumerate() {
            if index > 0 {
                ui.add(egui::Separator::default().spacing(12.0));
            }
            group.iter().for_each(|&(command, label)| button(ui, command, label, editor, commands));
        }
        for (_, label) in ["Mirror X", "Mirror Y", "Mirror Z"]
            .into_iter()
            .enumerate()
            .filter(|(axis, _)| editor.is_on(Command::Mirror(Some(*axis))) == Some(true))
        {
            if ui.selectable_label(true, label).on_hover_text("Symmetry is on; a click turns it off").clicked() {
                commands.push(Command::Mirror(None));
            }
        }
    });
}
