//! The pages of a pattern's PDF, in millimetres: a key plan, the roll, a sheet for each panel, and a scale model.

use crate::geometry::math::hull::box_of;
use crate::geometry::math::polygon;
use crate::geometry::math::{Bounds, round_step, significant};
use crate::model::document::Units;
use crate::model::formats::Fault;
use crate::solve::pattern::{Drawing, Ink, Panel, Pattern, Text};
use glam::{DVec2, DVec3, dvec2};

/// A4, landscape.
pub const PAGE: DVec2 = dvec2(297.0, 210.0);
/// The corners of the part of a page that is drawn on.
const FIELD: [DVec2; 2] = [dvec2(24.0, 26.0), dvec2(273.0, 176.0)];
const LETTERS: f64 = 2.2;
/// Smaller letters cannot be read, and are left out.
const LEAST_LETTERS: f64 = 0.6;
/// The width of a model's glue tabs.
const TAB: f64 = 3.0;
/// A plan that shows less than this share of the area gives way to an elevation.
const LEAST_SHOWN_AREA: f64 = 0.4;

/// From a drawing's units to the page.
#[derive(Clone, Copy)]
pub struct Placing {
    pub scale: f64,
    pub shift: DVec2,
}

impl Placing {
    pub fn filling([low, high]: [DVec2; 2], field: [DVec2; 2]) -> Self {
        let scale = ((field[1] - field[0]) / (high - low)).min_element();
        Self { scale, shift: field[0].midpoint(field[1]) - scale * low.midpoint(high) }
    }

    fn point(self, point: DVec2) -> DVec2 {
        self.scale * point + self.shift
    }

    pub fn add(self, page: &mut Drawing, drawing: Drawing) {
        for mut stroke in drawing.strokes {
            stroke.points = stroke.points.into_iter().map(|point| self.point(point)).collect();
            page.strokes.push(stroke);
        }
        let placed = |text: Text| Text { centre: self.point(text.centre), height: self.scale * text.height, ..text };
        page.texts.extend(drawing.texts.into_iter().map(placed).filter(|text| text.height > LEAST_LETTERS));
    }
}

fn write_on(page: &mut Drawing, text: &str, centre: DVec2, heading: DVec2) {
    page.texts.push(Text::new(text, centre, LETTERS, heading, FIELD[1].x - FIELD[0].x));
}

fn titled(title: &str, subtitle: &str) -> Drawing {
    let mut page = Drawing::default();
    page.texts.push(Text::new(title, dvec2(0.5 * PAGE.x, 196.0), 2.0 * LETTERS, DVec2::X, FIELD[1].x - FIELD[0].x));
    write_on(&mut page, subtitle, dvec2(0.5 * PAGE.x, 188.0), DVec2::X);
    let key = "Seen from the top side. Red: cut. Blue, dashed: sew. Green: matching marks. Arrow: warp.";
    write_on(&mut page, key, dvec2(0.5 * PAGE.x, 9.0), DVec2::X);
    page
}

/// The unit that the pattern is in, and the one that its figures are printed in.
#[derive(Clone, Copy)]
struct Measures {
    own: Units,
    printed: Units,
}

impl Measures {
    fn factor(self) -> f64 {
        self.own.millimetres() / self.printed.millimetres()
    }

    /// To a millimetre or better.
    fn length(self, length: f64) -> String {
        let decimals = self.printed.millimetres().log10().ceil() as usize;
        format!("{:.decimals$} {}", self.factor() * length, self.printed.symbol())
    }

    fn area(self, area: f64) -> String {
        format!("{} {}²", significant(self.factor().powi(2) * area, 5), self.printed.symbol())
    }
}

pub fn pages(pattern: &Pattern, [own, printed]: [Units; 2], model_scale: Option<f64>) -> Result<Vec<Drawing>, Fault> {
    let measures = Measures { own, printed };
    let mut pages = vec![key_plan(pattern, measures), roll(pattern, measures)];
    pages.extend(pattern.panels.iter().map(|panel| sheet(pattern, panel, measures)));
    if let Some(scale) = model_scale {
        pages.extend(model(pattern, own, scale)?);
    }
    let count = pages.len();
    for (index, page) in pages.iter_mut().enumerate() {
        write_on(page, &format!("{} of {count}", index + 1), dvec2(FIELD[1].x, 9.0), DVec2::X);
    }
    Ok(pages)
}

