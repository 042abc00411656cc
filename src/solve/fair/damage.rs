//! Tells damage from intended shape.
//!
//! The residuals r are taken as A e + s: unknown damage e of the control points, seen through the
//! Jacobian A, plus what the intended shape s leaves. The moves that best undo e minimise
//! |r + A d|² + Σ damping · d² / freedom. The damping is the ratio of the two variances, found by
//! MacKay's iteration on the marginal likelihood; a point that stands out gets more freedom.

use super::flaws::Linearised;
use crate::math::{Cholesky, Pattern};
use crate::solve::{Monitor, SolveError};
use std::sync::Arc;

const MAX_ROUNDS: usize = 14;
const FINE_NET: usize = 4000;
/// On a fine net, a round that changes the moves by less than this share is the last.
const SETTLED_MOVES: f64 = 0.02;
/// Below this, rounding decides; above it, nothing moves.
const DAMPING_RANGE: [f64; 2] = [1e-11, 1e3];
/// A move of more standard deviations than this is a dent, not noise.
const OUTLIER: f64 = 3.0;

pub struct Damage {
    problem: Linearised,
    pattern: Arc<Pattern>,
    gram: Vec<f64>,
    /// What each row was multiplied by.
    weights: Vec<f64>,
    pub damping: f64,
    pub freedom: Vec<f64>,
    factor: Option<Cholesky>,
}

impl Damage {
    pub fn new(problem: Linearised, node_count: usize) -> Result<Self, SolveError> {
        let groups: Vec<&[usize]> = problem.rows.iter().map(|row| &row.columns[..]).collect();
        let pattern = Arc::new(
            Pattern::of_groups(node_count, &groups)
                .ok_or_else(|| SolveError::Unsuitable("the net is too large to fair in memory".into()))?,
        );
        let gram = pattern.gram(&problem.rows);
        Ok(Self {
            weights: vec![1.0; problem.rows.len()],
            problem,
            pattern,
            gram,
            damping: 1e-4,
            freedom: vec![1.0; node_count],
            factor: None,
        })
    }

    /// Takes on the same problem as linearised after `moves`.
    pub fn relinearise(&mut self, mut problem: Linearised, moves: &[f64]) {
        problem.rows.iter().zip(&mut problem.residuals).for_each(|(row, residual)| *residual -= row.dot(moves));
        (self.gram, self.problem) = (self.pattern.gram(&problem.rows), problem);
    }

    /// The best moves for the present damping and freedom.
    pub fn solve(&mut self) -> Vec<f64> {
        let mut matrix = self.gram.clone();
        for (node, freedom) in self.freedom.iter().enumerate() {
            matrix[self.pattern.diagonal_slot(node)] += (self.damping / freedom).max(DAMPING_RANGE[0]);
        }
        self.factor = Cholesky::replacing(self.factor.take(), &self.pattern, &matrix);
        self.undo(&self.problem.residuals)
    }

    /// Better moves, given the true `residuals` after `moves`. Needs no new factorisation.
    pub fn corrected(&self, moves: &[f64], residuals: &[f64]) -> Vec<f64> {
        self.undo(
            &self
                .problem
                .rows
                .iter()
                .zip(residuals)
                .zip(&self.weights)
                .map(|((row, residual), weight)| weight * residual - row.dot(moves))
                .collect::<Vec<_>>(),
        )
    }

    fn undo(&self, residuals: &[f64]) -> Vec<f64> {
        let mut moves = vec![0.0; self.freedom.len()];
        if let Some(factor) = &self.factor {
            for (row, residual) in self.problem.rows.iter().zip(residuals) {
                row.entries().for_each(|(node, slope)| moves[node] -= slope * residual);
            }
            factor.solve(&mut moves);
        }
        moves
    }

    /// The objective at `moves`, given the residuals there.
    pub fn cost(&self, moves: &[f64], residuals: &[f64]) -> f64 {
        residuals.iter().zip(&self.weights).map(|(residual, weight)| (weight * residual).powi(2)).sum::<f64>()
            + self.damping * self.spent(moves)
    }

    fn spent(&self, moves: &[f64]) -> f64 {
        moves.iter().zip(&self.freedom).map(|(value, freedom)| value * value / freedom).sum()
    }

    /// How many unknowns the data determine: a trace, estimated with fixed random signs.
    fn degrees_of_freedom(&self) -> f64 {
        let rows = &self.problem.rows;
        let (probes, mut state) = ((6000 / rows.len().max(1)).clamp(1, 48), 0x9e37_79b9_7f4a_7c15_u64);
        let mut sides = vec![0.0; probes * self.freedom.len()];
        for (side, row) in (0..probes).flat_map(|probe| rows.iter().map(move |row| (probe * self.freedom.len(), row))) {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            row.entries().for_each(|(node, value)| sides[side + node] += if state >> 63 == 0 { value } else { -value });
        }
        let mut solved = sides.clone();
        self.factor.iter().for_each(|factor| factor.solve(&mut solved));
        sides.iter().zip(solved).map(|(side, solved)| side * solved).sum::<f64>() / probes as f64
    }

