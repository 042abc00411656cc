//! The smoothing brush. A stroke is a row of dabs, and one undo step.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::{Viewport, picking};
use crate::geometry::surface::Surface;
use crate::model::document::ObjectId;
use crate::solve::fair::{FairOptions, Smoother};
use glam::DVec2;

/// The pointer moves by this share of the brush's radius from one dab to the next.
const DAB_SPACING: f64 = 0.2;

/// A shell that is ready for dabs. Finding its seams takes longer than a frame, so it is kept from stroke to stroke.
struct Prepared {
    smoother: Smoother,
    /// The object of each of its orders.
    ids: Vec<ObjectId>,
    /// The epoch in which the document has the shell as the smoother does.
    epoch: u64,
}

struct Stroke {
    last_dab: Option<DVec2>,
    /// Whether its undo step is open.
    has_begun: bool,
}

#[derive(Default)]
pub struct SmoothingBrush {
    prepared: Option<Box<Prepared>>,
    stroke: Option<Stroke>,
}

impl SmoothingBrush {
    pub fn is_stroking(&self) -> bool {
        self.stroke.is_some()
    }

    /// Whether the last edit of the document was its own.
    pub fn is_current(&self, state: &EditorState) -> bool {
        self.prepared.as_ref().is_some_and(|prepared| prepared.epoch == state.epoch())
    }

    pub fn press(&mut self, state: &mut EditorState, viewport: &Viewport, screen: DVec2) {
        self.stroke = Some(Stroke { last_dab: None, has_begun: false });
        self.pointer_moved(state, viewport, screen);
    }

    pub fn pointer_moved(&mut self, state: &mut EditorState, viewport: &Viewport, screen: DVec2) {
        let Some(stroke) = &mut self.stroke else { return };
        let radius = viewport.display.brush_radius;
        if stroke.last_dab.is_some_and(|last| last.distance(screen) < DAB_SPACING * radius) {
            return;
        }
        let Some((id, location)) = picking::surface_at(state, &viewport.view, screen) else { return };
        stroke.last_dab = Some(screen);
        // A stroke stays on the shell where it began.
        if !stroke.has_begun
            && !self.prepared.as_ref().is_some_and(|prepared| prepared.epoch == state.epoch() && prepared.has(id))
        {
            self.prepared = Prepared::new(state, id).map(Box::new);
        }
        let Some(prepared) = &mut self.prepared else {
            return state.tell(Severity::Info, "A film follows its frame; Bake it to smooth the surface itself");
        };
        let Some(order) = prepared.ids.iter().position(|&own| own == id) else { return };
        let changes = prepared.smoother.dab(order, location, radius * viewport.view.world_per_point(location.position));
        if changes.is_empty() {
            return;
        }
        if !stroke.has_begun {
            let faces: Vec<ObjectId> = prepared.smoother.faces().map(|face| prepared.ids[face.0]).collect();
            state.edit_objects("Smooth", &faces, |object| object.remember_shape());
            state.begin_drag();
            prepared.epoch = state.epoch();
            stroke.has_begun = true;
        }
        prepared.apply(state, &changes);
    }

    pub fn release(&mut self, state: &mut EditorState) {
        let Some(stroke) = self.stroke.take() else { return };
        match &mut self.prepared {
            Some(prepared) if stroke.has_begun => {
                let changes = prepared.smoother.finish_stroke();
                prepared.apply(state, &changes);
                state.finish_drag();
            }
            Some(_) if stroke.last_dab.is_some() => {
                state.tell(
                    Severity::Info,
                    "Nothing can move here: the points are locked, on an outer edge, or on a plane or a conic",
                );
            }
            _ => {}
        }
    }
}

impl Prepared {
    /// `None` for a film.
    fn new(state: &EditorState, id: ObjectId) -> Option<Self> {
        let seam_marks = state.document().seam_marks();
        let mut ids = Vec::new();
        let mut orders = Vec::new();
        for object in state.document().visible().filter(|object| object.film().is_none()) {
            let Some(surface) = object.surface() else { continue };
            let locked = object.locked_control_points().collect();
            orders.push((
                surface.clone(),
                FairOptions { locked, seam_marks: seam_marks.clone(), ..FairOptions::default() },
            ));
            ids.push(object.id);
        }
        let order = ids.iter().position(|&own| own == id)?;
        let smoother = Smoother::new(&orders, &state.document().visible_surfaces(), order)?;
        Some(Self { smoother, ids, epoch: state.epoch() })
    }

    fn has(&self, id: ObjectId) -> bool {
        self.smoother.faces().any(|face| self.ids[face.0] == id)
    }

    fn apply(&self, state: &mut EditorState, changes: &[(usize, Surface)]) {
        let ids: Vec<ObjectId> = changes.iter().map(|change| self.ids[change.0]).collect();
        state.continue_edit(&ids, |object| {
            if let Some((_, face)) = changes.iter().find(|change| self.ids[change.0] == object.id) {
                object.bake(face.clone());
            }
        });
    }
}
