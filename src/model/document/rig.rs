//! The handles of connected objects, numbered through and edited as one net.
//!
//! Most rigs are one object. Films and the curves that they follow form a larger one, in which the
//! ends that meet in a frame are tied: a drag of one takes the others along, so no frame opens.
//! Soft selection, symmetry and loops work on a rig, and so reach across a frame's curves.

use super::{FrameCurve, Geometry, Handles, Object, ObjectId};
use crate::geometry::math::{Bounds, UnionFind};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::HashMap;
use std::ops::Range;

pub struct Rig<'a> {
    /// Each object with the numbers that its handles have here.
    pub members: Vec<(&'a Object, Range<usize>)>,
    pub handles: Handles,
}

impl<'a> Rig<'a> {
    pub fn new(mut objects: Vec<&'a Object>) -> Self {
        // The first of some tied handles is the one shown, so it must be a visible one.
        objects.sort_by_key(|object| object.hidden);
        let mut rig = Self { members: Vec::new(), handles: Handles::default() };
        for object in objects {
            let first = rig.handles.points.len();
            let mut own = object.handles();
            if object.hidden {
                own.active.fill(false);
            }
            rig.handles.append(own);
            rig.members.push((object, first..rig.handles.points.len()));
        }
        if rig.members.len() > 1 {
            rig.tie_corners();
        }
        rig
    }

    fn tie_corners(&mut self) {
        let firsts: HashMap<ObjectId, usize> =
            self.members.iter().map(|(object, range)| (object.id, range.start)).collect();
        let mut classes = UnionFind::new(self.handles.points.len());
        for (point, &leader) in self.handles.leaders.iter().enumerate() {
            classes.join(point, leader);
        }
        for (object, range) in &self.members {
            if let Some(film) = object.film() {
                let ends = end_handles(film.frame.curves(), range.start, &firsts);
                join_nearest(&ends, &self.handles.points, &mut classes);
            }
        }
        self.handles.leaders = classes.into_leaders();
    }

    /// The pairs of handles that the control polygons join.
    pub fn edges(&self) -> Vec<[usize; 2]> {
        let mut edges = Vec::new();
        for (object, range) in &self.members {
            edges.extend(object.handle_edges().into_iter().map(|ends| ends.map(|end| range.start + end)));
        }
        edges
    }

    /// What the handles belong to, in their order.
    pub fn source(&self) -> Vec<Geometry> {
        self.members.iter().flat_map(|(object, _)| object.source()).collect()
    }

    /// By leader. A lock on one handle holds all that are tied to it.
    pub fn locks(&self) -> Vec<bool> {
        let mut locks = vec![false; self.handles.points.len()];
        for (object, range) in &self.members {
            for &point in object.locked.range(..range.len()) {
                locks[self.handles.leaders[range.start + point]] = true;
            }
        }
        locks
    }

    pub fn bounds(&self) -> Bounds {
        self.members.iter().map(|(object, _)| object.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }
}

/// The handles at both ends of each curve of a frame. Those of the film's own curves begin at `next_own`.
fn end_handles(frame: &[FrameCurve], mut next_own: usize, firsts: &HashMap<ObjectId, usize>) -> Vec<usize> {
    let mut ends = Vec::new();
    for part in frame {
        let count = part.curve.points().len();
        let first = match part.follows {
            Some(id) => firsts[&id],
            None => {
                next_own += count;
                next_own - count
            }
        };
        ends.extend([first, first + count - 1]);
    }
    ends
}

/// Ties each end to the nearest other, as the solver pairs them. They need not meet exactly.
fn join_nearest(ends: &[usize], points: &[DVec3], classes: &mut UnionFind) {
    let tree = RTree::bulk_load(ends.iter().map(|&end| GeomWithData::new(points[end].to_array(), end)).collect());
    for &end in ends {
        if let Some(partner) = tree.nearest_neighbor_iter(points[end].to_array()).find(|other| other.data != end) {
            classes.join(end, partner.data);
        }
    }
}
