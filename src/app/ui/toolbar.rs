//! The row of tools above the viewport. Each workspace has its own.

use super::icons::{self, Icon};
use super::menus;
use crate::app::editor::{Command, Editor, Menu, Mode, Request, Shape, Toggle, Tool, Workspace};
use crate::app::render::Shading;
use eframe::egui::{self, Rect, Sense, vec2};

/// What the separators and the menu of maps take.
const RESERVED: f32 = 125.0;
const HEIGHT: f32 = 28.0;
const PADDING: f32 = 5.0;

/// With its name, and whether that is written if there is room.
type Button = (Command, Icon, &'static str, bool);

#[rustfmt::skip]
fn groups(workspace: Workspace) -> [&'static [Button]; 6] {
    use Command::{AddSupports, Ask, Gizmo, Make, Shade, Show, Span, Use};
    const ARROW: Button = (Use(Tool::Select), icons::ARROW, "Arrow", false);
    const MEASURE: Button = (Use(Tool::Measure), icons::MEASURE, "Measure", false);
    const GIZMOS: [Button; 4] = [(Gizmo(Mode::Move), icons::MOVE, "Move", false), (Gizmo(Mode::Rotate), icons::ROTATE, "Rotate", false), (Gizmo(Mode::Scale), icons::SCALE, "Scale", false), (Show(Toggle::SurfaceAxes), icons::SURFACE_AXES, "UVN", false)];
    const SNAPS: [Button; 3] = [(Show(Toggle::SnapToGrid), icons::GRID, "Grid snap", false), (Show(Toggle::SnapToPoints), icons::MAGNET, "Point snap", false), (Show(Toggle::Soft), icons::SOFT, "Soft", false)];
    const CURVES: [Button; 5] = [(Use(Tool::Draw(Shape::Polyline)), icons::POLYLINE, "Polyline", false), (Use(Tool::Draw(Shape::Spline)), icons::SPLINE, "Spline", false), (Use(Tool::Draw(Shape::Arc)), icons::ARC, "Arc", false), (Use(Tool::Draw(Shape::Circle)), icons::CIRCLE, "Circle", false), (Use(Tool::Draw(Shape::Rectangle)), icons::RECTANGLE, "Rectangle", false)];
    const SPAN: Button = (Span, icons::SPAN, "Span", true);
    const SHADED: Button = (Shade(Shading::Shaded), icons::SHADED, "Shaded", false);
    const MEAN: Button = (Shade(Shading::Mean), icons::MEAN, "Mean", true);
    const GAUSSIAN: Button = (Shade(Shading::Gaussian), icons::GAUSSIAN, "Gaussian", true);
    const CONTOURS: Button = (Show(Toggle::Contours), icons::CONTOURS, "Contours", true);
    match workspace {
        Workspace::Surfaces => [
            &[ARROW, (Use(Tool::Brush), icons::BRUSH, "Brush", false), (Use(Tool::Pull), icons::PULL, "Pull", false), MEASURE],
            &GIZMOS, &SNAPS, &CURVES,
            &[(Make("loft"), icons::LOFT, "Loft", true), SPAN, (Make("mirror"), icons::MIRROR, "Mirror", true), (Make("trim"), icons::TRIM, "Trim", true), (Make("thicken"), icons::THICKEN, "Thicken", true)],
            &[SHADED, MEAN, GAUSSIAN, (Shade(Shading::Zebra), icons::ZEBRA, "Zebra", false), CONTOURS],
        ],
        Workspace::Membranes => [
            &[ARROW, MEASURE],
            &GIZMOS[..3], &SNAPS[..2], &CURVES,
            &[(Ask(Request::TapeSurvey), icons::TAPE, "Tape Survey", true), SPAN, (Use(Tool::Cell), icons::CELL, "Cell", false), (Use(Tool::Cable), icons::CABLE, "Cable", true), (AddSupports { are_posts: false }, icons::MAST, "Masts", true), (AddSupports { are_posts: true }, icons::POST, "Posts", true)],
            &[SHADED, (Shade(Shading::Slope), icons::SLOPE, "Slope", true), MEAN, GAUSSIAN, CONTOURS],
        ],
    }
}

/// States that are easily forgotten. Each shows while it is on, and a click on it gives the second command.
const REMINDERS: [(Command, Command, &str); 7] = [
    (Command::Mirror(Some(0)), Command::Mirror(None), "Mirror X"),
    (Command::Mirror(Some(1)), Command::Mirror(None), "Mirror Y"),
    (Command::Mirror(Some(2)), Command::Mirror(None), "Mirror Z"),
    (Command::Isolate, Command::Isolate, "Isolated"),
    (Command::Clip, Command::Clip, "Clipped"),
    (Command::Show(Toggle::Shadows), Command::Show(Toggle::Shadows), "Shadows"),
    (Command::Show(Toggle::ClientView), Command::Show(Toggle::ClientView), "Client view"),
];

pub fn show(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    let groups = groups(editor.viewport.display.workspace);
    let mut room = ui.available_width() - RESERVED - (HEIGHT + 1.0) * groups.concat().len() as f32;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (index, group) in groups.into_iter().enumerate() {
            if index > 0 {
                ui.add(egui::Separator::default().spacing(10.0));
            }
            for &(command, icon, name, is_named) in group {
                // Names are written from the left for as long as there is room.
                if is_named {
                    room -= name_of(ui, name).size().x + PADDING;
                }
                // One that cannot be given says what it lacks.
                if button(ui, (command, icon, name, is_named && room >= 0.0), editor).clicked() {
                    commands.push(command);
                }
            }
        }
        ui.menu_button("Maps…", |ui| menus::items(ui, Menu::Shading, editor, commands));
    });
}

/// In a column under the name of the view.
pub fn reminders(ui: &mut egui::Ui, viewport: Rect, editor: &Editor, commands: &mut Vec<Command>) {
    let place = egui::UiBuilder::new().max_rect(viewport.shrink(10.0).with_min_y(viewport.top() + 30.0));
    let mut ui = ui.new_child(place);
    for (state, ending, label) in REMINDERS {
        if editor.is_on(state) == Some(true)
            && ui.selectable_label(true, format!("{label}  ×")).on_hover_text("A click turns it off").clicked()
        {
            commands.push(ending);
        }
    }
}

fn name_of(ui: &egui::Ui, name: &str) -> std::sync::Arc<egui::Galley> {
    ui.painter().layout_no_wrap(name.into(), egui::TextStyle::Button.resolve(ui.style()), egui::Color32::PLACEHOLDER)
}

/// It takes no keyboard focus: the keys belong to the view, and the palette reaches every command.
fn button(ui: &mut egui::Ui, (command, icon, name, is_named): Button, editor: &Editor) -> egui::Response {
    let (is_enabled, is_on) = (editor.is_enabled(command), editor.is_on(command) == Some(true));
    let label = is_named.then(|| name_of(ui, name));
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
    response.on_hover_ui(|ui| command.entry().into_iter().for_each(|entry| menus::explain(ui, entry, editor)))
}
