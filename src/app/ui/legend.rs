//! The key to the colour map and the contours.

use super::{theme, widgets};
use crate::app::editor::{Editor, Legend, Toggle, Tool, unit_of};
use crate::app::render::{Contours, Shading, ramp};
use crate::geometry::math::{parse_number, significant};
use crate::solve::loads::LoadMap;
use eframe::egui::{self, Align, Align2, Color32, Layout, Rect, Sense, UiBuilder, pos2, vec2};

const WIDTH: f32 = 250.0;
const HISTOGRAM: f32 = 26.0;

/// Draws at the bottom left of `viewport`. With `controls`, the range can be typed and locked.
pub fn show(ui: &mut egui::Ui, viewport: Rect, editor: &mut Editor, controls: bool) {
    let of_loads = load_legend(editor);
    let (is_of_loads, controls) = (of_loads.is_some(), controls && of_loads.is_none());
    let legend = of_loads.or_else(|| editor.ranges().legend(editor.document().units));
    let contours = editor.ranges().style().contours.filter(|_| !is_of_loads);
    if (legend.is_none() && contours.is_none()) || !editor.document().has_visible_surface() {
        return;
    }
    let height = legend.as_ref().map_or(0.0, |_| HISTOGRAM + if controls { 86.0 } else { 58.0 })
        + legend.as_ref().and_then(|legend| legend.radius.as_ref()).map_or(0.0, |_| 20.0)
        + contours.map_or(0.0, |_| 42.0)
        + 10.0;
    let place = Rect::from_min_size(viewport.left_bottom() + vec2(12.0, -12.0 - height), vec2(WIDTH + 16.0, height));
    let mut ui = ui.new_child(UiBuilder::new().max_rect(place).layout(Layout::top_down(Align::Min)));
    // Keeps clicks on the legend from reaching the model behind it.
    ui.interact(place, ui.scope_id().with("legend"), Sense::CLICK | Sense::DRAG);
    theme::floating_frame(&ui).show(&mut ui, |ui| {
        ui.set_width(WIDTH);
        if let Some(legend) = &legend {
            colour_bar(ui, legend, if is_of_loads { LoadMap::colour } else { |share| ramp(2.0 * share - 1.0) });
            if let Some(radius) = &legend.radius {
                ui.label(egui::RichText::new(radius).small().weak());
            }
            if controls {
                ui.horizontal(|ui| range_controls(ui, legend, editor));
            }
        }
        if let Some(contours) = contours {
            contour_key(ui, contours, editor);
        }
    });
}

/// That of the map on the deflected form, while it is shown.
fn load_legend(editor: &Editor) -> Option<Legend> {
    const BINS: usize = 48;
    let (loading, document) = (&editor.tasks.loading, editor.document());
    let shape = &loading.result().filter(|_| editor.tools.chosen() != Tool::Zone)?.shape;
    let (range, unit) = (loading.map.range(shape), document.aids.force_unit);
    let (factor, symbol) = match loading.map {
        LoadMap::Warp | LoadMap::Weft => (unit.factor(-1), unit.symbol(-1)),
        LoadMap::Wrinkles => (100.0, "%"),
        LoadMap::Deflection | LoadMap::Water => (1.0, document.units.symbol()),
    };
    let mut counts = [0.0; BINS];
    for value in loading.map.values(shape) {
        counts[((value / range * BINS as f64) as usize).min(BINS - 1)] += 1.0;
    }
    let most = counts.into_iter().fold(1.0, f64::max);
    Some(Legend {
        title: format!("{} under {}, {symbol}", loading.map.title(), loading.case(document)?.name),
        histogram: counts.iter().map(|count| count / most).collect(),
        labels: [0.0, 0.5, 1.0].map(|share| significant(share * factor * range, 3)),
        range,
        radius: None,
    })
}

