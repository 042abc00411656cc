//! A stack of whole documents, in which an object that no edit has touched is held only once.

use super::{Document, Geometry, Marks, Object, Recipe};
use crate::geometry::surface::Surface;
use std::collections::VecDeque;
use std::ops::Range;

const MAX_STEPS: usize = 500;
/// Past about so many bytes the oldest steps are dropped, but never the last few.
const MAX_BYTES: usize = 1 << 30;
const LEAST_STEPS: usize = 20;
/// What a control point takes in a surface that still has its Bézier patches.
const BYTES_WITH_PATCHES: usize = 700;

#[derive(Clone)]
pub struct Snapshot {
    pub document: Document,
    /// Names the user's edit that made this state. Solver results do not change it.
    pub edition: u64,
}

#[derive(Default)]
pub struct Steps {
    top: Option<(String, Snapshot)>,
    /// From the bottom up. Each lacks its objects, which its runs take from the step above it.
    below: VecDeque<Step>,
}

struct Step {
    label: String,
    snapshot: Snapshot,
    runs: Vec<Run>,
    bytes: usize,
}

enum Run {
    /// The objects at these places in the step above.
    Same(Range<usize>),
    Own(Box<Object>),
}

impl Steps {
    pub fn top(&self) -> Option<&(String, Snapshot)> {
        self.top.as_ref()
    }

    pub fn push(&mut self, label: String, snapshot: Snapshot) {
        if let Some((label, mut old)) = self.top.take() {
            let (runs, bytes) = runs_of(std::mem::take(&mut old.document.objects), &snapshot.document.objects);
            self.below.push_back(Step { label, snapshot: old, runs, bytes });
        }
        let is_too_large = |steps: &VecDeque<Step>| steps.iter().map(|step| step.bytes).sum::<usize>() > MAX_BYTES;
        while self.below.len() >= MAX_STEPS || (self.below.len() >= LEAST_STEPS && is_too_large(&self.below)) {
            self.below.pop_front();
        }
        self.top = Some((label, snapshot));
    }

    pub fn pop(&mut self) -> Option<(String, Snapshot)> {
        let popped = self.top.take()?;
        if let Some(Step { label, snapshot: mut next, runs, .. }) = self.below.pop_back() {
            for run in runs {
                match run {
                    Run::Same(places) => next.document.objects.extend_from_slice(&popped.1.document.objects[places]),
                    Run::Own(object) => next.document.objects.push(*object),
                }
            }
            self.top = Some((label, next));
        }
        Some(popped)
    }
}

/// Also about how many bytes they hold.
fn runs_of(objects: Vec<Object>, above: &[Object]) -> (Vec<Run>, usize) {
    let mut places = None;
    let mut runs = Vec::new();
    let (mut expected, mut bytes) = (0, 0);
    for mut object in objects {
        // Most edits keep the order, and need no index.
        let place = if above.get(expected).is_some_and(|next| next.id == object.id) {
            Some(expected)
        } else {
            let index = || above.iter().enumerate().map(|(place, own)| (own.id, place)).collect();
            let places: &rustc_hash::FxHashMap<_, usize> = places.get_or_insert_with(index);
            places.get(&object.id).copied()
        };
        expected = place.map_or(expected, |place| place + 1);
        match (place.filter(|&place| is_untouched(&object, &above[place])), runs.last_mut()) {
            (Some(place), Some(Run::Same(run))) if run.end == place => run.end += 1,
            (Some(place), _) => runs.push(Run::Same(place..place + 1)),
            (None, _) => {
                bytes += size_of::<Object>() + slim(&mut object, place.map(|place| &above[place]));
                runs.push(Run::Own(Box::new(object)));
            }
        }
    }
    (runs, bytes)
}

/// Lets go of the patches of those surfaces that the object `above` no longer has. Returns the bytes that they still take.
fn slim(object: &mut Object, above: Option<&Object>) -> usize {
    let bare = |own: Option<&Surface>, later: Option<&Surface>| {
        own.filter(|own| later.is_none_or(|later| !later.is(own))).map(|own| own.with_points(own.points().to_vec()))
    };
    let mut bytes = 0;
    if let Some(earlier) = bare(object.earlier.as_ref(), above.and_then(|above| above.earlier.as_ref())) {
        bytes += size_of_val(earlier.points());
        object.earlier = Some(earlier);
    }
    match bare(object.surface(), above.and_then(Object::surface)) {
        // Its recipe holds on to a constructed surface as it is.
        Some(surface) if object.is_constructed() => bytes += surface.points().len() * BYTES_WITH_PATCHES,
        Some(surface) => {
            bytes += size_of_val(surface.points());
            object.geometry = Geometry::Surface(surface);
        }
        None => {}
    }
    bytes
}

/// Equal objects may still differ in what is not saved. Those that can hold such things are never shared.
fn is_untouched(old: &Object, new: &Object) -> bool {
    let Object { name: _, id: _, geometry: _, recipe, part, layer: _, marks, hidden: _, is_spent, locked: _, earlier } =
        old;
    matches!(recipe, None | Some(Recipe::Member(_)))
        && (recipe, is_spent, earlier) == (&new.recipe, &new.is_spent, &new.earlier)
        && part.as_ref().map(|part| part.id) == new.part.as_ref().map(|part| part.id)
        && *marks == Marks { look: marks.look, ..Marks::default() }
        && old == new
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::surface::Curve;
    use crate::model::document::Units;
    use glam::DVec3;

    #[test]
    fn random_edits_come_back_as_they_were_and_little_is_held_twice() {
        let random = &mut fastrand::Rng::with_seed(1);
        let line = |x: f64| Geometry::Curve(Curve::polygon(vec![DVec3::Y, x * DVec3::X]).unwrap());
        let mut document = Document::new(Units::Metres, (0..100).map(|_| Object::new("line", line(1.0))).collect());
        let (mut steps, mut whole) = (Steps::default(), Vec::new());
        for edition in 0..MAX_STEPS as u64 + 20 {
            steps.push(edition.to_string(), Snapshot { document: document.clone(), edition });
            whole.push(document.clone());
            let [first, second] = [0; 2].map(|_| random.usize(..document.objects.len()));
            match random.usize(..6) {
                0 => document.objects.insert(first, Object::new("new", line(2.0))),
                1 => drop(document.objects.remove(first)),
                2 => document.objects.swap(first, second),
                3 => document.objects[first].is_spent ^= true,
                4 => document.objects[first].hidden ^= true,
                _ => document.objects[first].geometry = line(random.f64()),
            }
        }
        assert!(steps.below.iter().all(|step| step.runs.len() <= 5));
        let unsaved = |document: &Document| Vec::from_iter(document.objects.iter().map(|own| (own.id, own.is_spent)));
        for _ in 0..MAX_STEPS {
            let ((label, step), truth) = (steps.pop().unwrap(), whole.pop().unwrap());
            assert!(step.document == truth && unsaved(&step.document) == unsaved(&truth));
            assert_eq!((label, step.edition), (whole.len().to_string(), whole.len() as u64));
        }
        assert!(steps.pop().is_none());
    }
}
