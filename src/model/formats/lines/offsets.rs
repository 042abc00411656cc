//! The table of offsets: a column for each station, and a row for each line. `survey::offsets` reads it.

use super::half::Half;
use crate::model::document::Units;
use crate::solve::solid::LinesPlan;
use glam::DVec3;
use std::fmt::Write;

/// Heights within this share of the hull's size are level.
const LEVEL: f64 = 1e-6;

/// Where a station passes a level of one coordinate.
fn crossings(station: &[Vec<DVec3>], axis: usize, level: f64, slack: f64) -> Vec<DVec3> {
    let mut points: Vec<DVec3> =
        station.iter().flatten().filter(|point| (point[axis] - level).abs() <= slack).copied().collect();
    for step in station.iter().flat_map(|line| line.windows(2)) {
        let [before, after] = [step[0][axis] - level, step[1][axis] - level];
        if before * after < 0.0 {
            points.push(step[0].lerp(step[1], before / (before - after)));
        }
    }
    points
}

pub fn table(plan: &LinesPlan, [own, written]: [Units; 2]) -> String {
    let (half, slack) = (Half::of(plan.bounds), LEVEL * plan.bounds.diagonal());
    let factor = own.millimetres() / written.millimetres();
    // Seven digits of the hull's size, so that the columns line up.
    let decimals = (6.0 - (factor * plan.bounds.diagonal()).log10().floor()).clamp(0.0, 15.0) as usize;
    let number = |length: f64| {
        let text = format!("{:.decimals$}", factor * length);
        if text.parse() == Ok(0.0) { "0".into() } else { text }
    };
    let stations = plan.sections[0].iter().map(|(x, curves)| (*x, half.polylines(curves, 1.0)));
    let stations: Vec<(f64, Vec<Vec<DVec3>>)> = stations.filter(|(_, lines)| !lines.is_empty()).collect();
    let row = |pick: &dyn Fn(&[Vec<DVec3>]) -> Option<DVec3>| -> Vec<Option<DVec3>> {
        stations.iter().map(|(_, lines)| pick(lines)).collect()
    };
    let by_breadth = |a: &DVec3, b: &DVec3| a.y.total_cmp(&b.y);
    let heights = |lines: &[Vec<DVec3>]| lines.iter().flatten().map(|point| point.z).collect::<Vec<f64>>().into_iter();
    let mut lines = vec![(
        "keel".to_string(),
        row(&|lines| crossings(lines, 2, heights(lines).reduce(f64::min)?, slack).into_iter().min_by(by_breadth)),
    )];
    for (z, _) in &plan.sections[2] {
        lines.push((
            format!("WL {}", number(*z)),
            row(&|lines| crossings(lines, 2, *z, slack).into_iter().max_by(by_breadth)),
        ));
    }
    lines.push((
        "sheer".into(),
        row(&|lines| crossings(lines, 2, heights(lines).reduce(f64::max)?, slack).into_iter().max_by(by_breadth)),
    ));
    let mut buttocks = Vec::new();
    for breadth in plan.sections[1].iter().map(|(y, _)| half.breadth_at(*y)).filter(|&breadth| breadth > slack) {
        let lowest =
            |lines: &[Vec<DVec3>]| crossings(lines, 1, breadth, slack).into_iter().min_by(|a, b| a.z.total_cmp(&b.z));
        buttocks.push((format!("buttock {}", number(breadth)), row(&lowest)));
    }
    let places: String = stations.iter().map(|(x, _)| format!(",{}", number(*x))).collect();
    let mut text = format!("# Units: {}\nlength,station{places}\n", written.symbol());
    for (heading, rows, axis) in
        [("heights", &lines, 2), ("half-breadths", &lines, 1), ("buttock heights", &buttocks, 2)]
    {
        for (index, (name, points)) in rows.iter().enumerate() {
            let cells: String = points
                .iter()
                .map(|point| format!(",{}", point.map(|point| number(point[axis])).unwrap_or_default()))
                .collect();
            let _ = writeln!(text, "{},{name}{cells}", if index == 0 { heading } else { "" });
        }
    }
    text
}
