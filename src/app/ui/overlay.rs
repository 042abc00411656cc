//! What is painted flat over a view: the gizmo, labels, the probe and the axis widget.

use super::theme;
use crate::app::editor::{Command, Editor, Palette, Panel, Tool, Viewpoint, forces, view_name};
use crate::app::render::View;
use crate::geometry::math::significant;
use crate::model::document::Object;
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Shape, Stroke, vec2};
use glam::{DVec2, DVec3};

/// Past this many patches, finding which labels are hidden takes too long for one frame.
const MAX_PATCHES_TO_HIDE_LABELS: usize = 3000;

fn on_screen(rect: Rect, point: DVec2) -> Pos2 {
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

/// Where the films' handles are, which no label may cover.
fn handle_places(rect: Rect, editor: &Editor, view: &View) -> Vec<Rect> {
    let mut places = Vec::new();
    for object in editor.document().visible() {
        let is_frame = object.film().is_some() || editor.state.is_frame_curve(object);
        if is_frame && editor.viewport.shows_handles(&editor.state, object) {
            for at in object.handles().shown_positions().filter_map(|point| view.project(point)) {
                places.push(Rect::from_center_size(on_screen(rect, at), vec2(6.0, 6.0)));
            }
        }
    }
    places
}

pub fn contour_labels(ui: &egui::Ui, rect: Rect, editor: &Editor, view: &View) {
    let (labels, painter) = (&editor.tasks.inspection.findings().labels, ui.painter_at(rect));
    if labels.is_empty() {
        return;
    }
    let mut taken = handle_places(rect, editor, view);
    let surfaces = editor.document().visible_surfaces();
    let may_hide =
        surfaces.iter().map(|surface| surface.basis().patches.len()).sum::<usize>() <= MAX_PATCHES_TO_HIDE_LABELS;
    for (point, text) in labels {
        let Some(screen) = view.project(*point) else { continue };
        let (ray, margin) = (view.ray(screen), 20.0 * view.world_per_point(*point));
        let is_in_front = |surface| {
            crate::geometry::analysis::hit(surface, ray)
                .is_some_and(|hit| (*point - hit.position).dot(ray.direction) > margin)
        };
        let galley = painter.layout_no_wrap(text.clone(), FontId::proportional(11.0), Color32::from_gray(20));
        let place = Align2::CENTER_CENTER.anchor_size(on_screen(rect, screen), galley.size());
        let is_crowded = taken.iter().any(|other| other.intersects(place.expand(6.0)));
        if !(is_crowded || may_hide && surfaces.iter().any(is_in_front)) {
            painter.rect_filled(place.expand2(vec2(2.0, 0.0)), 3, Color32::from_white_alpha(215));
            painter.galley(place.min, galley, Color32::PLACEHOLDER);
            taken.push(place);
        }
    }
}

/// Each at its arrow's tail, unless another is there.
pub fn force_labels(ui: &egui::Ui, rect: Rect, editor: &Editor, view: &View) {
    let painter = ui.painter_at(rect);
    let mut taken: Vec<Rect> = Vec::new();
    for arrow in forces::arrows(&editor.tasks.loading.pulls(editor.document()), &editor.viewport.display, view) {
        let [Some(tail), Some(tip)] = arrow.ends.map(|end| view.project(end)) else { continue };
        let galley = painter.layout_no_wrap(arrow.label, FontId::proportional(12.0), ui.visuals().text_color());
        let anchor = if tail.y < tip.y { Align2::CENTER_BOTTOM } else { Align2::CENTER_TOP };
        let place = anchor.anchor_size(on_screen(rect, tail), galley.size() + vec2(8.0, 6.0));
        let place =
            place.translate(vec2((rect.left() - place.left()).max(0.0) + (rect.right() - place.right()).min(0.0), 0.0));
        if rect.contains(on_screen(rect, tip)) && !taken.iter().any(|other| other.intersects(place)) {
            painter.rect_filled(place.shrink(1.0), 4, ui.visuals().panel_fill.gamma_multiply(0.85));
            painter.galley(place.min + vec2(4.0, 3.0), galley, Color32::PLACEHOLDER);
            taken.push(place);
        }
    }
}

/// The names that the open page uses: of cables, of panels, or of a fill's edges, which are green if they pass.
pub fn name_labels(ui: &egui::Ui, rect: Rect, editor: &Editor, view: &View) {
    let plain = ui.visuals().panel_fill.gamma_multiply(0.85);
    let mut labels: Vec<(DVec3, String, Color32)> = Vec::new();
    if editor.viewport.display.panel == Panel::Forces {
        for cable in editor.document().loads().cables {
            let [start, end] = cable.curve.knots().domain();
            // Clear of the handle in its middle.
            labels.push((cable.curve.position(start + 0.3 * (end - start)), cable.name, plain));
        }
    }
    if let Some(case) = editor.tasks.loading.case(editor.document()).filter(|_| editor.tools.chosen() == Tool::Zone) {
        for stroke in case.zones.chunk_by(|a, b| a.coefficient == b.coefficient) {
            labels.push((
                stroke[stroke.len() / 2].point.into(),
                format!("× {}", significant(stroke[0].coefficient, 3)),
                plain,
            ));
        }
    }
    for (index, panel) in editor.tasks.patterning.pattern().iter().flat_map(|own| own.panels()).enumerate() {
        labels.push((panel.space[panel.label_place.0], format!("P{}", index + 1), plain));
    }
    let selected = editor.state.objects(editor.state.selection.objects());
    for (number, edge) in selected
        .filter_map(Object::construction)
        .flat_map(|fill| (1..).zip(fill.edges()).filter_map(|(number, edge)| Some((number, edge.1?))))
    {
        let colour = if edge.excess > 1.0 { Palette::TROUBLE } else { Palette::FORCE };
        labels.push((edge.point, number.to_string(), theme::colour(colour)));
    }
    let painter = ui.painter_at(rect);
    let mut taken: Vec<Rect> = Vec::new();
    for (point, text, backing) in labels {
        let Some(at) = view.project(point) else { continue };
        let galley = painter.layout_no_wrap(text, FontId::proportional(11.0), ui.visuals().strong_text_color());
        let place = Align2::CENTER_CENTER.anchor_size(on_screen(rect, at), galley.size());
        if !taken.iter().any(|other| other.intersects(place.expand(3.0))) {
            painter.rect_filled(place.expand2(vec2(4.0, 1.0)), 6, backing);
            painter.galley(place.min, galley, Color32::PLACEHOLDER);
            taken.push(place);
        }
    }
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
        ruler.readout(editor.document().units.symbol())
    } else if let Some(drag) = tools.sag_drag() {
        Some(drag.readout())
    } else {
        let next =
            tools.drawing().and_then(|drawing| drawing.next_point(&editor.state, &editor.viewport, &tools.controls));
        next.map(coordinates).or_else(|| probe(editor))
    };
    if let Some(text) = text.filter(|text| !text.is_empty()) {
        tag(ui, rect, Align2::LEFT_TOP, pointer + vec2(26.0, 26.0), &text);
    }
}

