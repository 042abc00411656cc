//! Edits of whole objects. Each is one undo step.

use crate::app::editor::state::{EditorState, Pick, Selection, Severity, scope};
use crate::app::editor::tasks::{Restructuring, can_restructure};
use crate::app::editor::viewport::grid;
use crate::app::render::View;
use crate::geometry::surface::CageEdit;
use crate::model::document::{Document, Film, ForceUnit, Geometry, Look, NetEdit, Object, ObjectId, Part, Units};
use crate::solve::boundary::find_loops;
use glam::DVec3;
use std::collections::HashSet;

/// A nudge, in grid cells.
const NUDGE: f64 = 0.1;
/// So many points are enough to tell whether extruded faces were lifted as one, to this share of the lift.
const LIFT_SAMPLES: usize = 100;
const LIFT_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Duplicate,
    Delete,
    Hide,
    ShowAll,
    Lock(bool),
    Bake,
    Untrim,
}

fn can_be_baked(object: &Object) -> bool {
    object.film().is_some_and(Film::is_solved)
        || (object.is_constructed() && !object.is_pending() && !object.is_speck())
}

pub fn can_apply(state: &EditorState, edit: Edit) -> bool {
    match edit {
        Edit::Duplicate | Edit::Delete | Edit::Hide => !state.selection.is_empty(),
        Edit::ShowAll => state.document().objects.iter().any(|object| object.hidden),
        Edit::Lock(true) => state.selection.objects().into_iter().any(|id| state.selection.has_points_of(id)),
        Edit::Lock(false) => !to_unlock(state).is_empty(),
        Edit::Bake => !to_bake(state).is_empty(),
        Edit::Untrim => state.objects(scope::targets(state)).any(Object::is_trimmed),
    }
}

/// Deleting points changes a net, which `restructuring` does.
pub fn apply(state: &mut EditorState, restructuring: &mut Restructuring, edit: Edit, label: &'static str) {
    let targets = scope::targets(state);
    let selection = state.selection.clone();
    match edit {
        Edit::Duplicate => {
            let copies = Document::duplicates(&state.objects(targets).collect::<Vec<_>>());
            state.add_objects(label, copies);
        }
        Edit::Delete => delete(state, restructuring, label),
        Edit::Hide => state.edit_objects(label, &targets, |object| object.hidden = true),
        Edit::ShowAll => {
            state.edit(label, |document| document.objects.iter_mut().for_each(|object| object.hidden = false))
        }
        Edit::Lock(true) => {
            state.edit_objects(label, &targets, |object| object.locked.extend(selection.points_of(object.id)))
        }
        Edit::Lock(false) => unlock(state, label),
        Edit::Bake => {
            let baked = to_bake(state);
            // The other faces of a result come loose with their leader.
            let leaders: Vec<ObjectId> =
                state.objects(baked.iter().copied()).map(|object| object.leader().unwrap_or(object.id)).collect();
            state.edit_objects(label, &leaders, |object| match object.surface() {
                Some(surface) => object.bake(surface.clone()),
                None => object.recipe = None,
            });
            state.selection = baked.into_iter().map(Pick::Object).collect();
        }
        Edit::Untrim => state.edit_objects(label, &targets, |object| {
            if let Some(surface) = object.surface().filter(|_| object.is_trimmed()) {
                object.geometry = Geometry::Surface(surface.untrimmed());
            }
        }),
    }
}

fn to_bake(state: &EditorState) -> Vec<ObjectId> {
    if state.selection.is_empty() {
        return state
            .objects(scope::targets(state))
            .filter(|object| can_be_baked(object))
            .map(|object| object.id)
            .collect();
    }
    scope::concerned_or_all(state).filter(|object| can_be_baked(object)).map(|object| object.id).collect()
}

