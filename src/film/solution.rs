//! A solver's result, and how good it is.

use crate::frame::FittedCage;
use crate::optimise::{SolveError, UnitSpace};
use crate::surface::Surface;

/// A solver's result, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The best surface found.
    pub surface: Surface,
    /// Why the solver missed its goal. `None` if it converged.
    pub shortfall: Option<String>,
    /// Linear solves or Newton steps, over all refinement levels.
    pub iterations: usize,
    /// How far the surface may lie from the true film, where that is known.
    pub error_estimate: Option<f64>,
    /// What was changed on the way.
    pub warnings: Vec<String>,
    /// The area after each iteration.
    pub(crate) history: Vec<f64>,
    /// False if the surface is no film at all, but only where the solver gave up.
    pub(crate) sound: bool,
    /// How a draft on a mesh is tied to its frame, for a drag to follow.
    pub(super) draft_cage: Option<FittedCage>,
}

impl Solution {
    /// The result of a method that takes one step.
    pub(crate) fn direct(surface: Surface) -> Self {
        Self {
            surface,
            shortfall: None,
            iterations: 1,
            error_estimate: None,
            warnings: Vec::new(),
            history: Vec::new(),
            sound: true,
            draft_cage: None,
        }
    }

    /// Refuses a surface that is not worth showing.
    pub(crate) fn into_sound(self) -> Result<Self, SolveError> {
        if self.sound { Ok(self) } else { Err(SolveError::NoFilm(self.shortfall.unwrap_or_default())) }
    }

    /// Brings a result in unit space back to the model's coordinates.
    pub(super) fn leave(&mut self, space: &UnitSpace) {
        self.surface = self.surface.mapped(|point| space.leave(point));
        self.error_estimate = self.error_estimate.map(|error| error * space.size);
        for area in &mut self.history {
            *area *= space.size * space.size;
        }
    }
}
