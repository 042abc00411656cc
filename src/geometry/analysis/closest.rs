//! Finding the point of a surface that is nearest to a point, or first along a ray.

use crate::geometry::math::{Bounds, Ray, Rule};
use crate::geometry::patch::{BezierPatch, Edge, Parametrised, Side, project_onto_curve};
use crate::geometry::surface::Surface;
use glam::{DMat3, DVec2, DVec3, dvec2};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

const MORE_SEEDS: usize = 5;
/// About so many seeds along each axis. A face of a CAD model is one of hundreds, and mostly a plain one.
const SEEDS_ACROSS: f64 = 40.0;
const SEEDS_ACROSS_A_FACE: f64 = 12.0;
/// The nearest point of the edges is looked for on at most so many stretches of them.
const RIM_SEEDS: usize = 6;
/// As a share of the size. A longer one could leave its box, or pass a target twice.
const LONGEST_RIM_STRETCH: f64 = 0.02;
/// As a share of the size of a patch or a face.
const PRECISION: f64 = 1e-10;

/// A point of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub patch: usize,
    pub at: DVec2,
    pub position: DVec3,
}

/// The box of a stretch of a trimmed face's edge: with its loop, its edge there, and the parameters at its ends.
type RimSeed = GeomWithData<Rectangle<[f64; 3]>, (usize, usize, [f64; 2])>;

/// Answers many closest-point queries on one surface.
pub struct Projector {
    surface: Surface,
    size: f64,
    seeds: RTree<GeomWithData<[f64; 3], (usize, DVec2)>>,
    rim: RTree<RimSeed>,
}

impl Projector {
    pub fn new(surface: &Surface) -> Self {
        let across = if surface.loops().is_some() { SEEDS_ACROSS_A_FACE } else { SEEDS_ACROSS };
        let nodes = Rule::midpoints(((across / (surface.patches().len() as f64).sqrt()) as usize).max(2)).nodes;
        let mut seeds = Vec::new();
        for (index, patch) in surface.patches().iter().enumerate() {
            patch.for_grid(&nodes, &nodes, |i, j, jet| {
                seeds.push(GeomWithData::new(jet.position.to_array(), (index, dvec2(nodes[i], nodes[j]))));
            });
        }
        // What is trimmed away may pass close by, and lead a search astray. A face too small for any seed keeps them all.
        if seeds.iter().any(|seed| surface.holds(seed.data.0, seed.data.1)) {
            seeds.retain(|seed| surface.holds(seed.data.0, seed.data.1));
        }
        let mut rim = Vec::new();
        let longest = LONGEST_RIM_STRETCH * surface.bounds().diagonal() + f64::MIN_POSITIVE;
        for (loop_index, edges) in surface.trim().iter().flat_map(|trim| &trim.loops).enumerate() {
            for (edge_index, edge) in edges.iter().enumerate() {
                let position = |t: f64| surface.position_at(edge.pcurve.position(t).truncate());
                for stretch in surface.stretches(edge).windows(2) {
                    let length = position(stretch[0]).distance(position(stretch[1]));
                    let count = (length / longest).ceil().clamp(1.0, 1.0 / LONGEST_RIM_STRETCH) as usize;
                    for shares in Rule::trapezoid(count).nodes.windows(2) {
                        let range = [shares[0], shares[1]].map(|share| stretch[0] + share * (stretch[1] - stretch[0]));
                        let [start, middle, end] = [range[0], range[0].midpoint(range[1]), range[1]].map(position);
                        // The control points of the parabola through the three hold it.
                        let Bounds { min, max } = Bounds::of([start, 2.0 * middle - start.midpoint(end), end]);
                        let around = Rectangle::from_corners(min.to_array(), max.to_array());
                        rim.push(GeomWithData::new(around, (loop_index, edge_index, range)));
                    }
                }
            }
        }
        Self {
            surface: surface.clone(),
            size: surface.bounds().diagonal(),
            seeds: RTree::bulk_load(seeds),
            rim: RTree::bulk_load(rim),
        }
    }

    /// The nearest point of the face. If that of the whole surface is trimmed away, it lies on an edge.
    pub fn closest(&self, target: DVec3) -> Location {
        self.within_trim(self.closest_untrimmed(target), target)
    }

