//! Finding the point of a surface that is nearest to a point, or first along a ray.

use crate::math::{Ray, Rule};
use crate::patch::{BezierPatch, Edge, Side};
use crate::surface::Surface;
use glam::{DMat2, DMat3, DVec2, DVec3, dvec2};
use rstar::RTree;
use rstar::primitives::GeomWithData;

const MORE_SEEDS: usize = 5;

/// A point of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub patch: usize,
    pub at: DVec2,
    pub position: DVec3,
}

/// Answers many closest-point queries on one surface.
pub struct Projector {
    surface: Surface,
    seeds: RTree<GeomWithData<[f64; 3], (usize, DVec2)>>,
}

impl Projector {
    pub fn new(surface: &Surface) -> Self {
        let nodes = Rule::midpoints(((40.0 / (surface.patches().len() as f64).sqrt()) as usize).max(2)).nodes;
        let mut seeds = Vec::new();
        for (index, patch) in surface.patches().iter().enumerate() {
            patch.for_grid(&nodes, &nodes, |i, j, jet| {
                seeds.push(GeomWithData::new(jet.position.to_array(), (index, dvec2(nodes[i], nodes[j]))));
            });
        }
        Self { surface: surface.clone(), seeds: RTree::bulk_load(seeds) }
    }

    /// Descends from the nearest samples. Where the surface is sharply bent or sheared, the very
    /// nearest may lie on another slope, so the others are tried unless the target is all but met.
    pub fn closest(&self, target: DVec3) -> Location {
        let (distance, mut seeds) = (
            |location: &Location| location.position.distance(target),
            self.seeds.nearest_neighbor_iter(target.to_array()),
        );
        let mut best = self.descend_across_seams(seeds.next().map_or((0, DVec2::ZERO), |seed| seed.data), target);
        for seed in seeds.take(MORE_SEEDS) {
            if distance(&best) <= 1e-5 * self.surface.patches()[best.patch].bounds.diagonal() {
                break;
            } else if seed.data.0 != best.patch || seed.data.1.distance(best.at) > 0.2 {
                best = Some(self.descend_across_seams(seed.data, target))
                    .filter(|other| distance(other) < distance(&best))
                    .unwrap_or(best);
            }
        }
        best
    }

    fn descend_across_seams(&self, start: (usize, DVec2), target: DVec3) -> Location {
        let within = |(patch, at): (usize, DVec2)| {
            let at = descend(&self.surface.patches()[patch], at, target);
            Location { patch, at, position: self.surface.patches()[patch].position(at) }
        };
        let onward = |here: &Location| {
            let across = Side::ALL.into_iter().filter_map(|own| {
                match (self.surface.basis().patches[here.patch].edges[own as usize], own.coordinates(here.at)) {
                    (Edge::Seam { patch, side }, (along, depth)) if depth < 1e-9 => {
                        Some(within((patch, side.point(1.0 - along, 0.0))))
                    }
                    _ => None,
                }
            });
            let nearest = across.min_by(|a, b| a.position.distance(target).total_cmp(&b.position.distance(target)));
            nearest.filter(|next| next.position.distance(target) < here.position.distance(target) * (1.0 - 1e-12))
        };
        let first = within(start);
        std::iter::successors(Some(first), onward).take(40).last().unwrap_or(first)
    }

    pub fn distance(&self, target: DVec3) -> f64 {
        self.closest(target).position.distance(target)
    }

    /// The largest distance from samples of `other` to this surface.
    pub fn deviation_of(&self, other: &Surface) -> f64 {
        let nodes = Rule::midpoints(((36.0 / (other.patches().len() as f64).sqrt()) as usize).max(3)).nodes;
        other
            .patches()
            .iter()
            .flat_map(|patch| patch.grid(&nodes, &nodes, |jet| self.distance(jet.position)))
            .fold(0.0, f64::max)
    }
}

/// Gauss–Newton within one patch.
fn descend(patch: &BezierPatch, mut at: DVec2, target: DVec3) -> DVec2 {
    let mut jet = patch.jet(at);
    for _ in 0..30 {
        let miss = target - jet.position;
        let (e, f, g) = (jet.du.length_squared(), jet.du.dot(jet.dv), jet.dv.length_squared());
        let (ridge, slope) = (1e-14 * (e + g) + 1e-300, dvec2(miss.dot(jet.du), miss.dot(jet.dv)));
        let pull = DMat2::from_cols_array(&[e + ridge, f, f, g + ridge]).inverse() * slope;
        if !pull.is_finite() {
            return at;
        }
        // A side holds the point only if the distance itself falls towards it.
        let blocked =
            |axis: usize, way: DVec2| (at[axis] == 0.0 && way[axis] < 0.0) || (at[axis] == 1.0 && way[axis] > 0.0);
        let free = |axis: usize| if blocked(axis, slope) { 0.0 } else { slope[axis] / ([e, g][axis] + ridge) };
        let mut step = if blocked(0, pull) || blocked(1, pull) { dvec2(free(0), free(1)) } else { pull };
        loop {
            let next = (at + step).clamp(DVec2::ZERO, DVec2::ONE);
            if next.abs_diff_eq(at, 1e-11) {
                return at;
            }
            let next_jet = patch.jet(next);
            if next_jet.position.distance_squared(target) < miss.length_squared() {
                (at, jet) = (next, next_jet);
                break;
            }
            if step.length() < 1e-7 {
                return at;
            }
            step *= 0.25;
        }
    }
    at
}

/// The first point of the surface along the ray.
pub fn hit(surface: &Surface, ray: Ray) -> Option<Location> {
    let nodes = Rule::midpoints(((12.0 / (surface.patches().len() as f64).sqrt()) as usize).max(2)).nodes;
    let mut hits = Vec::new();
    for (index, patch) in surface.patches().iter().enumerate().filter(|(_, patch)| ray.passes_through(patch.bounds)) {
        let starts = nodes.iter().flat_map(|&u| nodes.iter().map(move |&v| dvec2(u, v)));
        hits.extend(starts.filter_map(|start| intersect(patch, ray, start)).map(|at| Location {
            patch: index,
            at,
            position: patch.position(at),
        }));
    }
    let distance = |location: &Location| (location.position - ray.origin).dot(ray.direction);
    hits.into_iter().filter(|location| distance(location) > 0.0).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

fn intersect(patch: &BezierPatch, ray: Ray, mut at: DVec2) -> Option<DVec2> {
    for _ in 0..12 {
        let jet = patch.jet(at);
        let step = (DMat3::from_cols(jet.du, jet.dv, ray.direction).inverse() * (ray.origin - jet.position)).truncate();
        if !step.is_finite() {
            return None;
        }
        at = (at + step).clamp(DVec2::ZERO, DVec2::ONE);
        if step.length() < 1e-7 {
            return Some(at);
        }
    }
    None
}
