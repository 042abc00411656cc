//! Areas and curvature statistics, kept up to date off the interface's thread.

use super::Editor;
use crate::analysis::{Sample, Summary, samples};
use crate::jobs::{Wake, Worker};
use crate::math::Bounds;
use crate::surface::Surface;
use std::sync::Arc;

struct Measured {
    surface: Surface,
    summary: Summary,
    samples: Vec<Sample>,
}

/// How a quantity's values are spread over the visible surfaces, by area.
#[derive(Clone, Debug, Default)]
pub struct Distribution {
    /// The values at evenly spaced percentiles, in order.
    pub values: Vec<f64>,
}

impl Distribution {
    fn new(samples: &[&Sample], value: impl Fn(&Sample) -> f64) -> Self {
        Self::weighted(samples.iter().map(|sample| (value(sample), sample.area)).collect())
    }

    pub fn weighted(mut sorted: Vec<(f64, f64)>) -> Self {
        const COUNT: usize = 2000;
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = sorted.iter().map(|(_, area)| area).sum();
        let (mut values, mut covered, ends) = (Vec::new(), 0.0, sorted.first().copied().zip(sorted.last().copied()));
        for (value, area) in sorted {
            covered += area;
            values.resize((covered / total * COUNT as f64).round() as usize, value);
        }
        if let (Some((least, most)), [first, .., last]) = (ends, &mut values[..]) {
            (*first, *last) = (least.0, most.0);
        }
        Self { values }
    }

    pub fn percentile(&self, percent: f64) -> f64 {
        self.values.get((percent / 100.0 * self.values.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(0.0)
    }

    /// The magnitude that all but the outermost few percent stay within.
    pub fn reach(&self) -> f64 {
        self.percentile(97.0).max(-self.percentile(3.0))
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
    /// The diagonal of the surfaces' box.
    pub size: f64,
}

/// By object; `None` for curves and hidden objects.
pub type Surfaces<T> = Vec<Option<T>>;

pub struct Measurements {
    worker: Worker<bool, (Surfaces<Arc<Measured>>, Statistics)>,
    asked: Surfaces<Surface>,
    measured: Surfaces<Arc<Measured>>,
    /// Held still during a drag or a preview, so that colours keep their meaning.
    pub statistics: Statistics,
    /// Of the surfaces as they are shown.
    pub latest: Statistics,
    statistics_are_stale: bool,
}

impl Measurements {
    pub fn new(wake: &Wake) -> Self {
        Self {
            worker: Worker::new(wake.clone()),
            asked: Vec::new(),
            measured: Vec::new(),
            statistics: Statistics::default(),
            latest: Statistics::default(),
            statistics_are_stale: false,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn forget(&mut self) {
        self.measured.clear();
        self.asked.clear();
    }

    pub fn tick(&mut self, surfaces: Surfaces<Surface>, dragging: bool) {
        if let Some((during_drag, Ok((measured, statistics)))) = self.worker.finished() {
            self.measured = measured;
            self.statistics_are_stale = during_drag;
            if !during_drag {
                self.statistics = statistics.clone();
            }
            self.latest = statistics;
        }

        if !self.is_busy() && (surfaces != self.asked || (self.statistics_are_stale && !dragging)) {
            self.asked.clone_from(&surfaces);
            self.statistics_are_stale = false;
            let known = self.measured.clone();
            self.worker.start(dragging, move |_| measure(surfaces, &known));
        }
    }
}

fn measure(surfaces: Surfaces<Surface>, known: &Surfaces<Arc<Measured>>) -> (Surfaces<Arc<Measured>>, Statistics) {
    let wanted = 20_000 / surfaces.len().max(4);
    let measure_one = |(index, surface): (usize, Option<Surface>)| {
        let surface = surface?;
        let kept = known.get(index).cloned().flatten().filter(|measured| measured.surface.is(&surface));
        Some(kept.unwrap_or_else(|| {
            Arc::new(Measured { summary: Summary::of(&surface), samples: samples(&surface, wanted), surface })
        }))
    };
    let measured: Surfaces<Arc<Measured>> = surfaces.into_iter().enumerate().map(measure_one).collect();
    let all: Vec<&Sample> = measured.iter().flatten().flat_map(|measured| &measured.samples).collect();
    let statistics = Statistics {
        mean: Distribution::new(&all, |sample| sample.curvature.mean),
        gaussian: Distribution::new(&all, |sample| sample.curvature.gaussian),
        magnitude: Distribution::new(&all, |sample| sample.curvature.magnitude()),
        sharpest: Distribution::new(&all, |sample| {
            sample.curvature.principal().map(f64::abs).into_iter().fold(0.0, f64::max)
        }),
        draft: [0, 1, 2].map(|axis| {
            Distribution::new(&all, |sample| sample.curvature.normal[axis].clamp(-1.0, 1.0).asin().to_degrees())
        }),
        size: measured
            .iter()
            .flatten()
            .map(|measured| measured.surface.bounds())
            .fold(Bounds::EMPTY, Bounds::union)
            .diagonal(),
    };
    (measured, statistics)
}

impl Editor {
    /// An object's latest figures. They may lag a moment behind its shape.
    pub fn summary(&self, object: usize) -> Option<&Summary> {
        Some(&self.measurements.measured.get(object)?.as_ref()?.summary)
    }
}
