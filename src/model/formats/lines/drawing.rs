//! The three views of a lines plan. The profile lies at the hull's own x and z, with the half-breadth plan under it and the
//! body plan over it.

use super::half::Half;
use crate::geometry::math::hull::box_of;
use crate::geometry::math::significant;
use crate::model::document::Units;
use crate::model::formats::paper::{PAGE, Placing};
use crate::solve::pattern::{Drawing, Ink, Text};
use crate::solve::solid::LinesPlan;
use glam::{DVec2, DVec3, dvec2};

/// As shares of the hull's size: the letters' height, and the gap between views.
const LETTERS: f64 = 0.008;
const GAP: f64 = 0.07;
/// A drawn line lies within 1e-5 of the hull's size of its curve.
const COARSENING: f64 = 50.0;
/// The corners of the part of the page that is drawn on, in millimetres.
const FIELD: [DVec2; 2] = [dvec2(12.0, 16.0), dvec2(285.0, 190.0)];
/// A scale is 1 to one of these, times a power of ten.
const SCALES: [f64; 12] = [1.0, 1.25, 1.5, 1.6, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.5, 10.0];

fn views(plan: &LinesPlan, factor: f64) -> Drawing {
    let (half, size) = (Half::of(plan.bounds), plan.bounds.diagonal());
    let (low, high, middle) = (plan.bounds.min, plan.bounds.max, plan.bounds.centre().x);
    let (letters, gap) = (LETTERS * size, GAP * size);
    let profile = |point: DVec3| dvec2(point.x, point.z);
    let from_above = |point: DVec3| dvec2(point.x, low.z - gap - half.breadth + point.y);
    // Each end of the hull has one side of the body plan.
    let body = |point: DVec3, side: f64| dvec2(middle + side * point.y, point.z - low.z + high.z + gap);
    let mut drawing = Drawing::default();
    let mut texts = Vec::new();
    let mut label =
        |text: &str, centre: DVec2, height: f64| texts.push(Text::new(text, centre, height, DVec2::X, f64::INFINITY));
    let figure = |length: f64| significant(if length.abs() < 1e-9 * size { 0.0 } else { factor * length }, 4);
    let mut grid = |ends: [DVec2; 2]| drawing.add_line(Ink::Grid, ends.to_vec());
    let left = dvec2(-4.0 * letters, 0.0);
    for (number, &(x, _)) in plan.sections[0].iter().enumerate() {
        label(&number.to_string(), from_above(DVec3::new(x, 0.0, 0.0)) - 1.5 * letters * DVec2::Y, letters);
        grid([low.z, high.z].map(|z| profile(DVec3::new(x, 0.0, z))));
        grid([0.0, half.breadth].map(|y| from_above(DVec3::new(x, y, 0.0))));
        label(&figure(x), dvec2(x, low.z - 1.5 * letters), letters);
    }
    let buttocks = plan.sections[1].iter().map(|(y, _)| half.breadth_at(*y)).filter(|&y| y > 1e-9 * size);
    for y in buttocks.chain([0.0]) {
        grid([low.x, high.x].map(|x| from_above(DVec3::new(x, y, 0.0))));
        label(&figure(y), from_above(low.with_y(y)) + left, letters);
        for side in [-1.0, 1.0] {
            grid([low.z, high.z].map(|z| body(DVec3::new(0.0, y, z), side)));
        }
    }
    for &(z, _) in &plan.sections[2] {
        grid([low.x, high.x].map(|x| profile(DVec3::new(x, 0.0, z))));
        grid([-1.0, 1.0].map(|side| body(DVec3::new(0.0, half.breadth, z), side)));
        label(&figure(z), profile(low.with_z(z)) + left, letters);
        label(&figure(z), body(DVec3::new(0.0, half.breadth, z), -1.0) + left, letters);
        if plan.afloat.is_some_and(|(level, _)| level == z) {
            label("DWL", profile(high.with_z(z)) - left, letters);
        }
    }
    let over = 2.0 * letters * DVec2::Y;
    label("BODY PLAN", body(high.with_y(0.0), 1.0) + over, 1.2 * letters);
    label("PROFILE", dvec2(middle, high.z) + over, 1.2 * letters);
    label("HALF-BREADTH PLAN", from_above(DVec3::new(middle, half.breadth, 0.0)) + over, 1.2 * letters);
    let mut draw = |ink: Ink, line: &[DVec3], view: &dyn Fn(DVec3) -> DVec2| {
        drawing.add_line(ink, line.iter().map(|&point| view(point)).collect())
    };
    let side_at = |x: f64| if x < middle { -1.0 } else { 1.0 };
    for (axis, sections) in plan.sections.iter().enumerate() {
        for (level, curves) in sections {
            for line in half.polylines(curves, COARSENING) {
                match axis {
                    0 => draw(Ink::Station, &line, &|point| body(point, side_at(*level))),
                    1 => draw(Ink::Buttock, &line, &profile),
                    _ => draw(Ink::Waterline, &line, &from_above),
                }
            }
        }
    }
    if let Some((level, _)) = plan.afloat {
        draw(Ink::Waterline, &[low.with_z(level), high.with_z(level)], &profile);
    }
    for line in half.polylines(&plan.outline, COARSENING) {
        draw(Ink::Outline, &line, &profile);
        draw(Ink::Outline, &line, &from_above);
        for end in line.chunk_by(|a, b| side_at(a.x) == side_at(b.x)).filter(|end| end.len() > 1) {
            draw(Ink::Outline, end, &|point| body(point, side_at(point.x)));
        }
    }
    Drawing { texts, ..drawing }
}

