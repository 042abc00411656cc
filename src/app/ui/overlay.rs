//! What is painted flat over a view: the gizmo, the probe and the axis widget.

use super::theme;
use crate::app::editor::{Command, Editor, Palette, Tool, Viewpoint, view_name};
use crate::app::render::View;
use crate::geometry::math::significant;
use crate::model::document::Units;
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Shape, Stroke, vec2};
use glam::{DVec2, DVec3};

pub fn on_screen(rect: Rect, point: DVec2) -> Pos2 {
    rect.min + vec2(point.x as f32, point.y as f32)
}

/// Text on a backing, kept inside `rect`.
pub fn tag(ui: &egui::Ui, rect: Rect, anchor: Align2, at: Pos2, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.into(), FontId::proportional(13.0), ui.visuals().text_color());
    let place = anchor.anchor_size(at, galley.size());
    let min = place.min.min(rect.max - place.size() - vec2(10.0, 10.0)).max(rect.min + vec2(10.0, 10.0));
    let painter = ui.painter_at(rect);
    painter.add(theme::floating_frame(ui).paint(Rect::from_min_size(min, place.size())));
    painter.galley(min, galley, Color32::PLACEHOLDER);
}

pub fn gizmo(ui: &egui::Ui, rect: Rect, editor: &Editor, view: &View, is_active: bool) {
    let painter = ui.painter_at(rect);
    for part in editor.gizmo(view) {
        let is_hovered = is_active && editor.tools.hovered_motion() == Some(part.motion);
        let (colour, place) =
            (theme::colour(if is_hovered { Palette::SELECTED } else { part.colour }), |points: &[DVec2]| {
                points.iter().map(|&point| on_screen(rect, point)).collect::<Vec<_>>()
            });
        painter.add(Shape::line(place(&part.line), Stroke::new(if is_hovered { 3.5 } else { 2.5 }, colour)));
        painter.add(Shape::convex_polygon(
            place(&part.fill),
            if part.line.is_empty() { colour.gamma_multiply(0.55) } else { colour },
            Stroke::NONE,
        ));
    }
}

/// The selection box, the brush, and what is told beside the pointer.
pub fn at_pointer(ui: &egui::Ui, rect: Rect, editor: &Editor) {
    let tools = &editor.tools;
    let typed = tools.typed().filter(|typed| !typed.is_empty());
    let Some(pointer) = tools.controls.pointer.map(|pointer| on_screen(rect, pointer)).or(typed.map(|_| rect.center()))
    else {
        return;
    };
    let painter = ui.painter_at(rect);
    if let Some([low, high]) = tools.selecting().and_then(|selecting| selecting.selection_box()) {
        painter.rect(
            Rect::from_min_max(on_screen(rect, low), on_screen(rect, high)),
            0,
            theme::ACCENT.gamma_multiply(0.2),
            Stroke::new(1.0, theme::ACCENT),
            egui::StrokeKind::Middle,
        );
    }
    if matches!(editor.tools.chosen(), Tool::Brush | Tool::Smooth | Tool::Zone) {
        painter.circle_stroke(
            pointer,
            editor.viewport.display.brush_radius as f32,
            Stroke::new(1.5, theme::colour(Palette::HANDLE)),
        );
    }
    let text = if let Some(typed) = typed {
        Some(format!("{typed}|"))
    } else if let Some(transform) = tools.transform() {
        Some(transform.readout().into())
    } else if let Some(ruler) = tools.ruler() {
        ruler.readout(editor.document().units)
    } else if let Some(drag) = tools.sag_drag() {
        Some(drag.readout())
    } else {
        let next =
            tools.drawing().and_then(|drawing| drawing.next_point(&editor.state, &editor.viewport, &tools.controls));
        next.map(|point| while_drawing(editor, point)).or_else(|| probe(editor))
    };
    if let Some(text) = text.filter(|text| !text.is_empty()) {
        tag(ui, rect, Align2::LEFT_TOP, pointer + vec2(26.0, 26.0), &text);
    }
}

/// To a tenth of a millimetre or finer, so that it stays short.
pub fn coordinate(value: f64, units: Units) -> String {
    let parts = match units {
        Units::Feet => 12.0 * 16.0,
        Units::Metres => 1e4,
        _ => 1e3,
    };
    units.field_text((value * parts).round() / parts)
}

fn coordinates(point: DVec3, units: Units) -> String {
    format!("{} {}", point.to_array().map(|value| coordinate(value, units)).join("   "), units.field_symbol())
}

