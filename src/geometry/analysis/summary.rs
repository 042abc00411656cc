use super::extremes::Peaks;
use super::{Curvature, Fairness, area, curvature_at};
use crate::geometry::math::Rule;
use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::surface::Surface;
use glam::DVec2;
use serde::Serialize;
use std::ops::Range;

/// On fewer, starting a thread costs more than it saves.
const LEAST_PATCHES_FOR_A_THREAD: usize = 32;

/// About how many samples a summary is made of.
const SAMPLES: usize = 1600;
/// What a summary finds the greatest of: H, −H, K and −K.
const EXTREMES: [fn(&Curvature) -> f64; 4] = [|own| own.mean, |own| -own.mean, |own| own.gaussian, |own| -own.gaussian];

/// A face of a CAD model is one of hundreds, and mostly a plain one, so it takes this many times fewer samples.
const FEWER_ON_A_FACE: usize = 16;

/// The curvature at a quadrature node, and the area that it stands for.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub patch: usize,
    pub at: DVec2,
    pub curvature: Curvature,
    pub area: f64,
}

/// Samples the whole surface at Gauss nodes: about `wanted` of them, and more if the patches need it.
pub fn samples(surface: &Surface, wanted: usize) -> Vec<Sample> {
    parallel::gather(surface.patches().len(), PATCHES_TO_A_PIECE, |patches| {
        let mut samples = Vec::new();
        for_samples(surface, wanted, patches, |sample| samples.push(sample));
        samples
    })
}

fn for_samples(surface: &Surface, wanted: usize, patches: Range<usize>, mut visit: impl FnMut(Sample)) {
    let wanted = if surface.loops().is_some() { wanted / FEWER_ON_A_FACE } else { wanted };
    let per_axis = (wanted as f64 / surface.region_count() as f64).sqrt() as usize;
    for patch in patches {
        surface.for_nodes(
            patch,
            surface.patches()[patch].degree.map(|degree| Rule::gauss(per_axis.max(degree + 1))),
            #[inline(always)]
            |at, weight, jet| {
                // A node of negative weight lies just outside its cell.
                if weight > 0.0
                    && let Some(curvature) = Curvature::of(&jet)
                {
                    visit(Sample { patch, at, curvature, area: weight * jet.area_vector().length() });
                }
            },
        );
    }
}

/// The range of a quantity over a surface, and its root mean square by area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Spread {
    pub min: f64,
    pub max: f64,
    pub rms: f64,
}

impl Spread {
    pub fn largest_magnitude(&self) -> f64 {
        self.max.max(-self.min)
    }
}

/// A surface's area and curvature in a few numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub area: f64,
    pub mean: Spread,
    pub gaussian: Spread,
    pub fairness: Fairness,
}

/// What the samples of some patches add up to.
struct Tally {
    area: f64,
    /// ∫ H² dA and ∫ K² dA.
    squares: DVec2,
    peaks: [Peaks; 4],
}

impl Tally {
    fn of(surface: &Surface, patches: Range<usize>, on_boundary: &[(usize, DVec2)]) -> Self {
        let mut tally = Self { area: 0.0, squares: DVec2::ZERO, peaks: Default::default() };
        for_samples(surface, SAMPLES, patches.clone(), |Sample { patch, at, curvature, area }| {
            tally.area += area;
            tally.squares += area * DVec2::new(curvature.mean.powi(2), curvature.gaussian.powi(2));
            tally.offer(patch, at, &curvature);
        });
        // Extremes tend to lie on the boundary and on knots, where no Gauss node does.
        let corners = patches.clone().map(|patch| (patch, DVec2::ZERO)).filter(|&(patch, at)| surface.holds(patch, at));
        for (patch, at) in on_boundary.iter().copied().filter(|place| patches.contains(&place.0)).chain(corners) {
            if let Some(curvature) = curvature_at(&surface.patches()[patch], at) {
                tally.offer(patch, at, &curvature);
            }
        }
        tally
    }

    fn offer(&mut self, patch: usize, at: DVec2, curvature: &Curvature) {
        for (peaks, value) in self.peaks.iter_mut().zip(EXTREMES) {
            peaks.offer(patch, at, value(curvature));
        }
    }

    fn merged(mut self, other: Self) -> Self {
        for (own, theirs) in self.peaks.iter_mut().zip(other.peaks) {
            own.merge(theirs);
        }
        Self { area: self.area + other.area, squares: self.squares + other.squares, ..self }
    }
}

impl Summary {
    pub fn of(surface: &Surface) -> Self {
        // A larger surface shares each measure among the cores by itself.
        let is_middling = (LEAST_PATCHES_FOR_A_THREAD..2 * PATCHES_TO_A_PIECE).contains(&surface.patches().len());
        let threads = if is_middling { parallel::threads() } else { 1 };
        let ((fairness, area), [mean, gaussian]) =
            parallel::join(threads, |_| (Fairness::of(surface), area(surface)), |_| spreads(surface));
        Self { area, mean, gaussian, fairness }
    }
}

/// Of H and of K.
fn spreads(surface: &Surface) -> [Spread; 2] {
    let on_boundary = surface.boundary_places(&[0.0, 0.25, 0.5, 0.75]);
    let pieces = parallel::ranges(surface.patches().len(), PATCHES_TO_A_PIECE);
    let tallies = parallel::map(pieces, |patches| Tally::of(surface, patches, &on_boundary));
    let Some(tally) = tallies.into_iter().reduce(Tally::merged).filter(|tally| tally.area > 0.0) else {
        return [Spread::default(); 2];
    };
    let greatest = |index: usize| tally.peaks[index].greatest(surface, EXTREMES[index]);
    [0, 1].map(|quantity| Spread {
        min: -greatest(2 * quantity + 1),
        max: greatest(2 * quantity),
        rms: (tally.squares[quantity] / tally.area).sqrt(),
    })
}
