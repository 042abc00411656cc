//! Least squares with an unknown variance for each channel of rows: variance components, by maximum likelihood.
//!
//! The moves x minimise Σ n ln σ² over the channels, where σ² is the mean of (r + a · x)² over a channel's n rows. Each
//! round weights the channels by 1 / σ² and solves again.

use crate::geometry::math::{Cholesky, SparseRow, SparsityPattern};
use glam::DVec3;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The rounds end when no channel's variance falls by more than this factor.
const MAX_ROUNDS: usize = 8;
const SETTLED: f64 = 1.3;
/// No channel counts as smoother than this share of the mean variance, which keeps the equations solvable.
const LEAST_VARIANCE_SHARE: f64 = 1e-6;
/// A row with less of its squared slope on the free points is out of their reach.
const LEAST_INFLUENCE: f64 = 1e-10;
/// Against the roughest channel, the weights of a move across the surface and of a slide along it. The first only makes
/// the solution unique. With the second, points slide only as far as a seam needs.
const MOVE_DAMPING: f64 = 1e-9;
const SLIDE_DAMPING: f64 = 0.03;
/// Few points cannot keep a seam exactly, and would be locked by it. So its ties give way, by a variance of this share of
/// the roughness, and the seam is sewn up afterwards.
const TIE_SLACK: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Of a face and a channel.
    Roughness([usize; 2]),
    /// A seam's gap (order 0), kink or jump, with the deviation that it is allowed.
    Tie { order: usize, deviation: f64 },
}

/// Something that should be zero. Its gradient has length 1, so its value is a length.
pub struct Row {
    pub role: Role,
    pub value: f64,
    /// By each control point.
    pub gradient: Vec<(usize, DVec3)>,
}

/// For each channel, the summed influence of the free points on its rows, and the rows' mean square by that influence.
#[derive(Clone, Default)]
pub struct Levels(BTreeMap<[usize; 2], (f64, f64)>);

impl Levels {
    /// How much smoother `after` is: the mean of ln (σ² before / σ² after) over the channels.
    pub fn evidence(&self, after: &Self) -> f64 {
        let mut sum = 0.0;
        let mut total = f64::MIN_POSITIVE;
        for (channel, (influence, before)) in &self.0 {
            if let Some((_, after)) = after.0.get(channel) {
                sum += influence * (before / after).ln();
                total += influence;
            }
        }
        sum / total
    }
}

pub struct Fit {
    /// For each free point, in their order.
    pub shifts: Vec<(usize, DVec3)>,
    pub before: Levels,
    pub after: Levels,
}

impl Fit {
    pub fn evidence(&self) -> f64 {
        self.before.evidence(&self.after)
    }
}

/// Rows as functions of the unknowns, with their values now.
#[derive(Default)]
struct Block {
    slopes: Vec<SparseRow>,
    values: Vec<f64>,
}

/// One unknown: a point, a direction, and whether that lies along the surface.
type Unknown = (usize, DVec3, bool);

pub struct Problem {
    /// Sorted by their points.
    unknowns: Vec<Unknown>,
    channels: BTreeMap<[usize; 2], Block>,
    ties: Block,
    tie_deviations: Vec<f64>,
    /// The square of the least length that means anything.
    least_variance: f64,
    /// Against a typical channel, the weight of any move. It turns rebuilding into smoothing a little.
    pub restraint: f64,
    /// The row that is being added. Most are dropped, and need no memory of their own.
    scratch: SparseRow,
}

impl Problem {
    pub fn new(unknowns: Vec<Unknown>, resolution: f64) -> Self {
        let least_variance = (resolution * resolution).max(f64::MIN_POSITIVE);
        Self {
            unknowns,
            channels: BTreeMap::new(),
            ties: Block::default(),
            tie_deviations: Vec::new(),
            least_variance,
            restraint: 0.0,
            scratch: SparseRow::default(),
        }
    }

    /// The row's points must be sorted.
    pub fn add(&mut self, row: &Row) {
        let slopes = &mut self.scratch;
        slopes.columns.clear();
        slopes.values.clear();
        let mut next =
            row.gradient.first().map_or(0, |first| self.unknowns.partition_point(|unknown| unknown.0 < first.0));
        for &(point, gradient) in &row.gradient {
            while let Some(&(own, direction, _)) = self.unknowns.get(next).filter(|unknown| unknown.0 <= point) {
                if own == point {
                    slopes.columns.push(next);
                    slopes.values.push(gradient.dot(direction));
                }
                next += 1;
            }
        }
        if slopes.norm().powi(2) > LEAST_INFLUENCE {
            let block = match row.role {
                Role::Roughness(channel) => self.channels.entry(channel).or_default(),
                Role::Tie { deviation, .. } => {
                    self.tie_deviations.push(deviation);
                    &mut self.ties
                }
            };
            block.slopes.push(slopes.clone());
            block.values.push(row.value);
        }
    }

