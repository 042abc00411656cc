//! Moves some points until the place is as smooth as its surroundings allow, and checks that this did no harm.

use super::fit::{Levels, Role};
use super::gauge::Gauge;
use super::reading::Reading;
use crate::geometry::math::{SparseRow, damped_least_squares};
use crate::solve::fair::shell::Shell;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use std::collections::BTreeMap;

/// Curvature is not linear in the moves. Gauss–Newton ends after so many steps, or with one of this share of the moves.
const MAX_STEPS: usize = 6;
const SETTLED: f64 = 2e-3;
/// A seam may end up so many times as wide or as sharp as it usually is, plus a share of the size or an angle in radians.
/// Those are rounding to a CAD program.
const USUAL_FACTOR: f64 = 2.0;
const GAP_ALLOWANCE: f64 = 1e-7;
const KINK_ALLOWANCE: f64 = 1e-4;
/// Sewing up takes so many Gauss–Newton steps. A move of the first share of the largest counts in them as much as a tie's
/// whole deviation, and one of the second share would undo the mending.
const SEWING_STEPS: usize = 3;
const GIVE: f64 = 0.3;
const MAX_SEWING: f64 = 0.5;
/// The normals at two neighbouring anchors of a fold have a smaller cosine.
const FOLDED: f64 = -0.5;
/// With this weight on the moves, one step takes out most of a ripple from point to point, and little of a broad curve.
const RESTRAINT: f64 = 0.08;

pub struct Mended {
    pub shifts: Vec<(usize, DVec3)>,
    /// See [`Levels::evidence`].
    pub evidence: f64,
    /// Whether points on a seam were kept still, since it would have opened.
    pub has_held_seam: bool,
}

/// Rebuilds the place of the sorted, free `points`. `None` if that would fold the surface or part its seams.
pub fn mended(gauge: &Gauge, shell: &Shell, points: &[usize], monitor: &Monitor) -> Result<Option<Mended>, SolveFault> {
    harmless(gauge, shell, points, |start, points| rebuilt(start, points, monitor))
}

/// One small step that smooths the place of the sorted, free `points`.
pub fn softened(gauge: &Gauge, shell: &Shell, points: &[usize], share: f64) -> Option<Vec<(usize, DVec3)>> {
    let step = |start: &mut Reading, points: &[usize]| {
        let mut problem = start.problem(points);
        problem.restraint = RESTRAINT;
        let Some(fit) = problem.solve() else { return Ok(None) };
        let shifts = fit.shifts.iter().map(|&(point, shift)| (point, share * shift)).collect();
        Ok(Some(Mended { shifts, evidence: fit.evidence(), has_held_seam: false }))
    };
    Some(harmless(gauge, shell, points, step).ok()??.shifts)
}

/// Tries the `work` on all points, then without those on seams, and then without those beside seams too.
fn harmless(
    gauge: &Gauge,
    shell: &Shell,
    points: &[usize],
    work: impl Fn(&mut Reading, &[usize]) -> Result<Option<Mended>, SolveFault>,
) -> Result<Option<Mended>, SolveFault> {
    let mut start = Reading::new(gauge, shell.clone());
    let mut free = points.to_vec();
    for held_order in [None, Some(0), Some(1)] {
        if let Some(order) = held_order {
            let held = start.on_seams(&free, order);
            if held.is_empty() {
                continue;
            }
            free.retain(|point| held.binary_search(point).is_err());
        }
        let Some(mended) = work(&mut start, &free)? else { continue };
        if let Some(shifts) = sewn_up(&mut start, &mended.shifts, &free) {
            return Ok(Some(Mended { shifts, has_held_seam: held_order.is_some(), ..mended }));
        }
    }
    Ok(None)
}

