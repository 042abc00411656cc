//! How well patches meet: along a surface's seams, and between neighbouring surfaces.

use super::{Curvature, Projector, curvature_at};
use crate::math::Rule;
use crate::surface::Surface;
use glam::DVec3;

/// Boundaries this near, as a share of the smaller surface's size, are meant to meet.
const NEIGHBOURLY: f64 = 5e-3;

/// The mismatch at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Joint {
    pub position: DVec3,
    pub gap: f64,
    pub kink_degrees: f64,
    /// The jump in normal curvature across the joint, which is twice that in H.
    pub jump: f64,
}

impl Joint {
    fn between(position: DVec3, gap: f64, own: Curvature, other: Curvature, may_face_away: bool) -> Self {
        let sign = if may_face_away { own.normal.dot(other.normal).signum() } else { 1.0 };
        let kink = own.normal.cross(other.normal).length().atan2(sign * own.normal.dot(other.normal));
        Self { position, gap, kink_degrees: kink.to_degrees(), jump: 2.0 * (own.mean - sign * other.mean).abs() }
    }

    /// The largest of each figure.
    pub fn worst(joints: &[Self]) -> Option<Self> {
        let worse = |a: Self, b: Self| Self {
            position: a.position,
            gap: a.gap.max(b.gap),
            kink_degrees: a.kink_degrees.max(b.kink_degrees),
            jump: a.jump.max(b.jump),
        };
        joints.iter().copied().reduce(worse)
    }
}

fn nodes(surface: &Surface) -> Vec<f64> {
    Rule::midpoints((24 / surface.patches().len().isqrt()).max(1)).nodes
}

pub fn inner_joints(surface: &Surface) -> Vec<Joint> {
    let (patches, nodes) = (surface.patches(), nodes(surface));
    let joint = |[(a, side_a), (b, side_b)]: [(usize, crate::patch::Side); 2], along: f64| {
        let (here, there) = (side_a.point(along, 0.0), side_b.point(1.0 - along, 0.0));
        let position = patches[a].position(here);
        Some(Joint::between(
            position,
            position.distance(patches[b].position(there)),
            curvature_at(&patches[a], here)?,
            curvature_at(&patches[b], there)?,
            false,
        ))
    };
    surface.basis().seams().flat_map(|seam| nodes.iter().filter_map(move |&along| joint(seam, along))).collect()
}

/// Wherever one surface's boundary runs along another surface.
pub fn outer_joints(surfaces: &[Surface]) -> Vec<Joint> {
    let (boxes, mut joints) = (surfaces.iter().map(Surface::bounds).collect::<Vec<_>>(), Vec::new());
    for (index, other) in surfaces.iter().enumerate() {
        let mut projector = None;
        for (own, bounds) in
            surfaces.iter().zip(&boxes).enumerate().filter(|(own, _)| *own != index).map(|(_, pair)| pair)
        {
            let reach = NEIGHBOURLY * bounds.diagonal().min(boxes[index].diagonal());
            if (bounds.min - boxes[index].max).max(boxes[index].min - bounds.max).max_element() > reach {
                continue;
            }
            let nodes = nodes(own);
            for (patch, at) in own.basis().boundary().flat_map(|(patch, side)| {
                nodes.iter().map(move |&along| (&own.patches()[patch], side.point(along, 0.0)))
            }) {
                let position = patch.position(at);
                if position.clamp(boxes[index].min, boxes[index].max).distance(position) <= reach {
                    let found = projector.get_or_insert_with(|| Projector::new(other)).closest(position);
                    let pair = curvature_at(patch, at)
                        .zip(curvature_at(&other.patches()[found.patch], found.at))
                        .filter(|_| found.position.distance(position) <= reach);
                    joints.extend(pair.map(|(own, other)| {
                        Joint::between(position, found.position.distance(position), own, other, true)
                    }));
                }
            }
        }
    }
    joints
}
