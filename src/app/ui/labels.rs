//! The labels of a view. Each takes the first place near its point that nothing else has, or is left out.

use super::overlay::{axis_place, on_screen};
use super::{legend, theme};
use crate::app::editor::{Editor, Palette, Panel, Toggle, Tool, forces};
use crate::app::render::View;
use crate::geometry::analysis::hit;
use crate::geometry::math::significant;
use crate::model::document::Object;
use eframe::egui::{self, Align2, Color32, FontId, Rect, Vec2, vec2};
use glam::{DVec2, DVec3};

/// Past this many patches, finding which labels are hidden takes too long for one frame.
const MAX_PATCHES_TO_HIDE_LABELS: usize = 3000;
/// In points: around a label's text, and between a label and the point that it stands beside.
const PADDING: Vec2 = vec2(8.0, 4.0);
const GAP: f32 = 9.0;
/// The sides of a label that may face its point, in the order in which they are tried.
const BESIDE: [Align2; 8] = [
    Align2::CENTER_BOTTOM,
    Align2::CENTER_TOP,
    Align2::LEFT_CENTER,
    Align2::RIGHT_CENTER,
    Align2::LEFT_BOTTOM,
    Align2::RIGHT_BOTTOM,
    Align2::LEFT_TOP,
    Align2::RIGHT_TOP,
];

/// The places in a view that are still free.
struct Room {
    rect: Rect,
    taken: Vec<Rect>,
}

impl Room {
    /// All but the gizmo, the axes, the name of the view, the legend and the handles of films.
    fn of(rect: Rect, editor: &Editor, view: &View) -> Self {
        let mut taken = vec![axis_place(rect), Rect::from_min_size(rect.min, vec2(100.0, 28.0))];
        taken.extend(legend::place(rect, editor, true));
        let around = |at: DVec2| Rect::from_center_size(on_screen(rect, at), Vec2::splat(10.0));
        for part in editor.gizmo(view) {
            let along =
                part.line.windows(2).flat_map(|ends| (0..=8).map(|step| ends[0].lerp(ends[1], f64::from(step) / 8.0)));
            taken.extend(along.chain(part.fill.iter().copied()).map(around));
        }
        for object in editor.document().visible() {
            let is_frame = object.film().is_some() || editor.state.is_frame_curve(object);
            if is_frame && editor.viewport.shows_handles(&editor.state, object) {
                taken.extend(object.handles().shown_positions().filter_map(|point| view.project(point)).map(around));
            }
        }
        Self { rect, taken }
    }

    fn find(&self, at: egui::Pos2, size: Vec2, anchors: &[Align2]) -> Option<Rect> {
        let places = anchors.iter().map(|anchor| anchor.anchor_size(at - GAP * anchor.to_sign(), size));
        places
            .into_iter()
            .find(|place| self.rect.contains_rect(*place) && !self.taken.iter().any(|other| other.intersects(*place)))
    }
}

struct Label {
    point: DVec3,
    text: String,
    /// Tried before the places [`BESIDE`] its point.
    anchor: Align2,
    backing: Option<Color32>,
}

impl Label {
    fn on(point: DVec3, text: impl Into<String>) -> Self {
        Self { point, text: text.into(), anchor: Align2::CENTER_CENTER, backing: None }
    }
}

/// Each at its arrow's tail.
fn of_forces(editor: &Editor, view: &View) -> Vec<Label> {
    let arrows = forces::arrows(&editor.tasks.loading.pulls(&editor.state), &editor.viewport.display, view);
    let label = |forces::Arrow { ends: [tail, tip], label }| {
        let points_down = (tail - tip).dot(view.camera.axes()[1]) > 0.0;
        Label { anchor: if points_down { Align2::CENTER_BOTTOM } else { Align2::CENTER_TOP }, ..Label::on(tail, label) }
    };
    arrows.into_iter().map(label).collect()
}

fn of_sun(editor: &Editor) -> Vec<Label> {
    let display = &editor.viewport.display;
    let Some(moment) = editor.tasks.sunshine.moment().filter(|_| display.panel == Panel::Sun) else {
        return Vec::new();
    };
    let mut labels = Vec::new();
    if !display.has(Toggle::ClientView) || display.shows_shade_hours() {
        labels.extend(moment.site.horizon.labels(&moment.site.sun).map(|(point, name)| Label::on(point, name)));
    }
    for (area, share) in moment
        .site
        .areas
        .iter()
        .zip(&moment.shares)
        .filter(|_| !display.shows_shade_hours() && !display.has(Toggle::ClientView))
    {
        let corners = area.outline.iter().map(|corner| corner.extend(area.level));
        let nearest = corners.max_by(|a, b| (*a - *b).dot(editor.viewport.view.camera.axes()[2]).total_cmp(&0.0));
        let text = format!("{}: {:.0}% shaded", area.name, 100.0 * share);
        labels.extend(nearest.map(|point| Label { anchor: Align2::CENTER_TOP, ..Label::on(point, text) }));
    }
    labels
}

