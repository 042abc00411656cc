//! Whether slack cables have crossed. The film between them would have no width, so they cross in any clear view of it.

use crate::geometry::math::polygon::{self, Plane};
use crate::geometry::surface::Curve;
use crate::solve::boundary::find_loops;
use glam::DVec3;
use std::f64::consts::PI;

/// A curve is looked at along so many chords. They are shortest at its ends, where neighbours touch first.
const CHORDS: usize = 32;

fn polyline(curve: &Curve) -> Vec<DVec3> {
    if curve.knots().degree() == 1 {
        return curve.points().to_vec();
    }
    let [start, end] = curve.knots().domain();
    let share = |step: usize| 0.5 - 0.5 * (PI * step as f64 / CHORDS as f64).cos();
    (0..=CHORDS).map(|step| curve.position(start + share(step) * (end - start))).collect()
}

fn outlines(frame: &[Curve]) -> Option<Vec<Vec<DVec3>>> {
    let joined = |curves: &Vec<Curve>| curves.iter().flat_map(|curve| polyline(curve).split_off(1)).collect();
    Some(find_loops(frame, None).ok()?.loops.iter().map(joined).collect())
}

/// Of a cell as it was drawn, if it has one.
pub fn clear_view(frame: &[Curve]) -> Option<Plane> {
    Some(polygon::clearest_view(&outlines(frame)?)?.plane)
}

/// Where two of the curves cross in the view, and which.
pub fn crossing(frame: &[Curve], view: Plane) -> Option<(DVec3, [usize; 2])> {
    let points = polygon::crossings(&outlines(frame)?, view).next()?;
    let distance = |curve: usize, point: DVec3| {
        let line: Vec<_> = polyline(&frame[curve]).into_iter().map(|own| view.project(own)).collect();
        let sides = line.windows(2).map(|side| polygon::distance_to_segment(view.project(point), [side[0], side[1]]));
        sides.fold(f64::INFINITY, f64::min)
    };
    let mut order: Vec<usize> = (0..frame.len()).collect();
    order.sort_by(|&a, &b| distance(a, points[0]).total_cmp(&distance(b, points[0])));
    Some((points[0], [order[0], order[1.min(order.len() - 1)]]))
}
