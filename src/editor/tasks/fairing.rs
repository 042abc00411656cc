//! Fairing with a live preview. The document changes only when the preview is accepted.
//!
//! The preview follows the options and the selection, and ends with any edit.

use crate::document::{Object, ObjectId};
use crate::editor::state::{EditorState, Pick, Severity, scope};
use crate::fair::{FairOptions, Faired, Spot, fair_model};
use crate::jobs::{Wake, Worker};
use crate::optimise::{Monitor, SolveError};
use crate::surface::Surface;
use std::collections::BTreeMap;

/// Each object's surface, and how to fair it. Results come in the same order.
type Orders = Vec<(ObjectId, Surface, FairOptions)>;

pub struct Fairing {
    pub options: FairOptions,
    /// The object whose K is set at one spot.
    pub spot: Option<(ObjectId, Spot)>,
    pub shows_before: bool,
    /// The epoch that the preview belongs to, while there is one.
    previewed_in: Option<u64>,
    worker: Worker<Orders, Result<Vec<Faired>, SolveError>>,
    /// The last orders that were carried out, sorted by id, and what came of them.
    answered: Orders,
    outcome: Result<Vec<Faired>, String>,
}

impl Fairing {
    pub fn new(wake: &Wake) -> Self {
        Self {
            options: FairOptions::default(),
            spot: None,
            shows_before: false,
            previewed_in: None,
            worker: Worker::new(wake.clone()),
            answered: Vec::new(),
            outcome: Ok(Vec::new()),
        }
    }

    pub fn is_active(&self) -> bool {
        self.previewed_in.is_some()
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    pub fn outcome(&self) -> &Result<Vec<Faired>, String> {
        &self.outcome
    }

    pub fn is_ready(&self) -> bool {
        self.progress().is_none() && self.outcome.as_ref().is_ok_and(|results| !results.is_empty())
    }

    pub fn preview(&mut self, state: &EditorState) {
        self.previewed_in = Some(state.epoch());
    }

    pub fn discard(&mut self) {
        self.worker.abandon();
        self.previewed_in = None;
        self.shows_before = false;
        self.spot = None;
        self.answered.clear();
        self.outcome = Ok(Vec::new());
    }

    pub fn end_if_outdated(&mut self, state: &EditorState) {
        if self.previewed_in.is_some_and(|epoch| epoch != state.epoch()) {
            self.discard();
        }
    }

    /// An object's surface as it is drawn: the preview, if there is one of the surface as it is.
    pub fn shown_surface<'a>(&'a self, object: &'a Object) -> Option<&'a Surface> {
        let surface = object.surface().filter(|_| !object.hidden)?;
        let place = self.answered.binary_search_by_key(&object.id, |order| order.0);
        match (place, &self.outcome) {
            (Ok(place), Ok(results)) if self.answered[place].1.is(surface) && !self.shows_before => {
                Some(&results[place].surface)
            }
            _ => Some(surface),
        }
    }

    /// For the spot, else the selected points, else the selected objects, else everything.
    fn orders(&self, state: &EditorState) -> Orders {
        let objects: Vec<&Object> = match self.spot {
            _ if !self.is_active() => Vec::new(),
            Some((id, _)) => state.objects([id]).collect(),
            None => scope::concerned_or_all(state).collect(),
        };
        let spot = self.spot.map(|(_, spot)| spot);
        let seam_marks = if objects.is_empty() { Vec::new() } else { state.document().seam_marks() };
        let mut orders = Orders::new();
        for object in objects {
            let Some(surface) = object.surface() else { continue };
            let mut locked: Vec<usize> = object.locked_control_points().collect();
            if spot.is_none() && object.film.is_none() && state.selection.has_points_of(object.id) {
                for (point, &leader) in surface.basis().leaders.iter().enumerate() {
                    if !state.selection.contains(Pick::Point { object: object.id, point: leader }) {
                        locked.push(point);
                    }
                }
            }
            orders.push((
                object.id,
                surface.clone(),
                FairOptions { locked, spot, seam_marks: seam_marks.clone(), ..self.options.clone() },
            ));
        }
        orders.sort_by_key(|order| order.0);
        orders
    }

    pub fn tick(&mut self, state: &EditorState) {
        self.end_if_outdated(state);
        if let Some((orders, outcome)) = self.worker.finished() {
            self.answered = orders;
            self.outcome = match outcome {
                Ok(result) => result.map_err(|error| error.to_string()),
                Err(panic) => Err(panic.to_string()),
            };
        }
        let orders = self.orders(state);
        if orders != self.answered && self.worker.running().is_none() {
            let neighbours = state.document().visible_surfaces();
            self.worker.start(orders.clone(), move |monitor| fair_all(orders, &neighbours, monitor));
        }
    }

    /// Keeps the previewed surfaces, as one undo step. Returns false if the preview is out of date.
    pub fn accept(&mut self, state: &mut EditorState) -> bool {
        let Ok(results) = &self.outcome else { return false };
        if self.orders(state) != self.answered {
            return false;
        }
        let ids: Vec<ObjectId> = self.answered.iter().map(|order| order.0).collect();
        let faired: BTreeMap<ObjectId, &Faired> = ids.iter().copied().zip(results).collect();
        let mut former_films = Vec::new();
        state.edit_objects("Fair", &ids, |object| {
            if object.film.is_some() {
                former_films.push(Pick::Object(object.id));
            }
            object.remember_shape();
            object.bake(faired[&object.id].surface.clone());
        });
        if !former_films.is_empty() {
            state.selection = former_films.into_iter().collect();
            state.tell(Severity::Info, "A faired film no longer follows its frame");
        }
        self.discard();
        true
    }
}

fn fair_all(orders: Orders, neighbours: &[Surface], monitor: &Monitor) -> Result<Vec<Faired>, SolveError> {
    let orders: Vec<_> = orders.into_iter().map(|(_, surface, options)| (surface, options)).collect();
    fair_model(&orders, neighbours, monitor)
}
