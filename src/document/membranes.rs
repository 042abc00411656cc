//! The films of one membrane are solved together. Whichever is asked first solves them all, and keeps the result for the rest.

use crate::film::{FilmNet, Membrane, Rigging, Solution};
use crate::optimise::{Monitor, SolveError};
use std::sync::{Arc, Mutex, PoisonError};

type Outcome = Result<Vec<Solution>, SolveError>;

#[derive(Debug)]
pub struct SharedMembrane {
    pub layout: Membrane,
    solved: Mutex<Option<(Option<FilmNet>, Outcome)>>,
    drafted: Mutex<Option<((), Outcome)>>,
}

#[derive(Clone, Debug)]
pub struct MembraneCell {
    pub membrane: Arc<SharedMembrane>,
    pub index: usize,
}

impl PartialEq for MembraneCell {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.membrane.layout.has_shape_of(&other.membrane.layout)
    }
}

impl SharedMembrane {
    pub fn new(layout: Membrane) -> Arc<Self> {
        Arc::new(Self { layout, solved: Mutex::default(), drafted: Mutex::default() })
    }
}

impl MembraneCell {
    pub fn solve(&self, net: Option<FilmNet>, monitor: &Monitor) -> Result<Solution, SolveError> {
        self.kept(&self.membrane.solved, net, || Rigging::solve(&self.membrane.layout, net, monitor))
    }

    pub fn draft(&self, last: &mut Option<Rigging>, monitor: &Monitor) -> Result<Solution, SolveError> {
        self.kept(&self.membrane.drafted, (), || Rigging::draft(&self.membrane.layout, last, monitor))
    }

    fn kept<Key: PartialEq>(
        &self,
        shelf: &Mutex<Option<(Key, Outcome)>>,
        key: Key,
        find: impl FnOnce() -> Outcome,
    ) -> Result<Solution, SolveError> {
        // A solve that panicked has left nothing there.
        let mut shelf = shelf.lock().unwrap_or_else(PoisonError::into_inner);
        let known = shelf.take().filter(|(own, outcome)| *own == key && !matches!(outcome, Err(SolveError::Cancelled)));
        let (_, outcome) = shelf.insert(known.unwrap_or_else(|| (key, find())));
        outcome.as_ref().map(|films| films[self.index].clone()).map_err(Clone::clone)
    }
}
