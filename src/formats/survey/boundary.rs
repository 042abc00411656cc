//! From measured points to a closed curve.

use crate::basis::GeometryError;
use crate::document::Units;
use crate::math::Bounds;
use crate::surface::{Curve, Ends, Spacing};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Two measurements of one point agree to this many millimetres, even by satellite.
const REPEAT_MILLIMETRES: f64 = 20.0;
/// They are also this much nearer to each other than to their neighbours. Points along a tight curve are not.
const REPEAT_SHARE: f64 = 0.02;
/// Where no unit is known, this share is enough: 2 mm in a metre.
const UNITLESS_REPEAT_SHARE: f64 = 0.002;
/// The most measurements of one point that are expected in a row.
const MAX_RUN: usize = 16;

/// A side is short if a neighbour is this many times as long.
const UNEVEN_RATIO: f64 = 2.0;
/// A short side that turns from a neighbour by more than 40° is a chamfer, not part of a curve.
const MAX_TURN: f64 = 0.7;
/// A short side that is skewed against the curve by 0.1 radians swings a long one by under 2% of its length.
const MAX_SKEW: f64 = 0.1;

/// A point that was measured again, by the places of both measurements in the list.
pub struct Repeat {
    pub first: usize,
    pub again: usize,
}

/// The later measurements of each point, wherever they stand in the list. `unit` is in millimetres, if it is known.
pub fn repeats(points: &[DVec3], unit: Option<f64>) -> Vec<Repeat> {
    let resolution = Bounds::of(points.iter().copied()).resolution();
    let reach = |index: usize| [1, points.len() - 1].map(|stride| reach_along(points, index, stride, unit));
    let mut kept: RTree<GeomWithData<[f64; 3], usize>> = RTree::new();
    let mut repeats = Vec::new();
    for (index, point) in points.iter().enumerate() {
        let is_same = |&first: &usize| {
            let gap = points[first].distance(*point);
            gap <= resolution || [first, index].into_iter().flat_map(reach).all(|reach| gap <= reach)
        };
        match kept.nearest_neighbor(point.to_array()).map(|found| found.data).filter(is_same) {
            Some(first) => repeats.push(Repeat { first, again: index }),
            None => kept.insert(GeomWithData::new(point.to_array(), index)),
        }
    }
    repeats
}

/// How far off a repeat of a point may lie, judging by the next different point in one direction.
fn reach_along(points: &[DVec3], index: usize, stride: usize, unit: Option<f64>) -> f64 {
    let mut reach = 0.0;
    let mut farthest = 0.0_f64;
    for step in 1..=MAX_RUN.min(points.len() - 1) {
        let distance = points[index].distance(points[(index + step * stride) % points.len()]);
        let allowed = match unit {
            Some(millimetres) => (REPEAT_MILLIMETRES / millimetres).min(REPEAT_SHARE * distance),
            None => (REPEAT_MILLIMETRES / Units::default().millimetres())
                .clamp(UNITLESS_REPEAT_SHARE * distance, REPEAT_SHARE * distance),
        };
        // This is the next different point if those before it pass for repeats.
        if farthest <= allowed {
            reach = allowed;
        }
        farthest = farthest.max(distance);
    }
    reach
}

/// The closed curve through distinct points.
pub fn curve(points: &[DVec3], as_spline: bool) -> Result<Curve, GeometryError> {
    if !as_spline {
        return Curve::polygon([points, &points[..1]].concat());
    }
    // On smooth data chord length is far more accurate. Elsewhere it carries a short side's direction along a long one.
    let is_smooth = (0..points.len()).all(|side| continues_its_neighbours(points, side));
    Curve::spaced_through(points, Ends::Closed, if is_smooth { Spacing::Chord } else { Spacing::Centripetal })
}

/// Whether a side, if it is short, points the way that a circle through its neighbours would.
fn continues_its_neighbours(points: &[DVec3], side: usize) -> bool {
    let point = |offset: usize| points[(side + offset) % points.len()];
    let sides = [0, 1, 2].map(|offset| point(offset + 1) - point(offset));
    let [before, own, after] = sides.map(DVec3::length);
    let longest = before.max(after);
    if UNEVEN_RATIO * own > longest {
        return true;
    }
    let [incoming, along, outgoing] = sides.map(DVec3::normalize);
    if incoming.angle_between(along).max(along.angle_between(outgoing)) > MAX_TURN {
        return false;
    }
    // Skewing the side by an angle raises the curvature at one end and lowers it at the other, by 2 · angle / length.
    let curvatures = [2.0 * (along - incoming) / (before + own), 2.0 * (outgoing - along) / (own + after)];
    let skew = 0.25 * longest * (curvatures[1] - curvatures[0]).reject_from_normalized(along).length();
    skew <= MAX_SKEW
}
