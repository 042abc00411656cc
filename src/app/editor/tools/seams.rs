//! The gesture that draws, moves and deletes the seams of a pattern.

use super::Controls;
use super::controls::CLICK_SLACK;
use crate::app::editor::state::EditorState;
use crate::app::editor::tasks::SeamStroke;
use crate::app::editor::viewport::{Palette, picking};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::math::Rule;
use glam::DVec2;

/// How near the pointer must be to a seam, in points.
const REACH: f64 = 9.0;
/// A drawn line is followed over the surface in so many steps, which tell narrow plates apart from afar.
const STEPS: usize = 400;

pub struct SeamDrag {
    /// Where it began on the screen, and where it is.
    ends: [DVec2; 2],
    /// `None` for a drag that began beside the surfaces, which can only draw.
    stroke: Option<SeamStroke>,
}

impl SeamDrag {
    pub fn new(state: &EditorState, view: &View, controls: &Controls, screen: DVec2) -> Self {
        let stroke = picking::surface_at(state, view, screen).map(|(object, location)| {
            let (from, keys) = (location.position, controls.modifiers);
            let reach = REACH * view.world_per_point(from);
            SeamStroke { object, from, to: None, path: Vec::new(), reach, deletes: keys.shift, eases: keys.control }
        });
        Self { ends: [screen; 2], stroke }
    }

    /// Off the surface, the stroke keeps its last point on it.
    pub fn pointer_moved(&mut self, state: &EditorState, view: &View, screen: DVec2) {
        self.ends[1] = screen;
        if let Some(stroke) = self.stroke.as_mut().filter(|_| screen.distance(self.ends[0]) > CLICK_SLACK)
            && let Some((object, location)) = picking::surface_at(state, view, screen)
            && object == stroke.object
        {
            stroke.to = Some(location.position);
        }
    }

    /// `None` if it has met no surface.
    pub fn finish(self, state: &EditorState, view: &View) -> Option<SeamStroke> {
        let [start, end] = self.ends;
        if start.distance(end) <= CLICK_SLACK {
            return self.stroke;
        }
        let mut places = Rule::trapezoid(STEPS).nodes.into_iter().map(|share| start.lerp(end, share));
        let (object, first) = places.find_map(|place| picking::surface_at(state, view, place))?;
        let mut path = vec![first.position];
        path.extend(
            places.filter_map(|place| Some(picking::surface_among(state.object(object), view, place)?.1.position)),
        );
        let (from, to) = (first.position, path[1..].last().copied());
        Some(match self.stroke {
            Some(stroke) => SeamStroke { to: stroke.to.or(to), path, ..stroke },
            None => SeamStroke { object, from, to, path, reach: 0.0, deletes: false, eases: false },
        })
    }

    pub fn marks(&self, view: &View) -> Vec<Mark> {
        vec![Mark::line(Layer::Overlay, self.ends.map(|end| view.unproject(end)), Palette::SELECTED, 2.5)]
    }
}
