//! Keeps a solved film's net for a frame that moves by very little, as between the last turns of a membrane's cables.

use super::face::{FaceTies, on_same_knots};
use super::follow::{Boundary, Follower};
use super::goal::Goal;
use super::options::SolveOptions;
use super::solution::{Solution, Ties};
use crate::geometry::surface::Curve;
use crate::solve::boundary::paths_in;
use crate::solve::optimise::{Monitor, SolveFault};

/// An untrimmed net's error is not estimated again, so its frame may move by no more than this share of the size.
const GREATEST_MOVE: f64 = 2e-3;

pub struct KeptFilm {
    solution: Solution,
    frame: Vec<Curve>,
    options: SolveOptions,
    kind: Kind,
}

enum Kind {
    Face(Box<FaceTies>),
    /// Its follower is made when it is first needed, since the last film of a solve never needs one.
    Net(Option<Box<Follower>>),
}

impl KeptFilm {
    /// The `solution` must be that of this frame and these options. It gives up its ties.
    pub fn new(solution: &mut Solution, frame: Vec<Curve>, options: SolveOptions) -> Option<Self> {
        let is_untrimmed = solution.surface.tensor().is_some() && solution.surface.loops().is_none();
        let kind = match solution.ties.take() {
            Some(Ties::Face(ties)) => Kind::Face(ties),
            _ if is_untrimmed => Kind::Net(None),
            _ => return None,
        };
        solution.has_converged().then(|| Self { solution: solution.clone(), frame, options, kind })
    }

    /// The film on the moved frame, to the same tolerance. `None` if that takes a new solve.
    pub fn on(&mut self, frame: &[Curve], monitor: &Monitor) -> Result<Option<Solution>, SolveFault> {
        let Some(space) = self.solution.space.filter(|space| self.is_near(frame, GREATEST_MOVE * space.size)) else {
            return Ok(None);
        };
        match &mut self.kind {
            Kind::Net(net) => {
                *net = net.take().or_else(|| Follower::new(&self.solution, &self.options).map(Box::new));
                let Some(net) = net else { return Ok(None) };
                let surface = net.follow(Boundary::Curves(frame), &self.options, monitor)?;
                Ok(surface.map(|surface| Solution { surface, ..self.solution.clone() }))
            }
            Kind::Face(ties) => {
                let Some(paths) = paths_in(&space, frame) else { return Ok(None) };
                let found = on_same_knots(ties, &paths, Goal::new(&self.options, &space).tolerance, monitor)?;
                Ok(found.map(|(surface, error)| Solution {
                    surface: surface.mapped(|point| space.leave(point)),
                    error_estimate: Some(error * space.size),
                    ..self.solution.clone()
                }))
            }
        }
    }

    fn is_near(&self, frame: &[Curve], reach: f64) -> bool {
        self.frame.iter().zip(frame).all(|(old, new)| {
            old.knots() == new.knots()
                && old.points().iter().zip(new.points()).all(|(old, new)| old.distance(*new) <= reach)
        })
    }
}
