//! Penalised least squares for a field through points, with the smoothing chosen by generalised cross-validation.
//!
//! It minimises Σ wᵢ (zᵢ − f(xᵢ, yᵢ))² + λ ∬ |third derivatives of f|², over the base's rectangle taken as a unit square.

use super::field::{Base, Field, Row};
use crate::geometry::math::Cholesky;
use crate::geometry::spline::bernstein::binomial;
use crate::solve::sheet::{Block, STENCIL, System, add_product, add_squares};
use glam::DVec3;
use rayon::prelude::*;

/// The degrees of freedom are counted exactly for up to so many points, and else by so many random probes (Hutchinson).
const MAX_EXACT_POINTS: usize = 300;
const PROBES: usize = 8;
/// Cross-validation undersmooths now and then. Charging more for each degree of freedom cures that (Kim and Gu).
const FREEDOM_COST: f64 = 1.4;
/// The decimal logarithms of λ that are searched.
const SMOOTHING_RANGE: [f64; 2] = [-14.0, 2.0];
/// The secant of 70°. Credit for steeper slopes would let a wild field pass near every point.
const STEEPEST: f64 = 2.9;
/// With more of the points spent on freedom than this share, the field passes through their noise and predicts nothing.
const MOST_FREEDOM: f64 = 0.9;
/// The weight of second derivatives, for each point. It flattens only what the data leave open, as between two sections.
const LEAST_BENDING: f64 = 1e-12;
const ROWS_AT_ONCE: usize = 64;

/// A point in the base's coordinates, and its weight.
pub type Datum = (DVec3, f64);

pub struct Smoothing<'a> {
    data: &'a [Datum],
    field: Field,
    system: System,
    /// For each cell, its share of the data's normal equations.
    blocks: Vec<Block>,
    side: Vec<f64>,
}

#[derive(Clone)]
pub struct Smoothed {
    pub field: Field,
    pub log_smoothing: f64,
    /// The estimated squared error of prediction.
    pub score: f64,
}

impl<'a> Smoothing<'a> {
    pub fn new(base: &Base, spans: [usize; 2], data: &'a [Datum]) -> Option<Self> {
        let field = Field::new(base, spans)?;
        let system = field.system()?;
        let mut of_cells = vec![Vec::new(); system.stencils.len()];
        for datum in data.iter().filter(|datum| datum.1 > 0.0) {
            of_cells[field.sheet.cell_number(field.sheet.cell_at(datum.0.truncate()))].push(datum);
        }
        let sums = |data: &Vec<&Datum>| {
            let mut sums = ([[0.0; STENCIL]; STENCIL], [0.0; STENCIL]);
            for chunk in data.chunks(ROWS_AT_ONCE) {
                let rows: Vec<Row> = chunk.iter().map(|datum| weighted_row(&field, datum).1).collect();
                add_squares(&mut sums.0, &rows);
                for (row, (point, weight)) in rows.iter().zip(chunk) {
                    sums.1 = std::array::from_fn(|k| sums.1[k] + weight.sqrt() * point.z * row[k]);
                }
            }
            sums
        };
        let (blocks, sides): (Vec<Block>, Vec<Row>) = of_cells.par_iter().map(sums).unzip();
        let mut side = vec![0.0; system.size()];
        for (&unknown, value) in system.stencils.iter().flatten().zip(sides.iter().flatten()) {
            side[unknown] += value;
        }
        Some(Self { data, field, system, blocks, side })
    }

    pub fn solve(&self, log_smoothing: f64) -> Option<(Field, Cholesky)> {
        let sheet = &self.field.sheet;
        let grams = sheet.axes.each_ref().map(|axis| axis.grams());
        let [rows, columns] = sheet.axes.each_ref().map(|axis| axis.spans());
        let factor = self.system.factor(|index, block| {
            *block = self.blocks[index];
            for (order, weight) in [(3, 10_f64.powf(log_smoothing)), (2, LEAST_BENDING * self.data.len() as f64)] {
                for by_x in 0..=order {
                    let by_y = order - by_x;
                    let scale = (rows as f64).powi(2 * by_x as i32 - 1) * (columns as f64).powi(2 * by_y as i32 - 1);
                    let [along, across] = [&grams[0][index / columns][by_x], &grams[1][index % columns][by_y]];
                    add_product(block, weight * binomial(order, by_x) * scale, along, across);
                }
            }
        })?;
        let mut heights = self.side.clone();
        factor.solve(&mut heights);
        let mut field = self.field.clone();
        field.set_heights(&heights);
        Some((field, factor))
    }

    /// The best smoothing, searched downhill from `start` in whole decades.
    pub fn best(&self, start: f64) -> Option<Smoothed> {
        let (probes, share) = self.probes();
        let judged = |log_smoothing: f64| {
            let (field, factor) = self.solve(log_smoothing)?;
            let mut solved = probes.clone();
            factor.solve(&mut solved);
            let freedom = share * probes.iter().zip(solved).map(|(side, solved)| side * solved).sum::<f64>();
            let count: f64 = self.data.iter().map(|datum| datum.1).sum();
            let squares: f64 = self.data.iter().map(|(point, weight)| weight * distance(&field, *point).powi(2)).sum();
            let spent = FREEDOM_COST * freedom / count;
            let score = squares / count / (1.0 - spent).powi(2);
            (score.is_finite() && spent < MOST_FREEDOM).then_some(Smoothed { field, log_smoothing, score })
        };
        let mut best = (start as i32..=SMOOTHING_RANGE[1] as i32).find_map(|decade| judged(decade.into()))?;
        for step in [-1.0, 1.0] {
            while (SMOOTHING_RANGE[0]..=SMOOTHING_RANGE[1]).contains(&(best.log_smoothing + step))
                && let Some(better) = judged(best.log_smoothing + step).filter(|own| own.score < best.score)
            {
                best = better;
            }
        }
        Some(best)
    }

    /// Right-hand sides whose quadratic forms add up to the trace of the hat matrix, and the factor on that sum.
    fn probes(&self) -> (Vec<f64>, f64) {
        let (size, is_exact) = (self.system.size(), self.data.len() <= MAX_EXACT_POINTS);
        let count = if is_exact { self.data.len() } else { PROBES };
        let mut sides = vec![0.0; count * size];
        for (index, datum) in self.data.iter().enumerate() {
            let (cell, row) = weighted_row(&self.field, datum);
            for probe in if is_exact { index..index + 1 } else { 0..PROBES } {
                let sign = if scrambled(index * PROBES + probe) < 0.5 { 1.0 } else { -1.0 };
                for (&unknown, value) in self.system.stencils[cell].iter().zip(row) {
                    sides[probe * size + unknown] += sign * value;
                }
            }
        }
        (sides, if is_exact { 1.0 } else { 1.0 / PROBES as f64 })
    }
}

/// With the number of its cell.
fn weighted_row(field: &Field, (point, weight): &Datum) -> (usize, Row) {
    let cell = field.sheet.cell_at(point.truncate());
    (field.sheet.cell_number(cell), field.rows(cell, point.truncate())([0, 0]).map(|value| weight.sqrt() * value))
}

/// From the field, along its normal, to first order.
pub fn distance(field: &Field, point: DVec3) -> f64 {
    let jet = field.sheet.jet(point.truncate());
    (point.z - jet.position.z) / (1.0 + jet.du.z * jet.du.z + jet.dv.z * jet.dv.z).sqrt().min(STEEPEST)
}

/// A number from 0 to 1 that looks random and is always the same (SplitMix64).
pub fn scrambled(index: usize) -> f64 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}
