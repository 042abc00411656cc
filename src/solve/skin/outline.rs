//! The outline of scattered points in the plane.

use crate::geometry::math::hull::convex_hull;
use crate::geometry::math::polygon;
use glam::DVec2;
use spade::{DelaunayTriangulation, Point2, Triangulation};
use std::collections::{HashMap, HashSet};

/// A side of the outline is hollow if it is so many times as long as all but a twentieth of the sides between the points.
const HOLLOW: f64 = 2.5;
/// Hollows that take less than this share of the hull are only the gaps between the outermost points.
const LEAST_HOLLOWS: f64 = 0.04;
/// Corners that stand out from the hull by less than this share of its size are left out.
const FINENESS: f64 = 1e-3;

/// Counter-clockwise, of points that are about 1 across: the hull of `all`, unless the `sample` of them has deep hollows.
pub fn outline(all: &[DVec2], sample: &[DVec2]) -> Vec<DVec2> {
    let hull = convex_hull(all);
    match peeled(sample) {
        Some((hollowed, spacing))
            if polygon::signed_area(&hollowed) < (1.0 - LEAST_HOLLOWS) * polygon::signed_area(&hull) =>
        {
            simplified(hollowed, 0.5 * spacing)
        }
        _ => simplified(hull, FINENESS),
    }
}

/// Duckham's χ-shape: triangles with a long side on the outline are taken off for as long as it stays one loop. Also
/// returns the points' spacing.
fn peeled(points: &[DVec2]) -> Option<(Vec<DVec2>, f64)> {
    let places = points.iter().map(|point| spade::mitigate_underflow(Point2::new(point.x, point.y)));
    let mesh = DelaunayTriangulation::<Point2<f64>>::bulk_load(places.collect()).ok()?;
    let mut lengths: Vec<f64> = mesh.undirected_edges().map(|edge| edge.length_2().sqrt()).collect();
    lengths.sort_by(f64::total_cmp);
    let spacing = *lengths.get(lengths.len() * 19 / 20)?;
    // Each with the points on its left.
    let mut pending: Vec<_> = mesh.convex_hull().map(|edge| edge.rev()).collect();
    let mut on_outline: HashSet<_> = pending.iter().map(|edge| edge.from().fix()).collect();
    let mut onward = HashMap::new();
    while let Some(longest) =
        (0..pending.len()).max_by(|&a, &b| pending[a].length_2().total_cmp(&pending[b].length_2()))
    {
        let edge = pending.swap_remove(longest);
        if edge.length_2().sqrt() > HOLLOW * spacing
            && edge.opposite_vertex().is_some_and(|apex| on_outline.insert(apex.fix()))
        {
            pending.extend([edge.next().rev(), edge.prev().rev()]);
        } else {
            onward.insert(edge.from().fix(), edge.to());
        }
    }
    let mut vertex = mesh.convex_hull().next()?.from();
    let mut outline = Vec::new();
    while let Some(next) = onward.remove(&vertex.fix()) {
        outline.push(DVec2::new(next.position().x, next.position().y));
        vertex = next;
    }
    Some((outline, spacing))
}

/// Leaves out the corner that matters least, again and again, while all that it stood for stay within the `tolerance`.
fn simplified(points: Vec<DVec2>, tolerance: f64) -> Vec<DVec2> {
    let count = points.len();
    let mut kept: Vec<usize> = (0..count).collect();
    while kept.len() > 3 {
        let error = |place: usize| {
            let [from, to] = [kept[(place + kept.len() - 1) % kept.len()], kept[(place + 1) % kept.len()]];
            let between = (1..(to + count - from) % count).map(|step| points[(from + step) % count]);
            between.map(|point| polygon::distance_to_segment(point, [points[from], points[to]])).fold(0.0, f64::max)
        };
        match (0..kept.len()).map(|place| (error(place), place)).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((error, place)) if error < tolerance => kept.remove(place),
            _ => break,
        };
    }
    kept.into_iter().map(|index| points[index]).collect()
}