fn colour_bar(ui: &mut egui::Ui, legend: &Legend, colour: fn(f64) -> [u8; 3]) {
    ui.label(&legend.title);
    let (rect, _) = ui.allocate_exact_size(vec2(WIDTH, HISTOGRAM + 30.0), Sense::hover());
    let (bar, step) = (
        Rect::from_min_size(rect.min + vec2(0.0, HISTOGRAM), vec2(WIDTH, 13.0)),
        WIDTH / legend.histogram.len() as f32,
    );
    for (bin, share) in legend.histogram.iter().enumerate() {
        let foot = bar.left_top() + vec2(bin as f32 * step, -2.0);
        ui.painter().rect_filled(
            Rect::from_two_pos(foot, foot + vec2(step - 1.0, (2.0 - HISTOGRAM) * *share as f32)),
            0,
            ui.visuals().weak_text_color(),
        );
    }
    let mut mesh = egui::Mesh::default();
    for stop in 0..=32 {
        let ([r, g, b], x) = (colour(f64::from(stop) / 32.0), bar.left() + WIDTH * stop as f32 / 32.0);
        for y in [bar.top(), bar.bottom()] {
            mesh.colored_vertex(pos2(x, y), Color32::from_rgb(r, g, b));
        }
        if stop > 0 {
            mesh.add_triangle(2 * stop - 2, 2 * stop - 1, 2 * stop);
            mesh.add_triangle(2 * stop - 1, 2 * stop, 2 * stop + 1);
        }
    }
    ui.painter().add(mesh);
    for ((share, anchor), text) in
        [(0.0, Align2::LEFT_TOP), (0.5, Align2::CENTER_TOP), (1.0, Align2::RIGHT_TOP)].into_iter().zip(&legend.labels)
    {
        ui.painter().text(
            bar.left_bottom() + vec2(share * WIDTH, 3.0),
            anchor,
            text,
            egui::FontId::proportional(12.0),
            ui.visuals().text_color(),
        );
    }
}

fn range_controls(ui: &mut egui::Ui, legend: &Legend, editor: &mut Editor) {
    let (units, display) = (editor.document().units, &mut editor.viewport.display);
    ui.weak(if matches!(display.shading, Shading::Radius | Shading::Slope) { "Limit" } else { "Range ±" });
    let is_length = display.shading.dimension() == 1;
    let read = |text: &str| {
        (if is_length { units.parse_length(text) } else { parse_number(text) })
            .map(f64::abs)
            .filter(|range| *range > 0.0)
    };
    if let Some(range) = widgets::field(ui, "Colour range", &significant(legend.range, 4), "", 62.0, read) {
        display.lock_range(display.shading, Some(range));
    }
    let mut locked = display.locked_range(display.shading).is_some();
    if ui.checkbox(&mut locked, "Lock").on_hover_text("Keep this range while the surface changes").changed() {
        display.lock_range(display.shading, locked.then_some(legend.range));
    }
    let mut is_fitted = display.has(Toggle::FittedRange);
    if display.shading.dimension() < 0
        && ui
            .checkbox(&mut is_fitted, "Fit")
            .on_hover_text("Spread all colours over the values that there are")
            .changed()
    {
        display.set(Toggle::FittedRange, is_fitted);
        display.lock_range(display.shading, None);
    }
}

fn contour_key(ui: &mut egui::Ui, contours: Contours, editor: &Editor) {
    ui.label(format!(
        "{} contours every {} {}",
        if contours.of == Shading::Mean { "H" } else { "K" },
        significant(contours.spacing, 3),
        unit_of(contours.of, editor.document().units)
    ));
    let (rect, _) = ui.allocate_exact_size(vec2(WIDTH, 14.0), Sense::hover());
    let keys = [("negative", [5, 26, 92], 1.5), ("zero", [8, 8, 8], 3.0), ("positive", [92, 10, 5], 1.5)];
    for (offset, (name, [r, g, b], width)) in [0.0, 94.0, 168.0].into_iter().zip(keys) {
        let swatch = Rect::from_min_size(rect.min + vec2(offset, 0.0), vec2(26.0, 14.0));
        ui.painter().rect_filled(swatch, 3, Color32::from_gray(225));
        ui.painter().hline(swatch.x_range().shrink(3.0), swatch.center().y, (width, Color32::from_rgb(r, g, b)));
        ui.painter().text(
            swatch.right_center() + vec2(5.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            egui::FontId::proportional(12.0),
            ui.visuals().text_color(),
        );
    }
}
