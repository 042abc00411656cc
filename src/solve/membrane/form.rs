//! Solves a membrane again and again, until each setting that fixes a result holds.
//!
//! Each such setting is a [`Search`]. It turns the membrane into a plain one, which `form_finder` can solve, and corrects
//! its guess from the films. Drafts bring the guesses near before the first full solve.

use super::cushion::Pressure;
use super::form_finder::FormFinder;
use super::layout::Membrane;
use super::ratio::Ratio;
use super::ring_cable::RingCables;
use super::search::Search;
use super::take_off::TakeOffs;
use crate::solve::film::{DEFAULT_RELATIVE_TOLERANCE, FilmNet, Solution};
use crate::solve::optimise::{Monitor, SolveFault};

/// A search gains a digit or more in each round, and may first have to retreat a few times.
const MAX_DRAFTS: usize = 12;
const MAX_SOLVES: usize = 25;
/// Drafts settle a length to this share of the size, and full solves to this share of the tolerance.
const DRAFT_PRECISION: f64 = 2e-3;
const PRECISION_IN_TOLERANCES: f64 = 0.02;

/// A membrane's guesses, which a drag carries from one draft to the next.
pub struct Form {
    membrane: Membrane,
    searches: Vec<Box<dyn Search>>,
    finder: Option<FormFinder>,
}

impl Form {
    /// A film for each cell, to the tolerance.
    pub fn solve(membrane: &Membrane, net: Option<FilmNet>, monitor: &Monitor) -> Result<Vec<Solution>, SolveFault> {
        let mut form = Self::new(membrane)?;
        if form.searches.iter().any(|search| search.gains_from_drafts()) && form.settle(None, monitor).is_err() {
            // A draft gives way sooner than a film does, so the solve has the last word.
            monitor.check()?;
            form = Self::new(membrane)?;
        }
        form.settle(Some(net), monitor)
    }

    /// A quick, coarse film for each cell, from the `last` state if it can be.
    pub fn draft(membrane: &Membrane, last: &mut Option<Self>, monitor: &Monitor) -> Result<Vec<Solution>, SolveFault> {
        let mut form = Self::new(membrane)?;
        if let Some(old) = last.take() {
            form.finder = old.finder;
            if old.membrane.options == membrane.options && old.searches.len() == form.searches.len() {
                for (search, old) in form.searches.iter_mut().zip(&old.searches) {
                    search.start_from(old.hint());
                }
            }
        }
        let films = form.settle(None, monitor)?;
        *last = Some(form);
        Ok(films)
    }

    fn new(membrane: &Membrane) -> Result<Self, SolveFault> {
        membrane.options.check()?;
        let mut searches: Vec<Box<dyn Search>> = Vec::new();
        searches.extend(RingCables::of(membrane)?.map(|search| Box::new(search) as _));
        searches.extend(TakeOffs::of(membrane)?.map(|search| Box::new(search) as _));
        searches.extend(Ratio::of(membrane).map(|search| Box::new(search) as _));
        searches.extend(Pressure::of(membrane).map(|search| Box::new(search) as _));
        Ok(Self { membrane: membrane.clone(), searches, finder: None })
    }

    /// With no `net`, it takes drafts.
    fn settle(&mut self, net: Option<Option<FilmNet>>, monitor: &Monitor) -> Result<Vec<Solution>, SolveFault> {
        let size = self.membrane.bounds().diagonal();
        let tolerance = self.membrane.options.tolerance.unwrap_or(DEFAULT_RELATIVE_TOLERANCE * size);
        let (rounds, precision) = match net {
            Some(_) => (MAX_SOLVES, PRECISION_IN_TOLERANCES * tolerance),
            None => (MAX_DRAFTS, DRAFT_PRECISION * size),
        };
        let mut round = 0;
        loop {
            round += 1;
            let mut plain = self.membrane.clone();
            plain.options.draft = net.is_none();
            for search in &self.searches {
                search.apply(&mut plain);
            }
            let solved = match net {
                Some(net) => FormFinder::solve(&plain, net, monitor),
                None => FormFinder::draft(&plain, &mut self.finder, monitor),
            };
            let mut films = match solved {
                Ok(films) => films,
                Err(fault) if round < rounds && self.searches.iter_mut().any(|search| search.retreat(&fault)) => {
                    continue;
                }
                Err(fault) => return Err(self.searches.iter().fold(fault, |fault, search| search.explain(fault))),
            };
            // Whatever fails in the last round is only told.
            let mut unsettled = None;
            for search in self.searches.iter_mut().rev() {
                unsettled = search.correct(&plain, &mut films, precision, monitor)?.or(unsettled);
            }
            if unsettled.is_none() || round == rounds {
                films[0].shortfall = unsettled.filter(|_| net.is_some()).or(films[0].shortfall.take());
                return Ok(films);
            }
        }
    }
}