fn key_plan(pattern: &Pattern, measures: Measures) -> Drawing {
    let triangles = pattern
        .panels
        .iter()
        .flat_map(|panel| panel.triangles.iter().map(|triangle| triangle.map(|node| panel.space[node])));
    let facings: Vec<DVec3> = triangles.map(|corners| polygon::area_vector(&corners)).collect();
    let shown: DVec3 = facings.iter().map(|facing| facing.abs()).sum();
    let is_plan = shown.z > LEAST_SHOWN_AREA * facings.iter().map(|facing| facing.length()).sum::<f64>();
    let (view, eye, right) = match (is_plan, shown.y >= shown.x) {
        (true, _) => ("from above", DVec3::Z, DVec3::X),
        (false, true) => ("from the front", DVec3::NEG_Y, DVec3::X),
        (false, false) => ("from the right", DVec3::X, DVec3::Y),
    };
    let centre = Bounds::of(pattern.panels.iter().flat_map(|panel| panel.space.iter().copied())).centre();
    let seen = |point: &DVec3| dvec2((point - centre).dot(right), (point - centre).dot(eye.cross(right)));
    let [warp, weft] = pattern.options.compensation.map(|share| significant(100.0 * share, 3));
    let area = measures.area(pattern.panels.iter().map(|panel| panel.area).sum());
    let figures = format!(
        "Panels: {}. Surface: {area}. Seam allowance: {}. Compensation: {warp}% in warp, {weft}% in weft.",
        pattern.panels.len(),
        measures.length(pattern.options.allowance)
    );
    let mut page = titled(&format!("Key plan, {view}"), &figures);
    let placing = Placing::filling(box_of(pattern.panels.iter().flat_map(|panel| &panel.space).map(seen)), FIELD);
    for (index, panel) in pattern.panels.iter().enumerate() {
        for edge in &panel.edges {
            let ink = if edge.mate.is_some() { Ink::Sew } else { Ink::Label };
            page.add_line(ink, edge.points.iter().map(|point| placing.point(seen(point))).collect());
        }
        // Panels behind others get their numbers a line lower.
        let point = panel.space[panel.label_place.0];
        let is_behind = !is_plan && (point - centre).dot(eye) < 0.0;
        let label = if is_behind { format!("(P{})", index + 1) } else { format!("P{}", index + 1) };
        write_on(
            &mut page,
            &label,
            placing.point(seen(&point)) - f64::from(is_behind) * 2.0 * LETTERS * DVec2::Y,
            DVec2::X,
        );
    }
    page
}

fn roll(pattern: &Pattern, measures: Measures) -> Drawing {
    let [length, width] = [pattern.length, pattern.options.roll_width];
    let figures = format!(
        "{} long and {} wide, with {:.1}% waste. A long roll is shown in rows.",
        measures.length(length),
        measures.length(width),
        100.0 * pattern.waste()
    );
    let mut page = titled("On the roll", &figures);
    // A long roll is shown in rows, each with the panels that start in its stretch.
    let field = FIELD[1] - FIELD[0];
    let rows = (length / width * field.y / field.x / 1.5).sqrt().round().max(1.0);
    let row_of = |panel: &Panel| (panel.cut_box()[0].x / length * rows).floor().max(0.0);
    let offset = |row: f64| dvec2(-row * length / rows, -1.3 * row * width);
    let corners = pattern.panels.iter().flat_map(|panel| panel.cut_box().map(|corner| corner + offset(row_of(panel))));
    let placing = Placing::filling(box_of(corners.chain([dvec2(0.0, width), offset(rows - 1.0).with_x(0.0)])), FIELD);
    for (index, panel) in pattern.panels.iter().enumerate() {
        let placing = Placing { shift: placing.point(offset(row_of(panel))), ..placing };
        let mut drawing = Drawing::of_panel(pattern, panel);
        drawing.texts.clear();
        drawing.strokes.retain(|stroke| stroke.ink == Ink::Cut);
        for y in [0.0, width] {
            drawing.add_line(Ink::Roll, panel.cut_box().map(|corner| corner.with_y(y)).into());
        }
        placing.add(&mut page, drawing);
        write_on(&mut page, &format!("P{}", index + 1), placing.point(panel.flat[panel.label_place.0]), DVec2::X);
    }
    page
}

