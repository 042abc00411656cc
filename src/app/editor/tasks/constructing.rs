//! The commands that add constructions, and pick points for them. `recipes` then makes them.

use super::recipes::Recipes;
use crate::app::editor::state::EditorState;
use crate::geometry::analysis::Continuity;
use crate::model::document::{Document, Object, ObjectId, Operation, PickedPoint, Value};
use crate::model::recipes::{FILL, Operands, add_fill, add_suggested, default_values, guides_over};
use crate::solve::skin::Hole;
use glam::DVec3;

/// The points that a face was fitted to would speckle the result that takes its place.
fn hide_scans_under(document: &mut Document, faces: &[ObjectId]) {
    let recipes = document.objects.iter().filter(|object| faces.contains(&object.id)).flat_map(|object| &object.recipe);
    let inputs: Vec<ObjectId> = recipes.flat_map(|recipe| recipe.inputs()).collect();
    for scan in document.objects.iter_mut().filter(|object| !object.scan().is_empty() && inputs.contains(&object.id)) {
        scan.hidden = true;
    }
}

impl Recipes {
    /// Curves that cut, and have no plane of their own, are seen along the line of `sight`. Returns the first new object.
    pub fn construct(
        &mut self,
        state: &mut EditorState,
        operation: &'static Operation,
        operands: &Operands,
        sight: DVec3,
    ) -> Option<ObjectId> {
        self.add(state, operation.label, |document| {
            let ids = add_suggested(document, operation, operands);
            if operation.takes.covers_inputs() {
                hide_scans_under(document, &operands.objects);
            }
            for made in document
                .objects
                .iter_mut()
                .filter(|object| ids.contains(&object.id))
                .filter_map(Object::construction_mut)
            {
                let has_along = operation.parameters.iter().any(|parameter| parameter.name == "along");
                if has_along && !made.curves_as(Some(0)).is_empty() && made.value("along").offset() == DVec3::ZERO {
                    made.set_value("along", Value::Direction(sight));
                }
            }
            ids
        });
        self.added.first().copied()
    }

    /// The `hole` is one of the visible surfaces'. The fill passes through the selected curves and points that lie over it.
    pub fn fill(&mut self, state: &mut EditorState, hole: &Hole, continuity: Continuity) {
        let (values, guides) = (default_values(&FILL), guides_over(hole, state.objects(state.selection.objects())));
        self.add(state, FILL.label, |document| add_fill(document, hole, continuity, &values, &guides));
    }

    /// Adds a point to the picks that are the construction's value of this number.
    pub fn pick(state: &mut EditorState, id: ObjectId, number: usize, point: DVec3) {
        let Some(made) = state.object(id).and_then(Object::construction) else { return };
        Self::change(state, id, made.operation.label, |made| {
            if let Some(Value::Picks(picks)) = made.values.get_mut(number) {
                picks.push(PickedPoint { point, is_in_front: None });
            }
        });
    }
}
