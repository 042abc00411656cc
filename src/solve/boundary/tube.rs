//! A regular grid between two loops: a tube, or a tent with one mast.

use super::fitted_cage::FittedCage;
use super::path::Path;
use super::polar;
use super::rim::{CageRim, FramePlace};
use crate::geometry::math::polygon;
use crate::geometry::surface::Cage;
use crate::solve::optimise::SolveFault;
use glam::DVec3;

/// Corners of the two loops that lie within this share of a turn get one column.
const SNAP: f64 = 0.02;
/// Columns to a turn, rows, and rings at a corner: the fewest that start a draft, and a full solve, without folds.
const DRAFT_GRID: (f64, usize, i32) = (12.0, 6, 1);
const FULL_GRID: (f64, usize, i32) = (16.0, 8, 2);
/// The spacing of the rows divides by 1 − the ratio of the loops' lengths.
const MAX_LENGTH_RATIO: f64 = 0.999;

/// `None` if the straight lines between the loops fold over.
pub fn tube_cage(loops: [&Path; 2], is_draft: bool) -> Result<Option<FittedCage>, SolveFault> {
    let (paths, phase) = facing_loops(loops);
    let paths = paths.to_vec();
    let (columns_per_turn, rows, rings) = if is_draft { DRAFT_GRID } else { FULL_GRID };
    let columns = columns(&paths, phase, columns_per_turn);
    let count = columns.len();
    // Rows are spaced like the circles of a polar grid.
    let ratio = (paths[1].length / paths[0].length).min(MAX_LENGTH_RATIO);
    let share = |row: usize| {
        let t = row as f64 / rows as f64;
        let graded = if t < 0.5 { 0.5 * towards_start(2.0 * t) } else { 1.0 - 0.5 * towards_start(2.0 - 2.0 * t) };
        (1.0 - ratio.powf(graded)) / (1.0 - ratio)
    };
    let ends: Vec<[DVec3; 2]> =
        columns.iter().map(|column| [0, 1].map(|path| paths[path].position(column[path]))).collect();
    let points: Vec<DVec3> =
        (0..=rows).flat_map(|row| ends.iter().map(move |[from, to]| from.lerp(*to, share(row)))).collect();
    let place = |vertex: usize| {
        [0, rows]
            .iter()
            .position(|&row| row == vertex / count)
            .map(|path| FramePlace { path, at: columns[vertex % count][path] })
    };
    let nodes: Vec<(DVec3, Option<FramePlace>)> =
        (0..points.len()).map(|vertex| (points[vertex], place(vertex))).collect();
    let corners: Vec<usize> = (0..points.len())
        .filter(|&vertex| place(vertex).is_some_and(|place| paths[place.path].corner_at(place.at).is_some()))
        .collect();
    let quad = |vertex: usize| {
        let next = vertex - vertex % count + (vertex + 1) % count;
        [vertex, next, next + count, vertex + count]
    };
    let cage = Cage::new(points.len(), &(0..rows * count).map(quad).collect::<Vec<_>>(), Some(&corners))?;
    let along = |edge: usize, share: f64| {
        let ends = nodes[cage.origin(edge)].1.zip(nodes[cage.target(edge)].1);
        let place =
            ends.map(|(from, to)| FramePlace { at: from.at + share * paths[from.path].ahead(from.at, to.at), ..from });
        (place.map_or(DVec3::ZERO, |place| paths[place.path].position(place.at)), place)
    };
    let Some((cage, nodes)) =
        polar::with_rings(&cage, &nodes, |_| rings, along, |tip, outer, share| (tip.0.lerp(outer.0, share), None))
    else {
        return Ok(None);
    };
    let (mut points, places): (Vec<DVec3>, _) = nodes.into_iter().unzip();
    let rim = CageRim(places);
    rim.fit(&cage, &paths, &mut points, |path, at| paths[path].position(at));
    Ok(FittedCage::new(cage, points, rim, paths))
}

/// The longer loop first, each with the tube on its left, and the share of the second that faces the first's start.
pub fn facing_loops(loops: [&Path; 2]) -> ([Path; 2], f64) {
    let [first, second] = if loops[0].length >= loops[1].length { loops } else { [loops[1], loops[0]] };
    let first = if first.area_vector().z < 0.0 { first.reversed() } else { first.clone() };
    let (second, phase) = aligned(&first, second);
    ([first, second], phase)
}

/// Draws rows towards the boundary, across which the scheme has no curvature.
fn towards_start(t: f64) -> f64 {
    t - t * (1.0 - t).powi(2)
}

/// The second loop, turned to run against the first, and the place on it that faces the first's start.
fn aligned(first: &Path, second: &Path) -> (Path, f64) {
    const SAMPLES: usize = 240;
    let sampled = |path: &Path| -> Vec<DVec3> {
        (0..SAMPLES).map(|k| path.position(path.length * k as f64 / SAMPLES as f64)).collect()
    };
    let own = sampled(first);
    let best_shift = |path: Path| {
        let other = sampled(&path);
        let misfit = |shift: usize| {
            (0..SAMPLES)
                .step_by(4)
                .map(|k| own[k].distance_squared(other[(shift + SAMPLES - k) % SAMPLES]))
                .sum::<f64>()
        };
        let (least, shift) = (0..SAMPLES)
            .map(|shift| (misfit(shift), shift))
            .fold((f64::INFINITY, 0), |a, b| if b.0 < a.0 { b } else { a });
        (least, path, shift as f64 / SAMPLES as f64)
    };
    let (forward, backward) = (best_shift(second.clone()), best_shift(second.reversed()));
    let (_, path, phase) = if forward.0 <= backward.0 { forward } else { backward };
    (path, phase)
}

/// For each column, its arc length on both loops. Every corner has one.
fn columns(paths: &[Path], phase: f64, per_turn: f64) -> Vec<[f64; 2]> {
    let [first, second] = [&paths[0], &paths[1]];
    let at_turn = |turn: f64| [turn * first.length, (phase - turn).rem_euclid(1.0) * second.length];
    let mut fixed: Vec<([f64; 2], [bool; 2])> =
        first.corners.iter().map(|corner| ([corner.at, at_turn(corner.at / first.length)[1]], [true, false])).collect();
    for corner in &second.corners {
        let turn = (phase - corner.at / second.length).rem_euclid(1.0);
        match fixed.iter_mut().find(|(column, taken)| {
            !taken[1] && ((column[0] / first.length - turn + 0.5).rem_euclid(1.0) - 0.5).abs() < SNAP
        }) {
            Some((column, taken)) => (column[1], taken[1]) = (corner.at, true),
            None => fixed.push(([turn * first.length, corner.at], [false, true])),
        }
    }
    fixed.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let has_corners = !fixed.is_empty();
    if !has_corners {
        fixed.push((at_turn(0.0), [false; 2]));
    }
    let mut columns = Vec::new();
    for [(from, _), (to, _)] in polygon::sides(&fixed) {
        let steps = if from == to {
            [first.length, -second.length]
        } else {
            [first.ahead(from[0], to[0]), -second.ahead(to[1], from[1])]
        };
        let cells =
            (per_turn * steps[0] / first.length).round().max(if has_corners { 0.5 * per_turn } else { 1.0 }) as usize;
        columns.push(from);
        columns.extend((1..cells).map(|cell| {
            let t = cell as f64 / cells as f64;
            let share = if has_corners { t * t * (3.0 - 2.0 * t) } else { t };
            [0, 1].map(|path| from[path] + share * steps[path])
        }));
    }
    columns
}
