//! Fairing with a live preview. The document changes only when the preview is accepted.
//!
//! The preview follows the options and the selection, and ends with any edit.

use super::dents::Dents;
use crate::app::editor::state::{EditorState, Pick, Severity, scope};
use crate::app::jobs::{Wake, Worker};
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Geometry, Object, ObjectId};
use crate::solve::fair::{FairOptions, Faired, FairedCurve, Order, Spot, fair_lines, fair_model};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// What to fair, and how: surfaces, or else curves.
#[derive(Clone, Default, PartialEq)]
struct Orders {
    /// Sorted. The orders, and their results, come in the same order.
    ids: Vec<ObjectId>,
    surfaces: Vec<Order>,
    curves: Vec<(Curve, FairOptions)>,
}

#[derive(Clone, Default)]
pub struct FairingOutcome {
    pub surfaces: Vec<Faired>,
    pub curves: Vec<FairedCurve>,
    /// The large moves: each with its place, and its words.
    pub notable_moves: Vec<(DVec3, String)>,
}

pub struct Fairing {
    pub options: FairOptions,
    /// The object whose K is set at one spot.
    pub spot: Option<(ObjectId, Spot)>,
    pub shows_before: bool,
    pub dents: Dents,
    /// The epoch that the preview belongs to, while there is one.
    previewed_in: Option<u64>,
    worker: Worker<Orders, Result<FairingOutcome, SolveFault>>,
    /// The last orders that were carried out, and what came of them.
    answered: Orders,
    outcome: Result<FairingOutcome, String>,
}

impl Fairing {
    pub fn new(wake: &Wake) -> Self {
        Self {
            options: FairOptions::default(),
            spot: None,
            shows_before: false,
            dents: Dents::new(wake),
            previewed_in: None,
            worker: Worker::new(wake.clone()),
            answered: Orders::default(),
            outcome: Ok(FairingOutcome::default()),
        }
    }

