//! The directions in which a sail can be cut into strips that are as symmetric as it is.

use crate::geometry::math::polygon;
use crate::solve::pattern::track::nearest_on;
use glam::DVec3;

/// An outline is its own image if that lies within this share of its length round.
const TOLERANCE: f64 = 3e-4;
const TESTED_POINTS: usize = 24;
/// So many directions are tried at most.
const MAX_AXES: usize = 4;
const MAX_CORNERS: usize = 24;

/// Closed polylines that bound a form, which faces along the `normal`.
pub struct Outlines {
    pub loops: Vec<Vec<DVec3>>,
    pub normal: DVec3,
    pub centre: DVec3,
    pub length: f64,
}

impl Outlines {
    pub fn new(mut loops: Vec<Vec<DVec3>>) -> Self {
        let normal = loops.iter().map(|points| polygon::area_vector(points)).sum::<DVec3>().normalize_or(DVec3::Z);
        let (centre, length) = polygon::wire_centroid(loops.iter().map(Vec::as_slice));
        loops.iter_mut().for_each(|points| points.push(points[0]));
        Self { loops, normal, centre, length }
    }

    /// Whether it is its own image once each of these directions is reversed.
    fn bears(&self, reversed: &[DVec3]) -> bool {
        let image = |point: DVec3| {
            point - reversed.iter().map(|way| 2.0 * (point - self.centre).dot(*way) * way).sum::<DVec3>()
        };
        let mut tested =
            self.loops.iter().flat_map(|points| points.iter().step_by(points.len().div_ceil(TESTED_POINTS)));
        tested
            .all(|&point| self.loops.iter().any(|points| nearest_on(points, image(point)).0 < TOLERANCE * self.length))
    }

    /// Whether it looks the same from both ends of an axis: by a mirror or by a half turn.
    pub fn is_reversible_along(&self, axis: DVec3) -> bool {
        self.bears(&[axis]) || self.bears(&[axis, self.normal]) || self.bears(&[axis, self.normal.cross(axis)])
    }

    pub fn is_symmetric_for(&self, axis: DVec3) -> bool {
        self.is_reversible_along(axis) || self.bears(&[self.normal.cross(axis)])
    }

    /// The least and the greatest level along an axis, from the centre.
    pub fn range_along(&self, axis: DVec3) -> [f64; 2] {
        let levels = self.loops.iter().flatten().map(|point| (point - self.centre).dot(axis));
        levels.fold([0.0, 0.0], |[low, high], level| [level.min(low), level.max(high)])
    }

    /// Towards a corner or across a side, and square to those.
    pub fn symmetric_axes(&self, corners: &[DVec3]) -> Vec<DVec3> {
        let corners = &corners[..corners.len().min(MAX_CORNERS)];
        let mut ways: Vec<DVec3> =
            polygon::sides(corners).flat_map(|[from, to]| [to - from, from - self.centre]).collect();
        ways.push(DVec3::X);
        let flat = ways.into_iter().filter_map(|way| way.reject_from_normalized(self.normal).try_normalize());
        flat.flat_map(|way| [way, self.normal.cross(way)]).filter(|&axis| self.is_symmetric_for(axis)).collect()
    }

    /// The same, without those that give the same strips as an earlier one.
    pub fn distinct_axes(&self, corners: &[DVec3]) -> Vec<DVec3> {
        let mut axes: Vec<DVec3> = Vec::new();
        for axis in self.symmetric_axes(corners) {
            let figures = |axis: DVec3| {
                let [low, high] = self.range_along(axis);
                [high - low, low.abs().min(high)]
            };
            let is_same = |other: &DVec3| {
                figures(*other).iter().zip(figures(axis)).all(|(a, b)| (a - b).abs() < TOLERANCE * self.length)
            };
            if axes.len() < MAX_AXES && !axes.iter().any(is_same) {
                axes.push(axis);
            }
        }
        axes
    }
}
