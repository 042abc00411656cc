//! After an edit, each recipe takes on the shapes of its inputs, and becomes pending if they have changed.

use super::Part;
use super::coupling::couple;
use super::{Document, Geometry, Object, ObjectId, Recipe, RecipeState};
use std::collections::{HashMap, HashSet};

impl Document {
    /// It must be called after any edit. `recipes::evaluate` then makes what is pending.
    pub(crate) fn follow_inputs(&mut self) {
        self.joints.follow(&mut self.objects);
        let curves = self.copies_of(self.objects.iter().flat_map(Object::followed_curves).collect());
        for object in &mut self.objects {
            object.follow_curves(|id| curves.get(&id));
            object.carry_seams();
            if !object.marks.corner_names.all().is_empty() {
                let points = object.handle_points();
                object.marks.corner_names.follow(points);
            }
        }
        couple(&mut self.objects, self.units);
        self.follow_results();
    }

    /// This is enough after a recipe has stored a surface, since films follow curves alone.
    pub(crate) fn follow_results(&mut self) {
        let constructions = self.objects.iter().filter_map(Object::construction);
        let inputs =
            self.copies_of(constructions.flat_map(|construction| &construction.inputs).map(|input| input.id).collect());
        follow_constructions(&mut self.objects, &inputs);
    }

    /// Copies with ids of their own. A copied film follows the copied curves, and owns the rest of its frame.
    /// The copied faces of a part form a new part.
    pub(crate) fn duplicates(originals: &[&Object]) -> Vec<Object> {
        let copies: HashMap<ObjectId, Object> = originals
            .iter()
            .map(|&original| (original.id, Object { id: ObjectId::fresh(), ..original.clone() }))
            .collect();
        let mut parts: HashMap<ObjectId, Part> = HashMap::new();
        let mut duplicates = Vec::new();
        for original in originals {
            let mut copy = copies[&original.id].clone();
            copy.follow_curves(|id| copies.get(&id));
            if let Some(leader) = copy.leader() {
                copy.recipe = copies.get(&leader).map(|leader| Recipe::Member(leader.id));
            }
            if let Some(part) = &mut copy.part {
                *part = parts.entry(part.id).or_insert_with(|| Part::new(&part.name)).clone();
            }
            duplicates.push(copy);
        }
        follow_constructions(&mut duplicates, &copies);
        duplicates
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

/// The shapes and the parts of each construction's further objects, by the id of its first.
type Members = HashMap<ObjectId, Vec<(Geometry, Option<ObjectId>)>>;

/// The `inputs` are by the ids that the recipes know them by.
fn follow_constructions(objects: &mut [Object], inputs: &HashMap<ObjectId, Object>) {
    let mut members = Members::new();
    for object in objects.iter() {
        if let Some(leader) = object.leader() {
            members.entry(leader).or_default().push((object.geometry.clone(), object.part_id()));
        }
    }
    for object in objects.iter_mut() {
        object.follow_objects(inputs, &members);
    }
    let leaders: HashSet<ObjectId> =
        objects.iter().filter(|object| object.construction().is_some()).map(|object| object.id).collect();
    let mut loose: HashMap<ObjectId, Vec<_>> = HashMap::new();
    for object in objects.iter_mut() {
        if let Some(leader) = object.leader().filter(|leader| !leaders.contains(leader)) {
            object.recipe = None;
            loose.entry(leader).or_default().push((object.id, object.geometry.clone(), object.part_id()));
        }
    }
    // What followed a whole result that is now cut loose follows each of its shapes.
    for construction in objects.iter_mut().filter(|_| !loose.is_empty()).filter_map(Object::construction_mut) {
        for input in std::mem::take(&mut construction.inputs) {
            match loose.get(&input.id).filter(|_| input.is_whole) {
                Some(others) => construction.inputs.extend(input.taken_apart(others)),
                None => construction.inputs.push(input),
            }
        }
    }
}

impl Object {
    /// A construction becomes ordinary shapes if an input is gone, or if the user has edited one and not all its inputs
    /// with it. Making it again would undo that edit.
    fn follow_objects(&mut self, inputs: &HashMap<ObjectId, Object>, members: &Members) {
        let Some(Recipe::Construction(construction)) = &mut self.recipe else { return };
        let members_of = |id: ObjectId| members.get(&id).map_or(&[][..], Vec::as_slice);
        let mut changed = 0;
        for input in &mut construction.inputs {
            let Some(found) = inputs.get(&input.id) else { return self.recipe = None };
            let before: Vec<Geometry> = input.shapes().map(|shape| shape.0.clone()).collect();
            let was_seen = input.seen.is_some();
            (input.id, input.part, input.seen) = (found.id, found.part_id(), Some(found.geometry.clone()));
            input.members = if input.is_whole { members_of(found.id).to_vec() } else { Vec::new() };
            changed += usize::from(was_seen && !Geometry::are_same(&before, input.shapes().map(|shape| shape.0)));
            let frame = found.film().map_or(&[][..], |film| film.frame.curves());
            input.frame = frame.iter().map(|part| part.curve.clone()).collect();
        }
        let shapes: Vec<Geometry> =
            [&self.geometry].into_iter().chain(members_of(self.id).iter().map(|member| &member.0)).cloned().collect();
        let is_edited = construction.shapes.as_ref().is_some_and(|seen| !Geometry::are_same(seen, &shapes));
        construction.shapes = Some(shapes);
        if is_edited && changed < construction.inputs.len() {
            self.recipe = None;
        } else if changed > 0 {
            construction.state = RecipeState::Pending;
        }
    }

    /// Shows a shape that its recipe has made. That is no edit of the user's.
    pub(crate) fn show_derived(&mut self, geometry: Geometry) {
        self.geometry = geometry;
        if let Some(construction) = self.construction_mut() {
            construction.shapes = None;
        }
    }
}
