//! Tells damage from intended shape: Tikhonov regularisation, with its strength chosen by empirical Bayes.
//!
//! The residuals r are taken as A e + s: unknown damage e of the control points, seen through the Jacobian A, plus what
//! the intended shape leaves, s. If s has variance σ² and eᵢ has variance τ² vᵢ, the likeliest moves d = −e minimise
//!
//! > |r + A d|² + λ Σ dᵢ² / vᵢ,  with the damping λ = σ² / τ².
//!
//! λ comes from MacKay's iteration on the marginal likelihood. A point whose move stands out gets a larger prior variance
//! vᵢ (iteratively reweighted least squares), so a dent is removed while the rest stays.

use crate::geometry::math::{Cholesky, Linearised, SparseRow, SparsityPattern, parallel};
use crate::solve::optimise::{Monitor, SolveFault};
use std::ops::Range;
use std::sync::Arc;

const MAX_ROUNDS: usize = 14;
/// Rows have slopes of length 1, so this starts by trusting the residuals, and lets the data raise the damping.
const FIRST_DAMPING: f64 = 1e-4;
/// Below this, rounding decides; above it, nothing moves.
const DAMPING_RANGE: [f64; 2] = [1e-11, 1e3];
/// A move of more standard deviations than this is a dent, not noise.
const OUTLIER: f64 = 3.0;

/// MacKay's iteration creeps, so its steps in ln λ are stretched by the secant rule, within these bounds; the first step,
/// which has no secant, by a middling factor.
const STRETCH_RANGE: [f64; 2] = [0.5, 3.0];
const FIRST_STRETCH: f64 = 1.5;
/// The likelihood is flat far from its top, so a step in ln λ is no longer than this.
const MAX_LOG_STEP: f64 = 5.0;
/// Keeps the logarithm finite when the moves explain all of the residuals.
const LEAST_RATIO: f64 = 1e-9;
/// The search has settled when ln λ and every ln vᵢ would change by less than these.
const SETTLED_LOG_DAMPING: f64 = 0.4;
const SETTLED_LOG_VARIANCE: f64 = 1.5;
/// On a net of more unknowns each round is dear, and the result hardly depends on the exact damping. There ln λ may be
/// off by more, and a round that changes the moves by less than the given share is the last.
const FINE_NET: usize = 4000;
const SETTLED_LOG_DAMPING_WHEN_FINE: f64 = 2.0;
const SETTLED_MOVES: f64 = 0.02;

/// A trace is estimated from about this many random signs, which gives it to a few percent, in at most so many vectors.
const TRACE_SIGNS: usize = 6000;
const MAX_TRACE_PROBES: usize = 48;
/// The residuals along one axis may count at most this many times as much as those along the other.
const MAX_IMBALANCE: f64 = 100.0;
/// Bisections of ln λ: enough to come within 7%.
const BISECTIONS: usize = 9;
/// The share of another method's damage, as squares, that [`Tikhonov::match_size`] removes.
const MATCHED_SHARE: f64 = 0.5;

/// A product with fewer rows of A does not pay for a thread.
const ROWS_TO_A_PIECE: usize = 4000;

/// Residuals in one group are taken to have one variance.
#[derive(Clone, Copy, PartialEq)]
pub enum RowGroup {
    AlongU,
    AlongV,
    Other,
}

pub struct Tikhonov {
    /// λ
    pub damping: f64,
    /// vᵢ
    pub prior_variances: Vec<f64>,
    problem: Linearised,
    pattern: Arc<SparsityPattern>,
    /// AᵀA
    gram: Vec<f64>,
    /// The same of the ties. Empty if there are none.
    tie_gram: Vec<f64>,
    /// What each row was multiplied by.
    row_weights: Vec<f64>,
    /// What was last factorised. It is kept for its memory.
    matrix: Vec<f64>,
    factor: Option<Cholesky>,
}

impl Tikhonov {
    pub fn new(problem: Linearised, node_count: usize) -> Result<Self, SolveFault> {
        Self::tied(problem, node_count, &[])
    }

