//! The commands that make films and change their settings. `recipes` then solves them.

use super::recipes::Recipes;
use super::spanning;
use crate::app::editor::state::{EditorState, Severity, scope};
use crate::geometry::surface::Curve;
use crate::model::document::{Object, ObjectId, Spanning};
use crate::solve::film::SolveOptions;
use crate::solve::membrane::Cable;

/// The objects that Solve would make films of.
pub fn solvable(state: &EditorState) -> impl Iterator<Item = &Object> {
    let has_boundary = |object: &Object| object.surface().is_some_and(|surface| surface.has_boundary());
    scope::concerned_or_all(state)
        .filter(move |object| !object.marks.is_surroundings && (object.film().is_some() || has_boundary(object)))
}

impl Recipes {
    /// The active film's options, or else those that the next Solve will use.
    pub fn options(&self, state: &EditorState) -> SolveOptions {
        match scope::active(state).and_then(|object| object.film()) {
            Some(film) => film.options.clone(),
            None => self.options.clone(),
        }
    }

    /// A film follows its options at once; another surface waits for Solve.
    pub fn set_options(&mut self, state: &mut EditorState, options: SolveOptions) {
        if scope::active(state).is_some_and(|object| object.film().is_some()) {
            self.solve(state, &options);
        } else {
            self.options = options;
        }
    }

    /// Makes the solvable objects films with these options, as one undo step.
    pub fn solve(&mut self, state: &mut EditorState, options: &SolveOptions) {
        let mut targets: Vec<ObjectId> = solvable(state).map(|object| object.id).collect();
        targets.extend(state.document().other_layers(&targets));
        if targets.is_empty() {
            return state.tell(Severity::Warning, "There is nothing to solve: choose a surface that has a boundary.");
        }
        let make_film = |object: &mut Object| object.become_film(options.clone());
        // The selected points of a trimmed face are not those of its film.
        let trimmed = state.objects(targets.iter().copied()).filter(|object| object.is_trimmed());
        let with_points: Vec<ObjectId> =
            trimmed.map(|object| object.id).filter(|&id| state.selection.has_points_of(id)).collect();
        for id in with_points {
            state.selection.take_whole(id);
        }
        // Dragging a slider is one undo step.
        if self.slid_in == Some(state.epoch()) {
            state.continue_edit(&targets, make_film);
        } else {
            state.edit_objects("Solve", &targets, make_film);
        }
        self.require_result(state);
    }

    /// Gives a cushion a lower layer or takes that away, as one undo step.
    pub fn set_two_layers(&mut self, state: &mut EditorState, id: ObjectId, has_two: bool) {
        state.edit("Layers", |document| {
            let layers = document.other_layers(&[id]).into_iter().chain([id]);
            let lower = layers
                .filter(|&own| {
                    document
                        .objects
                        .iter()
                        .any(|object| object.id == own && object.film().is_some_and(|film| film.is_lower))
                })
                .collect();
            if has_two { document.add_lower_layer(id) } else { document.delete(&lower) }
        });
        self.require_result(state);
    }

    /// Follows the slider of mean curvature with drafts, until [`Self::end_slide`].
    pub fn slide_pressure(&mut self, state: &mut EditorState, mean_curvature: f64) {
        let options = SolveOptions { mean_curvature, inflation: None, ..self.options(state) };
        self.solve(state, &options);
        self.slid_in = Some(state.epoch());
        self.requested_in = None;
    }

    /// Makes an edge this cable, or rigid, as one undo step.
    pub fn set_cable(&mut self, state: &mut EditorState, edge: &Curve, cable: Option<Cable>) {
        state.edit(if cable.is_some() { "Cable" } else { "Rigid Edge" }, |document| document.set_cable(edge, cable));
        self.require_result(state);
    }

    pub fn cable_outer_edges(&mut self, state: &mut EditorState) {
        let mut count = 0;
        state.edit("Cables", |document| count = document.cable_outer_edges(Cable::USUAL));
        if count > 0 {
            return self.require_result(state);
        }
        state.abandon_edit();
        state.tell(Severity::Info, "No straight outer edge is left to become a cable");
    }

    /// Adds a film on each cell of these curves, as one undo step.
    pub fn span(&mut self, state: &mut EditorState, curves: &[ObjectId], is_separate: bool) {
        self.span_cells(state, |state| spanning::span(state, curves, is_separate));
    }

    pub fn span_one(&mut self, state: &mut EditorState, drawing: &Spanning, frame: usize) {
        self.span_cells(state, |state| spanning::add_films(state, drawing, &drawing.network.frames[frame..=frame]));
    }

    fn span_cells(&mut self, state: &mut EditorState, add_films: impl FnOnce(&mut EditorState) -> Vec<ObjectId>) {
        state.cancel_drag();
        let films = add_films(state);
        if !films.is_empty() {
            self.require_result(state);
            self.added = films;
        }
    }
}