    /// The same for a target that lies near the surface, a short way from a point that is known. It is far quicker, and
    /// stays on that point's side of a thin shape.
    pub fn closest_from(&self, near: Location, target: DVec3) -> Location {
        /// If the target lies further off the surface than this share of the way, the descent may have been held up.
        const OFF: f64 = 0.1;
        let found = self.descend_across_seams((near.patch, near.at), target);
        // At a side of its patch it may have been stopped, as by the seam of a closed surface.
        let is_inside = found.at.min_element() > 0.0 && found.at.max_element() < 1.0;
        let allowed = if is_inside { OFF * near.position.distance(target) } else { 0.0 };
        let is_sure = found.position.distance(target) <= allowed + PRECISION * self.size;
        if is_sure { self.within_trim(found, target) } else { self.closest(target) }
    }

    fn within_trim(&self, found: Location, target: DVec3) -> Location {
        let Some(trim) = self.surface.trim().filter(|_| !self.surface.holds(found.patch, found.at)) else {
            return found;
        };
        let (mut nearest, mut least) = (found, f64::INFINITY);
        for (seed, at_least) in self.rim.nearest_neighbor_iter_with_distance_2(target.to_array()).take(RIM_SEEDS) {
            if at_least > least {
                break;
            }
            let (loop_index, edge_index, range) = seed.data;
            let pcurve = &trim.loops[loop_index][edge_index].pcurve;
            let point_at = |t: f64| self.surface.point_and_tangent(pcurve, t);
            let t = project_onto_curve(point_at, range, target, range[0].midpoint(range[1]), PRECISION * self.size);
            let (patch, at) = self.surface.locate(pcurve.position(t).truncate());
            let position = self.surface.patches()[patch].position(at);
            if position.distance_squared(target) < least {
                (nearest, least) = (Location { patch, at, position }, position.distance_squared(target));
            }
        }
        nearest
    }

    /// Descends from the nearest samples. Where the surface is sharply bent or sheared, the very
    /// nearest may lie on another slope, so the others are tried unless the target is all but met.
    fn closest_untrimmed(&self, target: DVec3) -> Location {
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
            let bezier = &self.surface.patches()[patch];
            let (at, _) = bezier.project(target, at, PRECISION * bezier.bounds.diagonal());
            Location { patch, at, position: bezier.position(at) }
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
        let rule = Rule::midpoints(((36.0 / (other.region_count() as f64).sqrt()) as usize).max(3));
        let mut largest: f64 = 0.0;
        for patch in 0..other.patches().len() {
            other.for_nodes(patch, [&rule; 2], |_, _, jet| largest = largest.max(self.distance(jet.position)));
        }
        largest
    }
}

/// The first point of the surface along the ray.
pub fn hit(surface: &Surface, ray: Ray) -> Option<Location> {
    let mut hits = Vec::new();
    for (index, patch) in surface.patches().iter().enumerate().filter(|(_, patch)| ray.passes_through(patch.bounds)) {
        let nodes = Rule::midpoints(((12.0 / (surface.patches().len() as f64).sqrt()) as usize).max(2)).nodes;
        let starts = nodes.iter().flat_map(|&u| nodes.iter().map(move |&v| dvec2(u, v)));
        hits.extend(
            starts
                .filter_map(|start| intersect(patch, ray, start))
                .filter(|&at| surface.holds(index, at))
                .map(|at| Location { patch: index, at, position: patch.position(at) }),
        );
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::math::polygon;
    use crate::geometry::spline::KnotVector;
    use crate::geometry::surface::{Curve, Trim, TrimEdge};
    use std::sync::Arc;

    #[test]
    fn a_long_edge_is_found_beside_the_crowded_knots_of_the_next() {
        let edge = |points: Vec<DVec2>| {
            let curve = Curve::polygon(points.iter().map(|point| point.extend(0.0)).collect()).unwrap();
            TrimEdge { pcurve: curve.clone(), space: Some(Arc::new(curve)), is_forward: true }
        };
        let square = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        let [corner, top, right] = [dvec2(0.4, 0.4), dvec2(0.4, 0.5), dvec2(0.5, 0.4)];
        let crowded = (0..20).map(|step| corner.lerp(top, 1e-3 * f64::from(step))).chain([top]).collect();
        let loops = vec![
            polygon::sides(&square).map(|side| edge(side.into())).collect(),
            vec![edge(crowded), edge(vec![top, right]), edge(vec![right, corner])],
        ];
        let points = [0, 3, 1, 2].map(|corner| square[corner].extend(0.0)).into();
        let plate = Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], points, None).unwrap();
        let projector = Projector::new(&plate.with_trim(Some(Trim::new(loops, 1e-9))));
        let distance = projector.distance((corner + dvec2(3e-3, 1e-4)).extend(0.0));
        assert!((distance - 1e-4).abs() < 1e-9, "{distance}");
    }
}
