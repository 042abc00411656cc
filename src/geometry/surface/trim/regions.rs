//! Which part of each patch lies inside a trim: a trapezoidal decomposition with curved sides.
//!
//! The loops are cut into monotone arcs, each within one patch. In each column of patches, a vertical line through every
//! arc's end leaves slabs in which the arcs lie one above the other. Every other gap between them is inside (the
//! even–odd rule), and is a [`Cell`] of the patch that it lies in.

use super::arc::{CHART_ROUNDING, PlaneArc};
use glam::{DVec2, dvec2};
use std::collections::BTreeMap;

/// How much of a patch belongs to the face.
#[derive(Clone, Debug)]
pub enum Coverage {
    Whole,
    Outside,
    Cells(Vec<Cell>),
}

/// The region between two arcs that both run from one u to another, in the patch's unit square.
#[derive(Clone, Debug)]
pub struct Cell {
    pub lower: PlaneArc,
    pub upper: PlaneArc,
}

impl Cell {
    /// Maps the unit square onto the cell by ruling between the arcs, and gives that map's Jacobian determinant.
    /// The map is smooth even where an arc turns vertical. Its determinant may dip below zero, which integrates rightly.
    pub fn rulings(&self, along: f64) -> impl Fn(f64) -> (DVec2, f64) + use<> {
        let [bottom, bottom_slope] = self.lower.at(along);
        let [top, top_slope] = self.upper.at(along);
        move |up| (bottom.lerp(top, up), bottom_slope.lerp(top_slope, up).perp_dot(top - bottom))
    }

    pub fn contains(&self, at: DVec2) -> bool {
        let [start, end] = self.lower.ends();
        let margin = CHART_ROUNDING;
        (start.x - margin..=end.x + margin).contains(&at.x)
            && (self.lower.height_at(at.x) - margin..=self.upper.height_at(at.x) + margin).contains(&at.y)
    }
}

/// The patches' borders in the chart, along u and along v.
#[derive(Debug)]
pub struct Regions {
    pub breaks: [Vec<f64>; 2],
    /// For each patch, in rows of constant u.
    pub coverage: Vec<Coverage>,
}

/// An arc within one patch, running towards greater u.
struct Wall {
    arc: PlaneArc,
    range: [f64; 2],
    /// The patch's place along v.
    row: usize,
}

impl Regions {
    pub fn new(arcs: impl Iterator<Item = PlaneArc>, breaks: [Vec<f64>; 2]) -> Self {
        let mut columns: Vec<Vec<Wall>> = (1..breaks[0].len()).map(|_| Vec::new()).collect();
        for arc in arcs.flat_map(PlaneArc::monotone_parts).flat_map(|arc| within_patches(arc, &breaks)) {
            let [start, end] = arc.ends();
            let middle = start.midpoint(end);
            if (end.x - start.x).abs() > CHART_ROUNDING {
                let arc = if start.x < end.x { arc } else { PlaneArc(arc.0.into_iter().rev().collect()) };
                let wall =
                    Wall { arc, range: [start.x.min(end.x), start.x.max(end.x)], row: cell_of(&breaks[1], middle.y) };
                columns[cell_of(&breaks[0], middle.x)].push(wall);
            }
        }
        let mut coverage = Vec::new();
        for (walls, sides) in columns.iter_mut().zip(breaks[0].windows(2)) {
            coverage.extend(cover_column(walls, [sides[0], sides[1]], &breaks[1]));
        }
        Self { breaks, coverage }
    }

    /// The patch that holds a point of the chart, or the nearest, and the place in its unit square.
    pub fn locate(&self, point: DVec2) -> (usize, DVec2) {
        let [(column, u), (row, v)] = [0, 1].map(|axis| {
            let breaks = &self.breaks[axis];
            let cell = cell_of(breaks, point[axis]);
            (cell, ((point[axis] - breaks[cell]) / (breaks[cell + 1] - breaks[cell])).clamp(0.0, 1.0))
        });
        (column * (self.breaks[1].len() - 1) + row, dvec2(u, v))
    }
}

fn cell_of(breaks: &[f64], value: f64) -> usize {
    breaks[1..breaks.len() - 1].partition_point(|&border| border <= value)
}

fn within_patches(arc: PlaneArc, breaks: &[Vec<f64>; 2]) -> Vec<PlaneArc> {
    let [start, end] = arc.ends();
    let mut crossings = Vec::new();
    for axis in 0..2 {
        let inside = start[axis].min(end[axis]) + CHART_ROUNDING..start[axis].max(end[axis]) - CHART_ROUNDING;
        crossings.extend(
            breaks[axis].iter().filter(|border| inside.contains(border)).map(|&border| arc.parameter_at(axis, border)),
        );
    }
    arc.split_at(crossings)
}

