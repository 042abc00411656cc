//! The points by which a shape is edited.

use crate::geometry::surface::{Coverage, Surface};
use glam::DVec3;
use std::collections::HashMap;

/// Past this many handles, those of full size hide the shape.
const CROWD: usize = 100;

#[derive(Default)]
pub struct Handles {
    pub points: Vec<DVec3>,
    /// Which of the points can be picked. A film's inner points are the solver's.
    pub active: Vec<bool>,
    pub on_boundary: Vec<bool>,
    /// For each point, the first of those that move as one with it.
    pub leaders: Vec<usize>,
}

impl Handles {
    /// The boundary's points are active, unless all that they shape is trimmed away.
    pub(super) fn of_surface(surface: &Surface, is_inner_active: impl Fn(usize) -> bool) -> Self {
        let on_boundary = surface.basis().boundary_points(0);
        let mut active: Vec<bool> =
            (0..on_boundary.len()).map(|point| on_boundary[point] || is_inner_active(point)).collect();
        if surface.trim().is_some() {
            let shapes_face = leaders_that_shape(surface);
            for (active, &leader) in active.iter_mut().zip(&surface.basis().leaders) {
                *active &= shapes_face[leader];
            }
        }
        Self { points: surface.points().to_vec(), active, on_boundary, leaders: surface.basis().leaders.clone() }
    }

    /// Points that coincide move as one, so that closed curves stay closed.
    pub(super) fn of_curve_points(points: Vec<DVec3>) -> Self {
        let mut first_at = HashMap::new();
        let mut leaders = Vec::new();
        for (index, point) in points.iter().enumerate() {
            // Adding zero turns −0 into 0.
            let bits = point.to_array().map(|value| (value + 0.0).to_bits());
            leaders.push(*first_at.entry(bits).or_insert(index));
        }
        Self { active: vec![true; points.len()], on_boundary: vec![true; points.len()], leaders, points }
    }

    pub(super) fn append(&mut self, other: Self) {
        let first = self.points.len();
        self.points.extend(other.points);
        self.active.extend(other.active);
        self.on_boundary.extend(other.on_boundary);
        self.leaders.extend(other.leaders.into_iter().map(|leader| first + leader));
    }

    /// The handles that are shown: active, and one for each tied group.
    pub fn shown(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.points.len()).filter(|&index| self.active[index] && self.leaders[index] == index)
    }

    pub fn shown_positions(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.shown().map(|point| self.points[point])
    }

    /// Whether so many are active that they are drawn smaller.
    pub fn is_crowded(&self) -> bool {
        self.active.iter().filter(|&&active| active).nth(CROWD).is_some()
    }
}

/// By leader, whether a point has a say in any patch that the trim leaves something of.
fn leaders_that_shape(surface: &Surface) -> Vec<bool> {
    let basis = surface.basis();
    let mut has_say = vec![false; basis.leaders.len()];
    for (index, patch) in basis.patches.iter().enumerate() {
        if !matches!(surface.coverage(index), Coverage::Outside) {
            for &point in &patch.stencil {
                has_say[basis.leaders[point]] = true;
            }
        }
    }
    has_say
}
