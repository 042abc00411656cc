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
mod healing;
mod limits;
mod loops;
mod mitres;
mod obstacle;
mod pinches;
mod planes;
mod rim;
mod sheets;
mod skin;

use super::faces::{bounds_of, turned_over};
use super::stitching::{stitched, widest_reach};
use crate::geometry::math::{describe_length, describe_point};
use crate::geometry::mesh::{Sewing, SewnEdge};
use crate::geometry::surface::Surface;
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use obstacle::Obstacle;
use skin::Skin;

/// After a failure, so many thinner walls are tried to find one that works.
const MAX_TRIES: usize = 6;
/// Bending every face is slow, so it is tried only on a body with so many at most.
const MAX_BENT_FACES: usize = 12;
/// A wall whose thickness is off by more than this share is named.
const UNEVEN: f64 = 0.02;
/// So is a gap between its faces of this share.
const WIDE_GAP: f64 = 0.005;
/// A thinner wall, as a share of the size, is lost in the gaps of a model.
const THINNEST: f64 = 1e-6;

pub struct Thickened {
    pub faces: Vec<Surface>,
    /// The greatest error of the thickness.
    pub deviation: f64,
    pub warning: Option<String>,
}

fn wall(
    sewing: &Sewing,
    distances: [f64; 2],
    accuracy: Accuracy,
    may_bend_all: bool,
    monitor: &Monitor,
) -> Result<Thickened, Obstacle> {
    let thickness = distances[1] - distances[0];
    let healed = if accuracy == Accuracy::Full { healing::healed(sewing, thickness) } else { None };
    let healed = healed.as_deref().map(Sewing::of);
    let sewing = healed.as_ref().unwrap_or(sewing);
    let mut worst = (0.0, DVec3::ZERO);
    let mut checked_skin = |distance: f64, progress: f64| {
        let skin = Skin::new(sewing, distance, accuracy, may_bend_all, monitor)?;
        if accuracy == Accuracy::Full && distance != 0.0 {
            let found = limits::check_clearance(sewing, &skin, distance)?;
            worst = if found.0 > worst.0 { found } else { worst };
        }
        monitor.report(progress);
        Ok(skin)
    };
    let (back, front) = (checked_skin(distances[0], 0.45)?, checked_skin(distances[1], 0.9)?);
    let warning = (worst.0 > UNEVEN * thickness).then(|| {
        format!(
            "the wall's thickness is off by {} near {}, at a knife edge or a corner where the surface has no clear normal",
            describe_length(worst.0),
            describe_point(worst.1)
        )
    });
    let rims = rim::rims(sewing, [&back, &front])?;
    let faces = [front.faces, turned_over(&back.faces), rims].concat();
    let warning = warning.or_else(|| gap_warning(&faces, thickness).filter(|_| accuracy == Accuracy::Full));
    Ok(Thickened { faces, deviation: worst.0, warning })
}

fn gap_warning(faces: &[Surface], thickness: f64) -> Option<String> {
    let worst = faces.iter().max_by(|a, b| a.edge_tolerance().total_cmp(&b.edge_tolerance()))?;
    let (gap, place) = bending::widest_gap(worst, worst.edges());
    (gap > WIDE_GAP * thickness).then(|| {
        format!(
            "the wall's faces part by {} near {}, so programs may differ on its volume in the fourth digit",
            describe_length(gap),
            describe_point(place)
        )
    })
}

