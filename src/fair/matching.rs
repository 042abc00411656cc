//! Makes one surface's edge meet its neighbour, with the ties that hold a shell together.

use super::seams::{SeamPoint, Seams, Smoothness};
use super::shell::Shell;
use super::ties::reconcile;
use crate::analysis::{Continuity, Joint, outer_joints};
use crate::optimise::{Monitor, SolveError};
use crate::patch::Jet;
use crate::surface::Surface;
use glam::{DVec2, DVec3};

/// A surface is matched to edges within this share of the model's size.
const MATCHING_REACH: f64 = 0.03;

/// Moves a surface's points as little as it takes for its edges to meet the `neighbours` that they are near. Also returns
/// the worst mismatch that is left.
pub fn matched(
    surface: &Surface,
    locked: &[usize],
    neighbours: &[Surface],
    continuity: Continuity,
    monitor: &Monitor,
) -> Result<(Surface, Joint), SolveError> {
    /// Each round finds the nearest points anew.
    const ROUNDS: usize = 3;
    let mut faces = [std::slice::from_ref(surface), neighbours].concat();
    for _ in 0..ROUNDS {
        let seams = Seams::of(&faces, MATCHING_REACH);
        // An edge that runs away from a neighbour comes near it too, at its end. Only one that runs along counts.
        let runs_along = |seam: &SeamPoint| {
            let [(_, (patch, at)), (other, place)] = seam.places;
            let is_on_edge = |at: DVec2| at.min(1.0 - at).abs().min_element() < 1e-9;
            let side = |at: DVec2, jet: Jet| if at.x.fract() == 0.0 { jet.dv } else { jet.du }.normalize_or_zero();
            let own = side(at, faces[0].patches()[patch].jet(at));
            let gap = faces[other].patches()[place.0].position(place.1) - seam.position;
            !is_on_edge(at) || gap.dot(own).abs() <= 0.5 * gap.length() + faces[0].bounds().resolution()
        };
        let own = seams.points.iter().filter(|seam| seam.faces()[0] == 0 && runs_along(seam));
        let points: Vec<SeamPoint> =
            own.map(|seam| SeamPoint { smoothness: Smoothness::Flowing, ..seam.clone() }).collect();
        if points.is_empty() {
            return Err(SolveError::Unsuitable(
                "no edge of it lies near another surface; move it within 3% of their size".into(),
            ));
        }
        let shell = Shell::new(faces, points);
        let is_held: Vec<bool> =
            (0..shell.point_count()).map(|point| point >= shell.starts[1] || locked.contains(&point)).collect();
        let mut shifts = vec![DVec3::ZERO; is_held.len()];
        reconcile(&shell, &is_held, &mut shifts, |_, tie| (tie.order <= continuity as usize).then_some(0.0), monitor)?;
        faces = shell.shifted(&shifts).faces;
    }
    let joints: Vec<Joint> =
        neighbours.iter().flat_map(|other| outer_joints(&[faces[0].clone(), other.clone()])).collect();
    Ok((faces.swap_remove(0), Joint::worst(&joints).unwrap_or_default()))
}
