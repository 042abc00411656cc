//! Boxes and convex hulls of points in the plane.

use super::polygon;
use glam::DVec2;

/// The corners of the box around some points.
pub fn box_of(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    points.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], point| [low.min(point), high.max(point)])
}

pub fn size_of(points: impl Iterator<Item = DVec2>) -> DVec2 {
    let [low, high] = box_of(points);
    high - low
}

/// Counter-clockwise, by Andrew's algorithm.
pub fn convex_hull(points: &[DVec2]) -> Vec<DVec2> {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull: Vec<DVec2> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &sorted {
            while let [.., a, b] = hull[start..]
                && (b - a).perp_dot(point - a) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        sorted.reverse();
    }
    hull
}

/// The direction across which the points are narrowest. It is that of a side of their hull.
pub fn narrowest_axis(points: &[DVec2]) -> DVec2 {
    let hull = convex_hull(points);
    let axes = polygon::sides(&hull).filter_map(|[from, to]| Some((from, (to - from).try_normalize()?)));
    let widths =
        axes.map(|(from, axis)| (hull.iter().map(|&point| axis.perp_dot(point - from)).fold(0.0, f64::max), axis));
    widths.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(DVec2::X, |(_, axis)| axis)
}