/// The locks on the selected points and on those tied to them, or all on an object that has none selected.
fn to_unlock(state: &EditorState) -> HashSet<(ObjectId, usize)> {
    let targets = scope::with_frame_curves(state, scope::targets(state));
    let mut freed = HashSet::new();
    for rig in state.rigs(targets.iter().copied()) {
        let mut leaders = HashSet::new();
        for (object, range) in rig.members.iter().filter(|(object, _)| targets.contains(&object.id)) {
            if state.selection.has_points_of(object.id) {
                leaders
                    .extend(state.selection.points_of(object.id).map(|point| rig.handles.leaders[range.start + point]));
            } else {
                leaders.extend(&rig.handles.leaders[range.clone()]);
            }
        }
        for (object, range) in &rig.members {
            let is_freed = |&&point: &&usize| leaders.contains(&rig.handles.leaders[range.start + point]);
            freed.extend(object.locked.range(..range.len()).filter(is_freed).map(|&point| (object.id, point)));
        }
    }
    freed
}

fn unlock(state: &mut EditorState, label: &str) {
    let freed = to_unlock(state);
    state.edit(label, |document| {
        for object in &mut document.objects {
            object.locked.retain(|&point| !freed.contains(&(object.id, point)));
        }
    });
}

/// Objects that are wholly selected go. If there are none, the selected faces or points do.
fn delete(state: &mut EditorState, restructuring: &mut Restructuring, label: &'static str) {
    let selected = state.objects(state.selection.objects());
    let doomed: HashSet<ObjectId> =
        selected.filter(|object| scope::is_wholly_selected(state, object)).map(|object| object.id).collect();
    if doomed.is_empty() {
        let faces = NetEdit::Cage(CageEdit::DeleteFaces);
        let edit = if can_restructure(state, faces) { faces } else { NetEdit::RemovePoint };
        return restructuring.apply(state, edit, label);
    }
    state.edit(label, |document| document.delete(&doomed));
    state.selection = Selection::default();
}

/// The curves that Span is to use: the selected ones, or else all that no film follows yet.
pub fn spannable(state: &EditorState) -> Vec<ObjectId> {
    let is_free_to_span =
        |object: &&Object| object.curve().is_some() && object.marks.support.is_none() && !object.marks.is_surroundings;
    let curves = || state.curves_and_scans().filter(is_free_to_span);
    let free = || curves().filter(|object| !state.is_frame_curve(object));
    // A box around some curves also catches the ends of their neighbours, so whole curves come first.
    let mut chosen: Vec<&Object> = curves()
        .filter(|object| state.selection.touches(object.id) && scope::is_wholly_selected(state, object))
        .collect();
    if chosen.is_empty() {
        chosen = free().filter(|object| state.selection.touches(object.id)).collect();
    }
    let mut ids: Vec<ObjectId> = chosen.iter().map(|object| object.id).collect();
    // A curve that was just drawn is selected. If it cannot be a frame by itself, the others are meant too.
    let is_open = |object: &Object| find_loops(&Vec::from_iter(object.curve().cloned()), None).is_err();
    if chosen.is_empty() || matches!(chosen[..], [only] if is_open(only)) {
        ids.extend(free().map(|object| object.id));
    }
    ids
}

/// Extrudes the selected faces. Returns their lift if they moved as one, for the pointer to go on with.
pub fn extrude(state: &mut EditorState, restructuring: &mut Restructuring, label: &'static str) -> Option<DVec3> {
    let before = scope::selected_positions(state);
    let epoch = state.epoch();
    restructuring.apply(state, NetEdit::Cage(CageEdit::Extrude), label);
    let after = scope::selected_positions(state);
    if state.epoch() == epoch || after.is_empty() || after.len() != before.len() {
        return None;
    }
    let lift = (after.iter().sum::<DVec3>() - before.iter().sum::<DVec3>()) / after.len() as f64;
    let was_lifted =
        |new: &DVec3| before.iter().any(|old| (new - lift).distance(*old) < LIFT_TOLERANCE * lift.length());
    after.iter().take(LIFT_SAMPLES).all(was_lifted).then_some(lift)
}

