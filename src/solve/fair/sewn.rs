//! Smooths a shell of faces as one surface, with its seams.

use super::diagnosis;
use super::holding::MAX_POINTS;
use super::limit::share_within_cap;
use super::options::FairOptions;
use super::seams::{SeamPoint, Smoothness};
use super::shell::Shell;
use super::ties::{Tie, reconcile, size_of, ties};
use crate::geometry::analysis::{Fairness, find_fold};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A seam may widen by this share of the size, and kink by so many degrees more. That is rounding to a CAD program.
const GAP_ALLOWANCE: f64 = 2e-8;
const KINK_ALLOWANCE: f64 = 0.005;
/// Faces that part by more than this share of the size do not have one curve for their edge.
const ROUGH_GAP: f64 = 2e-7;
/// Zebra stripes show no smaller kink.
const SMOOTHED_DEGREES: f64 = 0.05;

pub struct ShellSmoothing<'a> {
    pub shell: &'a Shell,
    pub is_held: &'a [bool],
    /// The points that are not smoothed. Those that are not held may still follow a seam.
    pub is_still: &'a [bool],
    /// Those of the smoothing itself, whose cap may be tighter than the `cap` on the whole move.
    pub options: &'a FairOptions,
    pub cap: Option<f64>,
}

impl ShellSmoothing<'_> {
    /// The smoothed shell, and why it is less than was asked for. If the seams cannot move with the faces, each face is
    /// smoothed `alone`, which leaves its edges as they are.
    pub fn run(
        &self,
        alone: &(dyn Fn(usize) -> Result<Surface, SolveFault> + Sync),
        monitor: &Monitor,
    ) -> Result<(Shell, Option<&'static str>), SolveFault> {
        let before = Fairness::of_faces(&self.shell.faces).number;
        let is_wish = self.shell.seams.iter().any(|seam| seam.is_to_smooth);
        let judged = |shifts: Vec<DVec3>| {
            let moved = self.shell.shifted(&shifts);
            let after = Fairness::of_faces(&moved.faces).number;
            let folds =
                |(old, new): (&Surface, &Surface)| !old.is(new) && find_fold(new).is_some() && find_fold(old).is_none();
            let is_sound = self.keeps_seams(&moved) && !self.shell.faces.iter().zip(&moved.faces).any(folds);
            (is_sound && (after < before || (is_wish && self.is_smoothed(&moved)))).then_some((shifts, after))
        };
        let mut warning = None;
        let mut outcome = self.shifts_as_one(false, monitor)?.and_then(judged);
        // Unlike knots meet only roughly. Held to exactly the gap that it has, such a seam could not move at all.
        let widest = self.worst_ties(self.shell).into_iter().fold(0.0, |most, own| own[0].max(most));
        if !is_wish && widest > ROUGH_GAP * self.shell.bounds().diagonal() {
            let loose = self.shifts_as_one(true, monitor)?.and_then(judged);
            outcome = outcome.into_iter().chain(loose).min_by(|a, b| a.1.total_cmp(&b.1));
        }
        if outcome.is_none() {
            let faces = (0..self.shell.faces.len()).into_par_iter().map(alone).collect::<Result<_, _>>()?;
            outcome = judged(self.shell.with_faces(faces).shifts_since(self.shell));
            warning = Some(match outcome {
                Some(_) => {
                    "the seams of its shell could not move without harm, so each face was faired within its edges"
                }
                None => "fairing would not make its shell any fairer, so it was left as it is",
            });
        }
        let smoothed = outcome.map_or_else(|| self.shell.clone(), |(shifts, _)| self.shell.shifted(&shifts));
        if is_wish && !self.is_smoothed(&smoothed) {
            warning = Some(
                "a seam that was to be made smooth still kinks: its faces are planes or conics, are locked, or have too few points along it",
            );
        }
        Ok((smoothed, warning))
    }

    fn shifts_as_one(&self, is_loose: bool, monitor: &Monitor) -> Result<Option<Vec<DVec3>>, SolveFault> {
        if self.is_still.iter().filter(|is_still| !**is_still).count() > MAX_POINTS {
            return Ok(None);
        }
        let wanted =
            |seam: &SeamPoint, tie: &Tie| Some(if seam.is_to_smooth && tie.order == 1 { 0.0 } else { tie.value });
        let mut shifts = vec![DVec3::ZERO; self.is_held.len()];
        let is_wish = self.shell.seams.iter().any(|seam| seam.is_to_smooth);
        if is_wish {
            reconcile(self.shell, self.is_held, &mut shifts, wanted, monitor)?;
        }
        let mut start = self.shell.shifted(&shifts);
        start.is_loose = is_loose;
        match diagnosis::shifts(&start, &Constraints::holding(self.is_still.to_vec()), self.options, monitor)? {
            Some(fairing) => shifts.iter_mut().zip(fairing).for_each(|(shift, more)| *shift += more),
            None if !is_wish => return Ok(None),
            None => {}
        }
        if !is_loose {
            reconcile(self.shell, self.is_held, &mut shifts, wanted, monitor)?;
        }
        let full_move = self.shell.largest_moves(&shifts).into_iter().fold(0.0, f64::max);
        let share = share_within_cap(self.shell.bounds(), full_move, self.cap);
        Ok(Some(shifts.into_iter().map(|shift| share * shift).collect()))
    }

    /// For each pair of faces, the widest gap and, where they are smooth, the sharpest kink.
    fn worst_ties(&self, shell: &Shell) -> Vec<[f64; 2]> {
        let mut worst: BTreeMap<[usize; 2], [f64; 2]> = BTreeMap::new();
        for seam in self.shell.seams.iter() {
            let ties = ties(shell, seam);
            let [gap, kink] = worst.entry(seam.faces()).or_default();
            *gap = gap.max(size_of(&ties, 0));
            if seam.smoothness > Smoothness::Knuckle {
                *kink = kink.max(size_of(&ties, 1));
            }
        }
        worst.into_values().collect()
    }

    fn keeps_seams(&self, moved: &Shell) -> bool {
        let allowances = [GAP_ALLOWANCE * self.shell.bounds().diagonal(), KINK_ALLOWANCE.to_radians()];
        let mut pairs = self.worst_ties(self.shell).into_iter().zip(self.worst_ties(moved));
        pairs.all(|(old, new)| (0..2).all(|order| new[order] <= old[order] + allowances[order]))
    }

    fn is_smoothed(&self, moved: &Shell) -> bool {
        let mut wished = self.shell.seams.iter().filter(|seam| seam.is_to_smooth);
        wished.all(|seam| size_of(&ties(moved, seam), 1) < SMOOTHED_DEGREES.to_radians())
    }
}
