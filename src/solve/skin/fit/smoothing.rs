//! Penalised least squares for a sheet through points, with the smoothing chosen by generalised cross-validation.
//!
//! It minimises Σ wᵢ |pᵢ − x(uᵢ, vᵢ)|² + λ ∬ |third derivatives of x|², over the chart taken as a unit square. For a graph, the
//! first two coordinates are u and v themselves, which cost nothing.

use crate::geometry::math::Cholesky;
use crate::solve::sheet::{Block, Roughness, STENCIL, Sheet, System, add_squares, values};
use glam::{DVec2, DVec3};
use rayon::prelude::*;

/// The degrees of freedom are counted exactly for up to so many points, and else by so many random probes (Hutchinson).
const MAX_EXACT_POINTS: usize = 300;
const PROBES: usize = 8;
/// Cross-validation undersmooths now and then. Charging more for each degree of freedom cures that (Kim and Gu).
const FREEDOM_COST: f64 = 1.4;
/// The decimal logarithms of λ that are searched.
const SMOOTHING_RANGE: [f64; 2] = [-14.0, 2.0];
/// The secant of 70°. Credit for steeper slopes would let a wild sheet pass near every point.
const STEEPEST: f64 = 2.9;
/// With more of the points spent on freedom than this share, the sheet passes through their noise and predicts nothing.
const MOST_FREEDOM: f64 = 0.9;
/// The weight of second derivatives, for each point. It flattens only what the data leave open, as between two sections.
const LEAST_BENDING: f64 = 1e-12;
const ROWS_AT_ONCE: usize = 64;

/// A point in the base's coordinates.
#[derive(Clone, Copy)]
pub struct Datum {
    pub point: DVec3,
    /// Its place in the chart.
    pub at: DVec2,
    pub weight: f64,
}

pub struct Smoothing<'a> {
    data: &'a [Datum],
    sheet: Sheet,
    system: System,
    /// For each cell, its share of the data's normal equations.
    blocks: Vec<Block>,
    /// For x, y and z in turn.
    sides: Vec<f64>,
    /// Whether only z is to be found.
    is_graph: bool,
}

#[derive(Clone)]
pub struct Smoothed {
    pub sheet: Sheet,
    pub log_smoothing: f64,
    /// The estimated squared error of prediction.
    pub score: f64,
}

impl<'a> Smoothing<'a> {
    /// The `sheet` is the flat chart, with the knots that are wanted.
    pub fn new(sheet: Sheet, data: &'a [Datum], is_graph: bool) -> Option<Self> {
        let system = System::new(&sheet, sheet.cells())?;
        let mut of_cells = vec![Vec::new(); system.stencils.len()];
        for datum in data.iter().filter(|datum| datum.weight > 0.0) {
            of_cells[sheet.cell_number(sheet.cell_at(datum.at))].push(datum);
        }
        let sums = |data: &Vec<&Datum>| {
            let (mut block, mut side) = ([[0.0; STENCIL]; STENCIL], [DVec3::ZERO; STENCIL]);
            for chunk in data.chunks(ROWS_AT_ONCE) {
                let rows: Vec<_> = chunk.iter().map(|datum| weighted_row(&sheet, datum).1).collect();
                add_squares(&mut block, &rows);
                for (row, datum) in rows.iter().zip(chunk) {
                    let target = datum.weight.sqrt() * datum.point;
                    side.iter_mut().zip(row).for_each(|(sum, share)| *sum += share * target);
                }
            }
            (block, side)
        };
        let (blocks, of_stencils): (Vec<Block>, Vec<[DVec3; STENCIL]>) = of_cells.par_iter().map(sums).unzip();
        let mut sides = vec![0.0; 3 * system.size()];
        for (&unknown, value) in system.stencils.iter().flatten().zip(of_stencils.iter().flatten()) {
            (0..3).for_each(|axis| sides[axis * system.size() + unknown] += value[axis]);
        }
        Some(Self { data, sheet, system, blocks, sides, is_graph })
    }

    pub fn solve(&self, log_smoothing: f64) -> Option<(Sheet, Cholesky)> {
        let (roughness, cells): (_, Vec<_>) = (Roughness::of(&self.sheet), self.sheet.cells().collect());
        let widths = DVec2::from(self.sheet.axes.each_ref().map(|axis| 1.0 / axis.spans() as f64));
        let factor = self.system.factor(|index, block| {
            *block = self.blocks[index];
            for (order, weight) in [(3, 10_f64.powf(log_smoothing)), (2, LEAST_BENDING * self.data.len() as f64)] {
                roughness.add(block, cells[index], widths, order, weight);
            }
        })?;
        let mut coordinates = self.sides.clone();
        factor.solve(&mut coordinates);
        let mut sheet = self.sheet.clone();
        self.system.set_points(&mut sheet, &coordinates);
        // Rounding is not to move a graph's points sideways.
        for (point, flat) in sheet.points.iter_mut().zip(&self.sheet.points).filter(|_| self.is_graph) {
            *point = flat.with_z(point.z);
        }
        Some((sheet, factor))
    }

    /// The best smoothing, searched downhill from `start` in whole decades.
    pub fn best(&self, start: f64) -> Option<Smoothed> {
        let (probes, share) = self.probes();
        let judged = |log_smoothing: f64| {
            let (sheet, factor) = self.solve(log_smoothing)?;
            let mut solved = probes.clone();
            factor.solve(&mut solved);
            let freedom = share * probes.iter().zip(solved).map(|(side, solved)| side * solved).sum::<f64>();
            let count: f64 = self.data.iter().map(|datum| datum.weight).sum();
            let squares: f64 = self.data.iter().map(|datum| datum.weight * distance(&sheet, datum).powi(2)).sum();
            let spent = FREEDOM_COST * freedom / count;
            let score = squares / count / (1.0 - spent).powi(2);
            (score.is_finite() && spent < MOST_FREEDOM).then_some(Smoothed { sheet, log_smoothing, score })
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
            let (cell, row) = weighted_row(&self.sheet, datum);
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
fn weighted_row(sheet: &Sheet, datum: &Datum) -> (usize, [f64; STENCIL]) {
    let cell = sheet.cell_at(datum.at);
    (sheet.cell_number(cell), values(&sheet.shapes(cell, datum.at)).map(|value| datum.weight.sqrt() * value))
}

/// From the sheet, along its normal, to first order.
pub fn distance(sheet: &Sheet, datum: &Datum) -> f64 {
    let jet = sheet.jet(datum.at);
    (datum.point - jet.position).dot(jet.area_vector()) / jet.area_vector().length().clamp(f64::MIN_POSITIVE, STEEPEST)
}

/// A number from 0 to 1 that looks random and is always the same (SplitMix64).
pub fn scrambled(index: usize) -> f64 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}
