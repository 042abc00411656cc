//! The outline of scattered points in their chart, and the trim that follows it.

use super::smoothing::Datum;
use super::triangles::{Triangles, length};
use crate::geometry::math::hull::convex_hull;
use crate::geometry::math::polygon;
use crate::geometry::surface::{Curve, Surface, Trim, TrimEdge};
use glam::DVec2;
use spade::Triangulation;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A hollow that is shallower than this share of the points' spacing is only a gap between the outermost points.
const LEAST_DEPTH: f64 = 0.8;
/// Each end of a tube is followed in so many steps.
const TUBE_STEPS: usize = 32;
/// Corners that stand out from the hull by less than this share of its size are left out.
const FINENESS: f64 = 1e-3;

/// Counter-clockwise, of places that are about 1 across: the hull of `all`, but for the deep hollows of a `sample` of them.
pub fn outline(all: &[DVec2], sample: &[Datum]) -> Vec<DVec2> {
    let hull = convex_hull(all);
    let Some((mut hollowed, spacing)) = peeled(sample) else { return simplified(hull, FINENESS) };
    let around = convex_hull(&hollowed);
    let first = hollowed.iter().position(|corner| around.contains(corner)).unwrap_or(0);
    hollowed.rotate_left(first);
    hollowed.push(hollowed[0]);
    let stops: Vec<usize> = (0..hollowed.len()).filter(|&corner| around.contains(&hollowed[corner])).collect();
    let mut corners = Vec::new();
    for pair in stops.windows(2) {
        let hollow = &hollowed[pair[0]..pair[1]];
        let is_deep = hollow.iter().any(|&corner| {
            polygon::distance_to_segment(corner, [hollowed[pair[0]], hollowed[pair[1]]]) > LEAST_DEPTH * spacing
        });
        corners.extend(if is_deep { hollow } else { &hollow[..1] });
    }
    if corners.len() < stops.len() {
        simplified(hull, FINENESS)
    } else {
        simplified(corners, FINENESS.max(0.25 * spacing))
    }
}

/// The loop around a tube's chart, which runs from 0 to 1 both ways: along one end, up the seam, and back along the other.
pub fn tube_outline(places: impl Iterator<Item = DVec2>) -> Option<Vec<DVec2>> {
    let mut ends = vec![[DVec2::INFINITY, DVec2::NEG_INFINITY]; TUBE_STEPS];
    for place in places.map(|place| place.with_x(place.x.rem_euclid(1.0))) {
        let [low, high] = &mut ends[((place.x * TUBE_STEPS as f64) as usize).min(TUBE_STEPS - 1)];
        (*low, *high) = (if place.y < low.y { place } else { *low }, if place.y > high.y { place } else { *high });
    }
    ends.retain(|[low, high]| low.y < high.y && low.x.min(high.x) > 0.0);
    let [mut low, mut high] = [0, 1].map(|side| ends.iter().map(|end| end[side]).collect::<Vec<_>>());
    for line in [&mut low, &mut high] {
        let (first, last) = (*line.first()?, *line.last()?);
        let at_seam = last.y + (first.y - last.y) * (1.0 - last.x) / (1.0 - last.x + first.x);
        line.insert(0, DVec2::new(0.0, at_seam));
        line.push(DVec2::new(1.0, at_seam));
    }
    Some(low.into_iter().chain(high.into_iter().rev()).collect())
}

/// The corners of the `loops` are in the surface's own chart.
pub fn trimmed(surface: &Surface, loops: &[Vec<DVec2>], is_tube: bool) -> Option<Surface> {
    let loops: Vec<Vec<TrimEdge>> =
        loops.iter().map(|corners| edges_along(surface, corners, is_tube)).collect::<Option<_>>()?;
    let gaps = loops.iter().flatten().map(|edge| surface.gap_to(&edge.pcurve, edge.space.as_deref()));
    let gap = gaps.fold(surface.bounds().resolution(), f64::max);
    Some(surface.with_trim(Some(Trim::new(loops, 10.0 * gap))))
}

fn edges_along(surface: &Surface, corners: &[DVec2], is_tube: bool) -> Option<Vec<TrimEdge>> {
    let mut edges = Vec::new();
    let mut seam = None;
    for [from, to] in polygon::sides(corners) {
        // Both sides of the seam run upward, and are one edge.
        let is_seam = is_tube && from.x == to.x && from.x.fract() == 0.0;
        let is_forward = !is_seam || from.y < to.y;
        let pcurve =
            Curve::polygon((if is_forward { [from, to] } else { [to, from] }).map(|corner| corner.extend(0.0)).into())
                .ok()?;
        let lifted = Arc::new(surface.lifted(&pcurve)?);
        let space = if is_seam { seam.get_or_insert(lifted).clone() } else { lifted };
        edges.push(TrimEdge { pcurve, space: Some(space), is_forward });
    }
    Some(edges)
}

/// Duckham's χ-shape: triangles with a long side on the outline are taken off for as long as it stays one loop. Also
/// returns the points' spacing.
fn peeled(data: &[Datum]) -> Option<(Vec<DVec2>, f64)> {
    let triangles = Triangles::of(data)?;
    let (mesh, spacing) = (&triangles.mesh, triangles.spacing);
    // Each with the points on its left.
    let mut pending: Vec<_> = mesh.convex_hull().map(|edge| edge.rev()).collect();
    let mut on_outline: HashSet<_> = pending.iter().map(|edge| edge.from().fix()).collect();
    let mut onward = HashMap::new();
    while let Some(longest) = (0..pending.len()).max_by(|&a, &b| length(&pending[a]).total_cmp(&length(&pending[b]))) {
        let edge = pending.swap_remove(longest);
        if triangles.is_hollow(&edge) && edge.opposite_vertex().is_some_and(|apex| on_outline.insert(apex.fix())) {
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
pub fn simplified(points: Vec<DVec2>, tolerance: f64) -> Vec<DVec2> {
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
