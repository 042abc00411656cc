//! Tells whether a face's control points are noisy, and by how much.
//!
//! Noise is independent from point to point. So it is equally strong in every channel, and its second differences change
//! their sign at most steps. A shape is much smoother in some channel than in another, and keeps its sign for longer.

use super::gauge::Gauge;
use super::reading::FAMILIES;
use crate::geometry::math::median;

/// The median of |x| over the standard deviation, for a normal distribution.
const MEDIAN_DEVIATION: f64 = 0.6745;
/// The most that noise differs between channels, and the least share of the steps at which it changes its sign. Pure
/// noise has 1 and 0.7, but the shape adds to it. Beside a noisy face, the second value of each pair will do.
const MAX_IMBALANCE: [f64; 2] = [4.0, 8.0];
const LEAST_ALTERNATION: [f64; 2] = [0.53, 0.45];
/// Fewer values in a channel may look like noise by chance.
const LEAST_VALUES: usize = 50;
/// As a share of the size. Less noise is the rounding of a file.
const LEAST_DEVIATION: f64 = 1e-6;

/// What the second differences of a face or a curve look like.
#[derive(Clone, Copy, Default)]
pub struct Grain {
    /// The least and the greatest of the channels' standard deviations. Outliers do not count in them.
    pub least: f64,
    pub most: f64,
    /// The share of the steps at which they change their sign.
    pub alternation: f64,
    /// In the channel that has the fewest.
    pub count: usize,
}

impl Grain {
    /// Each channel lists second differences along lines.
    pub fn of(channels: &[Vec<f64>]) -> Self {
        let mut grain = Self { least: f64::INFINITY, count: usize::MAX, ..Self::default() };
        for values in channels {
            let deviation = median(values.iter().map(|value| value.abs()).collect()) / MEDIAN_DEVIATION;
            let changes = values.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
            grain.least = grain.least.min(deviation);
            grain.most = grain.most.max(deviation);
            grain.alternation += changes as f64 / (values.len().max(2) - 1) as f64 / channels.len() as f64;
            grain.count = grain.count.min(values.len());
        }
        grain
    }

    /// Of each face. `roughness` is by window.
    pub fn of_faces(gauge: &Gauge, face_count: usize, roughness: &[Option<[f64; 2]>]) -> Vec<Self> {
        let mut channels = vec![[const { Vec::new() }; FAMILIES]; face_count];
        let mut has_lines = vec![false; face_count];
        for (window, values) in gauge.windows.iter().zip(roughness).filter(|own| own.0.order == 2) {
            has_lines[window.face] = window.axis.is_some();
            for (across, &value) in values.iter().flatten().enumerate() {
                channels[window.face][2 * window.axis.unwrap_or(0) + across].push(value);
            }
        }
        let mut grains = Vec::new();
        for (channels, has_lines) in channels.iter().zip(has_lines) {
            // The windows of a net without lines come in no order, so their signs say nothing against noise.
            grains.push(if has_lines {
                Self::of(channels)
            } else {
                Self { alternation: 1.0, ..Self::of(&channels[..2]) }
            });
        }
        grains
    }

    pub fn is_beyond_rounding(&self, size: f64) -> bool {
        self.least >= LEAST_DEVIATION * size
    }
}

/// The standard deviation of the noise on each face of a shell, or `None` where there is none.
pub fn noise_of(grains: &[Grain], size: f64) -> Vec<Option<f64>> {
    let is_noisy = |grain: &Grain, rule: usize| {
        grain.is_beyond_rounding(size)
            && grain.most <= MAX_IMBALANCE[rule] * grain.least
            && grain.alternation >= LEAST_ALTERNATION[rule]
    };
    let is_any_noisy = grains.iter().any(|grain| grain.count >= LEAST_VALUES && is_noisy(grain, 0));
    grains.iter().map(|grain| (is_any_noisy && is_noisy(grain, 1)).then(|| (grain.least * grain.most).sqrt())).collect()
}
