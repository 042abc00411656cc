//! The panels on their roll, coloured by strain. A click picks one, the wheel zooms, and a drag pans.

use super::theme;
use crate::app::editor::{Editor, Palette};
use crate::app::render::ramp;
use crate::geometry::math::polygon;
use crate::solve::pattern::{Drawing, Ink, Panel, Pattern, Text};
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Shape, Stroke, vec2};
use glam::{DVec2, dvec2};

/// In points.
const MARGIN: f32 = 14.0;
const CAPTION: f32 = 18.0;
const LEAST_LETTERS: f64 = 6.0;
const MAX_ZOOM: f32 = 200.0;
/// A long roll is shown in rows, which are so many of its widths apart.
const ROW_PITCH: f64 = 1.15;

#[derive(Clone, Copy)]
pub struct PatternView {
    zoom: f32,
    pan: egui::Vec2,
}

impl Default for PatternView {
    fn default() -> Self {
        Self { zoom: 1.0, pan: egui::Vec2::ZERO }
    }
}

/// For each panel, the shift that brings it into its row; and the size of them all. The rows are as many as show it largest.
fn in_rows(pattern: &Pattern, field: DVec2) -> (Vec<DVec2>, DVec2) {
    let width = pattern.panels().iter().map(|panel| panel.cut_box()[1].y).fold(pattern.options.roll_width, f64::max);
    let layout = |rows: f64| {
        let stretch = pattern.roll_length() / rows;
        let row_of = |panel: &Panel| (panel.cut_box()[0].x / stretch).floor().max(0.0);
        let shifts: Vec<DVec2> = pattern
            .panels()
            .iter()
            .map(row_of)
            .map(|row| -dvec2(row * stretch, (ROW_PITCH * row + 1.0) * width))
            .collect();
        let extent = |(panel, shift): (&Panel, &DVec2)| dvec2(panel.cut_box()[1].x + shift.x, -shift.y);
        let size = pattern.panels().iter().zip(&shifts).map(extent).fold(DVec2::ZERO, DVec2::max);
        (shifts, size)
    };
    let scale = |layout: &(Vec<DVec2>, DVec2)| (field / layout.1).min_element();
    (2..=12)
        .map(|rows| layout(f64::from(rows)))
        .fold(layout(1.0), |best, own| if scale(&own) > scale(&best) { own } else { best })
}

