//! A film is a frame and options, from which a surface is derived.
//!
//! The films of one membrane hang on the same cables, so [`Film::solve_together`] solves them at once.
//! [`Film::estimate_error`] serves the methods that give no estimate of their own. It takes a whole solve, so the window
//! asks for it only after it has shown the surface.

use super::{FilmFrame, RecipeState};
use crate::geometry::surface::{Curve, Surface};
use crate::solve::film::{
    Boundary, Fabric, FilmNet, Follower, Loads, Method, Solution, SolveOptions, estimate_error, fold_warning,
    solve_monitored, span_monitored,
};
use crate::solve::membrane::{Form, Membrane, segments};
use crate::solve::optimise::{Monitor, SolveFault};
use std::sync::Arc;

/// A film's place in a membrane.
#[derive(Clone, Debug)]
pub(super) struct MembraneCell {
    pub membrane: Arc<Membrane>,
    pub index: usize,
}

impl PartialEq for MembraneCell {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.membrane.has_shape_of(&other.membrane)
    }
}

#[derive(Clone, Debug)]
pub struct Film {
    pub frame: FilmFrame,
    pub options: SolveOptions,
    /// Whether it is the lower layer of a cushion, on the frame of the upper one.
    pub is_lower: bool,
    pub state: RecipeState,

    /// Those of the surface as it is shown, if it is a membrane.
    pub loads: Option<Arc<Loads>>,
    /// Its place in a membrane, which `Document::follow_inputs` keeps current.
    pub(super) cell: Option<MembraneCell>,
    /// Whether the solved surface has yet to be given to [`Self::estimate_error`]. It is not saved.
    estimate_is_due: bool,
    /// Whether the surface was solved as a face if it could be, and so is a cage only for want of one. It is not saved.
    pub has_tried_face: bool,
}

impl PartialEq for Film {
    fn eq(&self, other: &Self) -> bool {
        self.same_problem(other) && self.state == other.state
    }
}

/// What the next draft of a drag starts from.
#[derive(Default)]
pub struct LastDraft {
    follower: Option<Follower>,
    form: Option<Form>,
}

/// What [`Film::solve_together`] found for one film.
#[derive(Clone)]
pub struct SolvedFilm {
    pub solution: Solution,
    /// Where a method that does not guard against folds has left one.
    pub fold_warning: Option<String>,
}

impl Film {
    pub fn new(frame: FilmFrame, options: SolveOptions) -> Self {
        Self {
            frame,
            options,
            is_lower: false,
            state: RecipeState::Pending,
            loads: None,
            cell: None,
            estimate_is_due: false,
            has_tried_face: false,
        }
    }

    pub(super) fn in_cell(self, cell: Option<MembraneCell>) -> Self {
        Self { cell, ..self }
    }

    pub fn in_layer(self, is_lower: bool) -> Self {
        Self { is_lower, ..self }
    }

    /// With the stress ratio that was found, if one was.
    pub fn fabric(&self) -> Fabric {
        let stated = self.options.fabric();
        let found = self.loads.as_ref().and_then(|loads| loads.found).filter(|_| self.options.finds_ratio);
        found.map_or(stated, |found| Fabric { ratio: found.ratio, warp: found.axis.into(), ..stated })
    }

    /// Whether it has cables, or a stated stress.
    pub fn is_membrane(&self) -> bool {
        self.frame.has_cables() || self.options.states_stress() || self.is_lower
    }

    /// Whether both are cells of one membrane.
    pub fn hangs_with(&self, other: &Self) -> bool {
        self.cell.as_ref().zip(other.cell.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(&a.membrane, &b.membrane))
    }

    /// Solves one film, or some cells of one membrane. The `net` is the caller's choice, unless the film names a cage.
    pub fn solve_together(
        films: &[Self],
        net: Option<FilmNet>,
        monitor: &Monitor,
    ) -> Result<Vec<SolvedFilm>, SolveFault> {
        let first = &films[0];
        let net = if first.options.cage_by_name { Some(FilmNet::Cage) } else { net };
        let solutions = match &first.cell {
            Some(cell) => Self::cells_among(films, &Form::solve(&cell.membrane, net, monitor)?),
            None => vec![first.run_solver(&first.options.on_net(net), monitor)?],
        };
        let mut solved = Vec::new();
        for solution in solutions {
            let may_fold_unnoticed = first.options.method != Method::Minimal && solution.shortfall.is_none();
            let fold_warning = if may_fold_unnoticed { fold_warning(&solution.surface) } else { None };
            solved.push(SolvedFilm { solution, fold_warning });
        }
        Ok(solved)
    }

