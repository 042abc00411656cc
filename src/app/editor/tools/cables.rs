//! Makes edges cables, and sets a cable's sag by dragging its middle.

use super::Controls;
use super::controls::CLICK_SLACK;
use crate::app::editor::state::EditorState;
use crate::app::editor::viewport::forces::middle_of;
use crate::app::editor::viewport::{Palette, marks, picking};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::surface::Curve;
use crate::model::document::FilmEdge;
use crate::solve::membrane::{Cable, ends_of};
use glam::DVec2;

/// How near the pointer must be to an edge, in points.
const REACH: f64 = 10.0;
/// A drag keeps between these sags. Neighbours touch well before the second.
const SAGS: [f64; 2] = [0.005, 0.4];
/// It sets whole tenths of a percent.
const STEPS_PER_UNIT: f64 = 1000.0;
/// A sag that is seen end on, and shorter than this many points, is dragged as if it were so long.
const LEAST_LEVER: f64 = 12.0;

pub fn edge_at(state: &EditorState, view: &View, screen: DVec2) -> Option<FilmEdge> {
    let edges = state.document().film_edges().into_iter();
    let near = edges.map(|edge| (picking::distance_to_curve(edge.shown(), view, screen), edge));
    near.filter(|(distance, _)| *distance < REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, edge)| edge)
}

/// The cable whose middle is under the pointer.
pub fn middle_at(state: &EditorState, view: &View, screen: DVec2) -> Option<FilmEdge> {
    let is_near = |curve: &Curve| view.project(middle_of(curve)).is_some_and(|at| at.distance(screen) < REACH);
    if !state.loads().cables.iter().any(|cable| is_near(&cable.curve)) {
        return None;
    }
    state.document().film_edges().into_iter().find(|edge| edge.load.is_some() && is_near(edge.shown()))
}

pub fn highlight(edge: &FilmEdge, view: &View) -> Vec<Mark> {
    let mut all = Vec::new();
    marks::curve(&mut all, edge.shown(), Layer::Overlay, Palette::SELECTED, view);
    all
}

pub struct SagDrag {
    edge: Curve,
    first_sag: f64,
    start: DVec2,
    /// On the screen, from the middle of the chord to that of the cable.
    lever: DVec2,
    /// `None` until the pointer has moved, and the undo step has begun.
    sag: Option<f64>,
    epoch: u64,
}

impl SagDrag {
    /// `None` unless the edge hangs as a cable.
    pub fn new(state: &EditorState, edge: &FilmEdge, view: &View, screen: DVec2) -> Option<Self> {
        let load = edge.load.as_ref()?;
        let [start, end] = ends_of(&load.curve);
        let lever = view.project(middle_of(&load.curve))? - view.project(start.midpoint(end))?;
        Some(Self {
            edge: edge.drawn.clone(),
            first_sag: load.sag,
            start: screen,
            lever: lever.normalize_or(DVec2::Y) * lever.length().max(LEAST_LEVER),
            sag: None,
            epoch: state.epoch(),
        })
    }

    pub fn is_outdated(&self, state: &EditorState) -> bool {
        self.epoch != state.epoch()
    }

    pub fn readout(&self) -> String {
        format!("Sag {:.1}%", 100.0 * self.sag.unwrap_or(self.first_sag))
    }

    pub fn pointer_moved(&mut self, state: &mut EditorState, controls: &Controls, screen: DVec2) {
        if self.sag.is_none() && screen.distance(self.start) <= CLICK_SLACK {
            return;
        }
        let growth = (screen - self.start).dot(self.lever) / self.lever.length_squared();
        let steps = if controls.modifiers.control { 0.1 * STEPS_PER_UNIT } else { STEPS_PER_UNIT };
        let sag = ((self.first_sag * (1.0 + growth) * steps).round() / steps).clamp(SAGS[0], SAGS[1]);
        match self.sag.replace(sag) {
            Some(last) if last == sag => {}
            Some(_) => state.continue_with(|document| document.set_cable(&self.edge, Some(Cable::Sag(sag)))),
            None => {
                state.edit("Sag", |document| document.set_cable(&self.edge, Some(Cable::Sag(sag))));
                state.begin_drag();
                self.epoch = state.epoch();
            }
        }
    }
}
