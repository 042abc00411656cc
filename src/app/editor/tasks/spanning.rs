//! Adds the films of a drawing to the document, and shows what became of its curves. `recipes` then solves them.

use crate::app::editor::state::{EditorState, Selection, Severity};
use crate::geometry::surface::Curve;
use crate::model::document::{ObjectId, Spanning};
use crate::solve::boundary::CellFrame;
use crate::solve::optimise::SolveFault;
use std::collections::HashSet;

/// Returns the new films.
pub fn span(state: &mut EditorState, curves: &[ObjectId], is_separate: bool) -> Vec<ObjectId> {
    let chosen: HashSet<&ObjectId> = curves.iter().collect();
    let objects = state.document().objects.iter().filter(|object| chosen.contains(&object.id));
    let drawing = match Spanning::of(objects, None, is_separate) {
        Ok(drawing) => drawing,
        Err(error) => {
            refuse(state, "The curves cannot be spanned", error);
            return Vec::new();
        }
    };
    let films = add_films(state, &drawing, &drawing.network.frames);
    let notes: Vec<String> = drawing.warnings().into_iter().chain(drawing.reading("Span Separately")).collect();
    if drawing.left_out().next().is_some() {
        state.report(format!("Films spanned: {}. What was left out is marked.", films.len()), &notes);
        mark(state, drawing.left_out().map(|piece| piece.curve.clone()));
    } else if !films.is_empty() && !notes.is_empty() {
        state.tell(Severity::Info, format!("Note: {}", notes.join("; ")));
    }
    for fault in drawing.network.faults {
        refuse(state, "Part of the drawing has no film", fault);
    }
    films
}

/// As one undo step. Returns the new films.
pub fn add_films(state: &mut EditorState, drawing: &Spanning, frames: &[CellFrame]) -> Vec<ObjectId> {
    let mut spanned = state.document().clone();
    let (films, split) = drawing.add_films(&mut spanned, frames);
    if films.is_empty() {
        state.tell(Severity::Info, "There is a film on these curves already");
        return films;
    }
    state.edit("Span", |document| *document = spanned);
    state.selection = Selection::default();
    if split > 0 {
        state.tell(Severity::Info, format!("Curves that were split where others meet them: {split}"));
    }
    films
}

/// Shows these curves for as long as the notice.
pub fn mark(state: &mut EditorState, curves: impl Iterator<Item = Curve>) {
    if let Some(notice) = &mut state.notice {
        notice.curves.extend(curves);
    }
}

/// Tells why there is no film, and marks where a frame is broken.
pub fn refuse(state: &mut EditorState, what: &str, error: SolveFault) {
    let places = match &error {
        SolveFault::BrokenFrame { places, .. } => &places[..],
        SolveFault::UnattainableAt { place, .. } => std::slice::from_ref(place),
        _ => return state.tell(Severity::Error, format!("{what}: {error}.")),
    };
    state.tell(Severity::Error, format!("{what}: {error} (in {}).", state.document().units.symbol()));
    if let Some(notice) = &mut state.notice {
        notice.places.extend(places);
    }
}
