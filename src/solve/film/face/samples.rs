//! Where a sheet is asked to be a film: Gauss points inside the rim, and the rim's own points, cell by cell.

use super::rim::FaceRim;
use crate::geometry::math::Rule;
use crate::solve::sheet::{Cell, Sheet};
use glam::{DVec2, dvec2};

/// Along each axis of a cell. With nine samples to an unknown, no ripple can hide between them.
const GAUSS_POINTS: usize = 3;

pub struct CellSamples {
    pub cell: Cell,
    /// Places in the chart, and the areas of the chart that they stand for.
    pub inner: Vec<(DVec2, f64)>,
    /// Numbers among [`FaceRim::points`], and the lengths of the frame that they stand for.
    pub rim: Vec<(usize, f64)>,
}

/// The cells that have any sample, in order.
pub fn sample(sheet: &Sheet, rim: &FaceRim) -> Vec<CellSamples> {
    let mut cells: Vec<CellSamples> =
        sheet.cells().map(|cell| CellSamples { cell, inner: Vec::new(), rim: Vec::new() }).collect();
    let mut number = 0;
    for edge in rim.edges() {
        for (index, own) in edge.points.iter().enumerate() {
            let [before, after] = [index.saturating_sub(1), (index + 1).min(edge.points.len() - 1)];
            let length = 0.5 * edge.points[before].point.distance(edge.points[after].point);
            cells[sheet.cell_number(sheet.cell_at(own.projection))].rim.push((number, length));
            number += 1;
        }
    }

    let rule = Rule::gauss(GAUSS_POINTS);
    let [us, vs] = [0, 1].map(|axis| {
        let mut lines = Vec::new();
        for (span, ends) in sheet.axes[axis].breaks.windows(2).enumerate() {
            let width = ends[1] - ends[0];
            for (node, weight) in rule.nodes.iter().zip(&rule.weights) {
                lines.push(Line { at: ends[0] + node * width, span, width: weight * width });
            }
        }
        lines
    });
    for (u, heights) in us.iter().zip(crossings(sheet, rim, &us)) {
        // By the even–odd rule.
        for pair in heights.chunks_exact(2) {
            let first = vs.partition_point(|v| v.at < pair[0]);
            for v in vs[first..].iter().take_while(|v| v.at < pair[1]) {
                cells[sheet.cell_number([u.span, v.span])].inner.push((dvec2(u.at, v.at), u.width * v.width));
            }
        }
    }
    cells.retain(|cell| !cell.inner.is_empty() || !cell.rim.is_empty());
    cells
}

/// A row of samples.
struct Line {
    at: f64,
    span: usize,
    width: f64,
}

/// For each line of constant u, the rising values of v at which the rim crosses it.
fn crossings(sheet: &Sheet, rim: &FaceRim, lines: &[Line]) -> Vec<Vec<f64>> {
    let axis = &sheet.axes[0];
    let mut heights = vec![Vec::new(); lines.len()];
    for pair in rim.edges().flat_map(|edge| edge.points.windows(2)) {
        let [a, b] = [pair[0].projection, pair[1].projection];
        let [left, right] = if a.x < b.x { [a, b] } else { [b, a] };
        let turns = |u: f64| if axis.is_periodic { (u / axis.length()).floor() as i32 } else { 0 };
        for turn in turns(left.x)..=turns(right.x) {
            let shift = f64::from(turn) * axis.length();
            let first = lines.partition_point(|line| line.at + shift < left.x);
            for (index, line) in lines.iter().enumerate().skip(first).take_while(|(_, line)| line.at + shift < right.x)
            {
                heights[index].push(left.y + (right.y - left.y) * (line.at + shift - left.x) / (right.x - left.x));
            }
        }
    }
    for height in &mut heights {
        height.sort_by(f64::total_cmp);
    }
    heights
}