fn sheet(pattern: &Pattern, panel: &Panel, measures: Measures) -> Drawing {
    let [low, high] = panel.cut_box();
    let placing = Placing::filling([low, high], FIELD);
    let figures = format!(
        "Sewn area: {}. Greatest strain: {}%. Scale about 1 : {}. Lengths along the edges are those of the sewing line.",
        measures.area(panel.flat_area()),
        significant(100.0 * panel.max_strain, 2),
        significant(measures.own.millimetres() / placing.scale, 3)
    );
    let mut page = titled(&panel.name, &figures);
    let mut drawing = Drawing::of_panel(pattern, panel);
    drawing.texts.retain(|text| !text.text.starts_with("to "));
    placing.add(&mut page, drawing);
    for edge in panel.edges.iter().filter(|edge| placing.scale * panel.length_of(edge) > 3.0 * LETTERS) {
        let (middle, heading) = panel.point_on(edge, 0.5);
        let outward = placing.scale * pattern.options.allowance_at(edge.mate.is_some()) + 1.5 * LETTERS;
        let mate = edge.mate.map_or(String::new(), |[other, _]| format!(", to P{}", other + 1));
        let text = measures.length(panel.length_of(edge)) + &mate + if edge.is_eased { ", eased" } else { "" };
        write_on(&mut page, &text, placing.point(middle) - outward * heading.perp(), heading);
    }
    let [near, far] = [low, high].map(|corner| placing.point(corner));
    let sides = [([near, far.with_y(near.y)], high.x - low.x), ([far.with_y(near.y), far], high.y - low.y)];
    for ([from, to], length) in sides {
        let heading = (to - from).normalize_or(DVec2::X);
        let out = -4.0 * LETTERS * heading.perp();
        for line in [[from + out, to + out], [from + 0.7 * out, from + 1.2 * out], [to + 0.7 * out, to + 1.2 * out]] {
            page.add_line(Ink::Roll, line.into());
        }
        write_on(&mut page, &measures.length(length), from.midpoint(to) + 1.3 * out, heading);
    }
    page
}

/// The panels at 1 : `scale`, in rows, with tabs for glue.
fn model(pattern: &Pattern, units: Units, scale: f64) -> Result<Vec<Drawing>, Fault> {
    let shrinking = units.millimetres() / scale;
    let pattern = pattern.with_tabs(TAB / shrinking);
    let field = FIELD[1] - FIELD[0];
    let size = |panel: &Panel| shrinking * (panel.cut_box()[1] - panel.cut_box()[0]);
    let excess = pattern.panels.iter().map(|panel| (size(panel) / field).max_element()).fold(0.0, f64::max);
    if !(scale > 0.0 && excess <= 1.0) {
        let fitting = significant(round_step(1.1 * scale * excess), 3);
        return Err(Fault(format!(
            "at 1 : {scale}, the model's panels do not fit on A4; choose 1 : {fitting} or smaller"
        )));
    }
    let new_page = || {
        titled(
            &format!("Model at 1 : {scale}"),
            "Print at full size. Cut along the red lines, and glue each tab under its neighbour.",
        )
    };
    let mut pages = Vec::new();
    let mut page = new_page();
    let mut cursor = DVec2::ZERO;
    let mut row_height: f64 = 0.0;
    for panel in &pattern.panels {
        if cursor.x + size(panel).x > field.x {
            cursor = dvec2(0.0, cursor.y + std::mem::take(&mut row_height) + TAB);
        }
        if cursor.y + size(panel).y > field.y {
            pages.push(std::mem::replace(&mut page, new_page()));
            (cursor, row_height) = (DVec2::ZERO, 0.0);
        }
        let shift = FIELD[0] + cursor - shrinking * panel.cut_box()[0];
        Placing { scale: shrinking, shift }.add(&mut page, Drawing::of_panel(&pattern, panel));
        cursor.x += size(panel).x + TAB;
        row_height = row_height.max(size(panel).y);
    }
    pages.push(page);
    Ok(pages)
}