    /// The moves d also keep the squares of `ties` · d small. Those are no data, and say nothing of the damage.
    pub fn tied(problem: Linearised, node_count: usize, ties: &[SparseRow]) -> Result<Self, SolveFault> {
        let groups: Vec<&[usize]> = problem.rows.iter().chain(ties).map(|row| &row.columns[..]).collect();
        let Some(pattern) = SparsityPattern::of_groups(node_count, &groups) else {
            return Err(SolveFault::Unsuitable("the net is too large to fair in memory".into()));
        };
        Ok(Self {
            damping: FIRST_DAMPING,
            prior_variances: vec![1.0; node_count],
            gram: pattern.gram(&problem.rows),
            tie_gram: if ties.is_empty() { Vec::new() } else { pattern.gram(ties) },
            row_weights: vec![1.0; problem.rows.len()],
            problem,
            pattern: Arc::new(pattern),
            matrix: Vec::new(),
            factor: None,
        })
    }

    /// The median of the diagonal of AᵀA: a damping as stiff as the data at a usual point.
    pub fn typical_stiffness(&self) -> f64 {
        let mut diagonal: Vec<f64> =
            (0..self.pattern.size()).map(|node| self.gram[self.pattern.diagonal_slot(node)]).collect();
        diagonal.sort_by(f64::total_cmp);
        diagonal.get(diagonal.len() / 2).copied().unwrap_or(0.0)
    }

    /// Takes on the same problem as linearised after `moves`.
    pub fn relinearise(&mut self, mut problem: Linearised, moves: &[f64]) {
        for (row, residual) in problem.rows.iter().zip(&mut problem.residuals) {
            *residual -= row.dot(moves);
        }
        self.gram = self.pattern.gram(&problem.rows);
        self.problem = problem;
    }

    /// The best moves for the present damping and prior variances.
    pub fn solve(&mut self) -> Vec<f64> {
        let mut matrix = std::mem::take(&mut self.matrix);
        self.gram.clone_into(&mut matrix);
        for (entry, tie) in matrix.iter_mut().zip(&self.tie_gram) {
            *entry += tie;
        }
        for (node, variance) in self.prior_variances.iter().enumerate() {
            matrix[self.pattern.diagonal_slot(node)] += (self.damping / variance).max(DAMPING_RANGE[0]);
        }
        self.factor = Cholesky::replacing(self.factor.take(), &self.pattern, &matrix);
        self.matrix = matrix;
        self.moves_against(&self.problem.residuals)
    }

    /// Better moves, given the true `residuals` after `moves`: a Gauss–Newton step with the last factorisation.
    pub fn corrected(&self, moves: &[f64], residuals: &[f64]) -> Vec<f64> {
        let mut at_start = Vec::with_capacity(residuals.len());
        for ((change, residual), weight) in self.changes(moves).into_iter().zip(residuals).zip(&self.row_weights) {
            at_start.push(weight * residual - change);
        }
        self.moves_against(&at_start)
    }

    /// −(AᵀA + λ/v)⁻¹ Aᵀ r
    fn moves_against(&self, residuals: &[f64]) -> Vec<f64> {
        let Some(factor) = &self.factor else { return vec![0.0; self.prior_variances.len()] };
        let mut moves = self.transposed_product(|row| -residuals[row]);
        factor.solve(&mut moves);
        moves
    }

    /// A d
    fn changes(&self, moves: &[f64]) -> Vec<f64> {
        parallel::each(&self.problem.rows, ROWS_TO_A_PIECE, |row| row.dot(moves))
    }

    /// Aᵀ times the vector that has this `entry` for each row.
    fn transposed_product(&self, entry: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let rows = &self.problem.rows;
        let size = self.prior_variances.len();
        let add = |piece: Range<usize>, _, sums: &mut [f64]| {
            for row in piece {
                let factor = entry(row);
                for (node, slope) in rows[row].entries() {
                    sums[node] += slope * factor;
                }
            }
        };
        let mut total = vec![0.0; size];
        parallel::add_up(&mut total, parallel::few_ranges(rows.len(), ROWS_TO_A_PIECE), |_| 0..size, add);
        total
    }

