//! Finds places of a face that lie on a blade, so that no branch is missed.
//!
//! Each patch is halved into cells. A cell is dropped if it lies clear of the blade. It is kept whole once the normals of
//! the two surfaces are nowhere parallel in it, since it then holds no closed loop (Sederberg's criterion).

use super::blade::{Blade, Reading};
use crate::geometry::brep::Chart;
use crate::geometry::math::root;
use crate::geometry::surface::Coverage;
use glam::{DVec2, DVec3, dvec2};
use std::collections::VecDeque;

/// Along a line of contact, the normals stay parallel however small the cells are. So halving ends at this depth,
const MAX_DEPTH: u32 = 22;
/// or after so many cells beyond the patches themselves.
const MAX_CELLS: usize = 1500;
/// The samples of a cell may understate its radius, and the turn of its normals, by this factor.
const SAFETY: f64 = 1.5;
const PRECISION: f64 = 1e-6;

struct Sample {
    at: DVec2,
    point: DVec3,
    normal: DVec3,
    reading: Reading,
}

/// In the chart. Each lies on the blade or very near, but may lie outside the trim.
pub fn seeds(chart: &Chart, blade: &Blade, tolerance: f64) -> Vec<DVec2> {
    let face = &chart.surface;
    let mut cells = VecDeque::new();
    for (index, (patch, layout)) in face.patches().iter().zip(&face.basis().patches).enumerate() {
        if blade.may_meet(patch.bounds, tolerance) && !matches!(face.coverage(index), Coverage::Outside) {
            cells.push_back(([layout.chart[0], layout.chart[2]], 0));
        }
    }
    let sample = |at: DVec2| {
        let jet = chart.jet(at);
        Sample { at, point: jet.position, normal: chart.normal(at, &jet), reading: blade.read(jet.position) }
    };
    let mut allowed = MAX_CELLS;
    let mut seeds = Vec::new();
    while let Some(([low, high], depth)) = cells.pop_front() {
        let place = |index: usize| low + (high - low) * dvec2((index / 3) as f64, (index % 3) as f64) / 2.0;
        let centre = sample(place(4));
        let radius = (0..9).map(|index| chart.position(place(index)).distance(centre.point)).fold(0.0, f64::max);
        if centre.reading.distance > SAFETY * radius + tolerance {
            continue;
        }
        let samples: Vec<Sample> = (0..9).map(|index| sample(place(index))).collect();
        let turn = |a: &Sample, b: &Sample| a.normal.distance(b.normal) + a.reading.normal.distance(b.reading.normal);
        let spread = SAFETY * samples.iter().map(|other| turn(&centre, other)).fold(0.0, f64::max);
        let by_height = |a: &&Sample, b: &&Sample| a.reading.height.total_cmp(&b.reading.height);
        let (Some(lowest), Some(highest)) = (samples.iter().min_by(by_height), samples.iter().max_by(by_height)) else {
            continue;
        };
        let heights = [lowest.reading.height, highest.reading.height];
        let is_clear = heights[0].max(-heights[1]) > 0.5 * spread * radius + tolerance;
        let lies_on_blade = heights[1].max(-heights[0]) <= tolerance;
        if is_clear || lies_on_blade {
            continue;
        }
        let is_simple = spread < centre.normal.cross(centre.reading.normal).length();
        if !is_simple && depth < MAX_DEPTH && allowed >= 2 {
            let turns = [
                [0, 1, 2].map(|k| turn(&samples[k], &samples[k + 3]) + turn(&samples[k + 3], &samples[k + 6])),
                [0, 3, 6].map(|k| turn(&samples[k], &samples[k + 1]) + turn(&samples[k + 1], &samples[k + 2])),
            ];
            let axis = usize::from(turns[1].iter().sum::<f64>() > turns[0].iter().sum());
            let (mut upper_low, mut lower_high) = (low, high);
            (upper_low[axis], lower_high[axis]) = (centre.at[axis], centre.at[axis]);
            cells.extend([([low, lower_high], depth + 1), ([upper_low, high], depth + 1)]);
            allowed -= 2;
        } else if heights[0] < -tolerance && heights[1] > tolerance {
            let height_at = |share: f64| Some(blade.read(chart.position(lowest.at.lerp(highest.at, share))).height);
            seeds.push(lowest.at.lerp(highest.at, root(height_at, heights, PRECISION)));
        } else if is_simple {
            // A branch may run just along a side of the cell, as a sphere's equator does.
            seeds.extend(samples.iter().filter(|sample| sample.reading.distance <= tolerance).map(|sample| sample.at));
        }
    }
    seeds
}
