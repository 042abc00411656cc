//! How a recipe refers to other objects in a file.
//!
//! A curve that is followed has a `curve_id`, and any other input an `id`. A film's frame also holds a copy of each curve,
//! and every derived object holds its shape, so a reader that knows none of these keys still gets the right shapes. Ids,
//! unlike places in the list, survive another program's reordering.

use super::checksum;
use crate::geometry::analysis::Continuity;
use crate::model::document::{Document, Object, ObjectId, Recipe, RecipeState};
use crate::model::formats::Fault;
use crate::model::recipes::attach_fill;
use glam::DVec3;
use std::collections::{HashMap, HashSet};

/// The number that each of these inputs has in the file.
pub fn numbers(inputs: impl Iterator<Item = ObjectId>) -> HashMap<ObjectId, usize> {
    let mut numbers = HashMap::new();
    for id in inputs {
        let next = numbers.len() + 1;
        numbers.entry(id).or_insert(next);
    }
    numbers
}

/// Turns the numbers of one file into ids, in whichever order recipes and inputs come.
#[derive(Default)]
pub struct References {
    ids: HashMap<usize, ObjectId>,
    claimed: HashSet<usize>,
    /// The constructions of which another program has changed a member.
    edited: HashSet<ObjectId>,
    /// For each construction, its inputs with the checksums that they had when it was made.
    shapes: HashMap<ObjectId, Vec<(ObjectId, DVec3)>>,
    /// For each fill of version 2, the middles of its edges.
    fills: HashMap<ObjectId, Vec<(DVec3, Continuity)>>,
}

impl References {
    pub fn id(&mut self, number: usize) -> ObjectId {
        *self.ids.entry(number).or_insert_with(ObjectId::fresh)
    }

    /// The id for the object that has this number, unless an earlier object had it too.
    pub fn claim(&mut self, number: usize) -> Option<ObjectId> {
        self.claimed.insert(number).then(|| self.id(number))
    }

    pub fn expect_shape(&mut self, construction: ObjectId, input: ObjectId, checksum: DVec3) {
        self.shapes.entry(construction).or_default().push((input, checksum));
    }

    pub fn cut_loose(&mut self, leader: ObjectId) {
        self.edited.insert(leader);
    }

    pub fn expect_fill(&mut self, face: ObjectId, middles: Vec<(DVec3, Continuity)>) {
        self.fills.insert(face, middles);
    }

    /// Has the recipes follow their inputs, which another program may have moved or removed.
    pub fn resolve(self, document: &mut Document, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let missing = self.ids.len() - self.claimed.len();
        if missing > 0 && self.shapes.is_empty() {
            warnings
                .push(format!("curves that films follow are missing, so the films keep their own copies: {missing}"));
        } else if missing > 0 {
            warnings.push(format!(
                "inputs of recipes are missing, so what was made from them no longer follows them: {missing}"
            ));
        }
        let solved_films = |document: &Document| {
            document.objects.iter().filter_map(Object::film).filter(|film| film.is_solved()).count()
        };
        let solved_before = solved_films(document);
        for position in 0..document.objects.len() {
            if self.edited.contains(&document.objects[position].id) {
                document.objects[position].recipe = None;
            }
            self.check_inputs(document, position, warnings);
            self.attach_fill(document, position, warnings);
        }
        document.follow_inputs();
        let outdated = solved_before - solved_films(document);
        if outdated > 0 {
            warnings.push(format!("films are out of date, because curves that they follow were changed: {outdated}"));
        }
        match document.circular_recipe() {
            Some(object) => {
                Err(Fault(format!("the inputs of {:?} lead round in a circle, so it cannot be made", object.name)))
            }
            None => Ok(()),
        }
    }

    fn check_inputs(&self, document: &mut Document, position: usize, warnings: &mut Vec<String>) {
        let Some(expected) = self.shapes.get(&document.objects[position].id) else { return };
        let has_changed = |&(id, stated): &(ObjectId, DVec3)| {
            document.object(id).is_some_and(|input| checksum::differs(input.geometry(), stated))
        };
        if expected.iter().any(has_changed) {
            let object = &mut document.objects[position];
            warnings.push(format!("{:?} is out of date, because its inputs were changed", object.name));
            if let Some(recipe) = &mut object.recipe {
                recipe.set_state(RecipeState::Pending);
            }
        }
    }

    fn attach_fill(&self, document: &mut Document, position: usize, warnings: &mut Vec<String>) {
        let face = &document.objects[position];
        let Some(middles) = self.fills.get(&face.id).filter(|_| face.recipe.is_none() && face.surface().is_some())
        else {
            return;
        };
        // A fill may lean on an earlier one, but two must not follow each other.
        let is_later_fill = |index: usize, other: &Object| index >= position && self.fills.contains_key(&other.id);
        let others = document
            .objects
            .iter()
            .enumerate()
            .filter(|(index, other)| !is_later_fill(*index, other))
            .map(|(_, other)| other);
        let found = attach_fill(face, middles, others.clone().filter(|other| !other.hidden))
            .or_else(|| attach_fill(face, middles, others));
        match &found {
            None => warnings.push(format!("{:?} was a fill, but its neighbours no longer close around it", face.name)),
            Some(fill) if fill.state == RecipeState::Pending => {
                warnings.push(format!("{:?} is out of date, because its inputs were changed", face.name));
            }
            Some(_) => {}
        }
        document.objects[position].recipe = found.map(Recipe::Construction);
    }
}
