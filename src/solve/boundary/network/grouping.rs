//! Which loops bound one film together: a loop and its holes, or the two rings of a tube.
//!
//! Of all pairs that lie inside or face each other, a minimum spanning forest is kept (Kruskal's algorithm), by their
//! distance along the larger one's axis. So a stack of rings becomes a chain.

use super::strokes::TURN_PER_STROKE;
use crate::geometry::math::UnionFind;
use crate::geometry::math::polygon::{self, Plane};
use glam::{DVec2, DVec3};
use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// Among many loops, those further apart than so many radii have nothing to do with each other. A catenoid tears at 1.33.
const GREATEST_DISTANCE: f64 = 4.0;
/// What an offset across the axis counts, beside one along it. It only settles ties in one plane.
const ACROSS_WEIGHT: f64 = 0.01;
/// A loop with more than this share of another's radius is said to make a tube with it, and not a hole in it.
const WIDEST_HOLE: f64 = 0.8;
/// Loops within this share of a radius of one plane are a flat drawing.
pub const FLATNESS: f64 = 1e-3;
/// A loop whose normal rises more steeply than this is looked at in plan too.
const LEAST_RISE_FOR_PLAN: f64 = 0.5;

/// Polygons whose centres lie further apart across their axis than this share of the smaller radius are no tube.
const LEAST_SAIL_OFFSET: f64 = 0.5;

pub fn is_smooth(points: &[DVec3]) -> bool {
    polygon::sides(&headings(points)).all(|[before, after]| before.angle_between(after) < 2.0 * TURN_PER_STROKE)
}

pub fn headings(points: &[DVec3]) -> Vec<DVec3> {
    polygon::sides(points).map(|[from, to]| (to - from).normalize_or_zero()).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It may have holes, be a hole, or be a ring of a tube.
    Alone,
    /// One of several in a block. It may have holes.
    Cell,
    /// Around such cells. It may be a hole, and is never a film.
    Outline,
}

pub struct Loop {
    pub points: Vec<DVec3>,
    role: Role,
    /// Loops of one block are not grouped.
    block: usize,
    centre: DVec3,
    normal: DVec3,
    /// That of the circle of its area.
    radius: f64,
    /// How far its points lie from the centre, at most.
    reach: f64,
}

/// The loops of one film, the largest first.
pub struct Group {
    pub loops: Vec<usize>,
    pub is_tube: bool,
}

impl Loop {
    pub fn new(points: Vec<DVec3>, role: Role, block: usize) -> Self {
        let (centre, _) = polygon::wire_centroid([&points[..]]);
        let area = polygon::area_vector(&points);
        let reach = points.iter().map(|point| point.distance(centre)).fold(0.0, f64::max);
        Self {
            points,
            role,
            block,
            centre,
            normal: area.normalize_or(DVec3::Z),
            radius: (area.length() / PI).sqrt(),
            reach,
        }
    }

    fn surrounds(&self, points: &[DVec3]) -> bool {
        let as_seen_along = |normal: DVec3| {
            let plane = Plane::across(normal);
            let outline: Vec<DVec2> = self.points.iter().map(|&point| plane.project(point)).collect();
            points.iter().all(|&point| polygon::contains(&outline, plane.project(point)))
        };
        as_seen_along(self.normal) || (self.normal.z.abs() > LEAST_RISE_FOR_PLAN && as_seen_along(DVec3::Z))
    }

    /// Its points, a little nearer to its centre, so that one that touches another loop counts as inside it.
    fn drawn_in(&self) -> Vec<DVec3> {
        self.points.iter().map(|point| point.lerp(self.centre, FLATNESS)).collect()
    }

    fn faces(&self, other: &Self) -> bool {
        let towards = (other.centre - self.centre).normalize_or_zero();
        let look_at_each_other = [self, other].iter().all(|own| own.normal.dot(towards).abs() > FRAC_1_SQRT_2);
        let are_alone = self.role == Role::Alone && other.role == Role::Alone;
        let are_apart = || !self.is_level_with(other) && !other.points.iter().any(|point| self.points.contains(point));
        // Sails that overlap in plan have corners, and stand well to the side of each other.
        let aside = (other.centre - self.centre).reject_from_normalized(self.normal).length();
        let are_sails =
            !is_smooth(&self.points) && !is_smooth(&other.points) && aside > LEAST_SAIL_OFFSET * other.radius;
        are_alone && !are_sails && (look_at_each_other || self.surrounds(&[other.centre])) && are_apart()
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.surrounds(&other.points[..1]) || other.surrounds(&self.points[..1]) || self.surrounds(&[other.centre])
    }

