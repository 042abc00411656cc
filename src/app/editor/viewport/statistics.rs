//! How curvature is spread over the visible surfaces. Colour ranges and contour levels follow from it.

use crate::app::render::Shading;
use crate::geometry::analysis::Sample;
use glam::DVec3;

/// How many percentiles are kept: enough for a smooth histogram.
const QUANTILES: usize = 2000;
/// The percent at either end that ranges leave out, so that one singular corner cannot wash out a map.
const OUTLIERS: f64 = 3.0;

/// How a quantity's values are spread, by area.
#[derive(Clone, Debug, Default)]
pub struct Distribution {
    /// The values at evenly spaced percentiles, in order.
    pub values: Vec<f64>,
}

impl Distribution {
    /// Takes values with their weights, in any order.
    pub fn weighted(mut samples: Vec<(f64, f64)>) -> Self {
        samples.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = samples.iter().map(|(_, weight)| weight).sum();
        let mut values = Vec::new();
        let mut covered = 0.0;
        for &(value, weight) in &samples {
            covered += weight;
            values.resize((covered / total * QUANTILES as f64).round() as usize, value);
        }
        // The extremes are kept, however little they weigh.
        if let [first, .., last] = &mut values[..] {
            *first = samples[0].0;
            *last = samples[samples.len() - 1].0;
        }
        Self { values }
    }

    pub fn percentile(&self, percent: f64) -> f64 {
        self.values.get((percent / 100.0 * self.values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(0.0)
    }

    /// The magnitude that all but the outliers stay within.
    pub fn reach(&self) -> f64 {
        self.percentile(100.0 - OUTLIERS).max(-self.percentile(OUTLIERS))
    }

    /// Of the range that all but the outliers lie in.
    pub fn middle(&self) -> f64 {
        self.percentile(100.0 - OUTLIERS).midpoint(self.percentile(OUTLIERS))
    }

    /// The width of the range that all but the outliers lie in.
    pub fn spread(&self) -> f64 {
        self.percentile(100.0 - OUTLIERS) - self.percentile(OUTLIERS)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub mean: Distribution,
    pub gaussian: Distribution,
    /// The root mean square of the principal curvatures.
    pub magnitude: Distribution,
    /// The larger of their magnitudes.
    pub sharpest: Distribution,
    /// For a pull along each axis, in degrees.
    pub draft: [Distribution; 3],
    /// One for each equal share of the area.
    pub normals: Vec<DVec3>,
    /// The diagonal of the surfaces' box.
    pub size: f64,
}

impl Statistics {
    pub fn of(samples: &[&Sample], size: f64) -> Self {
        let by_area = |value: &dyn Fn(&Sample) -> f64| {
            Distribution::weighted(samples.iter().map(|sample| (value(sample), sample.area)).collect())
        };
        let total: f64 = samples.iter().map(|sample| sample.area).sum();
        let mut normals = Vec::new();
        let mut covered = 0.0;
        for sample in samples {
            covered += sample.area;
            normals.resize((covered / total * QUANTILES as f64).round() as usize, sample.curvature.normal);
        }
        Self {
            normals,
            mean: by_area(&|sample| sample.curvature.mean),
            gaussian: by_area(&|sample| sample.curvature.gaussian),
            magnitude: by_area(&|sample| sample.curvature.magnitude()),
            sharpest: by_area(&|sample| sample.curvature.principal().map(f64::abs).into_iter().fold(0.0, f64::max)),
            draft: [0, 1, 2]
                .map(|axis| by_area(&|sample| sample.curvature.normal[axis].clamp(-1.0, 1.0).asin().to_degrees())),
            size,
        }
    }

    /// H for `Mean`, and else K.
    pub fn curvature(&self, shading: Shading) -> &Distribution {
        if shading == Shading::Mean { &self.mean } else { &self.gaussian }
    }
}
