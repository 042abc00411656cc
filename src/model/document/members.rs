//! Puts a construction's result into the document.
//!
//! The first shape goes to the object that has the construction, its *leader*. Each further face or curve is a *member*: an
//! object that names the leader. Members come and go as the result changes, and keep their ids while they last.

use super::{Document, Geometry, Made, Marks, Object, ObjectId, Part, Recipe, RecipeState};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

impl Document {
    /// The leader and its members.
    pub(crate) fn result_of(&self, leader: ObjectId) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(move |object| object.id == leader || object.leader() == Some(leader))
    }

    /// The objects that are hidden because a result has taken their place.
    pub(crate) fn replaced(&self) -> HashSet<ObjectId> {
        let replacing =
            self.objects.iter().filter_map(Object::construction).filter(|made| made.operation.takes.replaces_inputs());
        let inputs: HashSet<ObjectId> = replacing.flat_map(|made| &made.inputs).map(|input| input.id).collect();
        let is_input = |object: &&Object| {
            inputs.contains(&object.id) || object.leader().is_some_and(|leader| inputs.contains(&leader))
        };
        self.objects.iter().filter(|object| object.hidden).filter(is_input).map(|object| object.id).collect()
    }

    /// What a wholly deleted result has covered shows again.
    pub(crate) fn delete(&mut self, ids: &HashSet<ObjectId>) {
        let covered = self.replaced();
        let survivors: HashSet<ObjectId> =
            self.objects.iter().filter(|object| !ids.contains(&object.id)).filter_map(Object::leader).collect();
        let is_gone = |object: &Object| ids.contains(&object.id) && !survivors.contains(&object.id);
        let mut rest = self.clone();
        rest.objects.retain(|object| !is_gone(object));
        let still_covered = rest.replaced();
        self.objects.retain(|object| !ids.contains(&object.id));
        for object in &mut self.objects {
            object.hidden &= !covered.contains(&object.id) || still_covered.contains(&object.id);
        }
    }

    /// Hides what the leader's result will cover.
    fn hide_covered(&mut self, leader: usize) {
        let Some(construction) =
            self.objects[leader].construction().filter(|made| made.operation.takes.covers_inputs())
        else {
            return;
        };
        let operands = construction.inputs.iter().filter(|input| input.tool.is_none());
        let covered: HashMap<ObjectId, bool> = operands.map(|input| (input.id, input.is_whole)).collect();
        for object in &mut self.objects {
            object.hidden |= covered.contains_key(&object.id)
                || object.leader().is_some_and(|leader| covered.get(&leader) == Some(&true));
        }
    }

    /// One for each body of a result of several faces. The `old` ones are used again, so that their names stay.
    fn parts_for(&self, made: &Made, name: &str, mut old: Vec<Part>) -> HashMap<usize, Part> {
        let mut seen = HashSet::new();
        old.retain(|part| seen.insert(part.id));
        let mut old = old.into_iter();
        let mut parts = HashMap::new();
        let faces =
            made.shapes.iter().filter(|shape| made.shapes.len() > 1 && matches!(shape.geometry, Geometry::Surface(_)));
        for shape in faces {
            let number = parts.len() + 1;
            parts.entry(shape.body).or_insert_with(|| {
                old.next().unwrap_or_else(|| match shape.source.and_then(|id| self.object(id)) {
                    Some(source) => Part::new(source.part.as_ref().map_or(&source.name, |part| &part.name)),
                    None if number == 1 => Part::new(name),
                    None => Part::new(&format!("{name}, part {number}")),
                })
            });
        }
        parts
    }

    /// Shows a draft or a full result. Whatever follows it has yet to be told.
    pub(crate) fn show_made(&mut self, id: ObjectId, made: &Made) {
        let Some(place) = self.objects.iter().position(|object| object.id == id) else { return };
        if self.objects[place].is_speck() {
            self.hide_covered(place);
        }
        let old_parts = self.result_of(id).filter_map(|object| object.part.clone()).collect();
        let (name, hidden) = (self.objects[place].name.clone(), self.objects[place].hidden);
        let look = self.objects[place].marks.look;
        let parts = self.parts_for(made, &name, old_parts);
        let leader = &self.objects[place];
        // Several curves are listed together, as a layer.
        let are_curves = made.shapes.len() > 1 && parts.is_empty();
        let layer = are_curves.then(|| leader.layer.clone().unwrap_or_else(|| name.as_str().into()));
        // A fill belongs to the part that it closes.
        let keeps_part = leader.construction().is_some_and(|made| made.operation.takes.joins_inputs());
        let mut old = self.objects.extract_if(.., |object| object.leader() == Some(id)).collect::<Vec<_>>().into_iter();
        let Some(place) = self.objects.iter().position(|object| object.id == id) else { return };
        let mut members = Vec::new();
        for (index, shape) in made.shapes.iter().enumerate() {
            if index > 0 {
                let new = || Object {
                    hidden,
                    recipe: Some(Recipe::Member(id)),
                    marks: Marks { look, ..Marks::default() },
                    ..Object::new(format!("{name}.{}", index + 1), shape.geometry.clone())
                };
                members.push(old.next().unwrap_or_else(new));
            }
            let object = members.last_mut().unwrap_or(&mut self.objects[place]);
            if object.control_points().len() != shape.geometry.points().len() {
                object.locked.clear();
            }
            object.show_derived(shape.geometry.clone());
            if !keeps_part {
                object.part = parts.get(&shape.body).cloned();
            }
            object.layer = layer.clone().or(object.layer.take());
            shape.name.iter().for_each(|name| object.name.clone_from(name));
        }
        self.objects.splice(place + 1..place + 1, members);
    }

    /// Makes this the leader's full result.
    pub(crate) fn take_made(&mut self, id: ObjectId, made: &Arc<Made>) {
        self.show_made(id, made);
        let leader = self.objects.iter_mut().find(|object| object.id == id);
        let Some(construction) = leader.and_then(Object::construction_mut) else { return };
        construction.state = RecipeState::Solved { error_estimate: None, shortfall: made.shortfall.clone() };
        made.inputs.iter().for_each(|inputs| construction.inputs.clone_from(inputs));
        made.values.iter().for_each(|values| construction.values.clone_from(values));
        construction.made = Some(made.clone());
    }
}
