//! After an edit, each recipe takes on the shapes of its inputs, and becomes pending if they have changed.

use super::coupling::couple;
use super::{Document, Geometry, Made, Object, ObjectId, Recipe, RecipeState};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

impl Document {
    /// It must be called after any edit. `recipes::evaluate` then makes what is pending.
    pub(crate) fn follow_inputs(&mut self) {
        let curves = self.copies_of(self.objects.iter().flat_map(Object::followed_curves).collect());
        for object in &mut self.objects {
            object.follow_curves(|id| curves.get(&id));
            object.carry_seams();
        }
        couple(&mut self.objects, self.units);
        self.follow_results();
    }

    /// This is enough after a recipe has stored its surface, since films follow curves alone.
    pub(crate) fn follow_results(&mut self) {
        let constructions = self.objects.iter().filter_map(Object::construction);
        let inputs =
            self.copies_of(constructions.flat_map(|construction| &construction.inputs).map(|input| input.id).collect());
        for object in &mut self.objects {
            object.follow_objects(|id| inputs.get(&id));
        }
    }

    fn copies_of(&self, ids: HashSet<ObjectId>) -> HashMap<ObjectId, Object> {
        let mut copies = HashMap::new();
        for object in self.objects.iter().filter(|object| ids.contains(&object.id)) {
            copies.entry(object.id).or_insert_with(|| object.clone());
        }
        copies
    }

    /// An object that waits for itself through its inputs, or for one that does. Only a file can hold such a circle.
    pub(crate) fn circular_recipe(&self) -> Option<&Object> {
        let mut waiting: HashMap<ObjectId, usize> = HashMap::new();
        let mut followers: HashMap<ObjectId, Vec<ObjectId>> = HashMap::new();
        let mut ready = Vec::new();
        for object in &self.objects {
            let inputs = object.recipe.as_ref().map(Recipe::inputs).unwrap_or_default();
            waiting.insert(object.id, inputs.len());
            ready.extend(inputs.is_empty().then_some(object.id));
            for input in inputs {
                followers.entry(input).or_default().push(object.id);
            }
        }
        while let Some(id) = ready.pop() {
            for follower in followers.remove(&id).unwrap_or_default() {
                let count = waiting.entry(follower).or_default();
                *count -= 1;
                ready.extend((*count == 0).then_some(follower));
            }
        }
        self.objects.iter().find(|object| waiting[&object.id] > 0)
    }
}

impl Object {
    /// A construction becomes an ordinary surface if an input is gone, or if the user has edited it and not all its inputs
    /// with it. Making it again would undo that edit.
    pub(super) fn follow_objects<'a>(&mut self, find: impl Fn(ObjectId) -> Option<&'a Object>) {
        let Some(Recipe::Construction(construction)) = &mut self.recipe else { return };
        let mut changed = 0;
        for input in &mut construction.inputs {
            let Some(found) = find(input.id) else { return self.recipe = None };
            input.id = found.id;
            changed += usize::from(has_changed(&mut input.seen, &found.geometry));
            let frame = found.film().map_or(&[][..], |film| film.frame.curves());
            input.frame = frame.iter().map(|part| part.curve.clone()).collect();
        }
        if has_changed(&mut construction.shape, &self.geometry) && changed < construction.inputs.len() {
            self.recipe = None;
        } else if changed > 0 {
            construction.state = RecipeState::Pending;
        }
    }

    /// Shows a shape that its recipe has made. That is no edit of the user's.
    pub(crate) fn show_derived(&mut self, geometry: Geometry) {
        self.geometry = geometry;
        if let Some(construction) = self.construction_mut() {
            construction.shape = None;
        }
    }

    /// Makes this its construction's full result.
    pub(crate) fn take_made(&mut self, made: &Arc<Made>) {
        self.show_derived(Geometry::Surface(made.surface.clone()));
        let Some(construction) = self.construction_mut() else { return };
        construction.state = RecipeState::Solved { error_estimate: None, shortfall: made.shortfall.clone() };
        if let Some(inputs) = &made.inputs {
            construction.inputs.clone_from(inputs);
        }
        construction.made = Some(made.clone());
    }
}

/// Also notes the shape as seen.
fn has_changed(seen: &mut Option<Geometry>, shape: &Geometry) -> bool {
    seen.replace(shape.clone()).is_some_and(|old| !old.is_same_as(shape))
}
