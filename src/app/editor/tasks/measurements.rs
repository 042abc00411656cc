//! Areas and curvature statistics of the surfaces that are shown. Only a changed surface is measured again.

use crate::app::editor::state::{EditorState, SurfaceList};
use crate::app::editor::viewport::Statistics;
use crate::app::jobs::{Wake, Worker};
use crate::geometry::analysis::{Sample, Summary, samples};
use crate::geometry::math::{Bounds, parallel};
use crate::geometry::surface::Surface;
use crate::model::document::ObjectId;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The samples of curvature that all objects share, and the most for one: enough for steady percentiles.
const TOTAL_SAMPLES: usize = 20_000;
const MAX_SAMPLES: usize = 5000;
/// A drag needs the cores more. So each measurement during one is followed by a rest so many times as long, within a limit.
const REST_PER_WORK: u32 = 4;
const LONGEST_REST: Duration = Duration::from_millis(150);

struct MeasuredSurface {
    surface: Surface,
    summary: Summary,
    samples: Vec<Sample>,
}

type ByObject = HashMap<ObjectId, Arc<MeasuredSurface>>;

pub struct Measurements {
    /// Tagged with whether the surfaces were in flux.
    worker: Worker<bool, (ByObject, Statistics)>,
    asked: SurfaceList,
    measured: ByObject,
    steady: Statistics,
    latest: Statistics,
    /// Whether `steady` has been held back.
    is_held: bool,
}

impl Measurements {
    pub fn new(wake: &Wake) -> Self {
        Self {
            worker: Worker::new(wake.clone()),
            asked: SurfaceList::default(),
            measured: HashMap::new(),
            steady: Statistics::default(),
            latest: Statistics::default(),
            is_held: false,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    /// An object's latest figures. They may lag a moment behind its shape.
    pub fn summary(&self, id: ObjectId) -> Option<&Summary> {
        Some(&self.measured.get(&id)?.summary)
    }

    /// The slope in degrees, and the area, of each sample of an object.
    pub fn slopes(&self, id: ObjectId) -> impl Iterator<Item = [f64; 2]> {
        let samples = self.measured.get(&id).into_iter().flat_map(|measured| &measured.samples);
        samples.map(|sample| [sample.curvature.normal.z.abs().min(1.0).acos().to_degrees(), sample.area])
    }

    /// Of the surfaces as they were last at rest.
    pub fn steady(&self) -> &Statistics {
        &self.steady
    }

    pub fn latest(&self) -> &Statistics {
        &self.latest
    }

    /// Surfaces are `in_flux` during a drag or a preview.
    pub fn tick(&mut self, state: &mut EditorState, shown: SurfaceList, in_flux: bool) {
        if let Some((was_in_flux, Some((measured, statistics)))) = state.collect(&mut self.worker, "Measuring") {
            self.measured = measured;
            self.is_held = was_in_flux;
            if !was_in_flux {
                self.steady = statistics.clone();
            }
            self.latest = statistics;
        }
        if !self.is_busy() && (shown != self.asked || (self.is_held && !in_flux)) {
            self.asked.clone_from(&shown);
            self.is_held = false;
            let known = self.measured.clone();
            let sample_count = (TOTAL_SAMPLES / state.document().objects.len().max(1)).min(MAX_SAMPLES);
            self.worker.start(in_flux, move |_| {
                let work = || measure(shown, &known, sample_count);
                if !in_flux {
                    return work();
                }
                let started = Instant::now();
                let result = parallel::on_one_thread(work);
                std::thread::sleep((REST_PER_WORK * started.elapsed()).min(LONGEST_REST));
                result
            });
        }
    }
}

fn measure(shown: SurfaceList, known: &ByObject, sample_count: usize) -> (ByObject, Statistics) {
    let mut measured = Vec::new();
    let mut bounds = Bounds::EMPTY;
    for (id, surface) in shown.0.iter().cloned() {
        bounds = bounds.union(surface.bounds());
        let own = match known.get(&id) {
            Some(known) if known.surface.is(&surface) => known.clone(),
            _ => Arc::new(MeasuredSurface {
                summary: Summary::of(&surface),
                samples: samples(&surface, sample_count),

                surface,
            }),
        };
        measured.push((id, own));
    }
    let all: Vec<&Sample> = measured.iter().flat_map(|(_, own)| &own.samples).collect();
    let statistics = Statistics::of(&all, bounds.diagonal());
    (measured.into_iter().collect(), statistics)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::editor::tasks::panics::assert_told;

    #[test]
    fn a_panic_is_told() {
        assert_told(
            Measurements::new,
            |task| &mut task.worker,
            false,
            |task, state| task.tick(state, SurfaceList::default(), false),
        );
    }
}
