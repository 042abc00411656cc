//! A solver's result, and how good it is.

use super::face::{FaceTies, FoundFace};
use super::goal::Goal;
use super::loads::Loads;
use crate::geometry::surface::Surface;
use crate::solve::boundary::FittedCage;
use crate::solve::optimise::{SolveFault, UnitSpace};
use std::sync::Arc;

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
    /// Of a membrane.
    pub(crate) loads: Option<Arc<Loads>>,
    pub(super) ties: Option<Ties>,
    /// The coordinates that the `ties` are in.
    pub(super) space: Option<UnitSpace>,
}

/// How a draft is tied to its frame, for a drag to follow. One untrimmed NURBS needs no ties.
#[derive(Clone, Debug)]
pub(super) enum Ties {
    Cage(FittedCage),
    Face(Box<FaceTies>),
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
            loads: None,
            ties: None,
            space: None,
        }
    }

    pub(super) fn of_face(found: FoundFace, goal: Goal) -> Self {
        let FoundFace { surface, error, history, ties, .. } = found;
        Self {
            shortfall: (!goal.is_draft && error > goal.tolerance).then(|| Self::missed_tolerance(&surface)),
            iterations: history.len().max(1),
            error_estimate: Some(error),
            history,
            ties: ties.map(Ties::Face),
            ..Self::direct(surface)
        }
    }

    /// The shortfall of a result that refinement could not take far enough.
    pub(super) fn missed_tolerance(surface: &Surface) -> String {
        format!(
            "the tolerance was not reached with {} control points; choose a larger one, or smooth the boundary",
            surface.points().len()
        )
    }

    pub(super) fn has_converged(&self) -> bool {
        self.sound && self.shortfall.is_none()
    }

    /// Refuses a surface that is not worth showing.
    pub(crate) fn into_sound(self) -> Result<Self, SolveFault> {
        if self.sound { Ok(self) } else { Err(SolveFault::Unattainable(self.shortfall.unwrap_or_default())) }
    }

    /// Brings a result in unit space back to the model's coordinates.
    pub(super) fn leave(&mut self, space: &UnitSpace) {
        self.surface = self.surface.mapped(|point| space.leave(point));
        self.space = Some(*space);
        self.error_estimate = self.error_estimate.map(|error| error * space.size);
        for area in &mut self.history {
            *area *= space.size * space.size;
        }
    }
}
