//! Makes one surface's edge meet its neighbour, with the ties that hold a shell together.

use super::seams::{SeamPoint, Seams, Smoothness};
use super::shell::Shell;
use super::ties::reconcile;
use crate::geometry::analysis::{Continuity, Joint, Projector, outer_joints};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// A surface is matched to edges within this share of the model's size.
const MATCHING_REACH: f64 = 0.03;

/// A wider gap than this share of the size calls for more knots, and a surface gets them at most so many times.
const NEAR_ENOUGH: f64 = 2e-6;
const MAX_HALVINGS: usize = 3;
/// Sides with a smaller share of the tied points only touch the neighbour at their ends.
const LEAST_SHARE_ALONG: f64 = 0.15;
/// A move of more than this share of the size is no match, but a net that is too coarse for its neighbour.
const MAX_MOVE: f64 = 0.15;

/// Moves a surface's points as little as it takes for its edges to meet the `neighbours` that they are near, adding knots
/// along them if need be. Also returns the worst mismatch that is left.
pub fn matched(
    surface: &Surface,
    locked: &[usize],
    neighbours: &[Surface],
    continuity: Continuity,
    monitor: &Monitor,
) -> Result<(Surface, Joint), SolveFault> {
    let size = surface.bounds().diagonal();
    let mut best: Option<Attempt> = None;
    let mut start = surface.clone();
    for _ in 0..=MAX_HALVINGS {
        let attempt = attempt(&start, locked, neighbours, continuity, monitor)?;
        let moves = attempt.surface.points().iter().zip(start.points()).map(|(new, old)| new.distance(*old));
        let is_sound = moves.fold(0.0, f64::max) <= MAX_MOVE * size;
        let (is_enough, is_along) = (is_sound && attempt.left.gap <= NEAR_ENOUGH * size, attempt.is_along);
        // More knots must earn their place.
        if is_sound && best.as_ref().is_none_or(|best| attempt.left.gap < 0.5 * best.left.gap) {
            best = Some(attempt);
        }
        let Some(net) = start.tensor().filter(|_| !is_enough && locked.is_empty() && start.trim().is_none()) else {
            break;
        };
        let [us, vs] = [0, 1].map(|axis| {
            let breaks = if is_along[axis] { net.knots[axis].breaks() } else { Vec::new() };
            breaks.windows(2).map(|span| span[0].midpoint(span[1])).collect::<Vec<_>>()
        });
        start = net.refined(start.points(), [&us, &vs], [0, 0]);
    }
    best.map(|best| (best.surface, best.left)).ok_or_else(|| {
        SolveFault::Unattainable("it would have to change its whole shape to meet its neighbour; ask for less continuity, or give it more points".into())
    })
}

struct Attempt {
    surface: Surface,
    left: Joint,
    /// For each axis, whether a matched side runs along it.
    is_along: [bool; 2],
}

