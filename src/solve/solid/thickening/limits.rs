//! What a thickness must not pass: a radius of curvature, or half the way to another part of the body.

use super::mitres::{LONGEST_MITRE, SAMPLES};
use super::obstacle::Obstacle;
use super::pinches::Pinch;
use super::skin::Skin;
use crate::geometry::analysis::{Curvature, Projector};
use crate::geometry::math::{Bounds, Rule, describe_length, parallel};
use crate::geometry::mesh::Sewing;
use crate::geometry::patch::Jet;
use crate::geometry::surface::Surface;
use crate::solve::solid::default_reach;
use glam::DVec3;

/// The next wall to try is this share of the radius of curvature.
const SHARE_OF_RADIUS: f64 = 0.95;
/// A face is sampled at about so many places along each axis.
const CURVATURE_SAMPLES: f64 = 40.0;
const CLEARANCE_SAMPLES: f64 = 12.0;
/// A skin that comes nearer to the body than this share of its distance has run into another part.
const LEAST_CLEARANCE: f64 = 0.8;
/// The faces of a cusp often cross a little behind it. Up to this share of the distance, that stays well within the wall.
const DEEPEST_CROSSING: f64 = 0.5;

fn for_samples(face: &Surface, across: f64, mut visit: impl FnMut(&Jet)) {
    let rule = Rule::midpoints(((across / (face.region_count() as f64).sqrt()) as usize).max(2));
    for patch in 0..face.patches().len() {
        face.for_nodes(patch, [&rule; 2], |at, _, jet| {
            if face.holds(patch, at) {
                visit(&jet);
            }
        });
    }
}

/// An offset folds where the surface bends towards it with a radius under its distance.
pub fn check_curvature<'a>(faces: impl Iterator<Item = &'a Surface>, distances: [f64; 2]) -> Result<(), Obstacle> {
    let (mut worst, mut radius) = ((1.0, DVec3::ZERO), 0.0);
    for face in faces {
        let pinches = Pinch::all_of(face, distances[1].max(-distances[0]));
        for_samples(face, CURVATURE_SAMPLES, |jet| {
            if pinches.iter().any(|pinch| pinch.covers(jet.position)) {
                return;
            }
            for curvature in Curvature::of(jet).into_iter().flat_map(|curvature| curvature.principal()) {
                let ratio = (curvature * distances[0]).max(curvature * distances[1]);
                if ratio > worst.0 {
                    (worst, radius) = ((ratio, jet.position), curvature.abs().recip());
                }
            }
        });
    }
    if worst.0 <= 1.0 {
        return Ok(());
    }
    let what = format!("the wall passes the surface's radius of curvature, which is {}", describe_length(radius));
    Err(Obstacle { what, place: worst.1, share: SHARE_OF_RADIUS / worst.0, is_collision: false })
}

/// The gap that the body itself has at a shared edge of this face, if one lies within `reach` of the point. The walls on
/// both sides of that edge overlap by as much.
fn sewn_gap_near(sewing: &Sewing, face: usize, point: DVec3, reach: f64) -> f64 {
    let mut widest: f64 = 0.0;
    for edge in sewing.loops[face].iter().flatten().filter_map(|coedge| Some(&sewing.edges[coedge.edge?])) {
        let [first, second] = edge.uses[..] else { continue };
        let t = edge.curve.closest_parameter(point).clamp(edge.range[0], edge.range[1]);
        let [a, b] =
            [first, second].map(|(face, trim)| sewing.faces[face].position_at(trim.pcurve.position(t).truncate()));
        if a.distance(point) <= reach + a.distance(b) {
            widest = widest.max(a.distance(b));
        }
    }
    widest
}

/// Measures a skin's distance from the whole body. Returns its greatest error, and where that is.
pub fn check_clearance(sewing: &Sewing, skin: &Skin, distance: f64) -> Result<(f64, DVec3), Obstacle> {
    let distance = distance.abs();
    let allowed = (1.0 - LEAST_CLEARANCE) * distance;
    let projectors = parallel::each(sewing.faces, 4, |face| (face.bounds(), Projector::new(face)));
    let crossing = default_reach(sewing.faces).min(DEEPEST_CROSSING * distance);
    let errors = parallel::each(&skin.faces.iter().enumerate().collect::<Vec<_>>(), 1, |&(index, face)| {
        let near: Vec<usize> =
            (0..projectors.len()).filter(|&other| projectors[other].0.meets(face.bounds(), distance)).collect();
        let is_across_a_knife = |other: usize| {
            other != index && (skin.knife_faces.contains(&[index, other]) || skin.knife_faces.contains(&[other, index]))
        };
        let (mut worst, mut collision) = ((0.0, DVec3::ZERO), (allowed, None));
        let mut measure = |point: DVec3, skipped: Option<usize>| {
            let is_near =
                |other: &&usize| Some(**other) != skipped && projectors[**other].0.meets(Bounds::of([point]), distance);
            for &other in near.iter().filter(is_near) {
                // Past a convex crease the skin rightly lies further off, so only a lack counts.
                let lack = distance - projectors[other].1.distance(point);
                worst = if lack > worst.0 { (lack, point) } else { worst };
                let excess = if is_across_a_knife(other) { lack - crossing } else { lack };
                if excess > collision.0
                    && excess > allowed + sewn_gap_near(sewing, index, point, LONGEST_MITRE * distance)
                {
                    collision = (excess, Some(point));
                }
            }
        };
        for_samples(face, CLEARANCE_SAMPLES, |jet| measure(jet.position, None));
        // The walls beside a slit overlap only in a strip along their open edges, which those samples may miss.
        for edge in sewing.loops[index].iter().flatten().filter_map(|coedge| coedge.edge) {
            if sewing.edges[edge].is_open() {
                for t in Rule::midpoints(SAMPLES).nodes_in(sewing.edges[edge].range) {
                    measure(skin.edges[edge].position(t), Some(index));
                }
            }
        }
        (worst, collision)
    });
    let collisions = errors.iter().filter_map(|(_, (lack, place))| Some((*lack, (*place)?)));
    if let Some((_, place)) = collisions.max_by(|a, b| a.0.total_cmp(&b.0)) {
        return Err(Obstacle {
            is_collision: true,
            ..Obstacle::new("the wall runs into another part of the surface", place)
        });
    }
    let (lack, place) = errors.into_iter().map(|error| error.0).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    Ok((lack, place))
}
