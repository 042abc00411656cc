//! Makes one surface's edge meet its neighbour, with the ties that hold a shell together.

use super::seams::{SeamPoint, Seams, Smoothness};
use super::shell::Shell;
use super::ties::reconcile;
use crate::analysis::{Continuity, Joint, outer_joints};
use crate::optimise::{Monitor, SolveError};
use crate::surface::Surface;
use glam::DVec3;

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
    const ROUNDS: usize = 4;
    let mut faces = [std::slice::from_ref(surface), neighbours].concat();
    for _ in 0..ROUNDS {
        let seams = Seams::of(&faces, MATCHING_REACH);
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
        let points: Vec<SeamPoint> = seams.points.iter().filter(|seam| seam.faces()[0] == 0).filter_map(tied).collect();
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