fn extent(drawing: &Drawing) -> [DVec2; 2] {
    let labels = drawing.texts.iter().flat_map(|text| [-2.0, 2.0].map(|side| text.centre + side * text.height));
    box_of(drawing.strokes.iter().flat_map(|stroke| stroke.points.iter().copied()).chain(labels))
}

fn dimensions(plan: &LinesPlan, [own, written]: [Units; 2]) -> String {
    let sides = (plan.bounds.max - plan.bounds.min).with_y(2.0 * Half::of(plan.bounds).breadth);
    let [length, beam, depth] =
        sides.to_array().map(|side| significant(side * own.millimetres() / written.millimetres(), 4));
    let displaced = plan.afloat.map(|(_, volume)| {
        format!(" Displaces {} m³ at the DWL.", significant(volume * (own.millimetres() / 1e3).powi(3), 4))
    });
    format!(
        "Units: {}. Length {length}, beam {beam}, depth {depth}.{}",
        written.symbol(),
        displaced.unwrap_or_default()
    )
}

/// The views in the plan's own unit, and the note under them.
pub fn full_size(plan: &LinesPlan, title: &str, units: [Units; 2]) -> (Drawing, Text) {
    let drawing = views(plan, units[0].millimetres() / units[1].millimetres());
    let ([low, high], height) = (extent(&drawing), LETTERS * plan.bounds.diagonal());
    let words = format!("{title}. {}", dimensions(plan, units));
    (drawing, Text::new(&words, dvec2(low.x.midpoint(high.x), low.y - 3.0 * height), height, DVec2::X, f64::INFINITY))
}

/// A page in millimetres, at the largest usual scale that fits.
pub fn page(plan: &LinesPlan, title: &str, units: [Units; 2]) -> Drawing {
    let drawing = views(plan, units[0].millimetres() / units[1].millimetres());
    let [low, high] = extent(&drawing);
    let least = units[0].millimetres() / Placing::filling([low, high], FIELD).scale;
    let decade = 10f64.powf(least.log10().floor());
    let ratio = SCALES.into_iter().map(|step| step * decade).find(|&ratio| ratio >= least).unwrap_or(least);
    let scale = units[0].millimetres() / ratio;
    let mut page = Drawing::default();
    Placing { scale, shift: FIELD[0].midpoint(FIELD[1]) - scale * low.midpoint(high) }.add(&mut page, drawing);
    let key = format!(
        "Scale 1 : {} on A4. {} Red: stations. Green: buttocks. Blue: waterlines.",
        significant(ratio, 3),
        dimensions(plan, units)
    );
    for (text, y, height) in [(title, 198.0, 4.4), (&key, 9.0, 2.2)] {
        page.texts.push(Text::new(text, dvec2(0.5 * PAGE.x, y), height, DVec2::X, FIELD[1].x - FIELD[0].x));
    }
    page
}
