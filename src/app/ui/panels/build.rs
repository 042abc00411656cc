//! The Build page: every way from curves and scans to surfaces and solids, in the order of the work.

use super::recipe::{ORDERS, orders};
use crate::app::editor::{Command, Editor, Request, Shape, Tool};
use crate::app::ui::menus::{button, buttons};
use crate::app::ui::widgets::note;
use crate::geometry::analysis::Continuity;
use eframe::egui;

#[rustfmt::skip]
const GROUPS: [(&str, &[Command]); 5] = {
    use Command::{Ask, Make, Use};
    [
        ("Curves", &[Use(Tool::Draw(Shape::Spline)), Use(Tool::Draw(Shape::Polyline)), Ask(Request::Import), Make("offset"), Make("split"), Make("project")]),
        ("A surface from curves", &[Make("loft"), Command::Span, Make("extrude"), Make("revolve"), Make("sweep"), Make("face")]),
        ("A surface from a scan", &[Ask(Request::ImportScan), Make("fit")]),
        ("A solid", &[Make("mirror"), Make("trim"), Command::TrimByPlane, Make("join"), Make("thicken"), Make("flip")]),
        ("A hull", &[Command::Float, Make("sections"), Ask(Request::ExportLines)]),
    ]
};

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    for (title, group) in GROUPS {
        ui.strong(title);
        buttons(ui, group, editor, commands);
    }
    ui.strong("Holes and gaps");
    buttons(ui, &[Command::Use(Tool::Fill), Command::Make("blend")], editor, commands);
    if editor.tools.chosen() == Tool::Fill {
        ui.horizontal(|ui| {
            let controls = &mut editor.tools.controls;
            controls.continuity = orders(ui, Some(controls.continuity)).unwrap_or(controls.continuity);
        });
    } else if editor.is_enabled(Command::Match(Continuity::Position))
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
    note(ui, "Each takes what is selected, or else all that suits. Rest the pointer on one to read what that is.");
}
