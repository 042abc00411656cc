//! The least and the greatest value of a curvature over a surface.
//!
//! Samples alone fall short of a peak that lies between them, so the best few are each taken uphill by a
//! compass search: try a step along ±u and ±v, move if that gains, and halve the step if none does.

use super::curvature::Curvature;
use crate::surface::Surface;
use glam::DVec2;

/// A peak on a seam or a corner is shared by up to four patches, and any of them may hold its top.
const PATCHES_SEARCHED: usize = 4;
/// In a patch's unit square. The first reaches the next sample. A smooth peak is missed by the square of the last.
const STEPS: [f64; 2] = [1.0 / 8.0, 1.0 / 4096.0];
/// Bounds the walk along a narrow ridge.
const MAX_MOVES: usize = 60;
/// Nearer to a collapsed side, rounding spoils the curvature.
const LEAST_DEPTH: f64 = 1e-2;

/// The curvature at a place on a surface.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub patch: usize,
    pub at: DVec2,
    pub curvature: Curvature,
}

/// The greatest `value` on the surface, starting from the `probes`.
pub fn greatest(surface: &Surface, probes: &[Probe], value: impl Fn(&Curvature) -> f64) -> f64 {
    let patches = surface.patches();
    let mut best_of_patch = vec![(f64::NEG_INFINITY, DVec2::ZERO); patches.len()];
    for probe in probes {
        if value(&probe.curvature) > best_of_patch[probe.patch].0 {
            best_of_patch[probe.patch] = (value(&probe.curvature), probe.at);
        }
    }
    let mut order: Vec<usize> = (0..patches.len()).filter(|&patch| best_of_patch[patch].0.is_finite()).collect();
    order.sort_by(|&a, &b| best_of_patch[b].0.total_cmp(&best_of_patch[a].0));
    let mut greatest = f64::NEG_INFINITY;
    for &patch in order.iter().take(PATCHES_SEARCHED) {
        greatest = greatest.max(climb(surface, patch, best_of_patch[patch], &value));
    }
    greatest
}

fn climb(surface: &Surface, index: usize, (mut best, mut at): (f64, DVec2), value: impl Fn(&Curvature) -> f64) -> f64 {
    let patch = &surface.patches()[index];
    let [mut step, last_step] = STEPS;
    let mut moves = 0;
    while step >= last_step && moves < MAX_MOVES {
        let before = at;
        for direction in [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y] {
            let next = (at + step * direction).clamp(DVec2::ZERO, DVec2::ONE);
            if next == at
                || next == before
                || patch.collapsed.is_some_and(|side| side.coordinates(next).1 < LEAST_DEPTH)
            {
                continue;
            }
            if let Some(curvature) = Curvature::of(&patch.jet(next))
                && value(&curvature) > best
                && surface.holds(index, next)
            {
                best = value(&curvature);
                at = next;
            }
        }
        if at == before {
            step *= 0.5;
        } else {
            moves += 1;
        }
    }
    best
}
