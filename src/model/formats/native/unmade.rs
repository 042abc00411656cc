//! Saves a document that is too large only for its derived shapes, by leaving those to be made anew.

use super::write;
use crate::model::document::{Construction, Document, Object, ObjectId, Recipe};
use crate::model::formats::fault::Fault;
use std::collections::HashMap;

/// A result with a smaller share of the control points is not why the document is too large.
const LEAST_SHARE: f64 = 0.1;

pub fn write_within_limits(document: &Document, warnings: &mut Vec<String>) -> Result<String, Fault> {
    let fault = match write(document) {
        Ok(text) => return Ok(text),
        Err(fault) => fault,
    };
    let (mut smaller, mut notes) = (document.clone(), Vec::new());
    while let Some(name) = unmake_largest(&mut smaller) {
        notes.push(format!(
            "{name:?} is too large to save, so only its recipe was saved; it is made anew on each opening"
        ));
        if let Ok(text) = write(&smaller) {
            warnings.append(&mut notes);
            return Ok(text);
        }
    }
    Err(fault)
}

/// Takes out the shapes of the largest construction that no other follows. Returns its name.
fn unmake_largest(document: &mut Document) -> Option<String> {
    let mut sizes: HashMap<ObjectId, usize> = HashMap::new();
    for object in &document.objects {
        *sizes.entry(object.leader().unwrap_or(object.id)).or_default() += object.control_points().len();
    }
    let total: usize = sizes.values().sum();
    let leaders: HashMap<ObjectId, ObjectId> =
        document.objects.iter().filter_map(|own| Some((own.id, own.leader()?))).collect();
    for follower in document.objects.iter().filter(|object| object.leader().is_none()) {
        for input in follower.recipe.iter().flat_map(|recipe| recipe.inputs()) {
            sizes.remove(leaders.get(&input).unwrap_or(&input));
        }
    }
    let size_of = |object: &Object| sizes.get(&object.id).copied().unwrap_or(0);
    let made = document.objects.iter_mut().filter(|object| object.construction().is_some());
    let largest = made
        .max_by_key(|object| size_of(object))
        .filter(|object| size_of(object) as f64 > LEAST_SHARE * total as f64)?;
    let old = largest.construction()?;
    let mut recipe = Construction::new(old.operation, old.values.clone(), old.inputs.clone());
    recipe.piece = old.piece;
    let speck = Object::derived("", Recipe::Construction(recipe), *largest.control_points().first()?);
    if speck.control_points().len() >= size_of(largest) {
        return None;
    }
    (largest.geometry, largest.recipe) = (speck.geometry, speck.recipe);
    largest.locked.clear();
    let (id, name) = (largest.id, largest.name.clone());
    document.objects.retain(|object| object.leader() != Some(id));
    Some(name)
}
