//! What the benchmarks share: clocks, percentiles and a test surface.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Surface;
use glam::DVec3;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub fn in_project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    std::hint::black_box(work());
    1e3 * started.elapsed().as_secs_f64()
}

pub fn percentile(mut times: Vec<f64>, percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() - 1) * percent / 100]
}

pub fn median_of<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    percentile((0..runs).map(|_| milliseconds(&mut work)).collect(), 50)
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}

/// A wavy square of bicubic spline, two units wide, with inner points off by up to `noise`.
pub fn wave(count: usize, noise: f64) -> Outcome<Surface> {
    let knots = KnotVector::uniform(3, count);
    let (shares, is_inner) = (knots.greville(), |index: usize| (1..count - 1).contains(&index));
    let point = |index: usize| {
        let (x, y) = (2.0 * shares[index / count] - 1.0, 2.0 * shares[index % count] - 1.0);
        let jitter = if is_inner(index / count) && is_inner(index % count) {
            ((index as f64 * 12.9898).sin() * 43758.5453).fract()
        } else {
            0.0
        };
        DVec3::new(x, y, 0.3 * (2.0 * x).sin() * y + 0.25 * x * x + noise * jitter)
    };
    Ok(Surface::nurbs([knots.clone(), knots], (0..count * count).map(point).collect(), None)?)
}
