//! One panel at a true scale, with all that it takes to mark it out by hand.
//!
//! x and y count from the lower left corner of the box round the cut outline.

use crate::geometry::math::{polygon, round_step, significant};
use crate::model::formats::paper::{BODY, LETTERS, Measures, Paper, Placing, Table};
use crate::solve::pattern::{Drawing, Ink, Panel, PanelEdge, Pattern};
use glam::{DVec2, dvec2};

const FIELD: [DVec2; 2] = [dvec2(26.0, 112.0), dvec2(267.0, 190.0)];
/// Where the tables begin.
const TABLES: f64 = 94.0;
/// The table of offsets has room for so many.
const MAX_STATIONS: f64 = 21.0;

/// What has been added to the panels and taken from them, in sentences.
pub fn allowances_in_words(pattern: &Pattern, measures: Measures) -> String {
    let options = &pattern.options;
    let [warp, weft] = options.compensation.map(|share| significant(100.0 * share, 3));
    let edges = || pattern.panels.iter().flat_map(|panel| &panel.edges);
    let mut words = format!(
        "The cut line has {} on each side of a seam, so panels overlap by {}",
        measures.length(options.allowance),
        measures.length(2.0 * options.allowance)
    );
    if edges().any(|edge| edge.mate.is_none() && edge.hem(options).is_none()) {
        words += &format!("; {} on plain edges", measures.length(options.allowance_at(false)));
    }
    for hem in options.hems.iter().filter(|hem| edges().any(|edge| edge.hem(options) == Some(*hem))) {
        let edge = if hem.edge == "rigid" { "rigid edges" } else { &hem.edge };
        words += &format!("; {} for the {} on {edge}", measures.length(hem.allowance), hem.finish.name());
    }
    words += &match options.compensation {
        [0.0, 0.0] => ". The panels are not compensated.".into(),
        _ => format!(". The panels are already shrunk by {warp}% along the warp and {weft}% along the weft."),
    };
    let cutback =
        pattern.panels.iter().flat_map(|panel| &panel.corners).map(|corner| corner.cutback).fold(0.0, f64::max);
    if cutback > 0.0 {
        words += &format!(" Each corner is cut back to a radius of {} for its plate.", measures.length(cutback));
    }
    words
}

/// a, b, … z, a2, b2 and so on.
fn letter(index: usize) -> String {
    let round = if index < 26 { String::new() } else { (index / 26 + 1).to_string() };
    format!("{}{round}", char::from(b'a' + (index % 26) as u8))
}

fn purpose_of(pattern: &Pattern, edge: &PanelEdge) -> String {
    let mut words = Vec::new();
    words.extend(edge.mate.map(|[other, across]| format!("seam to P{} ({})", other + 1, letter(across))));
    words.extend(
        edge.on.as_ref().map(|(name, is_cable)| format!("{} “{name}”", if *is_cable { "cable" } else { "rigid edge" })),
    );
    words.extend(edge.hem(&pattern.options).map(|hem| hem.finish.name().into()));
    words.extend(edge.is_eased.then(|| "not compensated".into()));
    if words.is_empty() { "free edge".into() } else { words.join(", ") }
}

