//! From measured points to a closed curve.

use crate::geometry::math::Bounds;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Ends, Spacing};
use crate::model::document::Units;
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Two measurements of one point agree to this many millimetres, even by satellite.
const REPEAT_MILLIMETRES: f64 = 20.0;
/// They are also this much nearer to each other than to any other point. Points along a tight curve are not.
const REPEAT_SHARE: f64 = 0.02;
/// Where no unit is known, this share is enough: 2 mm in a metre.
const UNITLESS_REPEAT_SHARE: f64 = 0.002;
/// The most measurements of one point that are expected, other than equal ones.
const MAX_MEASUREMENTS: usize = 8;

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
    let mut places: Vec<[f64; 3]> = points.iter().map(DVec3::to_array).collect();
    // A tree of many equal points is slow to search.
    places.sort_unstable_by_key(|place| place.map(f64::to_bits));
    places.dedup();
    let places = RTree::bulk_load(places);
    let measured = repeats_within(points, |point| reach_around(point, &places, unit));
    // A boundary cannot spare one of three points, however thin their triangle.
    if points.len() - measured.len() >= 3 { measured } else { repeats_within(points, |_| 0.0) }
}

fn repeats_within(points: &[DVec3], reach: impl Fn(DVec3) -> f64) -> Vec<Repeat> {
    let resolution = Bounds::of(points.iter().copied()).resolution();
    let mut kept: RTree<GeomWithData<[f64; 3], usize>> = RTree::new();
    let mut repeats = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        let is_same = |&first: &usize| {
            let gap = points[first].distance(point);
            gap <= resolution || gap <= reach(point)
        };
        match kept.nearest_neighbor(point.to_array()).map(|found| found.data).filter(is_same) {
            Some(first) => repeats.push(Repeat { first, again: index }),
            None => kept.insert(GeomWithData::new(point.to_array(), index)),
        }
    }
    repeats
}

/// How far off a repeat of a point may lie, judging by the nearest different point.
fn reach_around(point: DVec3, places: &RTree<[f64; 3]>, unit: Option<f64>) -> f64 {
    let mut reach = 0.0;
    let mut nearer = 0.0;
    for place in places.nearest_neighbor_iter(point.to_array()).take(MAX_MEASUREMENTS + 1) {
        let distance = point.distance(DVec3::from(*place));
        let allowed = match unit {
            Some(millimetres) => (REPEAT_MILLIMETRES / millimetres).min(REPEAT_SHARE * distance),
            None => (REPEAT_MILLIMETRES / Units::default().millimetres())
                .clamp(UNITLESS_REPEAT_SHARE * distance, REPEAT_SHARE * distance),
        };
        // This is the nearest different point if all nearer ones pass for repeats.
        if nearer <= allowed {
            reach = allowed;
        }
        nearer = distance;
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
