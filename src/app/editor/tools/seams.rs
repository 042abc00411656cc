//! The gesture that draws, moves and deletes the seams of a pattern.

use super::Controls;
use super::controls::CLICK_SLACK;
use crate::app::editor::state::EditorState;
use crate::app::editor::tasks::SeamStroke;
use crate::app::editor::viewport::{Palette, picking};
use crate::app::render::{Layer, Mark, View};
use glam::DVec2;

/// How near the pointer must be to a seam, in points.
const REACH: f64 = 9.0;

pub struct SeamDrag {
    start: DVec2,
    pub stroke: SeamStroke,
}

impl SeamDrag {
    /// `None` beside the surfaces.
    pub fn new(state: &EditorState, view: &View, controls: &Controls, screen: DVec2) -> Option<Self> {
        let (object, location) = picking::surface_at(state, view, screen)?;
        let (from, keys) = (location.position, controls.modifiers);
        let reach = REACH * view.world_per_point(from);
        Some(Self {
            start: screen,
            stroke: SeamStroke { object, from, to: None, reach, deletes: keys.shift, eases: keys.control },
        })
    }

    /// Off the surface, the stroke keeps its last point on it.
    pub fn pointer_moved(&mut self, state: &EditorState, view: &View, screen: DVec2) {
        let hit = picking::surface_at(state, view, screen).filter(|(object, _)| *object == self.stroke.object);
        if let Some((_, location)) = hit.filter(|_| screen.distance(self.start) > CLICK_SLACK) {
            self.stroke.to = Some(location.position);
        }
    }

    pub fn marks(&self) -> Vec<Mark> {
        Vec::from_iter(
            self.stroke.to.map(|to| Mark::line(Layer::Overlay, [self.stroke.from, to], Palette::SELECTED, 2.5)),
        )
    }
}
