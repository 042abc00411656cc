//! A plane region with the frame's topology. A net laid out on it without folds lifts to a film.

use super::path::Path;
use crate::geometry::math::polygon::{self, Plane};
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// In a view where some side of the frame keeps less than this share of its length, the projected net is so uneven that
/// a convex region is the better start.
const LEAST_CLEARNESS: f64 = 0.3;
/// A loop with one corner becomes a teardrop: a circle drawn out by this share, over a stretch that this power narrows.
const TEARDROP_TIP: f64 = 0.7;
const TEARDROP_POWER: i32 = 6;
/// A side with more than this share of the loop's length bows outward, or the region would be a sliver.
const LONGEST_STRAIGHT_SIDE: f64 = 0.4;
/// A heading is that of the chord over this share of the loop.
const HEADING_CHORD: f64 = 1e-6;

/// The outer loop comes first. Every loop has the region on its left.
pub struct Domain {
    pub paths: Vec<Path>,
    /// The frame is projected on it. With none, the one loop is spread around a convex region.
    plane: Option<Plane>,
}

impl Domain {
    /// The most promising first.
    pub fn candidates(paths: &[Path]) -> Vec<Self> {
        let outlines: Vec<Vec<DVec3>> =
            paths.iter().map(|path| path.outline().map(|(_, point)| point).collect()).collect();
        let view = polygon::clearest_view(&outlines);
        let mut candidates: Vec<Self> =
            view.iter().map(|view| Self::projected(paths, view.plane, view.outer)).collect();
        if let [path] = paths {
            let is_steep = view.is_some_and(|view| view.clearness < LEAST_CLEARNESS);
            candidates
                .insert(if is_steep { 0 } else { candidates.len() }, Self { paths: vec![path.clone()], plane: None });
        }
        candidates
    }

    /// As the frame is seen from a clear side, if it has one.
    pub fn has_reflex_corner(paths: &[Path]) -> bool {
        let Some(domain) = Self::candidates(paths).into_iter().next() else { return false };
        let is_reflex =
            |path: usize| domain.paths[path].corners.iter().any(|corner| domain.angle(path, corner.at) > 180.0);
        domain.plane.is_some() && (0..paths.len()).any(is_reflex)
    }

    fn projected(paths: &[Path], plane: Plane, outer: usize) -> Self {
        let order = [outer].into_iter().chain((0..paths.len()).filter(|&index| index != outer));
        let oriented = |index: usize| {
            let is_counter_clockwise = paths[index].area_vector().dot(plane.normal()) > 0.0;
            if is_counter_clockwise == (index == outer) { paths[index].clone() } else { paths[index].reversed() }
        };
        Self { paths: order.map(oriented).collect(), plane: Some(plane) }
    }

    /// The plane that the frame is projected on, if it is.
    pub fn plane(&self) -> Option<Plane> {
        self.plane
    }

    /// Where the point at an arc length of a loop lies in the plane.
    pub fn at(&self, path: usize, at: f64) -> DVec2 {
        let path = &self.paths[path];
        if let Some(plane) = self.plane {
            return plane.project(path.position(at));
        }
        let (circle, at) = (|at: f64| 0.5 * DVec2::from_angle(TAU * at / path.length), at.rem_euclid(path.length));
        let count = path.corners.len();
        let corner = |index: usize| path.corners[index % count].at;
        match count {
            0 => circle(at),
            1 => {
                circle(at)
                    * (1.0 + TEARDROP_TIP * (2.0 * path.ahead(corner(0), at) / path.length - 1.0).powi(TEARDROP_POWER))
            }
            _ => {
                let next = path.corners.partition_point(|corner| corner.at <= at);
                let (from, to) = (corner(next + count - 1), corner(next));
                let chord = circle(from).lerp(circle(to), path.ahead(from, at) / path.ahead(from, to));
                chord.lerp(
                    circle(at),
                    if path.ahead(from, to) < LONGEST_STRAIGHT_SIDE * path.length { 0.0 } else { 0.5 },
                )
            }
        }
    }

    /// The unit direction in which a loop leaves a place, forwards or (with −1) backwards.
    pub fn heading(&self, path: usize, at: f64, sign: f64) -> DVec2 {
        (self.at(path, at + sign * HEADING_CHORD * self.paths[path].length) - self.at(path, at)).normalize_or_zero()
    }

    /// The region's angle at a place of its boundary, in degrees.
    pub fn angle(&self, path: usize, at: f64) -> f64 {
        polygon::angle_between(self.heading(path, at, 1.0), self.heading(path, at, -1.0))
    }

    /// Each loop as a fine polygon.
    pub fn outlines(&self) -> Vec<Vec<DVec2>> {
        self.paths
            .iter()
            .enumerate()
            .map(|(index, path)| path.outline().map(|(at, _)| self.at(index, at)).collect())
            .collect()
    }
}
