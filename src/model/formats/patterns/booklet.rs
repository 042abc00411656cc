//! The pages of a pattern's PDF: a key plan, the cutting list, the roll, a sheet for each panel, and a scale model.

use super::shop_drawing::{allowances_in_words, shop_drawing};
use crate::geometry::math::hull::box_of;
use crate::geometry::math::polygon;
use crate::geometry::math::{Bounds, round_step, significant};
use crate::model::document::Units;
use crate::model::formats::Fault;
use crate::model::formats::paper::{BODY, LETTERS, Measures, Paper, Placing, Table};
use crate::solve::pattern::{Drawing, Ink, Panel, Pattern};
use glam::{DVec2, DVec3, dvec2};
use std::collections::BTreeMap;

/// The corners of the part of a page that is drawn on, under two lines of text.
const FIELD: [DVec2; 2] = [dvec2(24.0, 32.0), dvec2(273.0, 180.0)];
/// The width of a model's glue tabs.
const TAB: f64 = 3.0;
/// A plan that shows less than this share of the area gives way to an elevation.
const LEAST_SHOWN_AREA: f64 = 0.4;

pub fn pages(
    pattern: &Pattern,
    job: &str,
    [own, printed]: [Units; 2],
    model_scale: Option<f64>,
) -> Result<Vec<Drawing>, Fault> {
    let measures = Measures { own, printed };
    let mut pages = Paper::new(job, measures);
    let paper = &mut pages;
    key_plan(paper, pattern, measures);
    paper.add_page("Cutting list", None);
    cutting_list(paper, pattern, measures);
    roll(paper, pattern, measures);
    for index in 0..pattern.panels.len() {
        shop_drawing(paper, pattern, index, measures);
    }
    if let Some(scale) = model_scale {
        model(paper, pattern, own, scale)?;
    }
    Ok(pages.finish())
}

fn key_plan(paper: &mut Paper, pattern: &Pattern, measures: Measures) {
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
    let extent = box_of(pattern.panels.iter().flat_map(|panel| &panel.space).map(seen));
    let (placing, ratio) = Placing::to_scale(extent, FIELD, measures.own);
    paper.add_page(&format!("Key plan, {view}"), Some(ratio));
    let area = measures.area(pattern.panels.iter().map(|panel| panel.area).sum());
    paper.paragraph(&format!(
        "Panels: {}. Surface: {area}. Seams are dashed. {}",
        pattern.panels.len(),
        allowances_in_words(pattern, measures)
    ));
    for (name, point) in named_edges(pattern) {
        let outward = seen(&point).normalize_or(DVec2::Y);
        let align = if outward.x.abs() > outward.y.abs() { outward.x.signum() } else { 0.0 };
        paper.write(name, placing.point(seen(&point)) + 2.5 * outward, LETTERS, align, 30.0);
    }
    let mut corners = Vec::new();
    for (index, panel) in pattern.panels.iter().enumerate() {
        for (number, edge) in
            panel.edges.iter().enumerate().filter(|(number, edge)| edge.mate.is_none_or(|mate| mate > [index, *number]))
        {
            let ink = if panel.edges[number].mate.is_some() { Ink::Sew } else { Ink::Label };
            paper.page().add_line(ink, edge.points.iter().map(|point| placing.point(seen(point))).collect());
        }
        // Panels behind others get their numbers a line lower.
        let point = panel.space[panel.label_place.0];
        let is_behind = polygon::area_vector(&panel.triangles[0].map(|node| panel.space[node])).dot(eye) < 0.0
            && (point - centre).dot(eye) < 0.0;
        let label = if is_behind { format!("(P{})", index + 1) } else { format!("P{}", index + 1) };
        paper.label(&label, placing.point(seen(&point)) - f64::from(is_behind) * 2.0 * LETTERS * DVec2::Y, DVec2::X);
        for corner in &panel.corners {
            if !corners.contains(&&corner.name) {
                corners.push(&corner.name);
                let outward = -seen(&(centre + corner.inward)).normalize_or_zero();
                paper.write(&corner.name, placing.point(seen(&corner.point)) + 5.0 * outward, 1.4 * LETTERS, 0.0, 40.0);
            }
        }
    }
}

/// Each cable and rigid edge, with the point on it that is nearest to its middle.
fn named_edges(pattern: &Pattern) -> Vec<(&String, DVec3)> {
    let mut all: BTreeMap<&String, Vec<DVec3>> = BTreeMap::new();
    for edge in pattern.panels.iter().flat_map(|panel| &panel.edges) {
        if let Some((name, _)) = &edge.on {
            all.entry(name).or_default().extend(edge.points.iter().chain([&edge.points[0].midpoint(edge.points[1])]));
        }
    }
    let middle = |points: Vec<DVec3>| {
        let centre = Bounds::of(points.iter().copied()).centre();
        points.into_iter().min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre))).unwrap_or(centre)
    };
    all.into_iter().map(|(name, points)| (name, middle(points))).collect()
}