/// The least and the greatest y at which an outline crosses an x.
fn crossings(outline: &[DVec2], x: f64) -> Option<[f64; 2]> {
    let sides = polygon::sides(outline).filter(|[from, to]| (from.x > x) != (to.x > x));
    let heights = sides.map(|[from, to]| from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x));
    heights.map(|y| [y; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn offsets(panel: &Panel, stations: &[f64], measures: Measures) -> Table {
    let [low, _] = panel.cut_box();
    let mut table = Table::new(&["At x ="], 1);
    table.headings.extend(stations.iter().map(|&x| measures.figure(x)));
    let sewn = panel.sewn_outlines().swap_remove(0);
    for (name, outline, side) in [
        ("Cut, upper", &panel.cut[0], 1),
        ("Dashed, upper", &sewn, 1),
        ("Dashed, lower", &sewn, 0),
        ("Cut, lower", &panel.cut[0], 0),
    ] {
        let offset =
            |x: &f64| crossings(outline, low.x + x).map_or("–".into(), |both| measures.figure(both[side] - low.y));
        table.rows.push([name.into()].into_iter().chain(stations.iter().map(offset)).collect());
    }
    table
}

/// Draws the corners' letters and the diagonals, and lists them with the edges.
fn corners(paper: &mut Paper, pattern: &Pattern, panel: &Panel, placing: Placing, measures: Measures) -> Table {
    let [low, _] = panel.cut_box();
    let mut table = Table::new(
        &["Corner", "Edge to the next corner", "x", "y", "Along the cloth", "Straight", "Allowance", "Diagonal"],
        2,
    );
    let mut taken: Vec<DVec2> = Vec::new();
    let mut first = 0;
    for edges in panel.loops() {
        let points: Vec<DVec2> = edges.iter().map(|edge| panel.point_on(edge, 0.0).0).collect();
        for (index, edge) in edges.iter().enumerate() {
            let (point, count) = (points[index], edges.len());
            let before = &edges[(index + count - 1) % count];
            let outward = -(panel.point_on(before, 1.0).1 + panel.point_on(edge, 0.0).1).perp().normalize_or(DVec2::X);
            let allowance = edge.allowance(&pattern.options).max(before.allowance(&pattern.options));
            let mut place = placing.point(point) + (1.5 * placing.scale * allowance + 2.5) * outward;
            while taken.iter().any(|other| other.distance(place) < 1.5 * LETTERS) {
                place += LETTERS * outward;
            }
            taken.push(place);
            let is_here = |place: DVec2| place.distance(point) * placing.scale < 0.2;
            let anchor = panel.corners.iter().find(|corner| is_here(panel.flat_place_of(corner.point)));
            let name = letter(first + index) + &anchor.map_or(String::new(), |corner| format!(" at {}", corner.name));
            paper.write(&name, place, 1.1 * LETTERS, if anchor.is_some() { outward.x.signum() } else { 0.0 }, 40.0);

            let opposite = (index + count / 2) % count;
            let diagonal = if count > 3 {
                format!("to {}: {}", letter(first + opposite), measures.figure(point.distance(points[opposite])))
            } else {
                String::new()
            };
            if count > 3 && index < opposite && first == 0 {
                paper.page().add_line(Ink::Grid, vec![placing.point(point), placing.point(points[opposite])]);
            }
            let figures = [
                point.x - low.x,
                point.y - low.y,
                panel.cloth_length_of(edge),
                point.distance(points[(index + 1) % count]),
                edge.allowance(&pattern.options),
            ];
            table.rows.push(
                [name, purpose_of(pattern, edge)]
                    .into_iter()
                    .chain(figures.map(|length| measures.figure(length)))
                    .chain([diagonal])
                    .collect(),
            );
        }
        first += edges.len();
    }
    table
}

/// Where the corner plates' arcs meet the dashed line.
fn cut_outs(panel: &Panel, measures: Measures) -> Vec<String> {
    let [low, _] = panel.cut_box();
    let mut places = Vec::new();
    for (index, edge) in panel.edges.iter().enumerate() {
        for (end, cutback) in panel.cutbacks_of(edge).into_iter().enumerate().filter(|own| own.1 > 0.0) {
            let share = (cutback / panel.length_of(edge)).min(1.0);
            let [x, y] = (panel.point_on(edge, if end == 0 { share } else { 1.0 - share }).0 - low)
                .to_array()
                .map(|own| measures.figure(own));
            places.push(format!("({x}, {y}) on edge {}", letter(index)));
        }
    }
    places
}

pub fn shop_drawing(paper: &mut Paper, pattern: &Pattern, index: usize, measures: Measures) {
    let panel = &pattern.panels[index];
    let [low, high] = panel.cut_box();
    let (placing, ratio) = Placing::to_scale([low, high], FIELD, measures.own);
    paper.add_page(&panel.name, Some(ratio));
    let step = round_step(measures.factor() * (high.x - low.x) / MAX_STATIONS) / measures.factor();
    let stations: Vec<f64> = (1..)
        .map(|station| f64::from(station) * step)
        .take_while(|x| low.x + x < high.x)
        .take(MAX_STATIONS as usize)
        .collect();
    let [near, far] = [low, high].map(|corner| placing.point(corner));
    paper.page().add_line(Ink::Roll, vec![near.with_y(far.y), near, far.with_y(near.y)]);
    for (number, x) in [0.0].iter().chain(&stations).enumerate() {
        let foot = placing.point(low + x * DVec2::X);
        paper.page().add_line(Ink::Grid, vec![foot - 1.5 * DVec2::Y, foot.with_y(far.y)]);
        if number % 2 == 0 || placing.scale * step > 12.0 {
            paper.write(&measures.figure(*x), foot - 6.0 * DVec2::Y, 0.8 * LETTERS, 0.0, 20.0);
        }
    }
    let table = corners(paper, pattern, panel, placing, measures);
    placing.add(paper.page(), Drawing::of_panel(pattern, panel));
    paper.dimension([near, far.with_y(near.y)], 10.0, high.x - low.x);
    paper.dimension([far.with_y(near.y), far], 10.0, high.y - low.y);

    paper.cursor = TABLES;
    paper.table(&table, BODY[0].x);
    paper.table(&offsets(panel, &stations, measures), BODY[0].x);
    let equal: Vec<String> = (0..pattern.panels.len())
        .filter(|&other| other != index && pattern.panels[other].same_as == panel.same_as)
        .map(|other| format!("P{}", other + 1))
        .collect();
    let twins = if equal.is_empty() {
        String::new()
    } else {
        format!(" The same shape, each on a sheet of its own: {}.", equal.join(", "))
    };
    let places = cut_outs(panel, measures);
    let plates = if places.is_empty() {
        String::new()
    } else {
        format!(" Mark the whole corners first; the cloth ends at {}.", places.join(", "))
    };
    paper.paragraph(&format!(
        "Cut 1, top side up.{twins} Red: cut. Blue, dashed: a seam's middle, or the finished edge on which a hem or a pocket folds. Green: matching marks. Arrow: warp. \
         The corners are those of the dashed line, and each edge has the letter of its start. {}{plates}",
        allowances_in_words(pattern, measures)
    ));
}
