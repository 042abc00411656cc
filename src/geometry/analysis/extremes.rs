//! The least and the greatest value of a curvature over a surface.
//!
//! Samples alone fall short of a peak that lies between them, so the best few are each taken uphill by a
//! compass search: try a step along ±u and ±v, move if that gains, and halve the step if none does.

use super::curvature::Curvature;
use crate::geometry::surface::Surface;
use glam::DVec2;

/// A peak on a seam or a corner is shared by up to four patches, and any of them may hold its top.
const PATCHES_SEARCHED: usize = 4;
/// In a patch's unit square. The first reaches the next sample. A smooth peak is missed by the square of the last.
const STEPS: [f64; 2] = [1.0 / 8.0, 1.0 / 4096.0];
/// Bounds the walk along a narrow ridge.
const MAX_MOVES: usize = 60;
/// Nearer to a collapsed side, rounding spoils the curvature.
const LEAST_DEPTH: f64 = 1e-2;

/// The highest sample of each of the few highest patches, the highest first: its value, patch and place.
#[derive(Default)]
pub struct Peaks(Vec<(f64, usize, DVec2)>);

impl Peaks {
    #[inline]
    pub fn offer(&mut self, patch: usize, at: DVec2, value: f64) {
        if !value.is_finite() || self.0.get(PATCHES_SEARCHED - 1).is_some_and(|last| value <= last.0) {
            return;
        }
        if let Some(known) = self.0.iter().position(|peak| peak.1 == patch) {
            if value <= self.0[known].0 {
                return;
            }
            self.0.remove(known);
        }
        self.0.insert(self.0.partition_point(|peak| peak.0 >= value), (value, patch, at));
        self.0.truncate(PATCHES_SEARCHED);
    }

    pub fn merge(&mut self, other: Self) {
        for (value, patch, at) in other.0 {
            self.offer(patch, at, value);
        }
    }

    /// The greatest `value` on the surface, starting from these samples of it.
    pub fn greatest(&self, surface: &Surface, value: impl Fn(&Curvature) -> f64) -> f64 {
        let tops = self.0.iter().map(|&(start, patch, at)| climb(surface, patch, (start, at), &value));
        tops.fold(f64::NEG_INFINITY, f64::max)
    }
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