impl PatternView {
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor) {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label("Pattern view"));
        let painter = ui.painter_at(rect);
        let Some(pattern) = editor.tasks.patterning.shown() else { return };
        let field = Rect::from_min_max(rect.min + vec2(MARGIN, CAPTION + 4.0), rect.max - vec2(MARGIN, 4.0));
        self.navigate(ui, &response, field);
        let field_size = dvec2(field.width().max(1.0).into(), field.height().max(1.0).into());
        let (shifts, size) = in_rows(pattern, field_size);
        let scale = f64::from(self.zoom) * (field_size / size).min_element();
        let mut picked = editor.tasks.patterning.picked.filter(|_| !response.clicked());
        for (index, (panel, shift)) in pattern.panels().iter().zip(shifts).enumerate() {
            let on_screen = |point: DVec2| {
                field.min + self.pan + vec2((scale * (point.x + shift.x)) as f32, (-scale * (point.y + shift.y)) as f32)
            };
            let [low, high] = panel.cut_box();
            let roll =
                Rect::from_two_pos(on_screen(low.with_y(0.0)), on_screen(high.with_y(pattern.options.roll_width)));
            if !rect.intersects(roll.union(Rect::from_two_pos(on_screen(low), on_screen(high)))) {
                continue;
            }
            for y in [roll.top(), roll.bottom()] {
                painter.hline(roll.x_range(), y, (1.0, ui.visuals().weak_text_color()));
            }
            let outline: Vec<Pos2> = panel.cut.iter().take(1).flatten().map(|&point| on_screen(point)).collect();
            let as_vector = |point: &Pos2| dvec2(point.x.into(), point.y.into());
            if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked())
                && polygon::contains(&outline.iter().map(as_vector).collect::<Vec<_>>(), as_vector(&pointer))
            {
                picked = Some(index);
            }
            paint_panel(&painter, pattern, index, scale, &on_screen);
            if picked == Some(index) {
                painter.add(Shape::closed_line(outline, Stroke::new(3.0, theme::colour(Palette::SELECTED))));
            }
        }
        let limit = 100.0 * pattern.options.strain_limit;
        let caption = format!(
            "One roll in rows, top side up  ·  Blue is shrunk and red stretched, fully at {limit:.2}%  ·  Wheel zooms, drag pans"
        );
        painter.rect_filled(Rect::from_min_size(rect.min, vec2(rect.width(), CAPTION)), 0, ui.visuals().panel_fill);
        painter.text(
            rect.min + vec2(MARGIN, 2.0),
            Align2::LEFT_TOP,
            caption,
            FontId::proportional(12.0),
            ui.visuals().weak_text_color(),
        );
        if editor.tasks.patterning.picked != picked {
            editor.tasks.patterning.picked = picked;
            ui.ctx().request_repaint();
        }
    }

    fn navigate(&mut self, ui: &egui::Ui, response: &egui::Response, field: Rect) {
        self.pan += response.drag_delta();
        if let Some(pointer) = response.hover_pos() {
            let factor = ui.input(|input| input.zoom_delta() * (0.004 * input.smooth_scroll_delta.y).exp());
            let zoom = (self.zoom * factor).clamp(1.0, MAX_ZOOM);
            self.pan += (pointer - field.min - self.pan) * (1.0 - zoom / self.zoom);
            self.zoom = zoom;
        }
        self.pan = self.pan.clamp(field.size().max(egui::Vec2::ZERO) * (1.0 - self.zoom), egui::Vec2::ZERO);
    }
}

/// `scale` is in points to the unit of length.
fn paint_panel(
    painter: &egui::Painter,
    pattern: &Pattern,
    index: usize,
    scale: f64,
    on_screen: &dyn Fn(DVec2) -> Pos2,
) {
    let panel = &pattern.panels()[index];
    let mut mesh = egui::Mesh::default();
    for (&place, strain) in panel.flat.iter().zip(&panel.strains) {
        let [r, g, b] = ramp(strain / pattern.options.strain_limit);
        mesh.colored_vertex(on_screen(place), Color32::from_rgb(r, g, b));
    }
    mesh.indices = panel.triangles.iter().flatten().map(|&node| node as u32).collect();
    painter.add(mesh);
    let drawing = Drawing::of_panel(pattern, panel);
    let is_legible = drawing.texts[0].height * scale > LEAST_LETTERS;
    for stroke in drawing.strokes.iter().filter(|stroke| is_legible || stroke.ink != Ink::Warp) {
        let [r, g, b] = stroke.ink.colour();
        let shape = if stroke.is_closed { Shape::closed_line } else { Shape::line };
        painter.add(shape(
            stroke.points.iter().map(|&point| on_screen(point)).collect(),
            Stroke::new(1.0, Color32::from_rgb(r, g, b)),
        ));
    }
    if !is_legible {
        let centre = on_screen(panel.flat[panel.label_place.0]);
        painter.text(
            centre,
            Align2::CENTER_CENTER,
            format!("P{}", index + 1),
            FontId::proportional(12.0),
            Color32::BLACK,
        );
    }
    for text in drawing.texts.into_iter().filter(|text| text.height * scale > LEAST_LETTERS) {
        let size = (text.height * scale / Text::CAPITAL_HEIGHT).round().min(64.0) as f32;
        let galley = painter.layout_no_wrap(text.text, FontId::proportional(size), Color32::BLACK);
        let angle = -text.heading.to_angle() as f32;
        let corner = on_screen(text.centre) - egui::emath::Rot2::from_angle(angle) * (0.5 * galley.size());
        painter.add(egui::epaint::TextShape::new(corner, galley, Color32::BLACK).with_angle(angle));
    }
}
