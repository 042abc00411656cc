//! Turns the stations of a branch into an edge: a spline in the face's chart, and one in space with the same parameters.

use super::marching::{March, Station};
use crate::geometry::math::root;
use crate::geometry::surface::{Curve, TrimEdge};
use glam::{DVec2, DVec3};
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

/// A knot line that is crossed within this share of a step from a station gets no station of its own.
const NEAR_STATION: f64 = 0.01;
const PRECISION: f64 = 1e-9;

/// With a station wherever the branch crosses a knot at which the face is not C2, since its track in the chart is not smooth there.
fn with_knot_crossings(march: &March, stations: &[Station]) -> Vec<Station> {
    let mut lines = Vec::new();
    for (axis, knots) in march.chart.surface.tensor().iter().flat_map(|net| &net.knots).enumerate() {
        let knots = knots.normalised();
        for pair in knots.spans().windows(2).filter(|pair| pair[1] - pair[0] + 2 > knots.degree()) {
            lines.push((axis, knots.knots()[pair[1]]));
        }
    }
    let mut all = vec![stations[0]];
    for pair in stations.windows(2) {
        let mut shares = Vec::new();
        for &(axis, level) in &lines {
            let misses = [pair[0].at[axis] - level, pair[1].at[axis] - level];
            if misses[0] * misses[1] < 0.0 && (misses[0] - misses[1]).abs() > PRECISION {
                shares.push(root(
                    |share| Some(march.between(&pair[0], &pair[1], share)?.at[axis] - level),
                    misses,
                    PRECISION,
                ));
            }
        }
        shares.retain(|share| (NEAR_STATION..1.0 - NEAR_STATION).contains(share));
        shares.sort_by(f64::total_cmp);
        shares.dedup_by(|a, b| *a - *b < NEAR_STATION);
        all.extend(shares.into_iter().filter_map(|share| march.between(&pair[0], &pair[1], share)));
        all.push(pair[1]);
    }
    all
}

/// The edge runs between the given `ends` in space, and lies within the `tolerance` of the branch. Its parameter is the
/// length of the stations' polygon.
pub fn edge_along(march: &March, stations: &[Station], ends: [DVec3; 2], tolerance: f64) -> Option<TrimEdge> {
    let stations = with_knot_crossings(march, stations);
    let (first, last) = (stations[0], stations[stations.len() - 1]);
    let mut breaks = vec![0.0];
    for pair in stations.windows(2) {
        breaks.push(breaks[breaks.len() - 1] + pair[0].position.distance(pair[1].position));
    }
    let length = breaks[breaks.len() - 1];
    let known = RefCell::new(HashMap::new());
    let place = |t: f64| -> DVec2 {
        *known.borrow_mut().entry(t.to_bits()).or_insert_with(|| {
            let step = breaks[1..breaks.len() - 1].partition_point(|&start| start <= t);
            let share = (t - breaks[step]) / (breaks[step + 1] - breaks[step]);
            let (from, to) = (&stations[step], &stations[step + 1]);
            let inner = (share > 0.0 && share < 1.0).then(|| march.between(from, to, share)).flatten();
            inner.map_or(from.at.lerp(to.at, share), |station| station.at)
        })
    };
    let shifts = [ends[0] - first.position, ends[1] - last.position];
    let point = |t: f64| march.chart.position(place(t)) + shifts[0].lerp(shifts[1], t / length);
    let probes: Vec<f64> = breaks.windows(2).flat_map(|step| [step[0].midpoint(step[1]), step[1]]).collect();

    let is_close = |a: DVec2, b: DVec2| march.chart.position(a).distance(march.chart.position(b)) <= tolerance;
    let chart_ends = [first.at.extend(0.0), last.at.extend(0.0)];
    let pcurve = if probes.iter().all(|&t| is_close(place(t), first.at.lerp(last.at, t / length))) {
        Curve::line(chart_ends, [0.0, length])
    } else {
        Curve::approximating(&breaks, |t| place(t).extend(0.0), |_, a, b| is_close(a.truncate(), b.truncate())).ok()?
    };
    let space = if probes.iter().all(|&t| point(t).distance(ends[0].lerp(ends[1], t / length)) <= tolerance) {
        Curve::line(ends, [0.0, length])
    } else {
        Curve::approximating(&breaks, point, |_, a, b| a.distance(b) <= tolerance).ok()?
    };
    // Where Newton's method failed, the chart's straight line stood in, which may not lie on the blade.
    let allowed = 10.0 * (tolerance + march.tolerance) + first.height.abs() + last.height.abs();
    for (step, pair) in breaks.windows(2).enumerate() {
        let middle = march.chart.position(pcurve.position(pair[0].midpoint(pair[1])).truncate());
        if march.blade.read_near(middle, stations[step].on_blade).distance > allowed {
            return None;
        }
    }
    Some(TrimEdge {
        pcurve: pcurve.with_ends(chart_ends),
        space: Some(Arc::new(space.with_ends(ends))),
        is_forward: true,
    })
}
