//! Damped Newton steps on a film's energy, guarded against folding the net.

use super::area::{AreaEnergy, Measure};
use super::{Monitor, SolveError};
use crate::math::Cholesky;
use glam::DVec3;

const MIN_DAMPING: f64 = 1e-3;
const MAX_DAMPING: f64 = 1e4;

/// Takes steps on one net.
pub struct Newton<'a> {
    energy: &'a AreaEnergy,
    monitor: &'a Monitor,
    pub state: Measure,
    damping: f64,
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
        Ok(Self { energy, monitor, state: energy.measure(points, monitor)?, damping: 0.0 })
    }

    /// With one unknown a node moves along its normal only: area barely resists
    /// sliding along the surface, and a net that may slide drifts.
    fn directions(&self) -> Vec<DVec3> {
        match self.energy.system.width {
            1 => self.state.normals.iter().map(|normal| normal.normalize_or(DVec3::Z)).collect(),
            _ => self.state.normals.iter().flat_map(|_| DVec3::AXES).collect(),
        }
    }

    /// Moves all three coordinates towards the harmonic map of the present surface. This converges
    /// slowly, but unlike moves along sharply turning normals it keeps the cells' shapes.
    pub fn harmonic_step(&mut self, accept: impl Fn(&Measure) -> bool) -> Result<(), SolveError> {
        let (system, count) = (&self.energy.system, self.energy.system.node_count);
        let stiffness = self.energy.stiffness(&self.state, &self.directions(), self.monitor)?;
        let Some(factor) = Cholesky::new(&system.pattern, &stiffness) else { return Ok(()) };
        let mut moves: Vec<f64> = (0..3).flat_map(|axis| self.state.gradient.iter().map(move |slope| -slope[axis])).collect();
        factor.solve(&mut moves);
        for length in [1.0, 0.3] {
            let shift = |node: &Option<usize>| node.map_or(DVec3::ZERO, |node| length * DVec3::from([0, 1, 2].map(|axis| moves[axis * count + node])));
            let trial = self.energy.measure(self.state.points.iter().zip(&system.nodes).map(|(&point, node)| point + shift(node)).collect(), self.monitor)?;
            if trial.energy < self.state.energy && keeps_net_sound(&self.state, &trial) && accept(&trial) {
                self.state = trial;
                break;
            }
        }
        Ok(())
    }

    /// Raises the damping until a step lowers the energy, keeps the net sound and passes `accept`.
    /// `None` if there is no such step.
    pub fn step(&mut self, accept: impl Fn(&Measure) -> bool) -> Result<Option<Step>, SolveError> {
        let (system, directions) = (&self.energy.system, self.directions());
        let hessian = self.energy.hessian(&self.state, &directions, self.monitor)?;
        let descent: Vec<f64> = directions.iter().enumerate().map(|(k, d)| -d.dot(self.state.gradient[k / system.width])).collect();
        let mut stiffness = Vec::new();
        while self.damping < MAX_DAMPING {
            let mut matrix = hessian.clone();
            if self.damping > 0.0 {
                if stiffness.is_empty() {
                    stiffness = self.energy.stiffness(&self.state, &directions, self.monitor)?;
                }
                matrix.iter_mut().zip(&stiffness).for_each(|(entry, extra)| *entry += self.damping * extra);
            }
            if let Some(factor) = Cholesky::new(&system.pattern, &matrix) {
                let mut moves = descent.clone();
                factor.solve(&mut moves);
                let moved = |(&point, node): (&DVec3, &Option<usize>)| {
                    node.map_or(point, |node| (node * system.width..(node + 1) * system.width).fold(point, |sum, k| sum + moves[k] * directions[k]))
                };
                let trial = self.energy.measure(self.state.points.iter().zip(&system.nodes).map(moved).collect(), self.monitor)?;
                let gain = self.state.energy - trial.energy;
                if gain >= -1e-14 * self.state.area && keeps_net_sound(&self.state, &trial) && accept(&trial) {
                    let squares = self.state.samples.iter().zip(&trial.samples).map(|(old, new)| old[0].distance_squared(new[0]));
                    let step = Step { distance: squares.fold(0.0, f64::max).sqrt(), gain, damping: self.damping };
                    self.state = trial;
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
    old.samples.iter().zip(&new.samples).all(|(old, new)| {
        let (before, after) = (old[1].cross(old[2]), new[1].cross(new[2]));
        let (size_before, size_after, agreement) = (before.length_squared(), after.length_squared(), before.dot(after));
        size_before < 1e-60 || (agreement > 0.0 && agreement * agreement > 0.09 * size_before * size_after && 16.0 * size_after > size_before)
    })
}