fn coordinates(point: DVec3) -> String {
    point.to_array().map(|value| significant((value * 1e3).round() / 1e3, 10)).join("   ")
}

fn probe(editor: &Editor) -> Option<String> {
    let ((position, curvature), unit) = (editor.probe()?, editor.document().units.symbol());
    let Some(curvature) = curvature else {
        return Some(format!("{} {unit}\nThe curvature is undefined here", coordinates(position)));
    };
    let flat = (1e-6 / editor.document().bounds().diagonal()).max(1e-4 * curvature.magnitude());
    let bends = curvature.principal().map(|bend| Some(bend).filter(|bend| bend.abs() > flat));
    let kind = match bends {
        [None, None] => "Flat",
        [Some(a), Some(b)] if a * b > 0.0 => "Elliptic, like a dome",
        [Some(_), Some(_)] => "Hyperbolic, like a saddle",
        _ => "Parabolic, like a cylinder",
    };
    let [first, second] =
        bends.map(|bend| bend.map_or("straight".into(), |bend| format!("{} {unit}", significant(1.0 / bend, 4))));
    let [gaussian, mean] = [curvature.gaussian, curvature.mean].map(|value| significant(value, 4));
    let radius = if bends.contains(&None) {
        String::new()
    } else {
        format!(", a radius of {} {unit}", significant(curvature.gaussian.abs().powf(-0.5), 4))
    };
    Some(format!(
        "{} {unit}\nK  {gaussian} 1/{unit}²{radius}\nH  {mean} 1/{unit}\nRadii  {first}, {second}\n{kind}",
        coordinates(position)
    ))
}

/// The view's name, and its axes. A click on an axis looks along it.
pub fn axis_widget(ui: &mut egui::Ui, rect: Rect, pane: usize, view: &View, commands: &mut Vec<Command>) {
    let (centre, painter, [right, up, back]) =
        (rect.right_top() + vec2(-48.0, 48.0), ui.painter_at(rect), view.camera.axes());
    painter.text(
        rect.min + vec2(12.0, 10.0),
        Align2::LEFT_TOP,
        view_name(&view.camera),
        FontId::proportional(12.0),
        ui.visuals().weak_text_color(),
    );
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
