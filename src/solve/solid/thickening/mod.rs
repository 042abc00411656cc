//! Gives a body a thickness.
//!
//! A `skin` is the body's offset by one distance: each face is displaced along its normal, and at a crease the neighbours
//! are extended or cut back to where they meet. Two skins, of which one may be the body itself, are joined by a ruled `rim`
//! along each open edge. `limits` refuses a thickness at which a skin would fold, or pass through another.

mod bending;
mod corners;
mod edges;
mod extension;
mod grooves;
mod limits;
mod mitres;
mod planes;
mod rim;
mod skin;

use super::faces::{bounds_of, turned_over};
use super::stitching::{stitched, widest_reach};
use crate::geometry::math::{describe_length, describe_point};
use crate::geometry::mesh::{Sewing, SewnEdge};
use crate::geometry::surface::Surface;
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use limits::Obstacle;
use skin::Skin;

/// After a failure, so many thinner walls are tried to find one that works.
const MAX_TRIES: usize = 4;
const MAX_BENT_FACES: usize = 12;
/// A wall whose thickness is off by more than this share is named.
const UNEVEN: f64 = 0.02;
/// A thinner wall, as a share of the size, is lost in the gaps of a model.
const THINNEST: f64 = 1e-6;

pub struct Thickened {
    pub faces: Vec<Surface>,
    /// The greatest error of the thickness.
    pub deviation: f64,
    pub warning: Option<String>,
}

fn attempt(
    sewing: &Sewing,
    distances: [f64; 2],
    accuracy: Accuracy,
    may_bend_all: bool,
    monitor: &Monitor,
) -> Result<Thickened, Obstacle> {
    let thickness = distances[1] - distances[0];
    for distance in distances {
        limits::check_curvature(sewing.faces, distance)?;
    }
    let back = Skin::new(sewing, distances[0], accuracy, may_bend_all, monitor)?;
    monitor.report(0.35);
    let front = Skin::new(sewing, distances[1], accuracy, may_bend_all, monitor)?;
    monitor.report(0.7);
    let mut worst = (0.0, DVec3::ZERO);
    for (skin, distance) in [(&back, distances[0]), (&front, distances[1])] {
        if accuracy == Accuracy::Full && distance != 0.0 {
            let found = limits::check_clearance(sewing.faces, &skin.faces, distance)?;
            worst = if found.0 > worst.0 { found } else { worst };
        }
    }
    let warning = (worst.0 > UNEVEN * thickness).then(|| {
        format!(
            "the wall's thickness is off by {} near {}, at a knife edge or a corner where the surface has no clear normal",
            describe_length(worst.0),
            describe_point(worst.1)
        )
    });
    let rims = rim::rims(sewing, [&back, &front])?;
    Ok(Thickened { faces: [front.faces, turned_over(&back.faces), rims].concat(), deviation: worst.0, warning })
}

/// Rounded down to two digits, so that it can be typed.
fn typable(length: f64) -> f64 {
    let unit = 10.0_f64.powi(length.log10().floor() as i32 - 1);
    (length / unit).floor() * unit
}

/// An edge at which the faces do not agree on their front side.
fn two_faced_edge<'a>(sewing: &'a Sewing) -> Option<&'a SewnEdge<'a>> {
    sewing.edges.iter().find(|edge| edge.uses.len() > 2 || edge.passes(|_| true).contains(&2))
}

/// The body with its narrow slits sewn shut, if it has any. The walls on both sides of a slit in a crease would overlap.
fn without_slits(sewing: &Sewing) -> Option<Vec<Surface>> {
    let faces = stitched(sewing.faces, widest_reach(sewing.faces));
    let sewn = Sewing::of(&faces);
    let shared = |sewing: &Sewing| sewing.edges.iter().filter(|edge| !edge.is_open()).count();
    let is_better = shared(&sewn) > shared(sewing) && two_faced_edge(&sewn).is_none();
    is_better.then_some(faces)
}

/// The solid between two rising `distances` along the body's normals. A refusal names a thickness that works, if one is found.
pub fn thickened(
    body: &[Surface],
    distances: [f64; 2],
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Thickened, SolveFault> {
    // A face on its own is never extended.
    let plain = |face: &Surface| (body.len() > 1).then(|| planes::on_a_plane(face)).flatten();
    let faces: Vec<Surface> = body.iter().map(|face| plain(face).unwrap_or_else(|| face.clone())).collect();
    let (sewing, thickness) = (Sewing::of(&faces), distances[1] - distances[0]);
    let thinnest = THINNEST * bounds_of(body).diagonal();
    if thickness < thinnest {
        return Err(SolveFault::Unsuitable(format!(
            "a wall of this model must be at least {} thick",
            describe_length(1.01 * thinnest)
        )));
    }
    if let Some(edge) = two_faced_edge(&sewing) {
        return Err(SolveFault::at(
            edge.middle(),
            "the surface has no one front side",
            "more than two faces meet there, or it is twisted like a Möbius band",
        ));
    }
    // Bending is slow, and slower the more faces there are.
    let may_bend_all = accuracy == Accuracy::Full && body.len() <= MAX_BENT_FACES;
    let obstacle = match attempt(&sewing, distances, accuracy, may_bend_all, monitor) {
        Ok(solid) => return Ok(solid),
        Err(obstacle) => obstacle,
    };
    if obstacle.is_collision
        && let Some(sewn) = without_slits(&sewing)
    {
        let solid = thickened(&sewn, distances, accuracy, monitor)?;
        let note =
            format!("a narrow slit near {} was sewn shut, since its walls overlapped", describe_point(obstacle.place));
        let warning = solid.warning.map_or(note.clone(), |other| format!("{note}; {other}"));
        return Ok(Thickened { warning: Some(warning), ..solid });
    }
    let mut advice = None;
    let mut thinner = typable(obstacle.share * thickness);
    for _ in 0..if accuracy == Accuracy::Full { MAX_TRIES } else { 0 } {
        monitor.check()?;
        if thinner < thinnest {
            break;
        }
        match attempt(&sewing, distances.map(|distance| distance * thinner / thickness), accuracy, false, monitor) {
            Ok(_) => {
                advice = Some(format!("the greatest thickness that was found to work is {}", describe_length(thinner)));
                break;
            }
            Err(next) => thinner = typable(next.share * thinner),
        }
    }
    for (side, other) in [("back", [-thickness, 0.0]), ("front", [0.0, thickness])] {
        if accuracy == Accuracy::Full
            && advice.is_none()
            && other != distances
            && attempt(&sewing, other, accuracy, false, monitor).is_ok()
        {
            advice = Some(format!("it works with the wall on the {side} side"));
        }
    }
    monitor.check()?;
    let otherwise = match accuracy {
        Accuracy::Full => "no thinner wall that was tried works either, so mend or trim the surface there",
        Accuracy::Draft => "make the wall thinner",
    };
    Err(SolveFault::at(obstacle.place, &obstacle.what, advice.as_deref().unwrap_or(otherwise)))
}
