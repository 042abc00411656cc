//! Smooths whole faces: to take out their noise, or because the designer has asked for it.

use super::holding::points_under;
use super::local::{Gauge, Grain, noise_of};
use super::lone;
use super::options::{FairMethod, FairOptions, Hold};
use super::sewn::ShellSmoothing;
use super::shell::Shell;
use super::workpiece::Workpiece;
use crate::geometry::analysis::Fairness;
use crate::solve::optimise::{Monitor, SolveFault};

/// Taking out noise moves the surface by at most so many of the noise's standard deviations, so a bilge is safe.
/// Added knots hide about half of the deviation, so this is twice what noise on an even net needs.
const NOISE_REACH: f64 = 6.0;
/// A surface whose damage is under this share of its size is fair, and a cap alone does not make it change its shape.
const FAIR_ALREADY: f64 = 5e-5;
/// If no damage can be found, the roughness tells. Public hulls have over twice this share, and test panels about half.
const ROUGH: f64 = 1e-5;
/// Curvature is not linear in large moves. If evening out does no good, it is tried again with less of the reach.
const REACH_SHARES: [f64; 3] = [1.0, 0.3, 0.1];

pub struct Smoothing<'a> {
    options: &'a FairOptions,
    /// The standard deviation of each face's noise, if it has any.
    noise: Vec<Option<f64>>,
    /// Whether some face is rough all over in some channel, as real hulls are.
    is_rough: bool,
}

impl<'a> Smoothing<'a> {
    pub fn new(options: &'a FairOptions, grains: &[Grain], size: f64) -> Self {
        Self { options, noise: noise_of(grains, size), is_rough: grains.iter().any(|grain| grain.most > ROUGH * size) }
    }

    pub fn is_due(&self, shell: &Shell) -> bool {
        self.takes_all() || self.noise.iter().any(Option::is_some) || shell.seams.iter().any(|seam| seam.is_to_smooth)
    }

    fn takes_all(&self) -> bool {
        self.options.smooths_shape() || self.options.is_pointed()
    }

    /// Smooths a workpiece whose dents are `mended`, so that both steps together stay within the cap.
    pub fn after_mending(
        &self,
        piece: &Workpiece,
        gauge: &Gauge,
        mended: &Shell,
        monitor: &Monitor,
    ) -> Result<(Shell, Vec<String>), SolveFault> {
        let start = Workpiece { shell: mended.clone(), ..piece.holding_conics() };
        let (smoothed, warnings) = self.run(&start, monitor)?;
        let is_past =
            |cap: f64| piece.shell.largest_moves(&smoothed.shifts_since(&piece.shell)).iter().any(|&shift| shift > cap);
        if !self.options.max_deviation.is_some_and(is_past) {
            return Ok((smoothed, warnings));
        }
        // The dents have used up their share of the cap, so all points that shape them now stay.
        let shifts = mended.shifts_since(&piece.shell);
        let mut near = Vec::new();
        for (first, face) in piece.shell.numbered() {
            for patch in &face.basis().patches {
                if patch.stencil.iter().any(|point| shifts[first + point] != glam::DVec3::ZERO) {
                    near.extend(patch.stencil.iter().map(|point| gauge.leaders[first + point]));
                }
            }
        }
        self.run(&start.holding(near), monitor)
    }

    /// Takes out what looks like damage. On a real hull that may be little or wrong, so if the shape is to be smoothed,
    /// evening out its curvature is tried too, and the fairer result is kept.
    fn run(&self, piece: &Workpiece, monitor: &Monitor) -> Result<(Shell, Vec<String>), SolveFault> {
        let shell = &piece.shell;
        let size = shell.bounds().diagonal();
        let is_plain = self.options.method == FairMethod::Variation && self.noise.iter().all(Option::is_none);
        let Some(reach) = self.options.reach(size).filter(|_| is_plain) else {
            return self.attempt(piece, self.options.clone(), monitor);
        };
        let mut best = (shell.clone(), Vec::new());
        if self.options.strength <= 0.0 {
            best = self.attempt(piece, self.options.clone(), monitor)?;
            let moved = shell.largest_moves(&best.0.shifts_since(shell)).into_iter().fold(0.0, f64::max);
            let has_failed = self.is_rough && !best.1.is_empty();
            if self.options.strength < 0.0 || (!has_failed && moved < (FAIR_ALREADY * size).min(0.5 * reach)) {
                return Ok(best);
            }
        }
        let number = |shell: &Shell| Fairness::of_faces(&shell.faces).number;
        let before = number(shell);
        for share in REACH_SHARES {
            let options = FairOptions { max_deviation: Some(share * reach), evens_out: true, ..self.options.clone() };
            let evened = self.attempt(piece, options, monitor)?;
            let after = number(&evened.0);
            if after < number(&best.0) || number(&best.0) == before {
                best = evened;
            }
            if after < before {
                break;
            }
        }
        Ok(best)
    }

    fn attempt(
        &self,
        piece: &Workpiece,
        mut options: FairOptions,
        monitor: &Monitor,
    ) -> Result<(Shell, Vec<String>), SolveFault> {
        let shell = &piece.shell;
        let cap = options.max_deviation;
        let mut is_still = piece.is_held.clone();
        if !self.takes_all() {
            options.max_deviation =
                self.noise.iter().flatten().copied().reduce(f64::max).map(|most| NOISE_REACH * most);
            for ((start, face), noise) in shell.numbered().zip(&self.noise) {
                if noise.is_none() {
                    is_still[start..][..face.points().len()].fill(true);
                }
            }
        }
        let alone = |index: usize, hold: Hold| {
            let face = &shell.faces[index];
            let mut locked = points_under(face, &shell.faces);
            locked.extend((0..face.points().len()).filter(|point| is_still[shell.starts[index] + point]));
            lone::smoothed(face, &FairOptions { hold, locked, ..options.clone() }, monitor)
        };
        if shell.faces.len() == 1 {
            let faired = alone(0, options.hold)?;
            return Ok((shell.with_faces(vec![faired.surface]), faired.warnings));
        }
        let smoothing = ShellSmoothing { shell, is_held: &piece.is_held, is_still: &is_still, options: &options, cap };
        let (smoothed, warning) = smoothing.run(&|face| Ok(alone(face, Hold::Curvature)?.surface), monitor)?;
        Ok((smoothed, warning.into_iter().map(String::from).collect()))
    }
}
