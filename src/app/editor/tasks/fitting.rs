//! Reads scans and shows their points, and matches a surface to its neighbours.

use crate::app::editor::state::{EditorState, Severity, scope};
use crate::app::jobs::{Wake, Worker};
use crate::app::render::{Batch, Layer, Mark, ramp};
use crate::geometry::analysis::{Continuity, Joint};
use crate::geometry::math::significant;
use crate::geometry::surface::Surface;
use crate::model::document::Made;
use crate::model::document::{Object, ObjectId};
use crate::model::formats::{self, Assumptions, Opened};
use crate::solve::fair::matched;

use glam::DVec3;
use std::path::PathBuf;
use std::sync::Arc;

/// More dots than this would hide each other.
const MAX_DOTS: usize = 20_000;
const DOT_WIDTH: f32 = 3.5;
const STRAY_WIDTH: f32 = 9.0;
const PLAIN_DOT: [u8; 4] = [150, 165, 190, 255];
const STRAY_DOT: [u8; 4] = [255, 40, 200, 255];
/// The dots have their full colour at so many times the RMS deviation.
const RANGE_IN_RMS: f64 = 3.0;

enum Outcome {
    Read(Box<Opened>),
    Matched(ObjectId, Surface, Joint),
}

pub struct Fitting {
    /// Tagged with the epoch.
    worker: Worker<u64, Result<Outcome, String>>,
    /// The newest fit in the document, and its points coloured by their deviation.
    last: Option<(Arc<Made>, Batch)>,
}

/// The one selected surface, if there are others for it to meet.
pub fn matchable(state: &EditorState) -> Option<(&Object, &Surface)> {
    let [id] = scope::targets(state)[..] else { return None };
    let object = state
        .object(id)
        .filter(|_| state.document().visible().any(|other| other.id != id && other.surface().is_some()))?;
    Some((object, object.surface()?))
}

fn dots(points: &[DVec3], colour: impl Fn(usize) -> [u8; 4]) -> impl Iterator<Item = Mark> {
    let shown = points.iter().enumerate().step_by(points.len().div_ceil(MAX_DOTS).max(1));
    shown.map(move |(index, &point)| Mark::round(Layer::Model, point, colour(index), colour(index), DOT_WIDTH))
}

impl Fitting {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), last: None }
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    pub fn cancel(&mut self) {
        self.worker.abandon();
    }

    /// A file that states no unit is taken in the document's.
    pub fn read(&mut self, state: &EditorState, path: PathBuf) {
        let assumptions = Assumptions { units: Some(state.document().units), ..Assumptions::default() };
        self.worker.abandon();
        self.worker.start(state.epoch(), move |_| {
            formats::open_scan(&path, &assumptions)
                .map(|opened| Outcome::Read(opened.into()))
                .map_err(|error| error.to_string())
        });
    }

    pub fn match_edges(&mut self, state: &EditorState, continuity: Continuity) {
        let Some((object, surface)) = matchable(state) else { return };
        let (id, surface, locked): (_, _, Vec<usize>) =
            (object.id, surface.clone(), object.locked_control_points().collect());
        let mut neighbours = state.document().visible_surfaces();
        neighbours.retain(|other| !other.is(&surface));
        self.worker.abandon();
        self.worker.start(state.epoch(), move |monitor| {
            let (surface, left) = matched(&surface, &locked, &neighbours, continuity, monitor)
                .map_err(|error| format!("It was not matched: {error}."))?;
            Ok(Outcome::Matched(id, surface, left))
        });
    }

    /// Returns whether a file's objects have arrived.
    pub fn tick(&mut self, state: &mut EditorState) -> bool {
        self.colour_newest_fit(state);
        let Some((epoch, Some(outcome))) = state.collect(&mut self.worker, "Fitting") else { return false };
        let units = state.document().units;
        match outcome {
            Err(reason) => state.tell(Severity::Error, reason),
            Ok(Outcome::Read(opened)) => return add_read(state, *opened),
            Ok(_) if epoch != state.epoch() => {
                state.tell(Severity::Warning, "The result was dropped, because the document changed meanwhile.")
            }
            Ok(Outcome::Matched(id, surface, left)) => {
                state.edit_objects("Match", &[id], |object| {
                    object.remember_shape();
                    object.bake(surface.clone());
                });
                let [gap, kink] = [units.describe(left.gap, 2), significant(left.kink_degrees, 2)];
                state.tell(Severity::Info, format!("Matched, with a gap of {gap} and a kink of {kink}° left"));
            }
        }
        false
    }

    fn colour_newest_fit(&mut self, state: &EditorState) {
        let results = state.document().visible().filter_map(|object| object.construction()?.made.as_ref());
        let Some((made, (points, fitted))) = results.filter_map(|made| Some((made, made.fit.as_ref()?))).last() else {
            return self.last = None;
        };
        if self.last.as_ref().is_some_and(|(known, _)| Arc::ptr_eq(known, made)) {
            return;
        }
        let full_colour = (RANGE_IN_RMS * fitted.rms_deviation).max(f64::MIN_POSITIVE);
        let colour = |index: usize| {
            let [r, g, b] = ramp(fitted.deviations[index].unwrap_or(0.0) / full_colour);
            [r, g, b, 255]
        };
        let strays = points.iter().zip(&fitted.deviations).filter(|(_, deviation)| deviation.is_none()).take(MAX_DOTS);
        let strays = strays.map(|(&point, _)| Mark::square(Layer::Overlay, point, STRAY_DOT, STRAY_DOT, STRAY_WIDTH));
        self.last = Some((made.clone(), dots(points, colour).chain(strays).collect::<Vec<_>>().into()));
    }

    /// The visible scans; by their deviation, after a fit. They give way while the face is being inspected.
    pub fn marks(&self, state: &EditorState, is_inspected: bool) -> Batch {
        match &self.last {
            Some(_) if is_inspected => Vec::new().into(),
            Some((_, marks)) if state.curves_and_scans().next().is_some() => marks.clone(),
            _ => state
                .curves_and_scans()
                .flat_map(|object| dots(object.scan(), |_| PLAIN_DOT))
                .collect::<Vec<_>>()
                .into(),
        }
    }
}

/// An empty document takes the file's unit.
fn add_read(state: &mut EditorState, opened: Opened) -> bool {
    if state.document().objects.is_empty() {
        state.edit("Import Scan", |document| *document = opened.document);
    } else {
        match opened.document.in_units(state.document().units) {
            Ok(converted) => state.add_objects("Import Scan", converted.objects),
            Err(error) => {
                state.tell(Severity::Error, error);
                return false;
            }
        }
    }
    state.report("The scan is in. Fit a Face makes a surface of it".into(), &opened.warnings);
    true
}
