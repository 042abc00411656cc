//! Finds the stations in a list of offsets. A few points on each of a few steep sections make a loft, and are no scan.

use crate::geometry::surface::Curve;
use crate::solve::skin::loft::spline_through;
use glam::DVec3;

const LEAST_STATIONS: usize = 3;
const POINTS_PER_STATION: std::ops::RangeInclusive<usize> = 3..=60;
const MAX_STATIONS: usize = 100;
/// Some section must turn by so many radians, or a graph through the points serves as well, and smooths them too.
const STEEP: f64 = 0.7;
/// Noise makes a section turn to and fro. In all, it may turn by so many radians.
const MOST_TURNING: f64 = 4.5;

/// A spline through each run of points that share a coordinate. `None` unless all the points come so.
pub fn stations_in(points: &[DVec3]) -> Option<Vec<Curve>> {
    let runs_along = |axis: usize| points.chunk_by(move |a, b| a[axis] == b[axis]);
    let axis = (0..3).find(|&axis| runs_along(axis).all(|run| POINTS_PER_STATION.contains(&run.len())))?;
    let mut runs: Vec<Vec<DVec3>> = runs_along(axis).take(MAX_STATIONS + 1).map(<[DVec3]>::to_vec).collect();
    let (mut greatest_turn, mut most_turning) = (0.0_f64, 0.0_f64);
    for run in &mut runs {
        run.dedup();
        let chords: Vec<DVec3> = run.windows(2).map(|pair| pair[1] - pair[0]).collect();
        greatest_turn = chords.iter().map(|chord| chord.angle_between(chords[0])).fold(greatest_turn, f64::max);
        most_turning = most_turning.max(chords.windows(2).map(|pair| pair[0].angle_between(pair[1])).sum());
    }
    let are_apart =
        runs.is_sorted_by(|a, b| a[0][axis] < b[0][axis]) || runs.is_sorted_by(|a, b| a[0][axis] > b[0][axis]);
    if !(LEAST_STATIONS..=MAX_STATIONS).contains(&runs.len())
        || !are_apart
        || greatest_turn < STEEP
        || most_turning > MOST_TURNING
    {
        return None;
    }
    runs.iter().map(|run| spline_through(run)).collect()
}
