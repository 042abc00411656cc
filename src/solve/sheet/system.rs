//! Normal equations over some cells of a sheet, with one unknown for each control point that reaches into them.

use super::axis::{GRAM_ORDERS, Matrix, ORDER, Shapes};
use super::quintic::{Cell, STENCIL, Sheet};
use crate::geometry::math::{Cholesky, SparsityPattern, parallel};
use crate::geometry::spline::bernstein::binomial;
use glam::{DVec2, DVec3};
use std::ops::Range;
use std::sync::Arc;

/// The entries of a cell's block on and above its diagonal.
const SLOTS: usize = STENCIL * (STENCIL + 1) / 2;

/// Work on fewer does not pay for a thread.
pub const CELLS_TO_A_PIECE: usize = 32;
/// Finding a cell's slots is far less work than filling its block.
const CELLS_TO_A_PIECE_OF_SLOTS: usize = 128;

/// One cell's share of the matrix.
pub type Block = [[f64; STENCIL]; STENCIL];

pub struct System {
    /// For each control point. One that repeats another across the seam has the same.
    pub unknowns: Vec<Option<usize>>,
    /// For each cell, the unknowns of its stencil.
    pub stencils: Vec<[usize; STENCIL]>,
    pattern: Arc<SparsityPattern>,
    slots: Vec<u32>,
}

impl System {
    pub fn new(sheet: &Sheet, cells: impl Iterator<Item = Cell>) -> Option<Self> {
        let mut stencils: Vec<[usize; STENCIL]> = cells.map(|cell| sheet.stencil(cell)).collect();
        let mut unknowns = vec![None; sheet.points.len()];
        for &point in stencils.iter().flatten() {
            unknowns[point] = Some(0);
        }
        let mut count = 0;
        for unknown in unknowns.iter_mut().flatten() {
            *unknown = count;
            count += 1;
        }
        for point in 0..unknowns.len() {
            unknowns[point] = unknowns[sheet.leader(point)];
        }
        for point in stencils.iter_mut().flatten() {
            *point = unknowns[*point]?;
        }
        let pattern = SparsityPattern::of_groups(count, &stencils)?;
        let slots = parallel::gather(stencils.len(), CELLS_TO_A_PIECE_OF_SLOTS, |cells| {
            let mut slots = Vec::with_capacity(SLOTS * cells.len());
            for mut stencil in stencils[cells].iter().copied() {
                let first = first_in_order(&stencil);
                stencil.rotate_left(first);
                pattern.extend_with_slots(&stencil, &mut slots);
            }
            slots
        });
        Some(Self { unknowns, stencils, pattern: Arc::new(pattern), slots })
    }

    pub fn size(&self) -> usize {
        self.pattern.size()
    }

    /// Gives each control point its solution. All x come first, then all y, and then all z.
    pub fn set_points(&self, sheet: &mut Sheet, coordinates: &[f64]) {
        for (point, unknown) in sheet.points.iter_mut().zip(&self.unknowns) {
            if let Some(unknown) = unknown {
                *point = DVec3::from([0, 1, 2].map(|axis| coordinates[axis * self.size() + unknown]));
            }
        }
    }

    /// That of one factorisation.
    pub fn work(&self) -> f64 {
        self.pattern.work()
    }

    /// Adds up the blocks, which `fill` adds to zeros for each cell. `None` if the sum is singular.
    pub fn factor(&self, fill: impl Fn(usize, &mut Block) + Sync) -> Option<Cholesky> {
        self.factor_with_results(fill).0
    }

    /// The same, and what `fill` returned for each cell.
    pub fn factor_with_results<T: Send>(
        &self,
        fill: impl Fn(usize, &mut Block) -> T + Sync,
    ) -> (Option<Cholesky>, Vec<T>) {
        let slots_of = |cells: Range<usize>| {
            let ends = cells.flat_map(|cell| [cell * SLOTS, (cell + 1) * SLOTS - 1]);
            parallel::spanning(ends.map(|index| self.slots[index] as usize))
        };
        let add = |cells: Range<usize>, first_slot: usize, values: &mut [f64]| {
            let mut results = Vec::with_capacity(cells.len());
            for cell in cells {
                let mut block = [[0.0; STENCIL]; STENCIL];
                results.push(fill(cell, &mut block));
                let first = first_in_order(&self.stencils[cell]);
                if first > 0 {
                    block.rotate_left(first);
                    block.iter_mut().for_each(|row| row.rotate_left(first));
                }
                let mut slots = self.slots[cell * SLOTS..].iter();
                for (column, entries) in block.iter().enumerate() {
                    for (entry, &slot) in entries[..=column].iter().zip(&mut slots) {
                        values[slot as usize - first_slot] += entry;
                    }
                }
            }
            results
        };
        let mut values = self.pattern.zeros();
        let results =
            parallel::add_up(&mut values, parallel::few_ranges(self.stencils.len(), CELLS_TO_A_PIECE), slots_of, add);
        (Cholesky::new(&self.pattern, &values), results.into_iter().flatten().collect())
    }
}

/// A stencil's unknowns rise, but for one fall where it crosses the seam.
fn first_in_order(stencil: &[usize; STENCIL]) -> usize {
    (1..ORDER).map(|row| row * ORDER).find(|&k| stencil[k] < stencil[0]).unwrap_or(0)
}

/// The values of a cell's basis functions.
#[inline(always)]
pub fn values([u, v]: &[Shapes; 2]) -> [f64; STENCIL] {
    let mut values = [0.0; STENCIL];
    for (row, along_u) in values.chunks_exact_mut(ORDER).zip(u[0]) {
        for (value, along_v) in row.iter_mut().zip(v[0]) {
            *value = along_u * along_v;
        }
    }
    values
}

/// Adds Σ row · rowᵀ.
#[inline(always)]
pub fn add_squares(block: &mut Block, rows: &[[f64; STENCIL]]) {
    for (index, entries) in block.iter_mut().enumerate() {
        let mut sums = *entries;
        for row in rows {
            for (sum, other) in sums.iter_mut().zip(row) {
                *sum += row[index] * other;
            }
        }
        *entries = sums;
    }
}

/// Adds the Kronecker product of two Gram matrices, which is the integral of a squared partial derivative.
#[inline(always)]
pub fn add_product(block: &mut Block, weight: f64, u: &Matrix, v: &Matrix) {
    for (index, entries) in block.iter_mut().enumerate() {
        for (row, along_u) in entries.chunks_exact_mut(ORDER).zip(u[index / ORDER]) {
            for (entry, along_v) in row.iter_mut().zip(v[index % ORDER]) {
                *entry += weight * along_u * along_v;
            }
        }
    }
}

/// The integrals of a sheet's squared derivatives.
pub struct Roughness([Vec<[Matrix; GRAM_ORDERS]>; 2]);

impl Roughness {
    pub fn of(sheet: &Sheet) -> Self {
        Self(sheet.axes.each_ref().map(|axis| axis.grams()))
    }

    /// Adds the weight times the integral of all derivatives of this order, over a cell that is taken to have these widths.
    pub fn add(&self, block: &mut Block, [i, j]: Cell, widths: DVec2, order: usize, weight: f64) {
        for by_u in 0..=order {
            let by_v = order - by_u;
            let scale = widths.x.powi(1 - 2 * by_u as i32) * widths.y.powi(1 - 2 * by_v as i32);
            add_product(block, weight * binomial(order, by_u) * scale, &self.0[0][i][by_u], &self.0[1][j][by_v]);
        }
    }
}
