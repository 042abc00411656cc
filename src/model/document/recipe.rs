//! A recipe says how an object's shape follows from other objects. `model::recipes` carries recipes out.

use super::{Construction, Film, ObjectId, RecipeState};

#[derive(Clone, Debug, PartialEq)]
pub enum Recipe {
    /// A film differs from the other recipes in that it may own its frame, which the user then edits through it.
    Film(Box<Film>),
    Construction(Construction),
    /// A further face or curve of the construction that this object has.
    Member(ObjectId),
}

impl From<Film> for Recipe {
    fn from(film: Film) -> Self {
        Self::Film(Box::new(film))
    }
}

impl Recipe {
    pub fn state(&self) -> &RecipeState {
        match self {
            Self::Film(film) => &film.state,
            Self::Construction(construction) => &construction.state,
            Self::Member(_) => &RecipeState::Solved { error_estimate: None, shortfall: None },
        }
    }

    pub fn set_state(&mut self, state: RecipeState) {
        match self {
            Self::Film(film) => film.state = state,
            Self::Construction(construction) => construction.state = state,
            Self::Member(_) => {}
        }
    }

    /// The objects that it follows. One may come several times.
    pub fn inputs(&self) -> Vec<ObjectId> {
        match self {
            Self::Film(film) => film.frame.curves().iter().filter_map(|part| part.follows).collect(),
            Self::Construction(construction) => construction.inputs.iter().map(|input| input.id).collect(),
            Self::Member(leader) => vec![*leader],
        }
    }

    /// Whether both ask for the same shape.
    pub fn same_problem(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Film(first), Self::Film(second)) => first.same_problem(second),
            (Self::Construction(first), Self::Construction(second)) => first.same_problem(second),
            _ => false,
        }
    }
}