    fn cells_among(films: &[Self], of_membrane: &[Solution]) -> Vec<Solution> {
        films.iter().filter_map(|film| Some(of_membrane[film.cell.as_ref()?.index].clone())).collect()
    }

    /// The solver alone, on this frame as it is drawn.
    pub fn run_solver(&self, options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveFault> {
        match &self.frame {
            FilmFrame::Surface(surface) => solve_monitored(surface, options, monitor),
            FilmFrame::Curves(_) => span_monitored(&self.curves(), options, monitor),
        }
    }

    /// As [`Self::solve_together`], but quick and coarse: from the `last` draft if it can be, and else afresh.
    pub fn draft_together(
        films: &[Self],
        last: &mut LastDraft,
        monitor: &Monitor,
    ) -> Result<Vec<Solution>, SolveFault> {
        let first = &films[0];
        if let Some(cell) = &first.cell {
            return Ok(Self::cells_among(films, &Form::draft(&cell.membrane, &mut last.form, monitor)?));
        }
        let options = SolveOptions { draft: true, ..first.options.on_net(Some(FilmNet::Face)) };
        let curves = first.curves();
        let boundary = match &first.frame {
            FilmFrame::Surface(surface) => Boundary::Surface(surface),
            FilmFrame::Curves(_) => Boundary::Curves(&curves),
        };
        Ok(vec![Follower::draft(&mut last.follower, boundary, &options, monitor)?])
    }

    /// The draft of this film alone.
    pub fn draft(&self, last: &mut LastDraft, monitor: &Monitor) -> Result<Solution, SolveFault> {
        Ok(Self::draft_together(std::slice::from_ref(self), last, monitor)?.remove(0))
    }

    /// Whether its `surface` is a cage only because a saved document must have one, for the sake of released programs.
    pub fn is_stand_in(&self, surface: &Surface) -> bool {
        let is_on_mesh = matches!(&self.frame, FilmFrame::Surface(frame) if frame.mesh_net().is_some());
        let could_be_face = self.options.makes_faces() && !self.options.cage_by_name && !self.has_tried_face;
        self.is_solved() && could_be_face && !is_on_mesh && surface.mesh_net().is_some()
    }

    /// In the order of its loads' edges.
    pub fn rigid_edges(&self) -> Vec<Curve> {
        self.frame
            .as_curves()
            .iter()
            .filter(|part| part.cable.is_none())
            .flat_map(|part| segments(&part.curve))
            .collect()
    }

    pub fn curves(&self) -> Vec<Curve> {
        self.frame.curves().iter().map(|part| part.curve.clone()).collect()
    }

    pub(super) fn mark_solved(&mut self, solution: &Solution) {
        self.state =
            RecipeState::Solved { error_estimate: solution.error_estimate, shortfall: solution.shortfall.clone() };
        self.loads.clone_from(&solution.loads);
        self.estimate_is_due = solution.error_estimate.is_none();
    }

    pub fn awaits_estimate(&self) -> bool {
        self.estimate_is_due && self.is_solved()
    }

    /// How far the solved `surface` lies from the true film, if that can be found.
    pub fn estimate_error(&self, surface: &Surface, monitor: &Monitor) -> Option<f64> {
        let mut solution = Solution::direct(surface.clone());
        estimate_error(&mut solution, &self.options, monitor);
        solution.error_estimate
    }

    pub fn take_estimate(&mut self, estimate: Option<f64>) {
        self.estimate_is_due = false;
        if let RecipeState::Solved { error_estimate, .. } = &mut self.state {
            *error_estimate = estimate;
        }
    }

    pub fn is_solved(&self) -> bool {
        matches!(self.state, RecipeState::Solved { .. })
    }

    pub fn is_pending(&self) -> bool {
        self.state == RecipeState::Pending
    }

    /// Whether both ask for the same surface.
    pub fn same_problem(&self, other: &Self) -> bool {
        self.options == other.options
            && self.frame == other.frame
            && self.cell == other.cell
            && self.is_lower == other.is_lower
    }
}
