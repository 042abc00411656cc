//! Frames to span: the cases, building plans, and seeded random ones.

use super::*;
use crate::geometry::math::polygon;
use glam::{DVec2, dvec3};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

pub const FRAMES: [&str; 7] = [
    "frame-circle",
    "frame-flat-u",
    "frame-hexagon-saddle",
    "frame-pentagon-sail",
    "frame-plate-with-holes",
    "frame-star-canopy",
    "frame-two-rings",
];

pub fn lines(corners: &[DVec3]) -> Vec<Curve> {
    polygon::sides(corners).map(|ends| Curve::polygon(ends.into()).unwrap()).collect()
}

pub fn ring(centre: DVec3, radius: f64) -> Curve {
    Curve::arc(centre, [radius * DVec3::X, radius * DVec3::Y], 0.0, TAU).unwrap()
}

/// Loops of corners, by name.
pub fn plans() -> BTreeMap<String, Vec<Vec<DVec3>>> {
    let given: BTreeMap<String, Vec<Vec<[f64; 3]>>> =
        serde_json::from_str(include_str!("../../tests/cases/plans.json")).unwrap();
    let to_points = |corners: Vec<[f64; 3]>| corners.into_iter().map(DVec3::from).collect();
    given.into_iter().map(|(name, loops)| (name, loops.into_iter().map(to_points).collect())).collect()
}

/// 4 to 12 scattered corners, joined so that in plan no two sides cross or come within 0.05.
pub fn scattered_corners(random: &mut fastrand::Rng) -> Vec<DVec3> {
    let count = random.usize(4..=12);
    loop {
        let mut corners: Vec<DVec3> = (0..count).map(|_| random_point(random) * dvec3(0.5, 0.5, 0.1)).collect();
        let pairs = || (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
        let side = |corners: &[DVec3], index: usize| [index, (index + 1) % count].map(|end| corners[end].truncate());
        let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < -1e-12;
        while let Some((a, b)) = pairs().find(|&(a, b)| {
            a < b && parts(side(&corners, a), side(&corners, b)) && parts(side(&corners, b), side(&corners, a))
        }) {
            corners[a + 1..=b].reverse();
        }
        let is_clear = |(a, b): (usize, usize)| {
            a == b
                || a == (b + 1) % count
                || polygon::distance_to_segment(corners[a].truncate(), side(&corners, b)) > 0.05
        };
        if pairs().all(is_clear) {
            return corners;
        }
    }
}

/// One frame in five is scattered. The others have 3 to 12 corners around a centre, and a third of those are convex in plan.
pub fn random_corners(seed: u64) -> Vec<DVec3> {
    let random = &mut fastrand::Rng::with_seed(seed);
    if seed % 5 == 4 {
        return scattered_corners(random);
    }
    let (count, least_radius, height) =
        (random.usize(3..=12), [1.0, 0.7, 0.4][random.usize(..3)], [0.1, 0.25, 0.4][random.usize(..3)]);
    let corner = |index: usize| {
        let jitter = random_point(random);
        let radius = least_radius + (1.0 - least_radius) * jitter.y.abs();
        (radius * DVec2::from_angle(TAU * (index as f64 + 0.3 * jitter.x) / count as f64)).extend(height * jitter.z)
    };
    (0..count).map(corner).collect()
}

/// A ring or a polygon where the outline leaves most room, about level with the film that it interrupts.
pub fn random_hole(outline: &[DVec3], seed: u64) -> Vec<Curve> {
    let random = &mut fastrand::Rng::with_seed(!seed);
    let shadow: Vec<DVec2> = outline.iter().map(|corner| corner.truncate()).collect();
    let room = |at: DVec2| {
        let turn: f64 = polygon::sides(&shadow).map(|[a, b]| (a - at).angle_to(b - at)).sum();
        let distances = polygon::sides(&shadow).map(|side| polygon::distance_to_segment(at, side));
        if turn.abs() > 1.0 { distances.fold(f64::INFINITY, f64::min) } else { 0.0 }
    };
    let places = (0..300).map(|_| random_point(random).truncate());
    let at = places.max_by(|a, b| room(*a).total_cmp(&room(*b))).unwrap();
    let radius = (0.3 + 0.25 * random.f64()) * room(at);

    // Floater's mean value coordinates.
    let mut sum = DVec2::ZERO;
    for [a, b] in polygon::sides(outline) {
        let tangent = (0.5 * (a.truncate() - at).angle_to(b.truncate() - at)).tan();
        for corner in [a, b] {
            sum += tangent / corner.truncate().distance(at) * DVec2::new(corner.z, 1.0);
        }
    }
    let centre = at.extend(sum.x / sum.y + 0.2 * radius * random_point(random).z);
    let (count, phase) = (random.usize(2..=5), TAU * random.f64());
    if count == 2 {
        return vec![ring(centre, radius)];
    }
    let corner =
        |index: usize| centre + radius * DVec2::from_angle(phase + TAU * index as f64 / count as f64).extend(0.0);
    lines(&(0..count).map(corner).collect::<Vec<_>>())
}