    pub fn is_active(&self) -> bool {
        self.previewed_in.is_some()
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    pub fn outcome(&self) -> &Result<FairingOutcome, String> {
        &self.outcome
    }

    pub fn is_ready(&self) -> bool {
        self.progress().is_none() && self.outcome.is_ok() && !self.answered.ids.is_empty()
    }

    pub fn preview(&mut self, state: &EditorState) {
        self.previewed_in = Some(state.epoch());
    }

    pub fn discard(&mut self) {
        self.worker.abandon();
        self.previewed_in = None;
        self.shows_before = false;
        self.spot = None;
        self.answered = Orders::default();
        self.outcome = Ok(FairingOutcome::default());
    }

    pub fn end_if_outdated(&mut self, state: &EditorState) {
        if self.previewed_in.is_some_and(|epoch| epoch != state.epoch()) {
            self.discard();
        }
    }

    /// An object's surface as it is drawn: the preview, if there is one of the surface as it is.
    pub fn shown_surface<'a>(&'a self, object: &'a Object) -> Option<&'a Surface> {
        let surface = object.surface().filter(|_| !object.hidden)?;
        let previewed = self.previewed(object.id).and_then(|(place, outcome)| {
            self.answered
                .surfaces
                .get(place)
                .filter(|order| order.0.is(surface))
                .map(|_| &outcome.surfaces[place].surface)
        });
        previewed.or_else(|| self.dents.shown_surface(object.id)).or(Some(surface))
    }

    /// Likewise, an object's curve.
    pub fn shown_curve<'a>(&'a self, object: &'a Object) -> Option<&'a Curve> {
        let previewed = self.previewed(object.id).and_then(|(place, outcome)| outcome.curves.get(place));
        previewed.map(|previewed| &previewed.curve).or(object.curve())
    }

    /// The curves that the preview is of, as they are drawn.
    pub fn previewed_curves(&self, state: &EditorState) -> Vec<Curve> {
        let objects = state.objects(self.answered.ids.iter().copied());
        objects.filter_map(|object| self.shown_curve(object)).cloned().collect()
    }

    fn previewed(&self, id: ObjectId) -> Option<(usize, &FairingOutcome)> {
        let outcome = self.outcome.as_ref().ok().filter(|_| !self.shows_before)?;
        Some((self.answered.ids.binary_search(&id).ok()?, outcome))
    }

    /// The places to mark: the dents, or in a preview the doubtful dents and the large moves.
    pub fn places(&self) -> Vec<DVec3> {
        // The ring of a dent that is being tried would hide how it looks.
        let listed = self.dents.found().iter().enumerate().filter(|own| Some(own.0) != self.dents.previewed());
        let mut places: Vec<DVec3> = listed.map(|listed| listed.1.dent.point).collect();
        if let Ok(outcome) = &self.outcome {
            places.extend(
                outcome
                    .surfaces
                    .iter()
                    .flat_map(|surface| &surface.dents)
                    .filter(|own| !own.removed)
                    .map(|own| own.point),
            );
            places.extend(outcome.notable_moves.iter().map(|shift| shift.0));
        }
        places
    }

    /// Whether the selection, or with none the document, has curves to fair and no surface.
    pub fn is_for_curves(&self, state: &EditorState) -> bool {
        self.spot.is_none() && scope::concerned_or_all(state).all(|object| object.surface().is_none())
    }

    /// Whether points are selected whose place is to be rebuilt. A film's handles are no points of its surface.
    pub fn is_painted(&self, state: &EditorState) -> bool {
        let is_for_curves = self.is_for_curves(state);
        let is_painted = |object: &Object| {
            object.film().is_none()
                && object.curve().is_some() == is_for_curves
                && state.selection.has_points_of(object.id)
        };
        self.spot.is_none() && state.objects(state.selection.objects()).any(is_painted)
    }

    /// For the spot, else the selected points, else the selected objects, else everything.
    fn orders(&self, state: &EditorState) -> Orders {
        let (is_for_curves, is_painted) = (self.is_for_curves(state), self.is_painted(state));
        let mut objects: Vec<&Object> = match self.spot {
            Some((id, _)) => state.objects([id]).collect(),
            // The faces beside a painted place do not move, but say how it is to meet them.
            None if is_painted && !is_for_curves => {
                state.document().visible().filter(|object| object.film().is_none()).collect()
            }
            None => scope::concerned_or_all(state).collect(),
        };
        objects.sort_by_key(|object| object.id);
        let mut shared = FairOptions {
            spot: self.spot.map(|spot| spot.1),
            seam_marks: state.document().seam_marks(),
            ..self.options.clone()
        };
        if is_painted {
            (shared.strength, shared.smooth_under) = (0.0, None);
        }
        let mut orders = Orders::default();
        for object in objects {
            let painted = is_painted.then(|| state.selection.points_of(object.id).collect());
            let options = |locked| FairOptions { locked, painted, ..shared.clone() };
            match object.geometry() {
                Geometry::Surface(surface) => {
                    orders.surfaces.push((surface.clone(), options(object.locked_control_points().collect())));
                }
                Geometry::Curve(curve) if is_for_curves => {
                    orders.curves.push((curve.clone(), options(object.locked.iter().copied().collect())));
                }
                _ => continue,
            }
            orders.ids.push(object.id);
        }
        orders
    }

    /// `is_shown` says whether the page with the list of dents is open.
    pub fn tick(&mut self, state: &mut EditorState, is_shown: bool) {
        self.end_if_outdated(state);
        if let Some((orders, outcome)) = self.worker.finished() {
            self.answered = orders;
            self.outcome = match outcome {
                Ok(result) => result.map_err(|error| error.to_string()),
                Err(panic) => Err(panic.to_string()),
            };
        }
        let is_listed = is_shown && !self.is_active() && !state.is_dragging();
        let orders = if is_listed || self.is_active() { self.orders(state) } else { Orders::default() };
        if !self.is_active() {
            // Only what bears on the search counts, so that a moved slider does not start it again.
            let plain = |(surface, options): Order| {
                let FairOptions { hold, locked, seam_marks, .. } = options;
                (surface, FairOptions { hold, locked, seam_marks, ..FairOptions::default() })
            };
            let ids = if orders.surfaces.is_empty() { Vec::new() } else { orders.ids };
            return self.dents.tick(state, (ids, orders.surfaces.into_iter().map(plain).collect()));
        }
        self.dents.tick(state, Default::default());
        if orders != self.answered && self.worker.running().is_none() {
            let (neighbours, unit) = (state.document().visible_surfaces(), state.document().units.symbol());
            self.worker.start(orders.clone(), move |monitor| orders.carry_out(&neighbours, unit, monitor));
        }
    }

    /// Keeps the previewed shapes, as one undo step. Returns false if the preview is out of date.
    pub fn accept(&mut self, state: &mut EditorState) -> bool {
        let Ok(outcome) = &self.outcome else { return false };
        if self.orders(state) != self.answered {
            return false;
        }
        let ids = &self.answered.ids;
        let mut former_films = Vec::new();
        state.edit_objects("Fair", ids, |object| {
            let Ok(place) = ids.binary_search(&object.id) else { return };
            if let Some(faired) = outcome.curves.get(place) {
                return object.set_source(vec![Geometry::Curve(faired.curve.clone())]);
            }
            if object.film().is_some() {
                former_films.push(Pick::Object(object.id));
            }
            object.remember_shape();
            object.bake(outcome.surfaces[place].surface.clone());
        });
        if let Some((_, words)) = outcome.notable_moves.first() {
            state.tell(Severity::Info, format!("Faired: {words}"));
        }
        if !former_films.is_empty() {
            state.selection = former_films.into_iter().collect();
            state.tell(Severity::Info, "A faired film no longer follows its frame");
        }
        self.discard();
        true
    }
}

impl Orders {
    fn carry_out(&self, neighbours: &[Surface], unit: &str, monitor: &Monitor) -> Result<FairingOutcome, SolveFault> {
        let surfaces = fair_model(&self.surfaces, neighbours, monitor)?;
        let curves = fair_lines(&self.curves, monitor)?;
        let notable_moves =
            [Faired::notable_moves(&surfaces, unit), FairedCurve::notable_moves(&curves, unit)].concat();
        Ok(FairingOutcome { surfaces, curves, notable_moves })
    }
}
