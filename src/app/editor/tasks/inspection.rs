//! Keeps the [`Findings`] up with the surfaces and with the overlays that are switched on.

use super::{Findings, Overlays};
use crate::app::editor::state::EditorState;
use crate::app::editor::viewport::{Display, Ranges, Toggle};
use crate::app::jobs::{Wake, Worker};
use crate::app::render::Shading;
use crate::geometry::mesh::{Field, multiples};
use crate::geometry::surface::Surface;
use crate::model::document::{Object, ObjectId};

/// Levels are left out over the outermost percent of the area, where a singular corner would have hundreds.
const LEVEL_PERCENTILES: [f64; 2] = [1.0, 99.0];

pub struct Inspection {
    worker: Worker<(), Findings>,
    asked: Overlays,
    findings: Findings,
}

impl Inspection {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), asked: Overlays::default(), findings: Findings::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// What the display settings ask for. A preview deviates from the document, and else a surface from its past.
    pub fn wanted(state: &EditorState, ranges: &Ranges, shown: &[(ObjectId, Surface)], is_preview: bool) -> Overlays {
        let display = ranges.display;
        let has_labels = display.has(Toggle::Contours) && display.has(Toggle::Labels) && !state.is_dragging();
        let mut wanted = Overlays {
            labels: has_labels.then(|| contour_levels(ranges)),
            sections: display.has(Toggle::Sections).then(|| section_planes(display)),
            boundary_combs: display.has(Toggle::BoundaryCombs).then_some(display.comb_scale),
            isocurve_combs: display.has(Toggle::IsocurveCombs).then_some(display.comb_scale),
            joints: display.has(Toggle::Joints),
            ..Overlays::default()
        };
        if display.shading == Shading::Deviation {
            for (id, surface) in shown {
                let Some(object) = state.object(*id) else { continue };
                if let Some(earlier) = if is_preview { object.surface() } else { object.earlier.as_ref() } {
                    wanted.deviations.push((*id, [surface.clone(), earlier.clone()]));
                }
            }
        }
        if wanted != Overlays::default() {
            wanted.surfaces = shown.iter().map(|(_, surface)| surface.clone()).collect();
        }
        if wanted.boundary_combs.is_some() {
            wanted.curves = state.document().visible().filter_map(Object::curve).cloned().collect();
        }
        wanted
    }

    pub fn tick(&mut self, state: &mut EditorState, wanted: Overlays) {
        if let Some(((), findings)) = state.collect(&mut self.worker, "Inspecting") {
            self.findings = findings.unwrap_or_default();
        }
        if wanted != self.asked && !self.is_busy() {
            self.asked = wanted.clone();
            self.worker.start((), move |monitor| wanted.find(monitor));
        }
    }
}

/// The contours' quantity and levels.
pub fn contour_levels(ranges: &Ranges) -> (Field, Vec<f64>) {
    let contours = ranges.contours();
    let values = ranges.steady.curvature(contours.of);
    let field = if contours.of == Shading::Mean { Field::Mean } else { Field::Gaussian };
    (field, multiples(contours.spacing, LEVEL_PERCENTILES.map(|percent| values.percentile(percent))))
}

/// The sections' coordinate, and the number of planes.
pub fn section_planes(display: &Display) -> (Field, usize) {
    ([Field::X, Field::Y, Field::Z][display.section_axis % 3], display.section_count.max(1) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::editor::tasks::panics::assert_told;

    #[test]
    fn a_panic_is_told() {
        assert_told(Inspection::new, |task| &mut task.worker, (), |task, state| task.tick(state, Overlays::default()));
    }
}
