//! Applies a [`NetEdit`] to the selection, as one undo step.
//!
//! An edit that keeps the shape is made at once. One that approximates it has to fit a net and measure
//! the deviation, so it is worked out on a worker; the Rebuild dialog shows that plan's deviation first.

use crate::app::editor::state::{EditorState, Pick, Selection, Severity, scope};
use crate::app::jobs::{Wake, Worker};

use crate::geometry::spline::GeometryError;
use crate::model::document::{EditedNet, NetEdit, Object, ObjectId};
use std::collections::{BTreeMap, BTreeSet};

/// The objects that an edit changes, with their new nets.
type Plan = BTreeMap<ObjectId, EditedNet>;

/// An edit, and what it was asked of.
#[derive(PartialEq)]
struct NetOrder {
    edit: NetEdit,
    epoch: u64,
    selection: Selection,
}

struct NetTarget {
    object: Object,
    points: BTreeSet<usize>,
    is_in_frame: bool,
}

pub struct Restructuring {
    worker: Worker<NetOrder, Result<Plan, GeometryError>>,
    answered: Option<(NetOrder, Result<Plan, String>)>,
    /// The undo step that the running plan is to become. `None` while it is only a preview.
    label: Option<&'static str>,
}

/// A film stands for the curves that it follows, unless some of its own points are selected.
fn target_objects(state: &EditorState) -> impl Iterator<Item = &Object> {
    let (with_points, wholes): (Vec<_>, Vec<_>) =
        scope::targets(state).into_iter().partition(|&id| state.selection.has_points_of(id));
    let mut ids = scope::with_frame_curves(state, wholes);
    ids.extend(with_points);
    state.objects(ids)
}

pub fn can_restructure(state: &EditorState, edit: NetEdit) -> bool {
    target_objects(state).any(|object| {
        (!edit.needs_points() || state.selection.has_points_of(object.id))
            && object.source().iter().any(|part| edit.suits(part))
    })
}

fn targets(state: &EditorState) -> Vec<NetTarget> {
    let target = |object: &Object| NetTarget {
        object: object.clone(),
        points: state.selection.points_of(object.id).collect(),
        is_in_frame: object.film().is_some() || state.is_frame_curve(object),
    };
    target_objects(state).map(target).collect()
}

fn plan(edit: NetEdit, targets: &[NetTarget]) -> Result<Plan, GeometryError> {
    let mut plan = Plan::new();
    for NetTarget { object, points, is_in_frame } in targets {
        if let Some(edited) = edit.worked_out(object, points, *is_in_frame)? {
            plan.insert(object.id, edited);
        }
    }
    Ok(plan)
}

fn largest_deviation(plan: &Plan) -> f64 {
    plan.values().map(|edited| edited.deviation).fold(0.0, f64::max)
}

impl Restructuring {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), answered: None, label: None }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    /// While an edit that the user has asked for is being worked out.
    pub fn progress(&self) -> Option<f32> {
        self.label.and(self.worker.progress())
    }

    pub fn cancel(&mut self) {
        self.worker.abandon();
        self.label = None;
    }

    /// How far the edit would move the shape, or why it cannot be made. `None` until that is worked out.
    pub fn preview(&mut self, state: &EditorState, edit: NetEdit) -> Option<Result<f64, String>> {
        let order = NetOrder { edit, epoch: state.epoch(), selection: state.selection.clone() };
        if let Some((_, outcome)) = self.answered.as_ref().filter(|(answered, _)| *answered == order) {
            return Some(outcome.as_ref().map(largest_deviation).map_err(String::clone));
        }
        // An edit that was asked for is not dropped for a mere preview.
        if self.label.is_none() && self.worker.running() != Some(&order) {
            self.worker.abandon();
            self.answered = None;
            let targets = targets(state);
            self.worker.start(order, move |_| plan(edit, &targets));
        }
        None
    }

    pub fn apply(&mut self, state: &mut EditorState, edit: NetEdit, label: &'static str) {
        if !edit.approximates() {
            let outcome = plan(edit, &targets(state)).map_err(|error| error.to_string());
            return commit(state, edit, label, outcome);
        }
        if let Some(running) = self.label {
            return state
                .tell(Severity::Info, format!("{running} is still at work; wait for it, or cancel it with Esc"));
        }
        if self.preview(state, edit).is_some() {
            self.worker.abandon();
            self.commit_answer(state, label);
        } else {
            self.label = Some(label);
        }
    }

    pub fn tick(&mut self, state: &mut EditorState) {
        let Some((order, outcome)) = self.worker.finished() else { return };
        let outcome = match outcome {
            Ok(plan) => plan.map_err(|error| error.to_string()),
            Err(panic) => Err(panic.to_string()),
        };
        self.answered = Some((order, outcome));
        if let Some(label) = self.label.take() {
            self.commit_answer(state, label);
        }
    }

    fn commit_answer(&mut self, state: &mut EditorState, label: &str) {
        let Some((order, outcome)) = self.answered.take() else { return };
        if order.epoch == state.epoch() {
            commit(state, order.edit, label, outcome);
        } else {
            state.tell(Severity::Warning, format!("{label} was not applied, because the document changed meanwhile."));
        }
    }
}

fn commit(state: &mut EditorState, edit: NetEdit, label: &str, outcome: Result<Plan, String>) {
    let plan = match outcome {
        Ok(plan) if plan.is_empty() => return state.tell(Severity::Info, format!("{label} changes nothing here")),
        Ok(plan) => plan,
        Err(reason) => return state.tell(Severity::Warning, format!("{label}: {reason}.")),
    };
    let ids: Vec<ObjectId> = plan.keys().copied().collect();
    let mut has_unlocked = false;
    state.edit_objects(label, &ids, |object| {
        let locks = object.locked.len();
        object.remember_shape();
        object.set_source(plan[&object.id].parts.clone());
        has_unlocked |= object.locked.len() < locks;
    });
    let mut picks = Vec::new();
    for object in state.objects(ids).filter(|object| !object.hidden) {
        let points = &plan[&object.id].selected;
        if points.is_empty() {
            picks.push(Pick::Object(object.id));
        }
        picks.extend(points.iter().map(|&point| Pick::Point { object: object.id, point }));
    }
    state.selection = picks.into_iter().collect();

    let mut notes = Vec::new();
    if edit.approximates() {
        let moved = state.document().units.describe(largest_deviation(&plan), 3);
        notes.push(format!("The shape moved by up to {moved}"));
    }
    if has_unlocked {
        notes.push("The net is new, so its points were unlocked".into());
    }
    state.tell(Severity::Info, notes.join(". "));
}
