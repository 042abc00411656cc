//! The gesture that paints zones of wind pressure.

use crate::app::editor::state::EditorState;
use crate::app::editor::tasks::ZoneStroke;
use crate::app::editor::viewport::{Viewport, picking, structure};
use crate::app::render::{Mark, View};
use crate::solve::loads::Zone;
use glam::DVec2;

/// Dabs lie at least this share of their radius apart.
const SPACING: f64 = 0.5;

/// Paints all the way `from` where the pointer last was, however fast it has moved.
pub fn paint(stroke: &mut ZoneStroke, state: &EditorState, viewport: &Viewport, [from, to]: [DVec2; 2]) {
    let steps = (2.0 * from.distance(to) / (SPACING * viewport.display.brush_radius)).ceil().max(1.0);
    for step in 1..=steps as usize {
        let Some((_, location)) = picking::surface_at(state, &viewport.view, from.lerp(to, step as f64 / steps)) else {
            continue;
        };
        let radius = viewport.display.brush_radius * viewport.view.world_per_point(location.position);
        if stroke.dabs.iter().all(|(point, _)| point.distance(location.position) > SPACING * radius) {
            stroke.dabs.push((location.position, radius));
        }
    }
}

pub fn marks(stroke: &ZoneStroke, view: &View) -> Vec<Mark> {
    stroke
        .dabs
        .iter()
        .map(|&(point, radius)| structure::zone(&Zone { point: point.into(), radius, coefficient: 1.0 }, view))
        .collect()
}
