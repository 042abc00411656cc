//! The commands that add constructions. `recipes` then makes them.

use super::recipes::Recipes;
use crate::app::editor::state::EditorState;
use crate::geometry::analysis::Continuity;
use crate::model::document::Takes;
use crate::model::document::{Object, ObjectId, Operation};
use crate::model::recipes::{FILL, add_constructions, add_fill, candidates, guides_over, starting_values};
use crate::solve::skin::Hole;

/// The selected objects that an operation can take. With none, it takes the scans, or else all that suit, but for the
/// curves that films follow.
pub fn operands<'a>(state: &'a EditorState, operation: &Operation) -> Vec<&'a Object> {
    let visible = || state.document().visible();
    let chosen = candidates(operation, visible().filter(|object| state.selection.touches(object.id)));
    let scans = candidates(operation, visible().filter(|object| !object.scan().is_empty()));
    let is_meant = |object: &&Object| {
        !state.is_frame_curve(object) && (object.surface().is_none() || operation.takes == Takes::Surfaces)
    };
    let rest = candidates(operation, visible().filter(is_meant));
    // What was just drawn is selected, but one alone is too few for an operation that joins several.
    let least = if matches!(operation.takes, Takes::Curves | Takes::Surfaces) { 2 } else { 1 };
    let scans = if operation.takes == Takes::Data { scans } else { Vec::new() };
    [chosen, scans, rest].into_iter().find(|objects| objects.len() >= least).unwrap_or_default()
}

impl Recipes {
    /// The inputs stay visible, so that they can be dragged.
    pub fn construct(&mut self, state: &mut EditorState, operation: &'static Operation) {
        let inputs = operands(state, operation);
        let values = starting_values(operation, &inputs);
        let ids: Vec<ObjectId> = inputs.iter().map(|object| object.id).collect();
        self.add(state, operation.label, |document| add_constructions(document, operation, &values, &ids));
    }

    /// The `hole` is one of the visible surfaces'. The fill passes through the selected curves and points that lie over it.
    pub fn fill(&mut self, state: &mut EditorState, hole: &Hole, continuity: Continuity) {
        let (values, guides) =
            (starting_values(&FILL, &[]), guides_over(hole, state.objects(state.selection.objects())));
        self.add(state, FILL.label, |document| add_fill(document, hole, continuity, &values, &guides));
    }
}