/// The names that the open page uses: of cables, of panels, or of a fill's edges, which are green if they pass.
fn of_page(editor: &Editor) -> Vec<Label> {
    let mut labels = Vec::new();
    if editor.viewport.display.panel == Panel::Forces {
        for cable in &editor.state.loads().cables {
            let [start, end] = cable.curve.knots().domain();
            // This is clear of the handle in its middle.
            labels.push(Label::on(cable.curve.position(start + 0.3 * (end - start)), &cable.name));
        }
    }
    if let Some(case) = editor.tasks.loading.case(editor.document()).filter(|_| editor.tools.chosen() == Tool::Zone) {
        for stroke in case.zones.chunk_by(|a, b| a.coefficient == b.coefficient) {
            let text = format!("× {}", significant(stroke[0].coefficient, 3));
            labels.push(Label::on(stroke[stroke.len() / 2].point.into(), text));
        }
    }
    for (index, panel) in editor.tasks.patterning.shown().iter().flat_map(|own| own.panels()).enumerate() {
        labels.push(Label::on(panel.space[panel.label_place.0], format!("P{}", index + 1)));
    }
    for fill in editor.state.objects(editor.state.selection.objects()).filter_map(Object::construction) {
        for (number, edge) in (1..).zip(fill.edges()).filter_map(|(number, edge)| Some((number, edge.1?))) {
            let colour = if edge.excess > 1.0 { Palette::TROUBLE } else { Palette::FORCE };
            labels.push(Label { backing: Some(theme::colour(colour)), ..Label::on(edge.point, number.to_string()) });
        }
    }
    labels
}

/// Returns where they stand.
pub fn paint(ui: &egui::Ui, rect: Rect, editor: &Editor, view: &View) -> Vec<Rect> {
    let knobs = editor.knob_labels(view).into_iter();
    let mut labels: Vec<Label> =
        knobs.map(|(point, text)| Label { anchor: Align2::CENTER_BOTTOM, ..Label::on(point, text) }).collect();
    labels.extend(of_forces(editor, view).into_iter().chain(of_sun(editor)).chain(of_page(editor)));
    let contours = &editor.tasks.inspection.findings().labels;
    if labels.is_empty() && contours.is_empty() {
        return Vec::new();
    }
    let (mut room, painter) = (Room::of(rect, editor, view), ui.painter_at(rect));
    let reserved = room.taken.len();
    for Label { point, text, anchor, backing } in labels {
        let Some(at) = view.project(point).filter(|_| !view.camera.cuts_away(point)) else { continue };
        let galley = painter.layout_no_wrap(text, FontId::proportional(12.0), ui.visuals().strong_text_color());
        if let Some(place) = room.find(on_screen(rect, at), galley.size() + PADDING, &[&[anchor], &BESIDE[..]].concat())
        {
            painter.rect_filled(place, 5, backing.unwrap_or(ui.visuals().panel_fill.gamma_multiply(0.85)));
            painter.galley(place.min + 0.5 * PADDING, galley, Color32::PLACEHOLDER);
            room.taken.push(place);
        }
    }
    if !contours.is_empty() {
        paint_contours(&painter, &mut room, editor, view);
    }
    room.taken.split_off(reserved)
}

/// A contour's label stands on its line or nowhere, and not where a surface hides that line.
fn paint_contours(painter: &egui::Painter, room: &mut Room, editor: &Editor, view: &View) {
    let surfaces = editor.document().visible_surfaces();
    let may_hide =
        surfaces.iter().map(|surface| surface.basis().patches.len()).sum::<usize>() <= MAX_PATCHES_TO_HIDE_LABELS;
    for (point, text) in &editor.tasks.inspection.findings().labels {
        let Some(screen) = view.project(*point).filter(|_| !view.camera.cuts_away(*point)) else { continue };
        let galley = painter.layout_no_wrap(text.clone(), FontId::proportional(11.0), Color32::from_gray(20));
        let space = galley.size() + Vec2::splat(GAP);
        let Some(place) = room.find(on_screen(room.rect, screen), space, &[Align2::CENTER_CENTER]) else { continue };
        let (ray, margin) = (view.ray(screen), 20.0 * view.world_per_point(*point));
        let is_in_front =
            |surface| hit(surface, ray).is_some_and(|hit| (*point - hit.position).dot(ray.direction) > margin);
        if !(may_hide && surfaces.iter().any(is_in_front)) {
            let text = Rect::from_center_size(place.center(), galley.size());
            painter.rect_filled(text.expand2(vec2(2.0, 0.0)), 3, Color32::from_white_alpha(215));
            painter.galley(text.min, galley, Color32::PLACEHOLDER);
            room.taken.push(place);
        }
    }
}
