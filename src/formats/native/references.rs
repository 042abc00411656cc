//! How a film refers to curve objects in a file.
//!
//! A curve that is followed has a `curve_id`, and its copy in the film's frame says which id it
//! `follows`. The frame is whole without them, so a reader that knows neither key still gets the
//! right shapes. Ids, unlike places in the list, survive another program's reordering.

use crate::document::{Document, Object, ObjectId};
use std::collections::{HashMap, HashSet};

/// The number that each followed curve has in the file.
pub fn numbers(document: &Document) -> HashMap<ObjectId, usize> {
    let mut numbers = HashMap::new();
    for id in document.objects.iter().flat_map(Object::followed_curves) {
        let next = numbers.len() + 1;
        numbers.entry(id).or_insert(next);
    }
    numbers
}

/// Turns the numbers of one file into ids, in whichever order films and curves come.
#[derive(Default)]
pub struct References {
    ids: HashMap<usize, ObjectId>,
    claimed: HashSet<usize>,
}

impl References {
    pub fn id(&mut self, number: usize) -> ObjectId {
        *self.ids.entry(number).or_insert_with(ObjectId::fresh)
    }

    /// The id for the curve that has this number, unless an earlier curve had it too.
    pub fn claim(&mut self, number: usize) -> Option<ObjectId> {
        self.claimed.insert(number).then(|| self.id(number))
    }

    /// Has the films follow their curves, which another program may have moved or removed.
    pub fn resolve(self, document: &mut Document, warnings: &mut Vec<String>) {
        let missing = self.ids.len() - self.claimed.len();
        if missing > 0 {
            warnings
                .push(format!("curves that films follow are missing, so the films keep their own copies: {missing}"));
        }
        let solved = |document: &Document| {
            document.objects.iter().filter(|object| object.film.as_ref().is_some_and(|film| film.is_solved())).count()
        };
        let solved_before = solved(document);
        document.update_frames();
        let outdated = solved_before - solved(document);
        if outdated > 0 {
            warnings.push(format!("films are out of date, because curves that they follow were changed: {outdated}"));
        }
    }
}