/// Equal panels stand in one row.
pub fn cutting_list(paper: &mut Paper, pattern: &Pattern, measures: Measures) {
    paper.heading("Panels");
    let mut table =
        Table::new(&["Panels", "Mirror image of", "Cut", "Length", "Width", "Area of each", "Strain, %"], 2);
    for (index, panel) in pattern.panels.iter().enumerate().filter(|(index, panel)| panel.same_as == *index) {
        let equal: Vec<usize> =
            (0..pattern.panels.len()).filter(|&other| pattern.panels[other].same_as == index).collect();
        let [low, high] = panel.cut_box();
        table.rows.push(vec![
            equal.iter().map(|other| format!("P{}", other + 1)).collect::<Vec<_>>().join(", "),
            panel.mirror_of.map_or(String::new(), |other| format!("P{}", other + 1)),
            format!("{} ×", equal.len()),
            measures.figure(high.x - low.x),
            measures.figure(high.y - low.y),
            measures.area(panel.cut.iter().map(|outline| polygon::signed_area(outline)).sum()),
            format!("{:.2}", 100.0 * panel.max_strain),
        ]);
    }
    paper.table(&table, BODY[0].x);

    paper.heading("Quantities");
    let mut table = Table::new(&["", ""], 1);
    let mut add = |name: String, value: String| table.rows.push(vec![name, value]);
    add("Surface".into(), measures.area(pattern.panels.iter().map(|panel| panel.area).sum()));
    add(format!("Cloth off a roll {} wide", measures.length(pattern.options.roll_width)), measures.run(pattern.length));
    add(
        format!("Its area, with {:.0}% waste", 100.0 * pattern.waste()),
        measures.area(pattern.length * pattern.options.roll_width),
    );
    add("Seams".into(), measures.run(pattern.seam_length()));
    let mut finishes: Vec<(String, f64)> = Vec::new();
    for panel in &pattern.panels {
        for edge in panel.edges.iter().filter(|edge| edge.mate.is_none()) {
            let plain = edge
                .on
                .as_ref()
                .map_or("Free edges", |(_, is_cable)| if *is_cable { "Edges on cables" } else { "Rigid edges" });
            let name =
                edge.hem(&pattern.options).map_or(plain.into(), |hem| format!("{plain}, with a {}", hem.finish.name()));
            match finishes.iter_mut().find(|own| own.0 == name) {
                Some(known) => known.1 += panel.cloth_length_of(edge),
                None => finishes.push((name, panel.cloth_length_of(edge))),
            }
        }
    }
    finishes.into_iter().for_each(|(name, length)| add(name, measures.run(length)));
    paper.table(&table, BODY[0].x);
    paper.paragraph(&allowances_in_words(pattern, measures));
}

fn roll(paper: &mut Paper, pattern: &Pattern, measures: Measures) {
    let [length, width] = [pattern.length, pattern.options.roll_width];
    paper.add_page("On the roll", None);
    paper.paragraph(&format!(
        "{} long and {} wide, with {:.1}% waste. The warp runs along the roll, and the top side is up. A long roll is shown in rows.",
        measures.run(length),
        measures.length(width),
        100.0 * pattern.waste()
    ));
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
        placing.add(paper.page(), drawing);
        paper.label(&format!("P{}", index + 1), placing.point(panel.flat[panel.label_place.0]), DVec2::X);
    }
}

/// The panels at 1 : `scale`, in rows, with tabs for glue.
fn model(paper: &mut Paper, pattern: &Pattern, units: Units, scale: f64) -> Result<(), Fault> {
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
    let new_page = |paper: &mut Paper| {
        paper.add_page(&format!("Model at 1 : {scale}"), Some(scale));
        paper.paragraph("Print at full size. Cut along the red lines, and glue each tab under its neighbour.");
    };
    new_page(paper);
    let mut cursor = DVec2::ZERO;
    let mut row_height: f64 = 0.0;
    for panel in &pattern.panels {
        if cursor.x + size(panel).x > field.x {
            cursor = dvec2(0.0, cursor.y + std::mem::take(&mut row_height) + TAB);
        }
        if cursor.y + size(panel).y > field.y {
            new_page(paper);
            (cursor, row_height) = (DVec2::ZERO, 0.0);
        }
        let shift = FIELD[0] + cursor - shrinking * panel.cut_box()[0];
        Placing { scale: shrinking, shift }.add(paper.page(), Drawing::of_panel(&pattern, panel));
        cursor.x += size(panel).x + TAB;
        row_height = row_height.max(size(panel).y);
    }
    Ok(())
}
