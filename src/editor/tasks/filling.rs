//! Fills holes, and keeps fills up with their neighbours.

use crate::analysis::Continuity;
use crate::document::{Geometry, Object, ObjectId};
use crate::editor::state::{EditorState, Pick, Severity};
use crate::heights::{EdgeVerdict, EdgeWish, Filled, Hole, fill, holes};
use crate::jobs::{Wake, Worker};
use crate::math::Bounds;
use crate::optimise::{Monitor, SolveError};
use crate::surface::Surface;
use std::collections::HashMap;

/// What a fill was last made for.
#[derive(Clone, PartialEq)]
struct Order {
    neighbours: Vec<Surface>,
    wanted: Vec<Continuity>,
}

enum Job {
    /// In this epoch, beside this face.
    New(u64, ObjectId),
    Follow(ObjectId, Order),
}

pub struct Filling {
    worker: Worker<Job, Result<Filled, SolveError>>,
    answered: HashMap<ObjectId, (Order, Result<Filled, String>)>,
    /// For new fills.
    pub continuity: Continuity,
}

/// The visible surfaces near it. Fills do not count, or two would chase each other.
fn neighbours_of(state: &EditorState, fill: &Object) -> Vec<Surface> {
    let own = fill.bounds();
    let is_near = |other: Bounds| (other.min - own.max).max(own.min - other.max).max_element() < own.diagonal();
    let others = state.document().visible().filter(|other| other.fill.is_none() && is_near(other.bounds()));
    others.filter_map(Object::surface).cloned().collect()
}

fn refill(order: &Order, wishes: &[EdgeWish], monitor: &Monitor) -> Result<Filled, SolveError> {
    let distance = |hole: &Hole| {
        let outline = hole.outline();
        wishes
            .iter()
            .map(|wish| outline.iter().map(|point| point.distance(wish.point)).fold(f64::INFINITY, f64::min))
            .sum::<f64>()
    };
    let size = Bounds::of(wishes.iter().map(|wish| wish.point)).diagonal();
    let found =
        holes(&order.neighbours).0.into_iter().filter(|hole| !hole.is_outer).map(|hole| (distance(&hole), hole));
    let nearest = found.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(distance, hole)| {
        *distance < 0.5 * wishes.len() as f64 * size.max(Bounds::of(hole.outline()).diagonal())
    });
    let (_, hole) = nearest.ok_or_else(|| SolveError::NoFilm("its neighbours no longer close around it".into()))?;
    fill(&hole, &order.neighbours, &hole.wanted(wishes), None, monitor)
}

impl Filling {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), answered: HashMap::new(), continuity: Continuity::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    /// Following a drag is too short to count.
    pub fn progress(&self) -> Option<f32> {
        self.worker.running().filter(|job| matches!(job, Job::New(..))).and(self.worker.progress())
    }

    pub fn cancel(&mut self) {
        self.worker.abandon();
    }

    /// How a fill met its neighbours when it was last made.
    pub fn outcome(&self, id: ObjectId) -> Option<&Result<Filled, String>> {
        self.answered.get(&id).map(|(_, outcome)| outcome)
    }

    /// The `hole` is one of the visible surfaces'.
    pub fn start(&mut self, state: &EditorState, hole: Hole) {
        let Some(neighbour) =
            state.document().visible().filter(|object| object.surface().is_some()).nth(hole.edges[0].face)
        else {
            return;
        };
        let (surfaces, wanted) = (state.document().visible_surfaces(), vec![self.continuity; hole.edges.len()]);
        self.worker.abandon();
        self.worker.start(Job::New(state.epoch(), neighbour.id), move |monitor| {
            fill(&hole, &surfaces, &wanted, None, monitor)
        });
    }

    /// Of one edge, or of all.
    pub fn set_continuity(state: &mut EditorState, id: ObjectId, edge: Option<usize>, continuity: Continuity) {
        state.edit_objects("Continuity", &[id], |object| {
            for (_, wish) in
                object.fill.iter_mut().flatten().enumerate().filter(|own| edge.is_none_or(|edge| edge == own.0))
            {
                wish.continuity = continuity;
            }
        });
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        match state.collect(&mut self.worker, "Filling") {
            Some((Job::New(epoch, neighbour), Some(outcome))) if epoch == state.epoch() => match outcome {
                Ok(filled) => {
                    let (name, mut face) = (state.document().unused_name("Fill"), None);
                    state.edit("Fill", |document| face = Some(document.add_fill(&filled, &name, neighbour)));
                    state.selection = face.into_iter().map(Pick::Object).collect();
                }
                Err(error) => state.tell(Severity::Error, format!("The hole was not filled: {error}.")),
            },
            Some((Job::Follow(id, order), outcome)) => {
                let outcome = outcome.map_or(Err("an internal error stopped the work".into()), |own| {
                    own.map_err(|error| error.to_string())
                });
                let is_current = state
                    .object(id)
                    .and_then(|object| Self::order(state, object))
                    .is_some_and(|now| now.wanted == order.wanted);
                // A fill that was just opened or made is only measured.
                if let (Ok(filled), true) = (&outcome, is_current && self.answered.contains_key(&id)) {
                    state.derive(id, |object| {
                        (object.geometry, object.fill) =
                            (Geometry::Surface(filled.surface.clone()), Some(filled.wishes()))
                    });
                }
                self.answered.insert(id, (order, outcome));
            }
            _ => {}
        }
        self.answered.retain(|&id, _| state.object(id).is_some());
        let is_due =
            |(object, order): &(&Object, Order)| self.answered.get(&object.id).is_none_or(|(last, _)| last != order);
        let due =
            state.document().visible().filter_map(|object| Some((object, Self::order(state, object)?))).find(is_due);
        if let Some((object, order)) = due.filter(|_| !self.is_busy()) {
            let wishes = object.fill.clone().unwrap_or_default();
            self.worker.start(Job::Follow(object.id, order.clone()), move |monitor| refill(&order, &wishes, monitor));
        }
    }

    fn order(state: &EditorState, object: &Object) -> Option<Order> {
        let wanted = object.fill.as_ref()?.iter().map(|wish| wish.continuity).collect();
        Some(Order { neighbours: neighbours_of(state, object), wanted })
    }

    /// The edges of the selected fills, each with its number from 1.
    pub fn verdicts(&self, state: &EditorState) -> Vec<(usize, &EdgeVerdict)> {
        let mut all = Vec::new();
        for object in state.objects(state.selection.objects()) {
            all.extend((1..).zip(self.outcome(object.id).into_iter().flatten().flat_map(|filled| &filled.edges)));
        }
        all
    }
}
