//! Measures parts in the background: their open edges or their volume, and how the visible ones float.
//!
//! A job is never given up for a newer one, so that the figures go on changing during a drag.

use crate::app::editor::state::{EditorState, Severity, scope};
use crate::app::jobs::{Wake, Worker};
use crate::geometry::math::round_step;
use crate::geometry::surface::Surface;
use crate::model::document::Object;
use crate::solve::intersect::Accuracy;
use crate::solve::solid::{Hydrostatics, PartMeasures, hydrostatics, tight_bounds};
use glam::DVec3;

/// A first waterline lies at this share of the hull's depth.
const USUAL_DRAUGHT: f64 = 0.3;

#[derive(Clone, Default)]
struct Question {
    /// The active part comes first, even if there is none.
    parts: Vec<Vec<Surface>>,
    /// The surfaces afloat, and the waterline.
    hull: Option<(Vec<Surface>, f64)>,
    is_draft: bool,
}

#[derive(Default)]
pub struct SolidFigures {
    /// The active part comes first.
    pub parts: Vec<Option<PartMeasures>>,
    /// The sides of the box around the active part.
    pub size: Option<DVec3>,
    pub afloat: Option<Result<Hydrostatics, String>>,
}

impl SolidFigures {
    pub fn active_part(&self) -> Option<&PartMeasures> {
        self.parts.first()?.as_ref()
    }
}

pub struct Solids {
    worker: Worker<(), SolidFigures>,
    asked: Question,
    pub figures: SolidFigures,
}

fn are_same(a: &[Surface], b: &[Surface]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is(b))
}

impl Question {
    fn of(state: &EditorState, wants_all_parts: bool) -> Self {
        let document = state.document();
        let active = scope::active(state).filter(|active| active.film().is_none() && !active.is_speck());
        let is_active = |object: &&Object| {
            active.is_some_and(|active| {
                active.id == object.id || (active.part.is_some() && active.part_id() == object.part_id())
            })
        };
        let mut parts =
            vec![document.visible().filter(is_active).filter_map(|object| object.surface().cloned()).collect()];
        if wants_all_parts {
            parts.extend(document.visible_parts().into_iter().map(|(_, faces)| faces));
        }
        let hull = document.aids.waterline.map(|level| (document.visible_surfaces(), level));
        let is_draft = hull.is_some() && (state.is_dragging() || state.has_pending_recipe());
        Self { parts, hull, is_draft }
    }

    fn is(&self, other: &Self) -> bool {
        let is_same_hull = match (&self.hull, &other.hull) {
            (Some(a), Some(b)) => are_same(&a.0, &b.0) && a.1 == b.1,
            (a, b) => a.is_none() && b.is_none(),
        };
        let are_same_parts =
            self.parts.len() == other.parts.len() && self.parts.iter().zip(&other.parts).all(|(a, b)| are_same(a, b));
        is_same_hull && are_same_parts && self.is_draft == other.is_draft
    }
}

impl Solids {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), asked: Question::default(), figures: SolidFigures::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn tick(&mut self, state: &mut EditorState, wants_all_parts: bool) {
        if let Some(((), figures)) = state.collect(&mut self.worker, "Measuring") {
            self.figures = figures.unwrap_or_default();
        }
        let question = Question::of(state, wants_all_parts);
        if self.is_busy() || question.is(&self.asked) {
            return;
        }
        self.asked = question.clone();
        if question.hull.is_none() && question.parts.iter().all(Vec::is_empty) {
            self.figures = SolidFigures::default();
            return;
        }
        self.worker.start((), move |monitor| {
            let accuracy = if question.is_draft { Accuracy::Draft } else { Accuracy::Full };
            let bounds = tight_bounds(&question.parts[0]);
            SolidFigures {
                size: (!bounds.is_empty()).then(|| bounds.max - bounds.min),
                parts: question
                    .parts
                    .iter()
                    .map(|faces| (!faces.is_empty()).then(|| PartMeasures::of(faces)))
                    .collect(),
                afloat: question.hull.map(|(faces, level)| {
                    hydrostatics(&faces, level, accuracy, monitor).map_err(|error| error.to_string())
                }),
            }
        });
    }

    /// Gives the document a waterline, or takes it away.
    pub fn toggle_waterline(state: &mut EditorState) {
        if state.document().aids.waterline.is_some() {
            return state.edit("Remove Waterline", |document| document.aids.waterline = None);
        }
        let bounds = tight_bounds(&state.document().visible_surfaces());
        let depth = bounds.max.z - bounds.min.z;
        if depth <= 0.0 {
            return state.tell(Severity::Info, "The surfaces lie level, so they cannot float");
        }
        let step = round_step(0.05 * depth);
        // A hull that reaches well under z = 0 was drawn about its waterline.
        let is_about_zero = bounds.min.z < -0.1 * depth && bounds.max.z > -step;
        let level = if is_about_zero { 0.0 } else { ((bounds.min.z + USUAL_DRAUGHT * depth) / step).round() * step };
        state.edit("Waterline", |document| document.aids.waterline = Some(level));
    }
}
