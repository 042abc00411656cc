//! The row of tools above the viewport.

use super::icons::{self, Icon};
use super::keys::shortcut_text;
use crate::app::editor::{Command, Editor, Mode, Shape, Toggle, Tool};
use crate::app::render::Shading;
use eframe::egui::{self, Rect, Sense, vec2};

/// In a window so wide, the buttons that a newcomer looks for have their names beside them.
const ROOM_FOR_NAMES: f32 = 1180.0;
const HEIGHT: f32 = 28.0;
const PADDING: f32 = 5.0;

/// With its name, and whether that is written if there is room.
type Button = (Command, Icon, &'static str, bool);

#[rustfmt::skip]
const GROUPS: [&[Button]; 6] = {
    use Command::{Gizmo, Shade, Show, Span, Use};
    [
        &[(Use(Tool::Select), icons::ARROW, "Arrow", false), (Use(Tool::Brush), icons::BRUSH, "Brush", false), (Use(Tool::Pull), icons::PULL, "Pull", false), (Use(Tool::Measure), icons::MEASURE, "Measure", false)],
        &[(Gizmo(Mode::Move), icons::MOVE, "Move", false), (Gizmo(Mode::Rotate), icons::ROTATE, "Rotate", false), (Gizmo(Mode::Scale), icons::SCALE, "Scale", false), (Show(Toggle::SurfaceAxes), icons::SURFACE_AXES, "UVN", false)],
        &[(Show(Toggle::SnapToGrid), icons::GRID, "Grid snap", false), (Show(Toggle::SnapToPoints), icons::MAGNET, "Point snap", false), (Show(Toggle::Soft), icons::SOFT, "Soft", false)],
        &[(Use(Tool::Draw(Shape::Polyline)), icons::POLYLINE, "Polyline", false), (Use(Tool::Draw(Shape::Spline)), icons::SPLINE, "Spline", false), (Use(Tool::Draw(Shape::Arc)), icons::ARC, "Arc", false), (Use(Tool::Draw(Shape::Circle)), icons::CIRCLE, "Circle", false)],
        &[(Span, icons::SPAN, "Span", true), (Use(Tool::Cell), icons::CELL, "Cell", false), (Use(Tool::Cable), icons::CABLE, "Cable", true)],
        &[(Shade(Shading::Shaded), icons::SHADED, "Shaded", true), (Shade(Shading::Mean), icons::MEAN, "Mean", true), (Shade(Shading::Gaussian), icons::GAUSSIAN, "Gaussian", true), (Shade(Shading::Zebra), icons::ZEBRA, "Zebra", true), (Show(Toggle::Contours), icons::CONTOURS, "Contours", true)],
    ]
};

pub fn show(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    let has_room = ui.available_width() >= ROOM_FOR_NAMES;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (index, group) in GROUPS.iter().enumerate() {
            if index > 0 {
                ui.add(egui::Separator::default().spacing(12.0));
            }
            for &(command, icon, name, is_named) in *group {
                if button(ui, (command, icon, name, is_named && has_room), editor).clicked()
                    && editor.is_enabled(command)
                {
                    commands.push(command);
                }
            }
        }
        for (axis, label) in ["Mirror X", "Mirror Y", "Mirror Z"].into_iter().enumerate() {
            if editor.is_on(Command::Mirror(Some(axis))) == Some(true)
                && ui.selectable_label(true, label).on_hover_text("Symmetry is on; a click turns it off").clicked()
            {
                commands.push(Command::Mirror(None));
            }
        }
    });
}

/// It takes no keyboard focus: the keys belong to the view, and the palette reaches every command.
fn button(ui: &mut egui::Ui, (command, icon, name, is_named): Button, editor: &Editor) -> egui::Response {
    let (is_enabled, is_on) = (editor.is_enabled(command), editor.is_on(command) == Some(true));
    let font = egui::TextStyle::Button.resolve(ui.style());
    let label = is_named.then(|| ui.painter().layout_no_wrap(name.into(), font, egui::Color32::PLACEHOLDER));
    let width = HEIGHT + label.as_ref().map_or(0.0, |label| label.size().x + PADDING);
    let (rect, response) = ui.allocate_exact_size(vec2(width, HEIGHT), Sense::CLICK);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, is_enabled, name));
    let look = ui.style().interact_selectable(&response, is_on);
    if is_on || (is_enabled && response.hovered()) {
        ui.painter().rect_filled(rect, look.corner_radius, look.weak_bg_fill);
    }
    let colour = if is_enabled { look.text_color() } else { ui.visuals().text_color().gamma_multiply(0.35) };
    icons::paint(
        ui.painter(),
        Rect::from_min_size(rect.min + vec2(PADDING, PADDING), egui::Vec2::splat(icons::SIZE)),
        icon,
        colour,
    );
    if let Some(label) = label {
        ui.painter().galley(rect.left_center() + vec2(HEIGHT - 1.0, -0.5 * label.size().y), label, colour);
    }
    response.on_hover_ui(|ui| {
        let Some(entry) = command.entry() else { return };
        ui.horizontal(|ui| {
            ui.strong(entry.label);
            ui.weak(shortcut_text(ui.ctx(), entry));
        });
        ui.label(entry.help);
    })
}
