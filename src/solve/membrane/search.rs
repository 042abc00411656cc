//! What `form` asks of a setting that fixes a result, and whose cause has to be found.

use super::layout::Membrane;
use crate::solve::film::{Loads, Solution};
use crate::solve::optimise::{Monitor, SolveFault};
use std::sync::Arc;

pub trait Search: Send {
    /// Puts its guess into the membrane.
    fn apply(&self, plain: &mut Membrane);

    /// Notes in the `films` what its guess was, and improves that. Returns what is not yet as asked, if anything.
    /// Lengths are to settle within the `precision`.
    fn correct(
        &mut self,
        plain: &Membrane,
        films: &mut [Solution],
        precision: f64,
        monitor: &Monitor,
    ) -> Result<Option<String>, SolveFault>;

    /// Whether it has a safer guess, after its last one gave no film.
    fn retreat(&mut self, _fault: &SolveFault) -> bool {
        false
    }

    /// Says in its own terms why there is no film.
    fn explain(&self, fault: SolveFault) -> SolveFault {
        fault
    }

    fn gains_from_drafts(&self) -> bool {
        true
    }

    /// What it has learnt that also holds for a membrane nearby.
    fn hint(&self) -> Vec<f64>;

    fn start_from(&mut self, hint: Vec<f64>);
}

pub fn loads_of(film: &mut Solution) -> &mut Loads {
    Arc::make_mut(film.loads.get_or_insert_default())
}
