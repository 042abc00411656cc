//! The distance between two points that are clicked: handles, or else points of surfaces.

use crate::app::editor::state::EditorState;
use crate::app::editor::viewport::{Palette, Viewport, picking};
use crate::app::render::{Layer, Mark};
use crate::model::document::Units;
use glam::{DVec2, DVec3};

#[derive(Default)]
pub struct Ruler {
    /// Up to two.
    clicked: Vec<DVec3>,
    hover: Option<DVec3>,
}

impl Ruler {
    pub fn pointer_moved(&mut self, state: &EditorState, viewport: &Viewport, screen: Option<DVec2>) {
        self.hover = screen.and_then(|screen| {
            let on_surface = || Some(picking::surface_at(state, &viewport.view, screen)?.1.position);
            picking::snap_point(state, viewport, screen, |_, _| false).or_else(on_surface)
        });
    }

    /// A third click begins anew.
    pub fn press(&mut self, state: &EditorState, viewport: &Viewport, screen: DVec2) {
        self.pointer_moved(state, viewport, Some(screen));
        if self.clicked.len() == 2 {
            self.clicked.clear();
        }
        self.clicked.extend(self.hover);
    }

    fn ends(&self) -> Option<[DVec3; 2]> {
        Some([*self.clicked.first()?, self.clicked.get(1).copied().or(self.hover)?])
    }

    pub fn readout(&self, units: Units) -> Option<String> {
        let [from, to] = self.ends()?;
        let [direct, level, rise] =
            [to.distance(from), (to - from).truncate().length(), to.z - from.z].map(|own| units.describe(own, 5));
        Some(format!("{direct}\n{level} in plan, {rise} in height"))
    }

    pub fn marks(&self, palette: &Palette) -> Vec<Mark> {
        let dots = self
            .clicked
            .iter()
            .chain(&self.hover)
            .map(|&point| Mark::round(Layer::Overlay, point, Palette::SELECTED, palette.rim, 9.0));
        self.ends()
            .map(|ends| Mark::line(Layer::Overlay, ends, Palette::SELECTED, 2.0))
            .into_iter()
            .chain(dots)
            .collect()
    }
}