    /// `None` if no roughness depends on the unknowns.
    pub fn solve(mut self) -> Option<Fit> {
        let count = self.unknowns.len();
        let unmoved = vec![0.0; count];
        let roughness = self.channels.values().map(|block| block.variance(&unmoved)).fold(f64::INFINITY, f64::min);
        for ((slopes, value), deviation) in
            self.ties.slopes.iter_mut().zip(&mut self.ties.values).zip(&self.tie_deviations)
        {
            let weight = 1.0 / (deviation * deviation + TIE_SLACK * roughness).sqrt();
            slopes.values.iter_mut().for_each(|slope| *slope *= weight);
            *value *= weight;
        }
        let blocks = || self.channels.values().chain([&self.ties]);
        let groups: Vec<&[usize]> = blocks().flat_map(|block| &block.slopes).map(|row| &row.columns[..]).collect();
        let pattern = Arc::new(SparsityPattern::of_groups(count, &groups).filter(|_| !self.channels.is_empty())?);
        let parts: Vec<_> = blocks().map(|block| (pattern.gram(&block.slopes), block.pull(count))).collect();

        let mut moves = vec![0.0; count];
        let before = self.levels(&moves);
        let mut variances = vec![f64::INFINITY; self.channels.len()];
        for _ in 0..if self.restraint > 0.0 { 1 } else { MAX_ROUNDS } {
            let now = self.floored(self.channels.values().map(|block| block.variance(&moves)).collect());
            if now.iter().zip(&variances).all(|(now, last)| SETTLED * now > *last) {
                break;
            }
            variances = now;
            let mut matrix = pattern.zeros();
            moves.fill(0.0);
            for ((gram, pull), variance) in parts.iter().zip(variances.iter().chain([&1.0])) {
                matrix.iter_mut().zip(gram).for_each(|(sum, entry)| *sum += entry / variance);
                moves.iter_mut().zip(pull).for_each(|(sum, entry)| *sum += entry / variance);
            }
            let weakest = 1.0 / variances.iter().copied().fold(0.0, f64::max);
            let mean_weight = variances.iter().map(|variance| 1.0 / variance).sum::<f64>() / variances.len() as f64;
            for (index, &(_, _, is_slide)) in self.unknowns.iter().enumerate() {
                let damping = if is_slide { SLIDE_DAMPING * mean_weight } else { MOVE_DAMPING * weakest };
                matrix[pattern.diagonal_slot(index)] += damping + self.restraint * mean_weight;
            }
            Cholesky::new(&pattern, &matrix)?.solve(&mut moves);
        }

        let mut shifts: Vec<(usize, DVec3)> = Vec::new();
        for (&(point, direction, _), length) in self.unknowns.iter().zip(&moves) {
            match shifts.last_mut() {
                Some(last) if last.0 == point => last.1 += length * direction,
                _ => shifts.push((point, length * direction)),
            }
        }
        shifts.iter().all(|shift| shift.1.is_finite()).then(|| Fit { shifts, before, after: self.levels(&moves) })
    }

    fn floored(&self, mut variances: Vec<f64>) -> Vec<f64> {
        let mean = variances.iter().sum::<f64>() / variances.len() as f64;
        for variance in &mut variances {
            *variance += LEAST_VARIANCE_SHARE * mean + self.least_variance;
        }
        variances
    }

    fn levels(&self, moves: &[f64]) -> Levels {
        let (influences, variances): (Vec<f64>, Vec<f64>) =
            self.channels.values().map(|block| block.level(moves)).unzip();
        Levels(self.channels.keys().copied().zip(influences.into_iter().zip(self.floored(variances))).collect())
    }
}

impl Block {
    /// −Aᵀ r
    fn pull(&self, count: usize) -> Vec<f64> {
        let mut sums = vec![0.0; count];
        for (row, value) in self.slopes.iter().zip(&self.values) {
            for (unknown, slope) in row.entries() {
                sums[unknown] -= slope * value;
            }
        }
        sums
    }

    fn variance(&self, moves: &[f64]) -> f64 {
        let squares = self.slopes.iter().zip(&self.values).map(|(row, value)| (value + row.dot(moves)).powi(2));
        squares.sum::<f64>() / self.values.len() as f64
    }

    /// Rows count by the free points' influence on them, so that a bilge which a dent barely reaches does not hide it.
    fn level(&self, moves: &[f64]) -> (f64, f64) {
        let mut total = 0.0;
        let mut sum = 0.0;
        for (row, value) in self.slopes.iter().zip(&self.values) {
            let influence = row.norm().powi(2);
            total += influence;
            sum += influence * (value + row.dot(moves)).powi(2);
        }
        (total, sum / total)
    }
}
