//! Damped Newton steps on a film's energy, guarded against folding the net.

use super::area::{AreaEnergy, Measure};
use super::{Monitor, SolveError};
use crate::math::Cholesky;
use glam::DVec3;

const MIN_DAMPING: f64 = 1e-3;
const MAX_DAMPING: f64 = 1e4;
/// An old Hessian serves for as long as each step is at most this share of the one before.
const CONTRACTION: f64 = 0.15;

/// An undamped Hessian, factored, and the directions that it is for.
pub struct Hessian {
    factor: Cholesky,
    directions: Vec<DVec3>,
}

/// Takes steps on one net.
pub struct Newton<'a> {
    energy: &'a AreaEnergy,
    monitor: &'a Monitor,
    pub state: Measure,
    damping: f64,
    pub known: Option<Hessian>,
    /// The largest move of a control point in the last step.
    last_reach: f64,
}

/// What an accepted step did.
pub struct Step {
    /// The farthest that any sample moved.
    pub distance: f64,
    pub gain: f64,
    pub damping: f64,
}

impl<'a> Newton<'a> {
    pub fn new(energy: &'a AreaEnergy, points: Vec<DVec3>, monitor: &'a Monitor) -> Result<Self, SolveError> {
        Ok(Self {
            energy,
            monitor,
            state: energy.measure(points, monitor)?,
            damping: 0.0,
            known: None,
            last_reach: f64::INFINITY,
        })
    }

    /// With one unknown a node moves along its normal only: area barely resists
    /// sliding along the surface, and a net that may slide drifts.
    fn directions(&self) -> Vec<DVec3> {
        match self.energy.system.width {
            1 => self.state.normals.iter().map(|normal| normal.normalize_or(DVec3::Z)).collect(),
            _ => self.state.normals.iter().flat_map(|_| DVec3::AXES).collect(),
        }
    }

    /// The points after a step, and the largest move of any.
    fn stepped(&self, Hessian { factor, directions }: &Hessian) -> (Vec<DVec3>, f64) {
        let system = &self.energy.system;
        let mut moves: Vec<f64> = directions
            .iter()
            .enumerate()
            .map(|(k, direction)| -direction.dot(self.state.gradient[k / system.width]))
            .collect();
        factor.solve(&mut moves);
        let shift =
            |node: usize| (node * system.width..(node + 1) * system.width).map(|k| moves[k] * directions[k]).sum();
        (system.moved(&self.state.points, shift), moves.iter().fold(0.0, |most, value| value.abs().max(most)))
    }

    /// Moves to the points if that lowers the energy, keeps the net sound and passes `accept`.
    fn attempt(&mut self, points: Vec<DVec3>, accept: &impl Fn(&Measure) -> bool) -> Result<Option<Step>, SolveError> {
        let trial = self.energy.measure(points, self.monitor)?;
        let gain = self.state.energy - trial.energy;
        if !(gain >= -1e-14 * self.state.area && keeps_net_sound(&self.state, &trial) && accept(&trial)) {
            return Ok(None);
        }
        let distance = self
            .state
            .positions()
            .zip(trial.positions())
            .map(|(old, new)| old.distance_squared(new))
            .fold(0.0, f64::max)
            .sqrt();
        self.state = trial;
        Ok(Some(Step { distance, gain, damping: self.damping }))
    }

    /// The final points, if the next step is too small to need checking.
    pub fn conclusion(&self, precision: f64) -> Option<Vec<DVec3>> {
        let (points, reach) = self.stepped(self.known.as_ref()?);
        (reach <= precision && reach <= CONTRACTION * self.last_reach).then_some(points)
    }

    /// Moves all three coordinates towards the harmonic map of the present surface. This converges
    /// slowly, but unlike moves along sharply turning normals it keeps the cells' shapes.
    pub fn harmonic_step(&mut self, accept: impl Fn(&Measure) -> bool) -> Result<(), SolveError> {
        let (system, count) = (&self.energy.system, self.energy.system.node_count);
        let Some(factor) = Cholesky::new(&system.pattern, &self.energy.stiffness(&self.state.points, self.monitor)?)
        else {
            return Ok(());
        };
        let mut moves: Vec<f64> =
            (0..3).flat_map(|axis| self.state.gradient.iter().map(move |slope| -slope[axis])).collect();
        factor.solve(&mut moves);
        for length in [1.0, 0.3] {
            let shift = |node: usize| length * DVec3::from([0, 1, 2].map(|axis| moves[axis * count + node]));
            if self.attempt(system.moved(&self.state.points, shift), &accept)?.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Raises the damping until a step lowers the energy, keeps the net sound and passes `accept`.
    /// `None` if there is no such step.
    pub fn step(&mut self, accept: impl Fn(&Measure) -> bool) -> Result<Option<Step>, SolveError> {
        if let Some((points, reach)) = self
            .known
            .as_ref()
            .map(|known| self.stepped(known))
            .filter(|(_, reach)| *reach <= CONTRACTION * self.last_reach)
            && let Some(step) = self.attempt(points, &accept)?
        {
            self.last_reach = reach;
            return Ok(Some(step));
        }
        self.known = None;
        let (directions, mut stiffness) = (self.directions(), Vec::new());
        let hessian = self.energy.hessian(&self.state.points, &directions, self.monitor)?;
        while self.damping < MAX_DAMPING {
            let mut matrix = hessian.clone();
            if self.damping > 0.0 {
                if stiffness.is_empty() {
                    stiffness = self.energy.stiffness(&self.state.points, self.monitor)?;
                }
                matrix.iter_mut().zip(&stiffness).for_each(|(entry, extra)| *entry += self.damping * extra);
            }
            if let Some(factored) = Cholesky::new(&self.energy.system.pattern, &matrix)
                .map(|factor| Hessian { factor, directions: directions.clone() })
            {
                let (points, reach) = self.stepped(&factored);
                if let Some(step) = self.attempt(points, &accept)? {
                    (self.known, self.last_reach) = ((self.damping == 0.0).then_some(factored), reach);
                    self.damping = if self.damping > 8.0 * MIN_DAMPING { self.damping / 8.0 } else { 0.0 };
                    return Ok(Some(step));
                }
            }
            self.damping = (4.0 * self.damping).max(8.0 * MIN_DAMPING);
        }
        Ok(None)
    }
}

/// No normal turns far, and no area element shrinks below a quarter.
fn keeps_net_sound(old: &Measure, new: &Measure) -> bool {
    old.area_vectors().zip(new.area_vectors()).all(|(before, after)| {
        let (size_before, size_after, agreement) = (before.length_squared(), after.length_squared(), before.dot(after));
        size_before < 1e-60
            || (agreement > 0.0
                && agreement * agreement > 0.09 * size_before * size_after
                && 16.0 * size_after > size_before)
    })
}