/// The shifts, with the least more of the sorted `helpers` that leaves the seams as close as they were. `None` if there is
/// no such thing, or if the surface folds.
pub fn sewn_up(start: &mut Reading, shifts: &[(usize, DVec3)], helpers: &[usize]) -> Option<Vec<(usize, DVec3)>> {
    let gauge = start.gauge;
    let stitches = gauge.stitches_near(helpers);
    let give = GIVE * largest(shifts);
    let mut all: BTreeMap<usize, DVec3> = shifts.iter().copied().collect();
    for step in 0..=SEWING_STEPS {
        let shifts: Vec<(usize, DVec3)> = all.iter().map(|(&point, &shift)| (point, shift)).collect();
        let mut now = Reading::new(gauge, start.shell.with_leaders_shifted(&shifts));
        if is_sound(start, &mut now, &shifts) {
            return Some(shifts);
        }
        if step == SEWING_STEPS {
            break;
        }
        let (mut rows, mut sides) = (Vec::new(), Vec::new());
        for &stitch in &stitches {
            for (old, new) in start.ties_of(stitch).iter().zip(now.ties_of(stitch)) {
                let Role::Tie { deviation, .. } = old.role else { continue };
                let weight = give / deviation;
                let mut entries = Vec::new();
                for (point, gradient) in &new.gradient {
                    if let Ok(place) = helpers.binary_search(point) {
                        entries.extend((0..3).map(|axis| (3 * place + axis, weight * gradient[axis])));
                    }
                }
                rows.push(SparseRow::gather(entries));
                sides.push(weight * (old.value - new.value));
            }
        }
        let more = damped_least_squares(&rows, &sides, 3 * helpers.len())?;
        for (&point, more) in helpers.iter().zip(more.chunks_exact(3).map(DVec3::from_slice)) {
            if more.length() > MAX_SEWING * largest(&shifts) {
                return None;
            } else if more != DVec3::ZERO {
                *all.entry(point).or_default() += more;
            }
        }
    }
    None
}

/// By Gauss–Newton. The seams may be a little open afterwards.
pub fn rebuilt(start: &mut Reading, points: &[usize], monitor: &Monitor) -> Result<Option<Mended>, SolveFault> {
    let Some(first) = start.problem(points).solve() else { return Ok(None) };
    let sliding = start.on_seams(points, 0);
    let mut shifts = first.shifts;
    let mut after: Levels = first.after;
    for step in 1..MAX_STEPS {
        monitor.check()?;
        let mut reading = Reading::new(start.gauge, start.shell.with_leaders_shifted(&shifts));
        // A dent tilts the normals. Moving along those of the mended surface leaves the net as even as it was.
        if step == 2 {
            for (point, shift) in shifts.iter_mut().filter(|shift| sliding.binary_search(&shift.0).is_err()) {
                let Some(site) = reading.site(*point) else { return Ok(None) };
                *shift = shift.project_onto_normalized(site.normal());
            }
            reading = Reading::new(start.gauge, start.shell.with_leaders_shifted(&shifts));
        }
        let Some(fit) = reading.problem(points).solve().filter(|fit| fit.shifts.len() == shifts.len()) else {
            return Ok(None);
        };
        for (total, more) in shifts.iter_mut().zip(&fit.shifts) {
            total.1 += more.1;
        }
        after = fit.after;
        if largest(&fit.shifts) <= SETTLED * largest(&shifts) {
            break;
        }
    }
    Ok(Some(Mended { shifts, evidence: first.before.evidence(&after), has_held_seam: false }))
}

pub fn largest(shifts: &[(usize, DVec3)]) -> f64 {
    shifts.iter().map(|shift| shift.1.length()).fold(0.0, f64::max)
}

/// The length of the shifts' sum over the sum of their lengths: 1 if all go one way.
pub fn agreement(shifts: &[(usize, DVec3)]) -> f64 {
    let total: f64 = shifts.iter().map(|shift| shift.1.length()).sum();
    shifts.iter().map(|shift| shift.1).sum::<DVec3>().length() / total.max(f64::MIN_POSITIVE)
}

fn is_sound(start: &mut Reading, end: &mut Reading, shifts: &[(usize, DVec3)]) -> bool {
    let gauge = start.gauge;
    let points = &shifts.iter().map(|shift| shift.0).collect::<Vec<_>>();
    // A deep dent may itself have turned a normal over, so each state is judged by its own neighbours.
    let is_folded = |reading: &mut Reading, pair: &[usize]| match [reading.site(pair[0]), reading.site(pair[1])] {
        [Some(a), Some(b)] => a.normal().dot(b.normal()) < FOLDED,
        _ => true,
    };
    for window in gauge.windows_near(points).into_iter().map(|index| &gauge.windows[index]) {
        if window.order == 1 && is_folded(end, window.sites()) && !is_folded(start, window.sites()) {
            return false;
        }
    }
    let mut limits = start.worst_mismatch(points);
    for stitch in gauge.stitches_near(points) {
        limits = [0, 1].map(|order| limits[order].max(USUAL_FACTOR * gauge.stitches[stitch].usual[order]));
    }
    let [gap, kink] = end.worst_mismatch(points);
    gap <= limits[0] + GAP_ALLOWANCE * gauge.size && kink <= limits[1] + KINK_ALLOWANCE
}
