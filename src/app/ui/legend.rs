//! The key to the colour map and the contours.

use super::{theme, widgets};
use crate::app::editor::{Editor, Legend, Toggle, Tool, histogram, sky, unit_of};
use crate::app::render::{Contours, Shading, ramp};
use crate::geometry::math::{parse_number, significant};
use crate::solve::loads::LoadMap;
use eframe::egui::{self, Align, Align2, Color32, Layout, Rect, Sense, UiBuilder, pos2, vec2};

const WIDTH: f32 = 250.0;
const HISTOGRAM: f32 = 26.0;

/// A colour map's key, and the colour at each share of its bar.
type Key = (Legend, fn(f64) -> [u8; 3]);

struct Contents {
    key: Option<Key>,
    /// Whether its range can be typed and locked.
    has_controls: bool,
    contours: Option<Contours>,
}

fn contents(editor: &Editor, controls: bool) -> Contents {
    let of_loads = load_legend(editor).map(|legend| -> Key { (legend, LoadMap::colour) });
    let of_page = of_loads.or_else(|| Some((shade_legend(editor)?, sky::shade_colour)));
    if of_page.is_some() {
        return Contents { key: of_page, has_controls: false, contours: None };
    }
    let key = editor
        .ranges()
        .legend(editor.document().units)
        .map(|legend| -> Key { (legend, |share| ramp(2.0 * share - 1.0)) });
    Contents { key, has_controls: controls, contours: editor.ranges().style().contours }
}

impl Contents {
    fn place(&self, viewport: Rect, editor: &Editor) -> Option<Rect> {
        let legend = self.key.as_ref().map(|(legend, _)| legend);
        let height = legend.map_or(0.0, |_| HISTOGRAM + if self.has_controls { 86.0 } else { 58.0 })
            + legend.and_then(|legend| legend.radius.as_ref()).map_or(0.0, |_| 20.0)
            + self.contours.map_or(0.0, |_| 62.0);
        let size = vec2(WIDTH + 16.0, height + 10.0);
        (height > 0.0 && editor.document().has_visible_surface())
            .then(|| Rect::from_min_size(viewport.left_bottom() + vec2(12.0, -12.0 - size.y), size))
    }
}

/// At the bottom left of `viewport`, if there is anything to explain.
pub fn place(viewport: Rect, editor: &Editor, controls: bool) -> Option<Rect> {
    contents(editor, controls).place(viewport, editor)
}

/// With `controls`, the range can be typed and locked.
pub fn show(ui: &mut egui::Ui, viewport: Rect, editor: &mut Editor, controls: bool) {
    let contents = contents(editor, controls);
    let Some(place) = contents.place(viewport, editor) else { return };
    let mut ui = ui.new_child(UiBuilder::new().max_rect(place).layout(Layout::top_down(Align::Min)));
    // Keeps clicks on the legend from reaching the model behind it.
    ui.interact(place, ui.scope_id().with("legend"), Sense::CLICK | Sense::DRAG);
    theme::floating_frame(&ui).show(&mut ui, |ui| {
        ui.set_width(WIDTH);
        if let Some((legend, colour)) = &contents.key {
            colour_bar(ui, legend, *colour);
            if let Some(radius) = &legend.radius {
                ui.label(egui::RichText::new(radius).small().weak());
            }
            if contents.has_controls {
                ui.horizontal(|ui| range_controls(ui, legend, editor));
            }
        }
        if let Some(contours) = contents.contours {
            contour_key(ui, contours, editor);
        }
    });
}

/// That of values from zero to a `range`.
fn legend_from_zero(title: String, values: &[f64], range: f64, labels: [String; 3]) -> Legend {
    Legend {
        title,
        histogram: histogram(values.iter().map(|value| 2.0 * value / range - 1.0)),
        labels,
        range,
        radius: None,
    }
}

fn shade_legend(editor: &Editor) -> Option<Legend> {
    let (display, sunshine) = (&editor.viewport.display, &editor.tasks.sunshine);
    let shade =
        sunshine.day().filter(|_| display.shows_shade_hours() && display.shading == Shading::Shaded)?.as_ref().ok()?;
    let (title, range) = (format!("Hours of shade on {}", sunshine.moment()?.site.sun.date), shade.day.daylight());
    Some(legend_from_zero(
        title,
        &shade.map.hours,
        range,
        [0.0, 0.5, 1.0].map(|share| format!("{:.1} h", share * range)),
    ))
}

/// That of the map on the deflected form, while it is shown.
fn load_legend(editor: &Editor) -> Option<Legend> {
    let (loading, document) = (&editor.tasks.loading, editor.document());
    let shape = &loading.result().filter(|_| editor.tools.chosen() != Tool::Zone)?.shape;
    let (range, unit) = (loading.map.range(shape), document.aids.force_unit);
    let (factor, symbol) = match loading.map {
        LoadMap::Warp | LoadMap::Weft => (unit.factor(-1), unit.symbol(-1)),
        LoadMap::Wrinkles => (100.0, "%"),
        LoadMap::Deflection | LoadMap::Water => (1.0, document.units.symbol()),
    };
    let title = format!("{} under {}, {symbol}", loading.map.title(), loading.case(document)?.name);
    let labels = [0.0, 0.5, 1.0].map(|share| significant(share * factor * range, 3));
    Some(legend_from_zero(title, &loading.map.values(shape), range, labels))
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
    let (rect, _) = ui.allocate_exact_size(vec2(WIDTH, 34.0), Sense::hover());
    let keys = [
        ("negative", [5, 26, 92], 1.5, vec2(0.0, 0.0)),
        ("zero", [8, 8, 8], 3.0, vec2(94.0, 0.0)),
        ("positive", [92, 10, 5], 1.5, vec2(168.0, 0.0)),
        ("either sign, on a dark colour", [247; 3], 1.5, vec2(0.0, 20.0)),
    ];
    for (name, [r, g, b], width, offset) in keys {
        let swatch = Rect::from_min_size(rect.min + offset, vec2(26.0, 14.0));
        ui.painter().rect_filled(swatch, 3, Color32::from_gray(if offset.y > 0.0 { 90 } else { 225 }));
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
