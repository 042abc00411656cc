//! Chooses a chart for a draft, turns it, and grades knots over it so that the spans follow the sizes of the mesh.
//!
//! A knot runs across the whole sheet, so the charts and turns differ much in how many control points they need.

use crate::geometry::math::polygon;
use crate::solve::boundary::draft::{Chart, DraftMesh, charts};
use crate::solve::sheet::Axis;
use glam::DVec2;
use std::f64::consts::{FRAC_PI_2, TAU};

/// A quintic span does the work of so many edges of the mesh.
const EDGES_PER_SPAN: f64 = 1.7;
/// A span is longer than its neighbour by at most about this share.
const GROWTH: f64 = 0.7;
/// The turns that are tried, within a right angle.
const TURNS: usize = 6;
/// The sheet reaches past the frame by this share of the chart's size, so that its projections have room to move.
const MARGIN: f64 = 0.03;
/// Fewer spans would let a cell's control points meet themselves around a tube, or leave a strip too stiff.
const LEAST_SPANS: [usize; 2] = [12, 3];
/// People expect a tube to be closed, so its points count for this share.
const TUBE_PREFERENCE: f64 = 0.25;
/// The points of a wholly opened chart count so many times.
const FOLDING_RISK: f64 = 1.5;

/// A chart of a draft, and the knots over it.
pub struct Layout {
    pub chart: Chart,
    /// For each vertex, the size of the mesh there, in the chart.
    pub sizes: Vec<f64>,
    pub breaks: [Vec<f64>; 2],
}

impl Layout {
    pub fn axes(&self) -> Option<[Axis; 2]> {
        Some([Axis::new(&self.breaks[0], self.chart.is_periodic)?, Axis::new(&self.breaks[1], false)?])
    }

    fn cell_count(&self) -> usize {
        (self.breaks[0].len() - 1) * (self.breaks[1].len() - 1)
    }
}

/// One for each chart, the leanest first. `is_tube` says that the draft's two loops face each other.
pub fn layouts(mesh: &DraftMesh, is_tube: bool) -> Vec<Layout> {
    let mut layouts: Vec<Layout> = charts(mesh).iter().filter_map(|chart| best_turned(mesh, chart)).collect();
    let is_tube = is_tube || mesh.paths.get(1).is_some_and(|hole| hole.corners.is_empty());
    let cost = |layout: &Layout| {
        let liking = if is_tube && layout.chart.is_periodic { TUBE_PREFERENCE } else { 1.0 };
        let risk = if layout.chart.is_wholly_opened { FOLDING_RISK } else { 1.0 };
        layout.cell_count() as f64 * liking * risk
    };
    layouts.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    layouts
}

fn best_turned(mesh: &DraftMesh, chart: &Chart) -> Option<Layout> {
    let sizes = sizes_in(mesh, chart);
    let turned = |angle: f64| {
        let turn = |place: &DVec2| {
            if chart.is_periodic {
                place.with_x((place.x - angle).rem_euclid(TAU))
            } else {
                place.rotate(DVec2::from_angle(-angle))
            }
        };
        let chart = Chart { places: chart.places.iter().map(turn).collect(), ..*chart };
        Layout { breaks: [0, 1].map(|axis| breaks(&chart, &sizes, axis)), chart, sizes: sizes.clone() }
    };
    if chart.is_periodic {
        return Some(turned(seam_angle(mesh, chart)));
    }
    // Corners often line up with the longest side.
    let outer = &mesh.loops()[0];
    let corners: Vec<usize> = outer.iter().map(|stop| stop.1).filter(|&vertex| mesh.is_corner(vertex)).collect();
    let sides = polygon::sides(&corners).map(|[from, to]| chart.step(from, to));
    let first = sides.max_by(|a, b| a.length().total_cmp(&b.length())).map_or(0.0, DVec2::to_angle);
    let angles = (0..TURNS).map(|step| first + FRAC_PI_2 * step as f64 / TURNS as f64);
    let (angle, best) = angles.map(|angle| (angle, turned(angle))).min_by_key(|(_, layout)| layout.cell_count())?;
    // Short rows make a narrow matrix.
    Some(if best.breaks[0].len() < best.breaks[1].len() { turned(angle + FRAC_PI_2) } else { best })
}

/// Each vertex's wanted size, scaled as the chart scales its edges.
fn sizes_in(mesh: &DraftMesh, chart: &Chart) -> Vec<f64> {
    let mut lengths = vec![DVec2::ZERO; mesh.vertices.len()];
    for [from, to] in mesh.triangles.iter().flat_map(|triangle| polygon::sides(triangle)) {
        let both =
            DVec2::new(chart.step(from, to).length(), mesh.vertices[from].point.distance(mesh.vertices[to].point));
        lengths[from] += both;
        lengths[to] += both;
    }
    mesh.vertices.iter().zip(lengths).map(|(vertex, both)| vertex.size * both.x / both.y).collect()
}

/// As far as can be from every place where two edges meet.
fn seam_angle(mesh: &DraftMesh, chart: &Chart) -> f64 {
    let mut angles = Vec::new();
    for (path, stops) in mesh.paths.iter().zip(mesh.loops()) {
        for edge in path.edges() {
            let after = stops.partition_point(|stop| stop.0 < edge.range[0]);
            angles.push(chart.places[stops[after % stops.len()].1].x);
        }
    }
    angles.sort_by(f64::total_cmp);
    angles.push(angles[0] + TAU);
    let widest = angles.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest.map_or(0.0, |pair| pair[0].midpoint(pair[1]))
}

/// Equidistributes the spans: each holds the same share of ∫ du / (the wanted length at u).
fn breaks(chart: &Chart, sizes: &[f64], axis: usize) -> Vec<f64> {
    let is_periodic = chart.is_periodic && axis == 0;
    let mut wants: Vec<(f64, f64)> =
        chart.places.iter().zip(sizes).map(|(place, size)| (place[axis], EDGES_PER_SPAN * size)).collect();
    wants.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    if is_periodic {
        let at_seam = wants[0].1.min(wants[wants.len() - 1].1);
        wants.insert(0, (0.0, at_seam));
        wants.push((TAU, at_seam));
    }
    for _ in 0..2 {
        for index in 1..wants.len() {
            let (before, length) = wants[index - 1];
            wants[index].1 = wants[index].1.min(length + GROWTH * (wants[index].0 - before).abs());
        }
        wants.reverse();
    }

    let mut totals = vec![0.0];
    for pair in wants.windows(2) {
        totals.push(totals[totals.len() - 1] + (pair[1].0 - pair[0].0) / pair[0].1.midpoint(pair[1].1));
    }
    let total = totals[totals.len() - 1];
    let count = (total.round() as usize).max(LEAST_SPANS[usize::from(!is_periodic)]);
    let [start, end] = [wants[0].0, wants[wants.len() - 1].0];
    let margin = if is_periodic { 0.0 } else { MARGIN * (end - start) };
    let mut breaks = vec![start - margin];
    for span in 1..count {
        let wanted = total * span as f64 / count as f64;
        let after = totals.partition_point(|&sum| sum < wanted).clamp(1, totals.len() - 1);
        let share = (wanted - totals[after - 1]) / (totals[after] - totals[after - 1]);
        breaks.push(wants[after - 1].0 + share * (wants[after].0 - wants[after - 1].0));
    }
    breaks.push(end + margin);
    breaks
}