    /// Weights the rows of each group by how little of their residual the `moves` leave.
    pub fn balance(&mut self, groups: &[usize], moves: &[f64]) {
        let mut sums = [(1e-300, 1e-9); 3];
        for ((row, residual), &group) in self.problem.rows.iter().zip(&self.problem.residuals).zip(groups) {
            sums[group] = (sums[group].0 + (residual + row.dot(moves)).powi(2), sums[group].1 + 1.0);
        }
        let [first, second, _] = sums.map(|(squares, count)| (squares / count).sqrt());
        let factor = (second / first).clamp(0.01, 100.0).sqrt();
        for (((row, residual), weight), &group) in
            self.problem.rows.iter_mut().zip(&mut self.problem.residuals).zip(&mut self.weights).zip(groups)
        {
            let factor = [factor, 1.0 / factor, 1.0][group];
            row.values.iter_mut().chain([residual, weight]).for_each(|value| *value *= factor);
        }
        self.gram = self.pattern.gram(&self.problem.rows);
    }

    /// Sets the damping so that the moves cost half as much as `other` moves, and returns them.
    pub fn match_size(&mut self, other: &[f64], monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        let [mut low, mut high] = DAMPING_RANGE;
        for _ in 0..9 {
            monitor.check()?;
            self.damping = (low * high).sqrt();
            let moves = self.solve();
            *(if self.spent(&moves) > 0.5 * self.spent(other) { &mut low } else { &mut high }) = self.damping;
        }
        Ok(self.solve())
    }

    /// How badly the model predicts each point from the others: generalised cross-validation.
    pub fn misprediction(&self, moves: &[f64]) -> f64 {
        self.spent(moves) / self.degrees_of_freedom().powi(2).max(1e-300)
    }

    /// Chooses the damping and the freedom, and returns the moves for them.
    pub fn estimate(&mut self, monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        let (mut moves, mut last) = (self.solve(), None::<(f64, f64)>);
        let is_fine = moves.len() > FINE_NET;
        for round in 0..MAX_ROUNDS {
            monitor.check()?;
            monitor.report(0.2 + 0.1 * round as f64);
            let (rows, determined) = (&self.problem.rows, self.degrees_of_freedom());
            let left: f64 = rows
                .iter()
                .zip(&self.problem.residuals)
                .map(|(row, residual)| (residual + row.dot(&moves)).powi(2))
                .sum();
            let (noise, shape) = (self.spent(&moves) / determined, left / (rows.len() as f64 - determined).max(0.5));
            if !(noise > 0.0 && noise.is_finite()) {
                break;
            }
            let freedom: Vec<f64> = moves
                .iter()
                .map(|value| (value * value / (OUTLIER * OUTLIER * noise)).max(1.0))
                .map(|excess| excess * excess.min(OUTLIER * OUTLIER))
                .collect();
            let spread = freedom.iter().zip(&self.freedom).map(|(new, old)| (new / old).ln().abs()).fold(0.0, f64::max);
            let (here, step) = (self.damping.ln(), (shape / noise / self.damping).max(1e-9).ln());
            // The plain iteration creeps, so its step is stretched by the secant rule.
            let stretch = last.map_or(1.5, |(before, earlier)| {
                Some((here - before) / (earlier - step))
                    .filter(|ratio| *ratio > 0.0)
                    .map_or(3.0, |ratio| ratio.clamp(0.5, 3.0))
            });
            let damping = (here + (stretch * step).clamp(-5.0, 5.0)).exp().clamp(DAMPING_RANGE[0], DAMPING_RANGE[1]);
            // On a fine net each round is dear, and the result hardly depends on the exact damping.
            if (damping.ln() - here).abs() < if is_fine { 2.0 } else { 0.4 } && spread < 1.5 {
                break;
            }
            (self.damping, self.freedom, last) = (damping, freedom, Some((here, step)));
            let before = std::mem::replace(&mut moves, self.solve());
            // Among so many points, some point's freedom is always still changing.
            if is_fine && relative_change(&before, &moves) < SETTLED_MOVES {
                break;
            }
        }
        Ok(moves)
    }
}

fn relative_change(before: &[f64], after: &[f64]) -> f64 {
    let change: f64 = before.iter().zip(after).map(|(old, new)| (new - old).powi(2)).sum();
    (change / after.iter().map(|value| value * value).sum::<f64>()).sqrt()
}
