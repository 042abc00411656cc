//! How well patches meet: along a surface's seams, and between neighbouring surfaces.

use super::{Curvature, Projector, curvature_at};
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::Surface;
use glam::DVec3;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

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
    let joint = |[(a, side_a), (b, side_b)]: [(usize, crate::geometry::patch::Side); 2], along: f64| {
        let (here, there) = (side_a.point(along, 0.0), side_b.point(1.0 - along, 0.0));
        if !surface.holds(a, here) {
            return None;
        }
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
    let boxes: Vec<Bounds> = surfaces.iter().map(Surface::bounds).collect();
    let mut rims = Vec::new();
    for (owner, surface) in surfaces.iter().enumerate() {
        // A trimmed face's stretches are short already.
        let shares = if surface.trim().is_some() { vec![0.5] } else { nodes(surface) };
        for (patch, at) in surface.boundary_places(&shares) {
            rims.push(GeomWithData::new(
                surface.patches()[patch].position(at).to_array(),
                (rims.len(), owner, patch, at),
            ));
        }
    }
    let rims = RTree::bulk_load(rims);
    let mut joints = Vec::new();
    for (index, other) in surfaces.iter().enumerate() {
        let widest = NEIGHBOURLY * boxes[index].diagonal();
        let around = AABB::from_corners((boxes[index].min - widest).to_array(), (boxes[index].max + widest).to_array());
        let mut near: Vec<_> = rims.locate_in_envelope(around).filter(|rim| rim.data.1 != index).collect();
        if near.is_empty() {
            continue;
        }
        near.sort_by_key(|rim| rim.data.0);
        let projector = Projector::new(other);
        for rim in near {
            let (_, owner, patch, at) = rim.data;
            let position = DVec3::from(*rim.geom());
            let found = projector.closest(position);
            let gap = found.position.distance(position);
            if gap <= widest.min(NEIGHBOURLY * boxes[owner].diagonal())
                && let Some(here) = curvature_at(&surfaces[owner].patches()[patch], at)
                && let Some(there) = curvature_at(&other.patches()[found.patch], found.at)
            {
                joints.push(Joint::between(position, gap, here, there, true));
            }
        }
    }
    joints
}
