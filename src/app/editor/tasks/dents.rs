//! The list of dents. Each can be previewed, and then mended or dismissed by itself.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::jobs::{Wake, Worker};
use crate::geometry::surface::Surface;
use crate::model::document::ObjectId;
use crate::solve::fair::{FoundDent, Order, Survey};

/// The objects that are searched, and their orders.
type Asked = (Vec<ObjectId>, Vec<Order>);

pub struct Dents {
    worker: Worker<(), Option<Survey>>,
    asked: Asked,
    /// Of what was asked last.
    survey: Option<Survey>,
    /// The dent that is shown mended, and the faces as they would then be.
    previewed: Option<(usize, Vec<(ObjectId, Surface)>)>,
}

impl Dents {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), asked: Asked::default(), survey: None, previewed: None }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    /// `None` until the surfaces as they now are have been searched.
    pub fn survey(&self) -> Option<&Survey> {
        self.survey.as_ref()
    }

    pub fn found(&self) -> &[FoundDent] {
        self.survey.as_ref().map_or(&[], |survey| &survey.dents)
    }

    pub fn previewed(&self) -> Option<usize> {
        self.previewed.as_ref().map(|previewed| previewed.0)
    }

    pub fn shown_surface(&self, id: ObjectId) -> Option<&Surface> {
        self.previewed.as_ref()?.1.iter().find(|own| own.0 == id).map(|own| &own.1)
    }

    /// `wanted` is empty while nobody looks at the list.
    pub fn tick(&mut self, state: &mut EditorState, wanted: Asked) {
        if wanted != self.asked {
            self.worker.abandon();
            (self.survey, self.previewed) = (None, None);
            self.asked = wanted;
            if !self.asked.0.is_empty() {
                let (orders, others) = (self.asked.1.clone(), state.document().visible_surfaces());
                self.worker.start((), move |monitor| Survey::of(&orders, &others, monitor).ok());
            }
        }
        if let Some(((), survey)) = state.collect(&mut self.worker, "Looking for dents") {
            self.survey = survey.flatten();
            let is_plain = |id: ObjectId| state.object(id).is_some_and(|object| object.film().is_none());
            if let Some(survey) = &mut self.survey {
                survey.dents.retain(|found| is_plain(self.asked.0[found.order()]));
            }
        }
    }

    /// `None` if there is no such dent, or if an edit has come before the list could follow.
    fn current(&self, state: &EditorState, index: usize) -> Option<&FoundDent> {
        let is_current = |(&id, order): (&ObjectId, &Order)| {
            state.object(id).and_then(|object| object.surface()).is_some_and(|own| own.is(&order.0))
        };
        self.found().get(index).filter(|_| self.asked.0.iter().zip(&self.asked.1).all(is_current))
    }

    fn mended_faces(&self, found: &FoundDent) -> Vec<(ObjectId, Surface)> {
        found.mended_faces().into_iter().map(|(order, face)| (self.asked.0[order], face)).collect()
    }

    /// Shows one dent mended, or none.
    pub fn preview(&mut self, index: Option<usize>) {
        self.previewed = index.and_then(|index| Some((index, self.mended_faces(self.found().get(index)?))));
    }

    pub fn mend(&mut self, state: &mut EditorState, index: usize) {
        let Some(found) = self.current(state, index) else { return };
        let faces = self.mended_faces(found);
        let ids: Vec<ObjectId> = faces.iter().map(|face| face.0).collect();
        state.edit_objects("Mend Dent", &ids, |object| {
            if let Some((_, face)) = faces.iter().find(|face| face.0 == object.id) {
                object.remember_shape();
                object.bake(face.clone());
            }
        });
        state.tell(Severity::Info, "The place is rebuilt; Mean shows whether anything is left");
        self.previewed = None;
    }

    /// Locks its points. A document keeps locks, and fairing heeds them everywhere.
    pub fn dismiss(&mut self, state: &mut EditorState, index: usize) {
        let Some(found) = self.current(state, index) else { return };
        let points: Vec<(ObjectId, usize)> =
            found.points().into_iter().map(|(order, point)| (self.asked.0[order], point)).collect();
        let mut ids: Vec<ObjectId> = points.iter().map(|point| point.0).collect();
        ids.dedup();
        state.edit_objects("Dismiss Dent", &ids, |object| {
            let id = object.id;
            object.locked.extend(points.iter().filter(|point| point.0 == id).map(|point| point.1));
        });
        state.tell(
            Severity::Info,
            "Its points are locked, so fairing leaves it. Select them and press Shift+K to free them",
        );
        self.previewed = None;
    }
}
