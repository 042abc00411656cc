//! What a selection stands for: which objects and points a command, a drag or a panel is about.
//!
//! A film and the curves that it follows stand in for each other. Points of such a curve are the
//! film's handles, so they concern the film; and a film as a whole is moved through its curves.

use super::{EditorState, Pick};
use crate::model::document::{Construction, Geometry, Object, ObjectId, Part};
use glam::DVec3;
use std::collections::{BTreeSet, HashSet};

/// Whether the object is selected, wholly or in part, or is a film on a curve with selected points.
pub fn concerns(state: &EditorState, object: &Object) -> bool {
    state.selection.touches(object.id) || object.followed_curves().any(|curve| state.selection.has_points_of(curve))
}

/// The visible objects that the selection concerns, or all of them if there is none.
pub fn concerned_or_all(state: &EditorState) -> impl Iterator<Item = &Object> {
    state.document().visible().filter(|object| state.selection.is_empty() || concerns(state, object))
}

/// The object that the panels describe: the first that the selection concerns, or else the first surface.
pub fn active(state: &EditorState) -> Option<&Object> {
    state.object(state.remembered_of_selection(|memo| &mut memo.active, || find_active(state).map(|object| object.id))?)
}

fn find_active(state: &EditorState) -> Option<&Object> {
    let is_mere_handles = |object: &Object| state.is_frame_curve(object) && state.selection.has_points_of(object.id);
    let concerned = || state.document().visible().filter(|object| concerns(state, object));
    concerned()
        .find(|object| !is_mere_handles(object))
        .or_else(|| concerned().next())
        .or_else(|| state.document().visible().find(|object| object.surface().is_some()))
}

/// The active object's part, if the panels are to describe that: all its faces that show are selected, or nothing is.
pub fn active_part(state: &EditorState) -> Option<&Part> {
    let part = active(state)?.part.as_ref()?;
    let mut shown = state.document().faces_of(part.id).filter(|face| !face.hidden);
    let is_alone = state.document().faces_of(part.id).nth(1).is_none();
    let is_meant =
        is_alone || state.selection.is_empty() || shown.all(|face| state.selection.contains(Pick::Object(face.id)));
    is_meant.then_some(part)
}

/// The selected objects, or else the only one there is, not counting the curves of its frame.
pub fn targets(state: &EditorState) -> Vec<ObjectId> {
    if !state.selection.is_empty() {
        return state.selection.objects().into_iter().collect();
    }
    let mut candidates = state.document().visible().filter(|object| !state.is_frame_curve(object));
    match (candidates.next(), candidates.next()) {
        (Some(only), None) => vec![only.id],
        _ => Vec::new(),
    }
}

/// These objects, and the curves that they follow.
pub fn with_frame_curves(state: &EditorState, ids: impl IntoIterator<Item = ObjectId>) -> BTreeSet<ObjectId> {
    let mut all = BTreeSet::new();
    for object in state.objects(ids) {
        all.insert(object.id);
        all.extend(object.followed_curves());
    }
    all
}

/// The objects all of whose handles move with the selection.
pub fn moved_wholly(state: &EditorState) -> BTreeSet<ObjectId> {
    with_frame_curves(state, state.selection.whole_objects())
}

/// Where the selected points are. The ends that meet in a corner of a frame count once.
pub fn selected_positions(state: &EditorState) -> Vec<DVec3> {
    let mut positions = Vec::new();
    let mut frame_points = HashSet::new();
    for object in state.objects(state.selection.objects()).filter(|object| state.selection.has_points_of(object.id)) {
        let points = object.handle_points();
        let is_frame_curve = state.is_frame_curve(object);
        for position in state.selection.points_of(object.id).map(|point| points[point]) {
            if !is_frame_curve || frame_points.insert(position.to_array().map(f64::to_bits)) {
                positions.push(position);
            }
        }
    }
    positions
}

pub fn position_of(state: &EditorState, pick: Pick) -> Option<DVec3> {
    let Pick::Point { object, point } = pick else { return None };
    state.object(object)?.handle_points().get(point).copied()
}

/// The mean of the selected points, which stays put as they turn about it.
pub fn pivot(state: &EditorState) -> Option<DVec3> {
    let mut points = Vec::new();
    let wholes = moved_wholly(state);
    for rig in state.rigs(wholes.iter().copied()) {
        let mut leaders = BTreeSet::new();
        for (object, range) in rig.members.iter().filter(|(object, _)| wholes.contains(&object.id)) {
            let counted = range.clone().filter(|&point| rig.handles.active[point] || object.hidden);
            leaders.extend(counted.map(|point| rig.handles.leaders[point]));
        }
        points.extend(leaders.into_iter().map(|point| rig.handles.points[point]));
    }
    points.extend(selected_positions(state));
    // Summing offsets keeps the digits of a model at site coordinates.
    let first = *points.first()?;
    Some(first + points.iter().map(|point| point - first).sum::<DVec3>() / points.len() as f64)
}

/// The weights of the first object's selected points, if they can have any.
pub fn selected_weights(state: &EditorState) -> Vec<f64> {
    let Some(object) = state.objects(state.selection.objects()).next() else { return Vec::new() };
    let mut weights = Vec::new();
    for part in object.source() {
        let points = 0..part.points().len();
        match &part {
            Geometry::Points(_) => {}
            Geometry::Curve(curve) => weights.extend(points.map(|point| curve.weight(point))),
            Geometry::Surface(surface) => {
                let Some(net) = surface.tensor() else { return Vec::new() };
                weights.extend(points.map(|point| net.weight(point)));
            }
        }
    }
    state.selection.points_of(object.id).filter_map(|point| weights.get(point).copied()).collect()
}

/// Whether it is selected as a whole, or by all its points.
pub fn is_wholly_selected(state: &EditorState, object: &Object) -> bool {
    state.selection.contains(Pick::Object(object.id))
        || state.selection.points_of(object.id).count().max(1) == object.handles().shown().count()
}

/// The construction that has made the active object, by its leader.
pub fn active_recipe(state: &EditorState) -> Option<(ObjectId, &Construction)> {
    let active = active(state)?;
    let leader = state.object(active.leader().unwrap_or(active.id))?;
    Some((leader.id, leader.construction()?))
}