/// The next point, and how large the shape would be with it.
fn while_drawing(editor: &Editor, next: DVec3) -> String {
    let (units, drawing) = (editor.document().units, editor.tools.drawing());
    let Some(last) = drawing.and_then(|drawing| drawing.points().last()) else { return coordinates(next, units) };
    let sides: Vec<f64> =
        (next - last).abs().to_array().into_iter().filter(|&side| side > 1e-9 * next.distance(*last)).collect();
    let is_box = editor.tools.chosen() == Tool::Draw(crate::app::editor::Shape::Rectangle)
        && editor.tools.controls.plane.is_none();
    let size = if is_box { units.describe_sides(&sides, 3) } else { units.describe(next.distance(*last), 4) };
    format!("{size}\n{}", coordinates(next, units))
}

fn probe(editor: &Editor) -> Option<String> {
    let ((position, curvature), units) = (editor.probe()?, editor.document().units);
    let unit = units.symbol();
    let Some(curvature) = curvature else {
        return Some(format!("{}\nThe curvature is undefined here", coordinates(position, units)));
    };
    let flat = (1e-6 / editor.state.bounds().diagonal()).max(1e-4 * curvature.magnitude());
    let bends = curvature.principal().map(|bend| Some(bend).filter(|bend| bend.abs() > flat));
    let kind = match bends {
        [None, None] => "Flat",
        [Some(a), Some(b)] if a * b > 0.0 => "Elliptic, like a dome",
        [Some(_), Some(_)] => "Hyperbolic, like a saddle",
        _ => "Parabolic, like a cylinder",
    };
    let [first, second] = bends.map(|bend| bend.map_or("straight".into(), |bend| units.describe(1.0 / bend, 4)));
    let [gaussian, mean] = [curvature.gaussian, curvature.mean].map(|value| significant(value, 4));
    let radius = if bends.contains(&None) {
        String::new()
    } else {
        format!(", a radius of {}", units.describe(curvature.gaussian.abs().powf(-0.5), 4))
    };
    Some(format!(
        "{}\nK  {gaussian} 1/{unit}²{radius}\nH  {mean} 1/{unit}\nRadii  {first}, {second}\n{kind}",
        coordinates(position, units)
    ))
}

/// Where the axes are.
pub fn axis_place(rect: Rect) -> Rect {
    Rect::from_center_size(rect.right_top() + vec2(-48.0, 48.0), vec2(80.0, 80.0))
}

/// The view's name, and its axes. A click on an axis looks along it.
pub fn axis_widget(ui: &mut egui::Ui, rect: Rect, pane: usize, view: &View, commands: &mut Vec<Command>) {
    let (centre, painter, [right, up, back]) = (axis_place(rect).center(), ui.painter_at(rect), view.camera.axes());
    let name =
        painter.layout_no_wrap(view_name(&view.camera).into(), FontId::proportional(12.0), ui.visuals().text_color());
    let place = Rect::from_min_size(rect.min + vec2(12.0, 10.0), name.size());
    painter.rect_filled(place.expand2(vec2(4.0, 1.0)), 4, ui.visuals().panel_fill.gamma_multiply(0.7));
    painter.galley(place.min, name, Color32::PLACEHOLDER);
    let mut ends: Vec<(usize, f64)> = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).collect();
    // Seen along an axis, its far end lies right behind its near one.
    ends.retain(|&(axis, sign)| sign * back[axis] > -0.99);
    ends.sort_by(|a, b| (a.1 * back[a.0]).total_cmp(&(b.1 * back[b.0])));
    for (axis, sign) in ends {
        let (at, name) =
            (centre + 30.0 * vec2((sign * right[axis]) as f32, (-sign * up[axis]) as f32), ["X", "Y", "Z"][axis]);
        let response = ui.interact(
            Rect::from_center_size(at, vec2(18.0, 18.0)),
            ui.scope_id().with((pane, axis, sign > 0.0)),
            Sense::CLICK,
        );
        let label = format!("Look from {}{name}", if sign > 0.0 { "+" } else { "-" });
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(label.clone()));
        let colour = theme::colour(if response.hovered() { Palette::SELECTED } else { Palette::AXES[axis] });
        if sign > 0.0 {
            painter.line_segment([centre, at], Stroke::new(2.0, colour));
            painter.circle_filled(at, 9.0, colour);
            painter.text(at, Align2::CENTER_CENTER, name, FontId::proportional(12.0), Color32::from_gray(15));
        } else {
            painter.circle(at, 6.0, colour.gamma_multiply(0.25), Stroke::new(1.0, colour));
        }
        if response.on_hover_text(label).clicked() {
            commands.push(Command::Look(if sign * back[axis] == 1.0 {
                Viewpoint::Oblique
            } else {
                Viewpoint::Along(axis, sign)
            }));
        }
    }
}