    /// The objective at `moves`, given the residuals there.
    pub fn cost(&self, moves: &[f64], residuals: &[f64]) -> f64 {
        let misfit: f64 =
            residuals.iter().zip(&self.row_weights).map(|(residual, weight)| (weight * residual).powi(2)).sum();
        misfit + self.damping * self.squared_size(moves)
    }

    /// Σ dᵢ² / vᵢ
    fn squared_size(&self, moves: &[f64]) -> f64 {
        moves.iter().zip(&self.prior_variances).map(|(value, variance)| value * value / variance).sum()
    }

    /// r + A d
    fn residuals_after(&self, moves: &[f64]) -> impl Iterator<Item = f64> {
        self.changes(moves).into_iter().zip(&self.problem.residuals).map(|(change, residual)| residual + change)
    }

    /// How many unknowns the data determine: γ = trace A (AᵀA + λ/v)⁻¹ Aᵀ, by Hutchinson's estimator with fixed signs.
    fn degrees_of_freedom(&self) -> f64 {
        let rows = &self.problem.rows;
        let probes = (TRACE_SIGNS / rows.len().max(1)).clamp(1, MAX_TRACE_PROBES);
        let mut sides = Vec::new();
        // Knuth's 64-bit linear congruential generator, whose top bit is the sign.
        let mut state = 0x9e37_79b9_7f4a_7c15_u64;
        let mut sign = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            if state >> 63 == 0 { 1.0 } else { -1.0 }
        };
        for _ in 0..probes {
            let signs: Vec<f64> = rows.iter().map(|_| sign()).collect();
            sides.extend(self.transposed_product(|row| signs[row]));
        }
        let mut solved = sides.clone();
        if let Some(factor) = &self.factor {
            factor.solve(&mut solved);
        }
        sides.iter().zip(solved).map(|(side, solved)| side * solved).sum::<f64>() / probes as f64
    }

    /// Weights the rows along u against those along v, so that what the `moves` leave of each has one variance.
    pub fn balance(&mut self, groups: &[RowGroup], moves: &[f64]) {
        let deviation = |wanted: RowGroup| {
            // Not quite zero, so that an empty or a perfect group gives a finite ratio.
            let mut squares = 1e-300;
            let mut count = 1e-9;
            for (left, &group) in self.residuals_after(moves).zip(groups) {
                if group == wanted {
                    squares += left * left;
                    count += 1.0;
                }
            }
            (squares / count).sqrt()
        };
        let ratio = deviation(RowGroup::AlongV) / deviation(RowGroup::AlongU);
        let along_u = ratio.clamp(1.0 / MAX_IMBALANCE, MAX_IMBALANCE).sqrt();
        for (index, group) in groups.iter().enumerate() {
            let weight = match group {
                RowGroup::AlongU => along_u,
                RowGroup::AlongV => 1.0 / along_u,
                RowGroup::Other => 1.0,
            };
            for slope in &mut self.problem.rows[index].values {
                *slope *= weight;
            }
            self.problem.residuals[index] *= weight;
            self.row_weights[index] *= weight;
        }
        self.gram = self.pattern.gram(&self.problem.rows);
    }

    /// Sets the damping so that the moves are a set share of the size of `other` moves, and returns them.
    pub fn match_size(&mut self, other: &[f64], monitor: &Monitor) -> Result<Vec<f64>, SolveFault> {
        let [mut low, mut high] = DAMPING_RANGE;
        for _ in 0..BISECTIONS {
            monitor.check()?;
            self.damping = (low * high).sqrt();
            let moves = self.solve();
            if self.squared_size(&moves) > MATCHED_SHARE * self.squared_size(other) {
                low = self.damping;
            } else {
                high = self.damping;
            }
        }
        Ok(self.solve())
    }

    /// How badly the model predicts each point from the others: generalised cross-validation, (Σ dᵢ² / vᵢ) / γ².
    pub fn cross_validation_error(&self, moves: &[f64]) -> f64 {
        self.squared_size(moves) / self.degrees_of_freedom().powi(2).max(f64::MIN_POSITIVE)
    }

    /// Chooses the damping and the prior variances, and returns the moves for them.
    pub fn estimate(&mut self, monitor: &Monitor) -> Result<Vec<f64>, SolveFault> {
        let mut moves = self.solve();
        let is_fine = moves.len() > FINE_NET;
        let settled_log_damping = if is_fine { SETTLED_LOG_DAMPING_WHEN_FINE } else { SETTLED_LOG_DAMPING };
        let mut search = SecantSearch::default();
        for round in 0..MAX_ROUNDS {
            monitor.check()?;
            // Setting up is about a fifth of the work, and most searches end within eight rounds.
            monitor.report(0.2 + 0.1 * round as f64);

            // MacKay: τ² = (Σ dᵢ² / vᵢ) / γ, and σ² = |r + A d|² / (rows − γ).
            let determined = self.degrees_of_freedom();
            let damage_variance = self.squared_size(&moves) / determined;
            if !(damage_variance > 0.0 && damage_variance.is_finite()) {
                break;
            }
            let left: f64 = self.residuals_after(&moves).map(|left| left * left).sum();
            let shape_variance = left / (self.problem.rows.len() as f64 - determined).max(0.5);
            let damping = search.next(self.damping, shape_variance / damage_variance);
            let variances: Vec<f64> = moves.iter().map(|&value| prior_variance(value, damage_variance)).collect();

            let is_settled = |(new, old): (&f64, &f64)| (new / old).ln().abs() < SETTLED_LOG_VARIANCE;
            if (damping / self.damping).ln().abs() < settled_log_damping
                && variances.iter().zip(&self.prior_variances).all(is_settled)
            {
                break;
            }
            self.damping = damping;
            self.prior_variances = variances;
            let before = std::mem::replace(&mut moves, self.solve());
            // Among so many points, some point's variance is always still changing.
            if is_fine && relative_change(&before, &moves) < SETTLED_MOVES {
                break;
            }
        }
        Ok(moves)
    }
}