/// Rounded down to two digits. It is the very number that typing those gives, since at a singular corner the last bit can
/// decide whether a wall works.
fn typable(length: f64) -> f64 {
    let unit = 10.0_f64.powi(length.log10().floor() as i32 - 1);
    let rounded = (length / unit).floor() * unit;
    format!("{rounded:.1e}").parse().unwrap_or(rounded)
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

/// As [`wall`], but with the body's slits sewn shut if that is what it takes.
fn mended_wall(
    sewing: &Sewing,
    distances: [f64; 2],
    accuracy: Accuracy,
    may_bend_all: bool,
    monitor: &Monitor,
) -> Result<Thickened, Obstacle> {
    let obstacle = match wall(sewing, distances, accuracy, may_bend_all, monitor) {
        Err(obstacle) if obstacle.is_collision => obstacle,
        result => return result,
    };
    let Some(faces) = without_slits(sewing) else { return Err(obstacle) };
    let solid = wall(&Sewing::of(&faces), distances, accuracy, may_bend_all, monitor)?;
    let note =
        format!("a narrow slit near {} was sewn shut, since its walls overlapped", describe_point(obstacle.place));
    let warning = solid.warning.map_or(note.clone(), |other| format!("{note}; {other}"));
    Ok(Thickened { warning: Some(warning), ..solid })
}

/// A wall for each body, or else the first body that has an obstacle. Bending is slow, so a body on which it has
/// `failed` already is spared it.
fn attempt(
    sewings: &[Sewing],
    distances: [f64; 2],
    accuracy: Accuracy,
    failed: Option<usize>,
    monitor: &Monitor,
) -> Result<Vec<Thickened>, (Option<usize>, Obstacle)> {
    limits::check_curvature(sewings.iter().flat_map(|sewing| sewing.faces), distances)
        .map_err(|obstacle| (None, obstacle))?;
    let (mut solids, part) = (Vec::new(), monitor.for_part());
    for (index, sewing) in sewings.iter().enumerate() {
        let may_bend_all = accuracy == Accuracy::Full && sewing.faces.len() <= MAX_BENT_FACES && failed != Some(index);
        let solid =
            mended_wall(sewing, distances, accuracy, may_bend_all, if sewings.len() == 1 { monitor } else { &part });
        solids.push(solid.map_err(|obstacle| (Some(index), obstacle))?);
        monitor.report((index + 1) as f64 / sewings.len() as f64);
    }
    Ok(solids)
}

/// The body with each face in a form that can be extended. A face on its own never is.
fn extensible(body: &[Surface]) -> Vec<Surface> {
    let plain = |face: &Surface| if body.len() > 1 { planes::on_a_plane(face) } else { None };
    body.iter().map(|face| plain(face).unwrap_or_else(|| face.clone())).collect()
}

/// For each body, the solid between two rising `distances` along its normals. A refusal names a thickness that works for
/// all of them, if one is found.
pub fn each_thickened(
    bodies: &[&[Surface]],
    distances: [f64; 2],
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Vec<Thickened>, SolveFault> {
    let thickness = distances[1] - distances[0];
    let thinnest = THINNEST * bodies.iter().map(|body| bounds_of(body).diagonal()).fold(0.0, f64::max);
    if thickness < thinnest {
        return Err(SolveFault::Unsuitable(format!(
            "a wall of this model must be at least {} thick",
            describe_length(1.01 * thinnest)
        )));
    }
    let bodies: Vec<Vec<Surface>> = bodies.iter().map(|body| extensible(body)).collect();
    let sewings: Vec<Sewing> = bodies.iter().map(|body| Sewing::of(body)).collect();
    if let Some(edge) = sewings.iter().find_map(two_faced_edge) {
        return Err(SolveFault::at(
            edge.middle(),
            "the surface has no one front side",
            "more than two faces meet there, or it is twisted like a Möbius band",
        ));
    }
    let (mut failed, obstacle) = match attempt(&sewings, distances, accuracy, None, monitor) {
        Ok(solids) => return Ok(solids),
        Err(failure) => failure,
    };
    let mut advice = None;
    let mut thinner = typable(obstacle.share * thickness);
    for _ in 0..if accuracy == Accuracy::Full { MAX_TRIES } else { 0 } {
        monitor.check()?;
        if thinner < thinnest {
            break;
        }
        match attempt(&sewings, distances.map(|distance| distance / thickness * thinner), accuracy, failed, monitor) {
            Ok(_) => {
                advice = Some(format!("the greatest thickness that was found to work is {}", describe_length(thinner)));
                break;
            }
            Err((body, next)) => (failed, thinner) = (failed.or(body), typable(next.share * thinner)),
        }
    }
    for (side, other) in [("back", [-thickness, 0.0]), ("front", [0.0, thickness])] {
        if accuracy == Accuracy::Full
            && advice.is_none()
            && other != distances
            && attempt(&sewings, other, accuracy, failed, monitor).is_ok()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::math::polygon;
    use crate::geometry::spline::KnotVector;
    use crate::geometry::surface::{Curve, Trim, TrimEdge};

    #[test]
    fn a_gap_between_a_face_and_its_edges_is_warned_of_if_the_wall_is_thin() {
        let corners = vec![DVec3::ZERO, DVec3::Y, DVec3::X, DVec3::X + DVec3::Y];
        let plate = Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners, None).unwrap();
        let edge = |side: [DVec3; 2]| TrimEdge {
            pcurve: Curve::polygon(side.into()).unwrap(),
            space: Some(Curve::polygon(side.map(|end| end.with_z(1e-3)).into()).unwrap().into()),
            is_forward: true,
        };
        let edges = polygon::sides(&[DVec3::ZERO, DVec3::X, DVec3::Y]).map(edge).collect();
        let faces = [plate.with_trim(Some(Trim::new(vec![edges], 2e-3)))];
        assert!(gap_warning(&faces, 0.1).is_some_and(|warning| warning.contains("part by 0.001")));
        assert_eq!(gap_warning(&faces, 1.0), None);
    }
}
