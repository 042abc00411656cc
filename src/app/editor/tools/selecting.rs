//! Selecting by click, box and brush. A press on what is selected, on a handle or on the gizmo drags it.

use super::controls::CLICK_SLACK;
use super::elements::element_at;
use super::{Controls, Motion, Transform, gizmo, movers};
use crate::app::editor::state::{Circle, EditorState, Pick, Selection, scope};
use crate::app::editor::viewport::{HandleRule, Toggle, Viewport, extent, picking};
use crate::geometry::math::polygon::distance_to_segment;
use glam::DVec2;

/// Within this many points, about its own radius, a handle wins over the gizmo.
const ON_HANDLE: f64 = 6.6;

#[derive(Default)]
pub struct Selecting {
    pub hover: Option<Pick>,
    /// That of the gizmo's part under the pointer.
    pub hovered_motion: Option<Motion>,
    marquee: Option<Marquee>,
}

/// A click on `pick`, or a box once the pointer moves.
struct Marquee {
    from: DVec2,
    to: DVec2,
    pick: Option<Pick>,
}

impl Selecting {
    pub fn is_pressed(&self) -> bool {
        self.marquee.is_some()
    }

    /// The top left and bottom right of the box, while there is one.
    pub fn selection_box(&self) -> Option<[DVec2; 2]> {
        let &Marquee { from, to, .. } = self.marquee.as_ref()?;
        (from.distance(to) > CLICK_SLACK).then(|| [from.min(to), from.max(to)])
    }

    pub fn pointer_moved(&mut self, state: &EditorState, viewport: &Viewport, controls: &Controls) {
        match (&mut self.marquee, controls.pointer) {
            (Some(marquee), Some(screen)) => marquee.to = screen,
            (Some(_), None) => {}
            (None, Some(screen)) => self.hover_at(state, viewport, controls, screen),
            (None, None) => *self = Self::default(),
        }
    }

    /// A handle right under the pointer wins over the gizmo, and the gizmo over all else.
    fn hover_at(&mut self, state: &EditorState, viewport: &Viewport, controls: &Controls, screen: DVec2) {
        *self = Self { hover: picking::pick(state, viewport, screen), ..Self::default() };
        let handle = self.hover.and_then(|pick| viewport.view.project(scope::position_of(state, pick)?));
        if viewport.handle_rule == HandleRule::None || handle.is_some_and(|at| at.distance(screen) < ON_HANDLE) {
            return;
        }
        let parts = gizmo::parts(state, &viewport.display, &viewport.view, controls.gizmo_mode);
        self.hovered_motion = gizmo::motion_at(&parts, screen);
        if self.hovered_motion.is_some() {
            self.hover = None;
        }
    }

    /// Returns the drag that the press begins, if it begins one.
    pub fn press(
        &mut self,
        state: &mut EditorState,
        viewport: &Viewport,
        controls: &Controls,
        screen: DVec2,
    ) -> Option<Transform> {
        self.hover_at(state, viewport, controls, screen);
        let grabbed = match self.hover {
            None if self.hovered_motion.is_some() => scope::pivot(state),
            _ if controls.modifiers.shift => None,
            Some(pick @ Pick::Point { object, point }) => {
                if !state.selection.contains(pick) {
                    // A circle moves as one, and so stays a circle.
                    let whole =
                        |object| Some(Circle::at(object, point).filter(|circle| circle.is_closed)?.picks(object));
                    state.selection = state.object(object).and_then(whole).unwrap_or(vec![pick]).into_iter().collect();
                }
                scope::position_of(state, pick)
            }
            _ if let Some(picks) = element_at(state, &viewport.view, controls.element, screen) => {
                scope::pivot(state).filter(|_| picks.iter().all(|&pick| state.selection.contains(pick)))
            }
            Some(pick) if state.selection.contains(pick) => scope::pivot(state),
            _ => None,
        };
        let Some(pivot) = grabbed else {
            self.marquee = Some(Marquee { from: screen, to: screen, pick: self.hover });
            return None;
        };
        let movers = movers::of_selection(state, &viewport.display, controls.mirror, pivot);
        Transform::new(state, viewport, self.hovered_motion.unwrap_or(Motion::Free), pivot, movers, screen)
    }

    pub fn release(&mut self, state: &mut EditorState, viewport: &Viewport, controls: &Controls) {
        let corners = self.selection_box();
        let Some(marquee) = self.marquee.take() else { return };
        if !controls.modifiers.shift {
            state.selection = Selection::default();
        }
        if let Some([low, high]) = corners {
            select_within(state, viewport, |at| at.cmpge(low).all() && at.cmple(high).all());
        } else if !matches!(marquee.pick, Some(Pick::Point { .. }))
            && let Some(picks) = element_at(state, &viewport.view, controls.element, marquee.from)
        {
            let is_new = !picks.iter().all(|&pick| state.selection.contains(pick));
            state.selection.set(picks, is_new);
        } else if let Some(pick) = marquee.pick {
            state.selection.toggle(pick);
        }
    }
}

fn handles_within(state: &EditorState, viewport: &Viewport, is_inside: impl Fn(DVec2) -> bool) -> Vec<Pick> {
    picking::handles_on_screen(state, viewport)
        .into_iter()
        .filter(|(_, at)| is_inside(*at))
        .map(|(pick, _)| pick)
        .collect()
}

/// Takes the handles inside, and those objects that lie wholly inside and show none.
fn select_within(state: &mut EditorState, viewport: &Viewport, is_inside: impl Fn(DVec2) -> bool) {
    let mut picks = handles_within(state, viewport, &is_inside);
    for object in state.document().visible().filter(|object| !viewport.shows_handles(state, object)) {
        let points = if object.is_trimmed() || !object.scan().is_empty() {
            extent::points_of(object)
        } else {
            object.control_points().to_vec()
        };
        if points.into_iter().all(|point| viewport.view.project(point).is_some_and(&is_inside)) {
            picks.push(Pick::Object(object.id));
        }
    }
    state.selection.set(picks, true);
}

/// One stretch of a stroke of the brush, however fast that is. Shift rubs out.
pub fn paint(state: &mut EditorState, viewport: &Viewport, controls: &Controls, [last, screen]: [DVec2; 2]) {
    let is_under_brush = |at: DVec2| distance_to_segment(at, [last, screen]) <= viewport.display.brush_radius;
    let mut picks = handles_within(state, viewport, is_under_brush);
    // The faces of a large part show no handles until they are painted on.
    if viewport.display.has(Toggle::Handles)
        && let Some(face) = picking::surface_at(state, &viewport.view, screen).and_then(|(id, _)| state.object(id))
    {
        let handles = picking::handles_of(face, &viewport.view);
        picks.extend(handles.into_iter().filter(|(_, at)| is_under_brush(*at)).map(|(pick, _)| pick));
    }
    let wholes: Vec<Pick> = state.selection.whole_objects().map(Pick::Object).collect();
    state.selection.set(wholes, false);
    state.selection.set(picks, !controls.modifiers.shift);
}