fn attempt(
    surface: &Surface,
    locked: &[usize],
    neighbours: &[Surface],
    continuity: Continuity,
    monitor: &Monitor,
) -> Result<Attempt, SolveFault> {
    /// Each round finds the nearest points anew.
    const ROUNDS: usize = 4;
    let mut faces = [std::slice::from_ref(surface), neighbours].concat();
    let mut is_along = [false; 2];
    for round in 0..ROUNDS {
        let mut seams = Seams::of(&faces, MATCHING_REACH);
        seams.points.retain(|seam| seam.faces()[0] == 0);
        pull_back_overlaps(&mut seams.points, &faces);
        let tied = |seam: &SeamPoint| {
            let [(_, (patch, at)), (other, place)] = seam.places;
            let jet = faces[0].patches()[patch].jet(at);
            let is_on_side = faces[0].trim().is_none() && at.min(1.0 - at).abs().min_element() < 1e-9;
            let sliding = if at.x.fract() == 0.0 { jet.dv } else { jet.du }.try_normalize().filter(|_| is_on_side);
            // An edge that runs away from a neighbour comes near it too, at its end. Only one that runs along counts.
            let gap = faces[other].patches()[place.0].position(place.1) - seam.position;
            let allowed = 0.5 * gap.length() + faces[0].bounds().resolution();
            let runs_along = sliding.is_none_or(|along| gap.dot(along).abs() <= allowed);
            runs_along.then(|| SeamPoint { smoothness: Smoothness::Flowing, sliding, ..seam.clone() })
        };
        let points = without_touching_sides(seams.points.iter().filter_map(tied).collect());
        if points.is_empty() && round > 0 {
            break;
        } else if points.is_empty() {
            return Err(SolveFault::Unsuitable(
                "no edge of it lies near another surface; move it within 3% of their size".into(),
            ));
        }
        is_along = [false, true].map(|is_v| {
            let own =
                points.iter().filter(|seam| seam.sliding.is_some() && (seam.places[0].1.1.x.fract() == 0.0) == is_v);
            own.count() as f64 > LEAST_SHARE_ALONG * points.len() as f64
        });
        let shell = Shell::new(faces, points);
        let is_held: Vec<bool> =
            (0..shell.point_count()).map(|point| point >= shell.starts[1] || locked.contains(&point)).collect();
        let mut shifts = vec![DVec3::ZERO; is_held.len()];
        reconcile(&shell, &is_held, &mut shifts, |_, tie| (tie.order <= continuity as usize).then_some(0.0), monitor)?;
        faces = shell.shifted(&shifts).faces;
    }
    let joints: Vec<Joint> =
        neighbours.iter().flat_map(|other| outer_joints(&[faces[0].clone(), other.clone()])).collect();
    let parted = Joint { gap: surface.bounds().diagonal(), ..Joint::default() };
    Ok(Attempt { surface: faces.swap_remove(0), left: Joint::worst(&joints).unwrap_or(parted), is_along })
}

/// Where an edge reaches a little over its neighbour's edge, it is tied to that edge, and not to the surface under it.
fn pull_back_overlaps(points: &mut [SeamPoint], faces: &[Surface]) {
    /// As a share of the neighbour's size. An edge that lies further in is meant to end on the surface, as in a T.
    const SMALL_OVERLAP: f64 = 0.01;
    for (face, surface) in faces.iter().enumerate().skip(1) {
        let mut on_face = points.iter_mut().filter(|seam| seam.faces()[1] == face).peekable();
        if on_face.peek().is_none() {
            continue;
        }
        let (sides, projector) = (surface.sides(), Projector::new(surface));
        for seam in on_face {
            let (patch, at) = seam.places[1].1;
            let under = surface.patches()[patch].position(at);
            let on_sides = sides.iter().map(|side| side.position(side.closest_parameter(under)));
            let nearest = on_sides.filter(|point| point.distance(under) < SMALL_OVERLAP * surface.bounds().diagonal());
            // Near a corner two sides are in reach. The one to meet is the one that the moving face lies beyond.
            let behind = |point: &DVec3| (point - under).normalize_or_zero().dot(faces[0].bounds().centre() - under);
            if let Some(point) = nearest.max_by(|a, b| behind(a).total_cmp(&behind(b))) {
                let found = projector.closest(point);
                seam.places[1].1 = (found.patch, found.at);
            }
        }
    }
}

/// A side that runs away from a neighbour may still have a few points near it, beside the corner. Tying those would twist it.
fn without_touching_sides(mut points: Vec<SeamPoint>) -> Vec<SeamPoint> {
    /// One patch's side has six points.
    const FEW: usize = 3;
    let side_of = |seam: &SeamPoint| {
        let at = seam.places[0].1.1;
        seam.sliding.map(|_| if at.x.fract() == 0.0 { at.x as usize } else { 2 + at.y as usize })
    };
    let counts = [0, 1, 2, 3].map(|side| points.iter().filter(|seam| side_of(seam) == Some(side)).count());
    if counts.iter().any(|&count| count > FEW) {
        points.retain(|seam| side_of(seam).is_none_or(|side| counts[side] > FEW));
    }
    points
}