/// 1 for a move within [`OUTLIER`] deviations. Beyond that it rises with the fourth power of the move, which frees a dent
/// in a round or two, until it meets (d/τ)², the variance that explains the move by itself.
fn prior_variance(moved: f64, damage_variance: f64) -> f64 {
    let excess = (moved * moved / (OUTLIER * OUTLIER * damage_variance)).max(1.0);
    excess * excess.min(OUTLIER * OUTLIER)
}

/// Looks for the fixed point of λ ↦ σ²/τ², in logarithms.
#[derive(Default)]
struct SecantSearch {
    /// ln λ in the round before, and the plain step from there.
    last: Option<(f64, f64)>,
}

impl SecantSearch {
    fn next(&mut self, damping: f64, wanted: f64) -> f64 {
        let here = damping.ln();
        let step = (wanted / damping).max(LEAST_RATIO).ln();
        let [least, most] = STRETCH_RANGE;
        let mut stretch = FIRST_STRETCH;
        if let Some((before, step_before)) = self.last {
            let secant = (here - before) / (step_before - step);
            // Steps that do not shrink mean that the fixed point is still far off.
            stretch = if secant > 0.0 { secant.clamp(least, most) } else { most };
        }
        self.last = Some((here, step));
        (here + (stretch * step).clamp(-MAX_LOG_STEP, MAX_LOG_STEP)).exp().clamp(DAMPING_RANGE[0], DAMPING_RANGE[1])
    }
}

fn relative_change(before: &[f64], after: &[f64]) -> f64 {
    let change: f64 = before.iter().zip(after).map(|(old, new)| (new - old).powi(2)).sum();
    (change / after.iter().map(|value| value * value).sum::<f64>()).sqrt()
}