/// A nudge along the world's axis that is nearest to the screen's right (0), up (1) or back (2).
pub fn nudge(view: &View, direction: usize) -> DVec3 {
    let mut unclaimed = DVec3::AXES.to_vec();
    // Each of the screen's directions claims an axis of its own, the upward one first.
    for claimant in [1, 0, 2] {
        let screen = view.camera.axes()[claimant];
        unclaimed.sort_by(|a, b| a.dot(screen).abs().total_cmp(&b.dot(screen).abs()));
        if let Some(axis) = unclaimed.pop().filter(|_| claimant == direction) {
            return NUDGE * grid::spacing(view) * axis.dot(screen).signum() * axis;
        }
    }
    DVec3::ZERO
}

pub fn rename(state: &mut EditorState, id: ObjectId, name: &str) {
    state.edit_objects("Rename", &[id], |object| object.name = name.into());
}

pub fn rename_part(state: &mut EditorState, part: ObjectId, name: &str) {
    let faces: Vec<ObjectId> = state.document().faces_of(part).map(|face| face.id).collect();
    let renamed = Part { id: part, name: name.into() };
    state.edit_objects("Rename", &faces, |face| face.part = Some(renamed.clone()));
}

/// With its hidden faces, which no selection can hold.
pub fn delete_part(state: &mut EditorState, part: ObjectId) {
    state.edit("Delete", |document| document.objects.retain(|object| object.part_id() != Some(part)));
}

pub fn set_hidden(state: &mut EditorState, ids: &[ObjectId], hidden: bool) {
    state.edit_objects(if hidden { "Hide" } else { "Show" }, ids, |object| object.hidden = hidden);
}

/// Selects an object with the rest of its part, and shows them if they are hidden.
pub fn reveal(state: &mut EditorState, id: ObjectId) {
    let part = state.object(id).and_then(Object::part_id);
    let ids: Vec<ObjectId> =
        part.map_or(vec![id], |part| state.document().faces_of(part).map(|face| face.id).collect());
    if state.objects(ids.iter().copied()).any(|object| object.hidden) {
        set_hidden(state, &ids, false);
    }
    state.selection = ids.into_iter().map(Pick::Object).collect();
}

/// Hides all but the selection and the frames of its films. Returns what it has hidden.
pub fn isolate(state: &mut EditorState) -> Vec<ObjectId> {
    let kept = scope::with_frame_curves(state, scope::concerned_or_all(state).map(|object| object.id));
    let others: Vec<ObjectId> =
        state.document().visible().map(|object| object.id).filter(|id| !kept.contains(id)).collect();
    state.edit_objects("Isolate", &others, |object| object.hidden = true);
    others
}

/// For what is selected, or else for the active object with its part.
pub fn set_look(state: &mut EditorState, label: &str, change: impl Fn(&mut Look)) {
    let Some(active) = scope::active(state) else { return };
    let is_meant = |object: &&Object| match active.part_id() {
        _ if !state.selection.is_empty() => scope::concerns(state, object),
        Some(part) => object.part_id() == Some(part),
        None => object.id == active.id,
    };
    let ids: Vec<ObjectId> = state.document().visible().filter(is_meant).map(|object| object.id).collect();
    state.edit_objects(label, &ids, |object| change(&mut object.marks.look));
}

/// Converts every length, so that the model keeps its true size. Forces go along to the other system of units.
pub fn set_units(state: &mut EditorState, units: Units) {
    state.cancel_drag();
    match state.document().in_units(units) {
        Ok(mut converted) => {
            if units.is_imperial() != state.document().units.is_imperial() {
                converted.aids.force_unit =
                    if units.is_imperial() { ForceUnit::Pounds } else { ForceUnit::Kilonewtons };
            }
            state.edit("Change Units", |document| *document = converted);
        }
        Err(error) => state.tell(Severity::Error, format!("The model cannot be given in {}: {error}.", units.symbol())),
    }
}
