//! The gesture that paints zones of wind pressure.

use crate::app::editor::state::EditorState;
use crate::app::editor::tasks::ZoneStroke;
use crate::app::editor::viewport::{Viewport, picking, structure};
use crate::app::render::{Mark, View};
use crate::solve::loads::Zone;
use glam::DVec2;

/// Dabs lie at least this share of their radius apart.
const SPACING: f64 = 0.5;

pub fn dab(stroke: &mut ZoneStroke, state: &EditorState, viewport: &Viewport, screen: DVec2) {
    let Some((_, location)) = picking::surface_at(state, &viewport.view, screen) else { return };
    let radius = viewport.display.brush_radius * viewport.view.world_per_point(location.position);
    if stroke.dabs.iter().all(|(point, _)| point.distance(location.position) > SPACING * radius) {
        stroke.dabs.push((location.position, radius));
    }
}

pub fn marks(stroke: &ZoneStroke, view: &View) -> Vec<Mark> {
    stroke
        .dabs
        .iter()
        .map(|&(point, radius)| structure::zone(&Zone { point: point.into(), radius, coefficient: 1.0 }, view))
        .collect()
}
