//! The points on which a fit's chart, net and smoothing are chosen.

use super::cloud::{spacings, thinned, tree_of};
use super::smoothing::scrambled;
use crate::geometry::math::polygon;
use glam::DVec3;
use std::collections::HashSet;

const SAMPLE: usize = 15_000;
/// If the spacing of the points varies by more than this factor, the dense ones are thinned to this share of the widest.
const UNEVEN: f64 = 4.0;
const THINNING: f64 = 0.25;
/// As a share of the box around nearly all points.
const FAR: f64 = 0.3;
/// Far points are part of the shape if at least so many, and this share of them, rise from the others' plane by less than this slope.
const LEAST_SPARSE: usize = 8;
const SPARSE_SHARE: f64 = 0.8;
const SPARSE_SLOPE: f64 = 0.5;

pub fn sample_of<T: Copy>(points: &[T]) -> Vec<T> {
    let is_taken = |index: usize| scrambled(index) * (points.len() as f64) < SAMPLE as f64;
    (0..points.len()).filter(|&index| is_taken(index)).map(|index| points[index]).collect()
}

/// Else a spot that was scanned closely would decide how far apart neighbours lie.
pub fn evened(sample: Vec<DVec3>) -> Vec<DVec3> {
    let tree = tree_of(&sample);
    let mut spacings = spacings(&sample, &tree);
    spacings.sort_by(f64::total_cmp);
    // The widest few are those of strays.
    match [spacings.len() / 5, spacings.len() * 19 / 20].map(|place| spacings.get(place).copied()) {
        [Some(dense), Some(sparse)] if sparse > UNEVEN * dense => Some(thinned(&sample, &tree, THINNING * sparse))
            .filter(|even| even.len() > sample.len() / 20)
            .unwrap_or(sample),
        _ => sample,
    }
}

/// Sections cross in shared points. Cross-validation would take each for proof of its twin.
pub fn distinct_among_few(points: &[DVec3]) -> Vec<DVec3> {
    let mut seen = HashSet::new();
    let is_new = |point: &DVec3| points.len() > SAMPLE || seen.insert((point + 0.0).to_array().map(f64::to_bits));
    points.iter().copied().filter(is_new).collect()
}

/// Those that are not far outside the box around nearly all of them. Far points that go on from the rest are only sparse.
pub fn without_far_points(points: &[DVec3], sample: &[DVec3]) -> Vec<DVec3> {
    let percentile = |percent: usize| {
        DVec3::from([0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
            *values.select_nth_unstable_by((sample.len() - 1) * percent / 100, f64::total_cmp).1
        }))
    };
    let [low, high] = [percentile(2), percentile(98)];
    let beyond = |point: &DVec3| point.clamp(low, high).distance(*point);
    let (near, far): (Vec<DVec3>, Vec<DVec3>) =
        points.iter().partition(|point| beyond(point) <= FAR * low.distance(high));
    let (normal, middle) = (polygon::thinnest_direction(&sample_of(&near)), low.midpoint(high));
    let goes_on = |point: &&DVec3| (*point - middle).dot(normal).abs() < SPARSE_SLOPE * point.distance(middle);
    let sparse: Vec<DVec3> = far.iter().filter(goes_on).copied().collect();
    if sparse.len() >= LEAST_SPARSE && sparse.len() as f64 >= SPARSE_SHARE * far.len() as f64 {
        [near, sparse].concat()
    } else {
        near
    }
}
