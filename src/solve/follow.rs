//! Keeps a draft up with a boundary that moves a little at a time.
//!
//! The net, its tables and its factorisations are kept from step to step. The boundary's move is
//! spread harmonically over the interior, and a Newton step or two bring the film back to rest.

use super::area::AreaEnergy;
use super::linear::{Energy, LinearFill};
use super::newton::{Hessian, Newton};
use super::span::{Start, follow_frame};
use super::{Goal, Method, Monitor, Solution, SolveError, SolveOptions, UnitSpace};
use crate::analysis::find_fold;
use crate::surface::{Curve, Net, Surface};

const MAX_STEPS: usize = 6;

/// What a draft is made on.
#[derive(Clone, Copy)]
pub enum Boundary<'a> {
    Surface(&'a Surface),
    Curves(&'a [Curve]),
}

pub struct Follower {
    options: SolveOptions,
    space: UnitSpace,
    goal: Goal,
    /// The last draft, in unit space.
    surface: Surface,
    rim: Option<Start>,
    held: Vec<bool>,
    spread: LinearFill,
    /// `None` for a linear method, whose `spread` is exact.
    energy: Option<AreaEnergy>,
    hessian: Option<Hessian>,
}

/// The frame's boundary, and some interior, on the draft's net.
fn on_net_of(frame: &Surface, draft: &Surface) -> Option<Surface> {
    let same = match (frame.net(), draft.net()) {
        _ if std::sync::Arc::ptr_eq(frame.basis(), draft.basis()) => frame.clone(),
        (Net::Tensor(own), Net::Tensor(net)) => own.onto(frame.points(), &net.knots)?,
        (Net::Triangle(own), Net::Triangle(net)) => own.elevated(frame.points(), net.degree),
        (Net::Mesh(_), Net::Mesh(_)) => {
            std::iter::successors(Some(frame.clone()), |own| Some(own.refine(&[])?.surface))
                .find(|own| own.points().len() >= draft.points().len())?
        }
        _ => return None,
    };
    same.net().has_layout_of(draft.net()).then_some(same)
}

impl Follower {
    /// `None` for a method that must start afresh each time.
    pub fn new(draft: &Solution, options: &SolveOptions) -> Option<Self> {
        let space = UnitSpace::around(&draft.surface.boundary_samples(2)).ok()?;
        let (surface, goal) = (draft.surface.mapped(|point| space.enter(point)), space.goal(options));
        let held =
            if options.refines(&surface) { surface.basis().boundary_points(0) } else { options.held_points(&surface) };
        let (spread, energy) = match options.method {
            Method::Minimal => (
                LinearFill::harmonic_on(&surface, &held),
                Some(AreaEnergy::new(&surface, &held, 1, goal.pressure_on(&surface)).ok()?),
            ),
            method => (LinearFill::new(&surface, &held, Energy::of(method)?), None),
        };
        Some(Self {
            options: options.clone(),
            space,
            goal,
            surface,
            rim: draft.rim.clone(),
            held,
            spread: spread.ok()?,
            energy,
            hessian: None,
        })
    }

    /// The next draft. `None` if the move was too large, and the follower is then of no more use.
    pub fn follow(
        &mut self,
        boundary: Boundary,
        options: &SolveOptions,
        monitor: &Monitor,
    ) -> Result<Option<Surface>, SolveError> {
        let is_same_kind =
            SolveOptions { mean_curvature: self.options.mean_curvature, ..options.clone() } == self.options;
        let Some(target) = is_same_kind.then(|| self.boundary_points(boundary)).flatten() else { return Ok(None) };
        let old = self.surface.points();
        let mut moves: Vec<_> = (0..old.len())
            .map(|point| if self.held[point] { target[point] - old[point] } else { glam::DVec3::ZERO })
            .collect();
        self.spread.extend(&mut moves);
        let mut points: Vec<_> = old.iter().zip(moves).map(|(point, shift)| point + shift).collect();
        if let Some(energy) = &mut self.energy {
            if options.mean_curvature != self.options.mean_curvature {
                (energy.pressure, self.options.mean_curvature) =
                    (self.space.goal(options).pressure_on(&self.surface), options.mean_curvature);
            }
            let mut newton = Newton::new(energy, points, monitor)?;
            newton.known = self.hessian.take();
            let Some(rest) = settle(&mut newton, 0.2 * self.goal.tolerance)? else { return Ok(None) };
            (points, self.hessian) = (rest, newton.known);
        }
        self.surface = self.surface.with_points(points);
        let shown = self.surface.mapped(|point| self.space.leave(point));
        Ok((self.energy.is_none() || find_fold(&shown).is_none()).then_some(shown))
    }

    /// Points of which those on the boundary are right.
    fn boundary_points(&mut self, boundary: Boundary) -> Option<Vec<glam::DVec3>> {
        let frame = match (boundary, &mut self.rim) {
            (Boundary::Surface(frame), None) => frame.clone(),
            (Boundary::Surface(frame), Some(rim)) => {
                return rim.boundary_on(&frame.boundary_curves(), &self.space, &self.surface);
            }
            (Boundary::Curves(curves), Some(rim)) => return rim.boundary_on(curves, &self.space, &self.surface),
            (Boundary::Curves(curves), None) => {
                return Some(on_net_of(&follow_frame(curves, &self.space)?, &self.surface)?.points().to_vec());
            }
        };
        Some(on_net_of(&frame, &self.surface)?.points().iter().map(|&point| self.space.enter(point)).collect())
    }
}

fn settle(newton: &mut Newton, precision: f64) -> Result<Option<Vec<glam::DVec3>>, SolveError> {
    for _ in 0..MAX_STEPS {
        if let Some(points) = newton.conclusion(precision) {
            return Ok(Some(points));
        }
        match newton.step(|_| true)? {
            Some(step) if step.damping < 0.1 && step.distance <= precision => {
                return Ok(Some(newton.state.points.clone()));
            }
            Some(_) => {}
            None => break,
        }
    }
    Ok(None)
}
