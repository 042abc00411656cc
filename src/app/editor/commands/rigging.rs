//! Edits of what a membrane hangs on and stands among. Each is one undo step.

use crate::app::editor::state::{EditorState, scope};
use crate::model::document::{Document, ForceUnit, Object, ObjectId};
use crate::solve::film::Anchor;
use crate::solve::loads::Support;
use glam::DVec3;

/// The anchors above the ground that nothing holds yet.
pub fn bare_anchors(document: &Document) -> Vec<Anchor> {
    document.loads().anchors().into_iter().filter(|anchor| document.lacks_support(anchor)).collect()
}

pub fn add_supports(state: &mut EditorState, anchors: &[Anchor], are_posts: bool) {
    state.edit(if are_posts { "Add Post" } else { "Add Mast" }, |document| {
        for anchor in anchors {
            document.add_support(anchor, are_posts);
        }
    });
}

/// The selected curves that are one straight line, and no film's edge.
pub fn selected_lines(state: &EditorState) -> impl Iterator<Item = &Object> {
    let is_line = |object: &&Object| {
        object.curve().is_some_and(|curve| curve.points().len() == 2) && !state.is_frame_curve(object)
    };
    // An anchor's handle is also the end of its members, which is no reason to change those.
    state.objects(state.selection.objects()).filter(is_line).filter(|object| scope::is_wholly_selected(state, object))
}

pub fn set_support(state: &mut EditorState, support: Option<Support>) {
    let lines: Vec<ObjectId> = selected_lines(state).map(|object| object.id).collect();
    state.edit_objects("Member", &lines, |object| object.marks.support = support);
}

pub fn are_surroundings(state: &EditorState) -> bool {
    !state.selection.is_empty() && state.objects(state.selection.objects()).all(|object| object.marks.is_surroundings)
}

pub fn toggle_surroundings(state: &mut EditorState) {
    let (targets, were) = (scope::targets(state), are_surroundings(state));
    state.edit_objects("Surroundings", &targets, |object| object.marks.is_surroundings = !were);
}

pub fn name_anchor(state: &mut EditorState, point: DVec3, name: &str) {
    state.edit("Rename", |document| document.name_anchor(point, name));
}

pub fn set_force_unit(state: &mut EditorState, unit: ForceUnit) {
    state.edit("Change Units", |document| document.aids.force_unit = unit);
}
