use super::extremes::{Probe, greatest};
use super::{Curvature, Fairness, area, curvature_at};
use crate::math::Rule;
use crate::surface::Surface;
use glam::DVec2;
use serde::Serialize;

/// On fewer, starting a thread costs more than it saves.
const LEAST_PATCHES_FOR_A_THREAD: usize = 32;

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
    let wanted = if surface.loops().is_some() { wanted / FEWER_ON_A_FACE } else { wanted };
    let per_axis = (wanted as f64 / surface.region_count() as f64).sqrt() as usize;
    let mut samples = Vec::new();
    for (patch, bezier) in surface.patches().iter().enumerate() {
        surface.for_nodes(
            patch,
            bezier.degree.map(|degree| Rule::gauss(per_axis.max(degree + 1))),
            #[inline(always)]
            |at, weight, jet| {
                // A node of negative weight lies just outside its cell.
                if weight > 0.0
                    && let Some(curvature) = Curvature::of(&jet)
                {
                    samples.push(Sample { patch, at, curvature, area: weight * jet.area_vector().length() });
                }
            },
        );
    }
    samples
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

impl Summary {
    pub fn of(surface: &Surface) -> Self {
        if surface.patches().len() < LEAST_PATCHES_FOR_A_THREAD {
            return Self::with_fairness(surface, || Fairness::of(surface));
        }
        std::thread::scope(|scope| {
            let fairness = scope.spawn(|| Fairness::of(surface));
            Self::with_fairness(surface, || fairness.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    /// Asks for the `fairness` last, so that another thread can work on it meanwhile.
    fn with_fairness(surface: &Surface, fairness: impl FnOnce() -> Fairness) -> Self {
        let samples = samples(surface, 1600);
        let total: f64 = samples.iter().map(|sample| sample.area).sum();
        let mut probes: Vec<Probe> =
            samples.iter().map(|&Sample { patch, at, curvature, .. }| Probe { patch, at, curvature }).collect();
        let mut probe = |patch: usize, at: DVec2| {
            probes.extend(curvature_at(&surface.patches()[patch], at).map(|curvature| Probe { patch, at, curvature }));
        };
        // Extremes tend to lie on the boundary and on knots, where no Gauss node does.
        for (patch, at) in surface.boundary_places(&[0.0, 0.25, 0.5, 0.75]) {
            probe(patch, at);
        }
        for patch in (0..surface.patches().len()).filter(|&patch| surface.holds(patch, DVec2::ZERO)) {
            probe(patch, DVec2::ZERO);
        }
        let spread = |value: fn(&Curvature) -> f64| {
            if total <= 0.0 {
                return Spread::default();
            }
            let squares: f64 =
                samples.iter().map(|sample| sample.area / total * value(&sample.curvature).powi(2)).sum();
            Spread {
                min: -greatest(surface, &probes, |curvature| -value(curvature)),
                max: greatest(surface, &probes, value),
                rms: squares.sqrt(),
            }
        };
        Self {
            area: area(surface),
            mean: spread(|curvature| curvature.mean),
            gaussian: spread(|curvature| curvature.gaussian),
            fairness: fairness(),
        }
    }
}
