//! Keeps a draft up with a boundary that moves a little at a time: a predictor–corrector method.
//!
//! The net, its tables and its factorisations are kept from step to step. The boundary's move is spread harmonically
//! over the interior, and a Newton step or two bring the film back to rest.

use super::energy::{FilmEnergy, keeps_net_sound};
use super::face::FaceFollower;
use super::goal::Goal;
use super::options::{Method, SolveOptions};
use super::plan::{solve_monitored, span_monitored};
use super::relax::ROUGH_DAMPING;
use super::solution::{Solution, Ties};
use crate::geometry::analysis::find_fold;
use crate::geometry::surface::{Curve, Net, Surface};
use crate::solve::boundary::MOST_SIDE_POINTS;
use crate::solve::boundary::{FittedCage, four_sided_surface, paths_in};
use crate::solve::optimise::{
    Constraints, FactoredHessian, LinearFill, Monitor, Newton, SolveFault, Stepping, UnitSpace,
};
use glam::DVec3;
use std::sync::Arc;

/// A move that needs more steps is solved sooner afresh.
const MAX_STEPS: usize = 6;
/// Each draft is solved to this share of its tolerance, so that what is left does not show as jitter.
const PRECISION_SHARE: f64 = 0.2;

/// What a draft is made on.
#[derive(Clone, Copy)]
pub enum Boundary<'a> {
    Surface(&'a Surface),
    Curves(&'a [Curve]),
}

pub struct Follower {
    options: SolveOptions,
    kind: Kind,
}

enum Kind {
    Net(Box<NetFollower>),
    Face(Box<FaceFollower>, UnitSpace),
}

impl Follower {
    /// A quick, coarse film: from the `last` one if it can be, and else afresh.
    pub fn draft(
        last: &mut Option<Self>,
        boundary: Boundary,
        options: &SolveOptions,
        monitor: &Monitor,
    ) -> Result<Solution, SolveFault> {
        if let Some(mut own) = last.take()
            && let Some(surface) = own.follow(boundary, options, monitor)?
        {
            *last = Some(own);
            return Ok(Solution::direct(surface));
        }
        let solution = match boundary {
            Boundary::Surface(surface) => solve_monitored(surface, options, monitor)?,
            Boundary::Curves(curves) => span_monitored(curves, options, monitor)?,
        };
        let solution = solution.into_sound()?;
        *last = Self::new(&solution, options);
        Ok(Solution::direct(solution.surface))
    }

    /// `None` for a draft that must start afresh each time.
    pub fn new(draft: &Solution, options: &SolveOptions) -> Option<Self> {
        let kind = match &draft.ties {
            Some(Ties::Face(ties)) => Kind::Face(Box::new(FaceFollower::new(*ties.clone())?), draft.space?),
            // A plane is made afresh sooner than it could be followed.
            _ if draft.surface.loops().is_some() => return None,
            _ => Kind::Net(Box::new(NetFollower::new(draft, options)?)),
        };
        Some(Self { options: options.clone(), kind })
    }

    /// The next draft. `None` if the move was too large, and the follower is then of no more use.
    pub fn follow(
        &mut self,
        boundary: Boundary,
        options: &SolveOptions,
        monitor: &Monitor,
    ) -> Result<Option<Surface>, SolveFault> {
        // Of the options, only the pressure may change under way.
        if (SolveOptions { mean_curvature: self.options.mean_curvature, ..options.clone() }) != self.options {
            return Ok(None);
        }
        match &mut self.kind {
            Kind::Net(follower) => follower.follow(boundary, options, monitor),
            Kind::Face(follower, space) => {
                let paths = match boundary {
                    Boundary::Surface(frame) => paths_in(space, &frame.boundary_curves()),
                    Boundary::Curves(curves) => paths_in(space, curves),
                };
                let Some(paths) = paths else { return Ok(None) };
                let face = follower.follow(&paths, Goal::new(options, space), monitor)?;
                Ok(face.map(|face| face.mapped(|point| space.leave(point))))
            }
        }
    }
}

/// Follows with an untrimmed surface.
struct NetFollower {
    mean_curvature: f64,
    space: UnitSpace,
    goal: Goal,
    /// The last draft, in unit space.
    surface: Surface,
    cage: Option<FittedCage>,
    constraints: Constraints,
    spread: LinearFill,
    /// `None` for a linear method, whose `spread` is exact.
    energy: Option<FilmEnergy>,
    hessian: Option<FactoredHessian>,
}

impl NetFollower {
    fn new(draft: &Solution, options: &SolveOptions) -> Option<Self> {
        let space = UnitSpace::around(&draft.surface.boundary_samples(2)).ok()?;
        let surface = draft.surface.mapped(|point| space.enter(point));
        let goal = Goal::new(options, &space);
        let constraints = if options.refines(&surface) {
            Constraints::holding_boundary(&surface)
        } else {
            options.constraints(&surface)
        };
        let mut energy = None;
        let spread = if options.method == Method::Minimal {
            energy = Some(FilmEnergy::new(&[&surface], &constraints, goal.pressure_on(&surface)).ok()?);
            LinearFill::harmonic_on(&surface, &constraints).ok()?
        } else {
            options.method.quadratic_energy()?.fill(&surface, &constraints).ok()?
        };
        let cage = if let Some(Ties::Cage(cage)) = &draft.ties { Some(cage.clone()) } else { None };
        let mean_curvature = options.mean_curvature;
        Some(Self { mean_curvature, space, goal, surface, cage, constraints, spread, energy, hessian: None })
    }

    fn follow(
        &mut self,
        boundary: Boundary,
        options: &SolveOptions,
        monitor: &Monitor,
    ) -> Result<Option<Surface>, SolveFault> {
        let Some(target) = self.boundary_points(boundary) else { return Ok(None) };

        let old = self.surface.points();
        let mut moves: Vec<DVec3> =
            self.constraints.merge(&target, old).iter().zip(old).map(|(new, old)| new - old).collect();
        self.spread.extend(&mut moves);
        let mut points: Vec<DVec3> = old.iter().zip(moves).map(|(point, shift)| point + shift).collect();

        if let Some(energy) = &mut self.energy {
            if options.mean_curvature != self.mean_curvature {
                energy.pressure = Goal::new(options, &self.space).pressure_on(&self.surface);
                self.mean_curvature = options.mean_curvature;
            }
            let mut newton = Newton::new(energy.problem(monitor), points, Stepping::Damped)?;
            newton.known_hessian = self.hessian.take();
            let Some(at_rest) = correct(&mut newton, PRECISION_SHARE * self.goal.tolerance)? else { return Ok(None) };
            points = at_rest;
            self.hessian = newton.known_hessian;
        }
        self.surface = self.surface.with_points(points);
        let shown = self.surface.mapped(|point| self.space.leave(point));
        Ok((self.energy.is_none() || find_fold(&shown).is_none()).then_some(shown))
    }

    /// Points for the draft's net, in unit space, of which those on the boundary are right.
    fn boundary_points(&mut self, boundary: Boundary) -> Option<Vec<DVec3>> {
        match (boundary, &mut self.cage) {
            (Boundary::Surface(frame), Some(cage)) => {
                cage.follow_curves(&frame.boundary_curves(), &self.space, &self.surface)
            }
            (Boundary::Curves(curves), Some(cage)) => cage.follow_curves(curves, &self.space, &self.surface),
            (Boundary::Surface(frame), None) => {
                Some(on_net_of(frame, &self.surface)?.points().iter().map(|&point| self.space.enter(point)).collect())
            }
            (Boundary::Curves(curves), None) => {
                let frame = four_sided_surface(&paths_in(&self.space, curves)?, MOST_SIDE_POINTS)?;
                Some(on_net_of(&frame, &self.surface)?.points().to_vec())
            }
        }
    }
}

/// The same shape as `frame`, on the draft's finer net. `None` if that net did not come from the frame's.
fn on_net_of(frame: &Surface, draft: &Surface) -> Option<Surface> {
    let same = match (frame.net(), draft.net()) {
        _ if Arc::ptr_eq(frame.basis(), draft.basis()) => frame.clone(),
        (Net::Tensor(own), Net::Tensor(net)) => own.onto(frame.points(), &net.knots)?,
        (Net::Triangle(own), Net::Triangle(net)) => own.elevated(frame.points(), net.degree),
        (Net::Mesh(_), Net::Mesh(_)) => {
            let mut finer = frame.clone();
            while finer.points().len() < draft.points().len() {
                finer = finer.refine(&[])?.surface;
            }
            finer
        }
        _ => return None,
    };
    same.net().has_layout_of(draft.net()).then_some(same)
}

/// The points at rest, if a few steps get there.
fn correct(newton: &mut Newton, precision: f64) -> Result<Option<Vec<DVec3>>, SolveFault> {
    for _ in 0..MAX_STEPS {
        if let Some(points) = newton.conclusion(precision) {
            return Ok(Some(points));
        }
        let Some(step) = newton.step(keeps_net_sound)? else { break };
        if step.damping < ROUGH_DAMPING && step.distance <= precision {
            return Ok(Some(newton.state.points.clone()));
        }
    }
    Ok(None)
}
