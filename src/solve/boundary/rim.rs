//! Ties a mesh's boundary to the frame, and fits it there.

use super::path::Path;
use crate::geometry::math::{Cholesky, Rule, SparsityPattern};
use crate::geometry::surface::Cage;
use glam::DVec3;
use std::sync::Arc;

/// The frame's tangent is the chord over this arc length, in unit space.
const TANGENT_STEP: f64 = 1e-7;
/// Where each piece of the boundary is compared with the frame: at sixths, between which its error barely changes.
const ERROR_SAMPLES: [f64; 6] = [0.0, 0.17, 0.33, 0.5, 0.67, 0.83];

/// A point of the frame: a loop, and an arc length along it.
#[derive(Clone, Copy, Debug)]
pub struct FramePlace {
    pub path: usize,
    pub at: f64,
}

/// The place of each boundary vertex. The boundary's B-spline of these says where it should run.
#[derive(Clone, Debug)]
pub struct CageRim(pub Vec<Option<FramePlace>>);

/// One piece of the boundary's B-spline.
struct Segment {
    path: usize,
    vertices: [usize; 4],
    /// Arc lengths, not wrapped around.
    lengths: [f64; 4],
    /// Whether it starts, and ends, at a corner.
    corners: [bool; 2],
}

impl Segment {
    /// The four uniform cubic B-spline basis functions at t.
    fn shares(&self, t: f64) -> [f64; 4] {
        let half = |t: f64| [(1.0 - t).powi(3) / 6.0, (3.0 * t * t * (t - 2.0) + 4.0) / 6.0];
        let ([mut a, mut b], [mut d, mut c]) = (half(t), half(1.0 - t));
        // Past a corner, the spline goes on through the mirror image of the last vertex.
        if self.corners[0] {
            (a, b, c) = (0.0, b + 2.0 * a, c - a);
        }
        if self.corners[1] {
            (d, c, b) = (0.0, c + 2.0 * d, b - d);
        }
        [a, b, c, d]
    }

    fn length_at(&self, shares: [f64; 4]) -> f64 {
        shares.iter().zip(self.lengths).map(|(share, length)| share * length).sum()
    }

    fn point(&self, shares: [f64; 4], points: &[DVec3]) -> DVec3 {
        shares.iter().zip(self.vertices).map(|(&share, vertex)| share * points[vertex]).sum()
    }
}

impl CageRim {
    fn segments(&self, cage: &Cage, paths: &[Path]) -> Vec<Segment> {
        let segment = |vertex: usize| {
            let (place, [before, next]) = (self.0[vertex]?, cage.boundary_neighbours(vertex)?);
            let vertices = [before, vertex, next, cage.boundary_neighbours(next)?[1]];
            let step = |index: usize| {
                Some(paths[place.path].ahead(self.0[vertices[index]]?.at, self.0[vertices[index + 1]]?.at))
            };
            let lengths = [-step(0)?, 0.0, step(1)?, step(1)? + step(2)?].map(|offset| place.at + offset);
            Some(Segment {
                path: place.path,
                vertices,
                lengths,
                corners: [vertex, next].map(|end| cage.is_corner(end)),
            })
        };
        (0..self.0.len()).filter_map(segment).collect()
    }

    /// The places after one subdivision of `coarse`, by the cubic B-spline's masks: (1, 6, 1) / 8 and (1, 1) / 2.
    pub fn subdivided(&self, coarse: &Cage, fine: &Cage, paths: &[Path]) -> Self {
        let mut places = vec![None; fine.vertex_count()];
        for Segment { path, vertices: [_, vertex, ..], lengths: [before, own, next, _], corners } in
            self.segments(coarse, paths)
        {
            places[vertex] =
                Some(FramePlace { path, at: if corners[0] { own } else { 0.75 * own + 0.125 * (before + next) } });
            if let Some([_, middle]) = fine.boundary_neighbours(vertex) {
                places[middle] = Some(FramePlace { path, at: own.midpoint(next) });
            }
        }
        Self(places)
    }

    /// Moves the boundary's `points` so that it follows `target` by least squares, and meets it at corners.
    pub fn fit(&self, cage: &Cage, paths: &[Path], points: &mut [DVec3], target: impl Fn(usize, f64) -> DVec3) {
        let segments = self.segments(cage, paths);
        let (mut unknowns, mut count) = (vec![None; points.len()], 0);
        for segment in &segments {
            points[segment.vertices[1]] = target(segment.path, segment.lengths[1]);
            if !segment.corners[0] {
                unknowns[segment.vertices[1]] = Some(count);
                count += 1;
            }
        }
        let groups: Vec<Vec<usize>> = segments
            .iter()
            .map(|segment| segment.vertices.iter().filter_map(|&vertex| unknowns[vertex]).collect())
            .collect();
        let Some(pattern) = SparsityPattern::of_groups(count, &groups).map(Arc::new) else { return };
        let (mut matrix, mut sides, rule) = (pattern.zeros(), vec![0.0; 3 * count], Rule::gauss(5));
        for segment in &segments {
            for (&t, weight) in rule.nodes.iter().zip(&rule.weights) {
                let shares = segment.shares(t);
                let miss = target(segment.path, segment.length_at(shares)) - segment.point(shares, points);
                let terms = || {
                    segment.vertices.iter().zip(shares).filter_map(|(&vertex, share)| Some((unknowns[vertex]?, share)))
                };
                for (row, share) in terms() {
                    (0..3).for_each(|axis| sides[axis * count + row] += weight * share * miss[axis]);
                    terms()
                        .filter_map(|(column, other)| Some((pattern.slot(row, column)?, other)))
                        .for_each(|(slot, other)| matrix[slot] += weight * share * other);
                }
            }
        }
        let Some(factor) = Cholesky::new(&pattern, &matrix) else { return };
        factor.solve(&mut sides);
        for (point, row) in points.iter_mut().zip(unknowns).filter_map(|(point, row)| Some((point, row?))) {
            *point += DVec3::from([0, 1, 2].map(|axis| sides[axis * count + row]));
        }
    }

    /// Fits the boundary to the frame itself. The next row of points moves along, so that it is not overrun.
    pub fn refit(&self, cage: &Cage, paths: &[Path], points: &mut [DVec3]) {
        let old = points.to_vec();
        self.fit(cage, paths, points, |path, at| paths[path].position(at));
        for vertex in (0..old.len()).filter(|&vertex| self.0[vertex].is_some()) {
            let shift = points[vertex] - old[vertex];
            cage.fan(vertex)
                .map(|edge| cage.target(edge))
                .filter(|&inner| self.0[inner].is_none())
                .for_each(|inner| points[inner] = old[inner] + shift);
        }
    }

    /// How far the boundary strays from the frame.
    pub fn error(&self, cage: &Cage, paths: &[Path], points: &[DVec3]) -> f64 {
        let distance = |segment: &Segment, t: f64| {
            let (shares, path) = (segment.shares(t), &paths[segment.path]);
            let (point, mut at) = (segment.point(shares, points), segment.length_at(shares));
            let near = path.position(at);
            // One step along the tangent towards the nearest point. The tangent is taken inward, clear of a corner.
            let nudge = if t < 0.5 { TANGENT_STEP } else { -TANGENT_STEP };
            at += (point - near).dot((path.position(at + nudge) - near).normalize_or_zero()) * nudge.signum();
            point.distance(near).min(point.distance(path.position(at)))
        };
        let segments = self.segments(cage, paths);
        segments.iter().flat_map(|segment| ERROR_SAMPLES.map(|t| distance(segment, t))).fold(0.0, f64::max)
    }
}
