//! Ripple: the error in H that 1% of a film's area exceeds, over the root of its mean |K|. It is zero on a true film,
//! and it is what makes contours ragged. A true film's curvature is unbounded at most corners, so those are left out.

use super::curvature::Curvature;
use crate::geometry::math::Rule;
use crate::geometry::surface::Surface;
use glam::DVec3;

/// What lies this near to a corner is left out, as a share of the frame's diagonal,
const CORNER_ZONE: f64 = 0.05;
/// and so is the worst of the rest, by this share of its area.
const WORST_SHARE: f64 = 0.01;
/// A film that bends less over its diagonal is flat to the eye, and its contours show nothing to improve.
const LEAST_CURVATURE: f64 = 1e-3;
/// A whole surface is measured at about so many places along each axis, and at least three to a patch.
const SAMPLES_ACROSS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub struct RippleSample {
    pub position: DVec3,
    pub area: f64,
    /// How far H is from the film's.
    pub mean_error: f64,
    pub gaussian: f64,
}

impl RippleSample {
    /// `size` is the frame's diagonal.
    pub fn counts(&self, corners: &[DVec3], size: f64) -> bool {
        let zone = (CORNER_ZONE * size).powi(2);
        self.area > 0.0 && corners.iter().all(|corner| corner.distance_squared(self.position) > zone)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Ripple {
    pub share: f64,
    /// The root of the mean |K|.
    pub typical_curvature: f64,
}

impl Ripple {
    /// Of a film that should have this mean curvature, of either sign.
    pub fn of_surface(surface: &Surface, mean_curvature: f64, corners: &[DVec3], size: f64) -> Self {
        let rule = Rule::midpoints((SAMPLES_ACROSS / surface.region_count().isqrt()).max(3));
        let mut samples = Vec::new();
        for patch in 0..surface.patches().len() {
            surface.for_nodes(patch, [&rule, &rule], |_, weight, jet| {
                if let Some(Curvature { mean, gaussian, .. }) = Curvature::of(&jet) {
                    let mean_error = (mean.abs() - mean_curvature.abs()).abs();
                    let area = weight * jet.area_vector().length();
                    samples.push(RippleSample { position: jet.position, area, mean_error, gaussian });
                }
            });
        }
        Self::of(samples, corners, size)
    }

    pub fn of(samples: impl IntoIterator<Item = RippleSample>, corners: &[DVec3], size: f64) -> Self {
        let mut counted: Vec<RippleSample> =
            samples.into_iter().filter(|sample| sample.counts(corners, size)).collect();
        let area: f64 = counted.iter().map(|sample| sample.area).sum();
        let total_curvature: f64 = counted.iter().map(|sample| sample.area * sample.gaussian.abs()).sum();
        let typical_curvature = (total_curvature / area).sqrt().max(LEAST_CURVATURE / size);
        counted.sort_unstable_by(|a, b| b.mean_error.total_cmp(&a.mean_error));
        let mut passed = 0.0;
        for sample in counted {
            passed += sample.area;
            if passed > WORST_SHARE * area {
                return Self { share: sample.mean_error / typical_curvature, typical_curvature };
            }
        }
        Self { share: 0.0, typical_curvature }
    }
}
