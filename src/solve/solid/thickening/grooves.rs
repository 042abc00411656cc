//! Finds where two walls meet inside a knife edge, as in a wing's trailing edge or a hull's forefoot.
//!
//! The normals there oppose each other, so Newton's method has no slope to follow. Instead a point walks into the groove,
//! midway between its faces, until they are two distances apart.

use super::mitres::{Knife, Offsetting, Place};
use crate::geometry::math::root;
use glam::DVec3;

/// Each step goes so much deeper than the last, which is slowly enough to follow a cambered groove.
const GROWTH: f64 = 1.5;
/// Two rounds bring a point midway between the faces, and the third measures it there.
const CENTRINGS: usize = 3;
/// Where the normals differ by much less than the root of this, every place counts as midway.
const DAMPING: f64 = 1e-4;
/// A share of the last step. In a narrow groove, a small error in the width is a large one in the depth.
const PRECISION: f64 = 1e-7;

/// A point midway between the two faces of a groove.
#[derive(Clone, Copy)]
struct Midpoint {
    position: DVec3,
    feet: [Place; 2],
    /// Its mean height above the faces, on the wall's side.
    room: f64,
}

impl Offsetting<'_> {
    fn midpoint_near(&self, mut position: DVec3, mut feet: [Place; 2]) -> Midpoint {
        let mut room = 0.0;
        for _ in 0..CENTRINGS {
            let [first, second] = feet.map(|(face, at)| self.charts[face].height_of(position, at));
            let across = first.1 - second.1;
            position += across * (second.0 - first.0) / (across.length_squared() + DAMPING);
            (feet[0].1, feet[1].1) = (first.2, second.2);
            room = self.distance.signum() * first.0.midpoint(second.0);
        }
        Midpoint { position, feet, room }
    }

    /// The first place from `start` along a unit `direction` where the walls meet, in the groove at this point of an edge.
    pub fn meeting_in_groove(&self, (edge, t): (usize, f64), start: DVec3, direction: DVec3) -> Option<DVec3> {
        let feet: [Place; 2] = self.places_along(edge, t).try_into().ok()?;
        let deepest = self.charts[feet[0].0].size.max(self.charts[feet[1].0].size);
        let mut last = self.midpoint_near(start, feet);
        // The walls keep the gap that the faces had at their edge.
        let wanted = self.distance.abs() + self.midpoint_near(self.sewing.edges[edge].curve.position(t), feet).room;
        let (mut depth, mut step) = (0.0, self.distance.abs());
        while depth < deepest && last.room < wanted {
            let ahead = |share: f64| self.midpoint_near(last.position + share * step * direction, last.feet);
            let next = ahead(1.0);
            if next.room >= wanted {
                let misses = [last.room - wanted, next.room - wanted];
                return Some(ahead(root(|share| Some(ahead(share).room - wanted), misses, PRECISION)).position);
            }
            (last, depth, step) = (next, depth + step, GROWTH * step);
        }
        None
    }

    /// The same from a vertex at which a groove ends. The walk follows the other edges there, or else halves the corner
    /// between the grooves.
    pub fn meeting_behind(&self, vertex: usize) -> Option<DVec3> {
        let (grooves, others): (Vec<_>, Vec<_>) =
            self.spokes[vertex].iter().partition(|spoke| self.knives[spoke.0] == Some(Knife::Inside));
        let inward: DVec3 = grooves.iter().map(|&(edge, t)| self.inward_and_up(edge, t)[0]).sum();
        let along: DVec3 = others.iter().map(|&(edge, t)| self.heading_away(edge, t)).sum();
        let direction = if along.dot(inward) > 0.0 { along } else { inward };
        self.meeting_in_groove(*grooves.first()?, self.sewing.vertices[vertex], direction.try_normalize()?)
    }

    /// How fast the faces of a knife edge part on the wall's side, judged so far behind the edge. It is negative if they
    /// part on the other side.
    pub fn parting_behind(&self, edge: usize, t: f64, depth: f64) -> f64 {
        let Ok(feet) = self.places_along(edge, t).try_into() else { return 0.0 };
        let point = self.sewing.edges[edge].curve.position(t);
        let behind = point + depth * self.inward_and_up(edge, t)[0].normalize_or_zero();
        2.0 * (self.midpoint_near(behind, feet).room - self.midpoint_near(point, feet).room) / depth
    }
}
