//! What a thickness must not pass: a radius of curvature, or half the way to another part of the body.

use crate::geometry::analysis::{Curvature, Projector};
use crate::geometry::math::{Bounds, Rule, describe_length, parallel};
use crate::geometry::patch::Jet;
use crate::geometry::surface::Surface;
use glam::DVec3;

/// The next wall to try is this share of one that failed, or this share of the radius of curvature.
const THINNER: f64 = 0.4;
const SHARE_OF_RADIUS: f64 = 0.95;
/// A face is sampled at about so many places along each axis.
const CURVATURE_SAMPLES: f64 = 40.0;
const CLEARANCE_SAMPLES: f64 = 12.0;
/// A skin that comes nearer to the body than this share of its distance has run into another part.
const LEAST_CLEARANCE: f64 = 0.8;

/// Why a thickness does not work.
pub struct Obstacle {
    pub what: String,
    pub place: DVec3,
    /// The share of the thickness that may work.
    pub share: f64,
    /// Whether the wall has run into another part of the body.
    pub is_collision: bool,
}

impl Obstacle {
    pub fn new(what: &str, place: DVec3) -> Self {
        Self { what: what.into(), place, share: THINNER, is_collision: false }
    }
}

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

/// The offset folds where the surface bends towards it with a radius under the distance.
pub fn check_curvature(faces: &[Surface], distance: f64) -> Result<(), Obstacle> {
    let mut worst = (1.0, DVec3::ZERO);
    for face in faces.iter().filter(|_| distance != 0.0) {
        for_samples(face, CURVATURE_SAMPLES, |jet| {
            let ratio = Curvature::of(jet).map_or(0.0, |curvature| {
                let [least, greatest] = curvature.principal();
                (least * distance).max(greatest * distance)
            });
            if ratio > worst.0 {
                worst = (ratio, jet.position);
            }
        });
    }
    if worst.0 <= 1.0 {
        return Ok(());
    }
    let what = format!(
        "the wall passes the surface's radius of curvature, which is {}",
        describe_length(distance.abs() / worst.0)
    );
    Err(Obstacle { what, place: worst.1, share: SHARE_OF_RADIUS / worst.0, is_collision: false })
}

/// Measures a skin's distance from the whole body. Returns its greatest error, and where that is.
pub fn check_clearance(body: &[Surface], skin: &[Surface], distance: f64) -> Result<(f64, DVec3), Obstacle> {
    let distance = distance.abs();
    let projectors = parallel::each(body, 4, |face| (face.bounds(), Projector::new(face)));
    let errors = parallel::each(skin, 1, |face| {
        let near: Vec<_> = projectors.iter().filter(|(bounds, _)| bounds.meets(face.bounds(), distance)).collect();
        let mut worst = (0.0, DVec3::ZERO);
        for_samples(face, CLEARANCE_SAMPLES, |jet| {
            let within = near.iter().filter(|(bounds, _)| bounds.meets(Bounds::of([jet.position]), distance));
            // Past a convex crease the skin rightly lies further off, so only a lack counts.
            let lack =
                distance - within.map(|(_, projector)| projector.distance(jet.position)).fold(distance, f64::min);
            worst = if lack > worst.0 { (lack, jet.position) } else { worst };
        });
        worst
    });
    let (lack, place) = errors.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    if lack > (1.0 - LEAST_CLEARANCE) * distance {
        return Err(Obstacle {
            is_collision: true,
            ..Obstacle::new("the wall runs into another part of the surface", place)
        });
    }
    Ok((lack, place))
}