    fn is_level_with(&self, other: &Self) -> bool {
        let is_in_plane = |point: &DVec3| (point - self.centre).dot(self.normal).abs() < FLATNESS * self.radius;
        self.points.iter().chain(&other.points).all(is_in_plane)
    }
}

/// A smaller loop that belongs with a larger one.
struct Bond {
    smaller: usize,
    is_inside: bool,
}

/// For each loop, its bonds to smaller ones. `order` has the largest first.
fn bonds(loops: &[Loop], order: &[usize]) -> Vec<Vec<Bond>> {
    let mut candidates = Vec::new();
    for (rank, &larger) in order.iter().enumerate().filter(|(_, own)| loops[**own].role != Role::Outline) {
        let own = &loops[larger];
        for &smaller in &order[rank + 1..] {
            let other = &loops[smaller];
            let offset = other.centre - own.centre;
            let along = offset.dot(own.normal).abs();
            let is_far = loops.len() > 2
                && (along > GREATEST_DISTANCE * own.radius || offset.length() > own.reach + 2.0 * along);
            if is_far || other.role == Role::Cell || other.block == own.block {
                continue;
            }
            let is_inside = own.surrounds(&other.drawn_in());
            if is_inside || own.faces(other) {
                let cost = along + ACROSS_WEIGHT * (offset.length() + own.radius - other.radius);
                candidates.push((cost, larger, Bond { smaller, is_inside }));
            }
        }
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut trees = UnionFind::new(loops.len());
    let mut bonds: Vec<Vec<Bond>> = loops.iter().map(|_| Vec::new()).collect();
    for (_, larger, bond) in candidates {
        if trees.leader(larger) != trees.leader(bond.smaller) {
            trees.join(larger, bond.smaller);
            bonds[larger].push(bond);
        }
    }
    bonds
}

/// Every film of the loops. With `is_separate`, each loop has its own.
pub fn groups(loops: &[Loop], is_separate: bool) -> Vec<Group> {
    let mut order: Vec<usize> = (0..loops.len()).collect();
    order.sort_by(|&a, &b| loops[b].radius.total_cmp(&loops[a].radius));
    let bonds = bonds(loops, if is_separate { &[] } else { &order });
    let mut is_taken = vec![false; loops.len()];
    let mut all = Vec::new();
    for larger in order.into_iter().filter(|&own| loops[own].role != Role::Outline) {
        let own = &loops[larger];
        // The cells of a flat hole, such as one that is crossed out, are open too.
        let is_hole_around = |(index, other): (usize, &Loop)| {
            other.role == Role::Outline && other.block == own.block && is_taken[index] && other.is_level_with(own)
        };
        is_taken[larger] |= own.role == Role::Cell && loops.iter().enumerate().any(is_hole_around);
        let mut with_holes: Vec<Vec<usize>> = Vec::new();
        for &Bond { smaller, is_inside } in &bonds[larger] {
            // In a flat drawing, a loop inside a hole is an island.
            if is_taken[larger] && own.is_level_with(&loops[smaller]) {
                continue;
            }
            is_taken[smaller] = true;
            // Rings above and below a wider one make two films.
            let has_room =
                |holes: &&mut Vec<usize>| !holes[1..].iter().any(|&hole| loops[hole].overlaps(&loops[smaller]));
            if !is_inside {
                all.push(Group { loops: vec![larger, smaller], is_tube: true });
            } else if let Some(holes) = with_holes.iter_mut().find(has_room) {
                holes.push(smaller);
            } else {
                with_holes.push(vec![larger, smaller]);
            }
        }
        for members in with_holes {
            let second = &loops[members[1]];
            let is_tube = members.len() == 2 && second.radius > WIDEST_HOLE * own.radius && !own.is_level_with(second);
            all.push(Group { loops: members, is_tube });
        }
        if bonds[larger].is_empty() && !is_taken[larger] {
            all.push(Group { loops: vec![larger], is_tube: false });
        }
    }
    all
}