/// A cell's patch along v, and the walls below and above it. With no wall, it reaches the patch's own side.
type CellKey = (usize, Option<usize>, Option<usize>);

fn cover_column(walls: &mut [Wall], [left, right]: [f64; 2], rows: &[f64]) -> Vec<Coverage> {
    walls.sort_by(|a, b| a.range[0].total_cmp(&b.range[0]));
    let mut stops: Vec<f64> = walls.iter().flat_map(|wall| wall.range).map(|u| u.clamp(left, right)).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|later, earlier| *later - *earlier <= CHART_ROUNDING);

    // Sweep from left to right. A cell grows for as long as it keeps its two walls.
    let mut ranges: BTreeMap<CellKey, Vec<[f64; 2]>> = BTreeMap::new();
    let mut active: Vec<usize> = Vec::new();
    let mut next_wall = 0;
    for slab in stops.windows(2) {
        let middle = slab[0].midpoint(slab[1]);
        while walls.get(next_wall).is_some_and(|wall| wall.range[0] < middle) {
            active.push(next_wall);
            next_wall += 1;
        }
        active.retain(|&wall| walls[wall].range[1] >= middle);
        let mut stack: Vec<(f64, usize)> =
            active.iter().map(|&wall| (walls[wall].arc.height_at(middle), wall)).collect();
        stack.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in stack.chunks_exact(2) {
            let [below, above] = [pair[0].1, pair[1].1];
            for row in walls[below].row..=walls[above].row {
                let key = (row, (row == walls[below].row).then_some(below), (row == walls[above].row).then_some(above));
                let own = ranges.entry(key).or_default();
                match own.last_mut() {
                    Some(last) if last[1] == slab[0] => last[1] = slab[1],
                    _ => own.push([slab[0], slab[1]]),
                }
            }
        }
    }

    let mut coverage = vec![Coverage::Outside; rows.len() - 1];
    for ((row, below, above), own) in ranges {
        let corner = dvec2(left, rows[row]);
        let size = dvec2(right, rows[row + 1]) - corner;
        for range in own {
            let side = |wall: Option<usize>, height: f64| {
                let arc = match wall {
                    Some(wall) => walls[wall].arc.part(range.map(|u| walls[wall].arc.parameter_at(0, u))),
                    None => PlaneArc::line(dvec2(range[0], height), dvec2(range[1], height)),
                };
                PlaneArc(
                    arc.0.iter().map(|value| ((value.truncate() - value.z * corner) / size).extend(value.z)).collect(),
                )
            };
            let cell = Cell { lower: side(below, rows[row]), upper: side(above, rows[row + 1]) };
            let is_whole = below.is_none() && above.is_none() && range[1] - range[0] >= size.x - 2.0 * CHART_ROUNDING;
            match &mut coverage[row] {
                own if is_whole => *own = Coverage::Whole,
                // What is left beside a whole cell is no wider than rounding.
                Coverage::Whole => {}
                Coverage::Cells(cells) => cells.push(cell),
                own => *own = Coverage::Cells(vec![cell]),
            }
        }
    }
    coverage
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::math::polygon;

    fn covered_area(regions: &Regions) -> f64 {
        let [columns, rows] = &regions.breaks;
        let sizes = columns.windows(2).flat_map(|u| rows.windows(2).map(|v| (u[1] - u[0]) * (v[1] - v[0])));
        let share = |coverage: &Coverage| match coverage {
            Coverage::Whole => 1.0,
            Coverage::Outside => 0.0,
            // The midpoint rule is exact between straight arcs.
            Coverage::Cells(cells) => cells.iter().map(|cell| cell.rulings(0.5)(0.5).1).sum(),
        };
        sizes.zip(&regions.coverage).map(|(size, coverage)| size * share(coverage)).sum()
    }

    #[test]
    fn a_loop_that_wavers_along_the_patches_borders_loses_no_patch() {
        let random = &mut fastrand::Rng::with_seed(1);
        let breaks = vec![0.0, 0.25, 0.4, 0.6, 0.75, 1.0];
        let corners = [dvec2(0.25, 0.25), dvec2(0.75, 0.25), dvec2(0.75, 0.75), dvec2(0.25, 0.75)];
        for case in 0..1000 {
            let wobble = CHART_ROUNDING * 10.0_f64.powf(3.0 * random.f64() - 0.5);
            let mut points = Vec::new();
            for [from, to] in polygon::sides(&corners) {
                for step in 0..7 {
                    points.push(
                        from.lerp(to, f64::from(step) / 7.0) + wobble * (dvec2(random.f64(), random.f64()) - 0.5),
                    );
                }
            }
            let arcs = polygon::sides(&points).map(|[from, to]| PlaneArc::line(from, to));
            let area = covered_area(&Regions::new(arcs, [breaks.clone(), breaks.clone()]));
            assert!((area - 0.25).abs() < 1e-8, "{case}: {area}");
        }
    }
}
