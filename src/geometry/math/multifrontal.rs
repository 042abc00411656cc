//! Cholesky's method along a nested dissection: the multifrontal method of Duff and Reid.
//!
//! Each front gathers its own entries and what its halves pass up into a dense matrix [A Bᵀ; B C]. It factorises
//! A = L Lᵀ, keeps L and M = B L⁻ᵀ, and passes up the Schur complement C − M Mᵀ. The halves go side by side.

use super::dissection::{Dissection, Front};
use super::lanes::{inner_product, vectorised};
use super::parallel;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, Par};
use pulp::Simd;

/// The factor's columns in one front, and in the fronts below.
pub struct Panels {
    /// L over M.
    own: Mat<f64>,
    halves: Vec<Panels>,
}

impl Panels {
    /// `None` unless the matrix is positive definite. It takes the memory of an `old` factor of the same pattern.
    pub fn new(old: Option<Self>, dissection: &Dissection, values: &[f64]) -> Option<Self> {
        Some(factorise(old, &dissection.root, values, parallel::threads())?.0)
    }

    /// Overwrites one right-hand side with its solution.
    pub fn solve(&self, Dissection { root, ranks }: &Dissection, side: &mut [f64]) {
        let mut by_rank = vec![0.0; ranks.len()];
        for (&value, &rank) in side.iter().zip(ranks) {
            by_rank[rank as usize] = value;
        }
        self.forward(root, &mut by_rank, parallel::threads());
        self.backward(root, &mut by_rank, Vec::new(), parallel::threads());
        for (value, &rank) in side.iter_mut().zip(ranks) {
            *value = by_rank[rank as usize];
        }
    }

    /// Forward substitution on the rows of a front and its halves. Returns what that adds to the rows of its border.
    fn forward(&self, front: &Front, rows: &mut [f64], threads: usize) -> Vec<f64> {
        let [low_rows, high_rows, own] = divided(front, rows);
        let mut local = own.to_vec();
        local.resize(own.len() + front.border.len(), 0.0);
        if let Some([low, high]) = front.halves.as_deref() {
            let (from_low, from_high) = parallel::join(
                threads,
                |threads| self.halves[0].forward(low, low_rows, threads),
                |threads| self.halves[1].forward(high, high_rows, threads),
            );
            for (half, added) in [(low, from_low), (high, from_high)] {
                for (&place, value) in half.places_above.iter().zip(added) {
                    local[place as usize] += value;
                }
            }
        }
        for (index, solved) in own.iter_mut().enumerate() {
            let column = self.own.col_as_slice(index);
            *solved = local[index] / column[index];
            for (value, entry) in local[index + 1..].iter_mut().zip(&column[index + 1..]) {
                *value -= entry * *solved;
            }
        }
        local.split_off(own.len())
    }

    /// Back substitution, given the solution on the front's border.
    fn backward(&self, front: &Front, rows: &mut [f64], on_border: Vec<f64>, threads: usize) {
        let [low_rows, high_rows, own] = divided(front, rows);
        let mut local = [&own[..], &on_border].concat();
        vectorised!(|simd| self.substitute_back(simd, &mut local));
        own.copy_from_slice(&local[..own.len()]);
        let Some([low, high]) = front.halves.as_deref() else { return };
        let known_to = |half: &Front| half.places_above.iter().map(|&place| local[place as usize]).collect();
        parallel::join(
            threads,
            |threads| self.halves[0].backward(low, low_rows, known_to(low), threads),
            |threads| self.halves[1].backward(high, high_rows, known_to(high), threads),
        );
    }

    #[inline(always)]
    fn substitute_back<S: Simd>(&self, simd: S, local: &mut [f64]) {
        for index in (0..self.own.ncols()).rev() {
            let column = self.own.col_as_slice(index);
            local[index] =
                (local[index] - inner_product(simd, &column[index + 1..], &local[index + 1..])) / column[index];
        }
    }
}

/// The rows of a front's two halves, and its own.
fn divided<'a>(front: &Front, rows: &'a mut [f64]) -> [&'a mut [f64]; 3] {
    let (below, own) = rows.split_at_mut(rows.len() - front.own.len());
    let in_high = front.halves.as_deref().map_or(0, |[low, high]| high.own.end - low.own.end);
    let (low, high) = below.split_at_mut(below.len() - in_high);
    [low, high, own]
}

/// The panels, and the lower triangle of the Schur complement on the front's border.
fn factorise(old: Option<Panels>, front: &Front, values: &[f64], threads: usize) -> Option<(Panels, Mat<f64>)> {
    let (mut panel, mut old_halves) = old.map_or((Mat::new(), Vec::new()), |old| (old.own, old.halves));
    let mut below = Vec::new();
    if let Some([low, high]) = front.halves.as_deref() {
        let [old_high, old_low] = [old_halves.pop(), old_halves.pop()];
        let (of_low, of_high) = parallel::join(
            threads,
            |threads| factorise(old_low, low, values, threads),
            |threads| factorise(old_high, high, values, threads),
        );
        below.extend([(low, of_low?), (high, of_high?)]);
    }

    let count = front.own.len();
    let border = front.border.len();
    panel.fill(0.0);
    panel.resize_with(count + border, count, |_, _| 0.0);
    let mut complement = Mat::zeros(border, border);
    for (column, entries) in front.entries.iter().enumerate() {
        let column = panel.col_as_slice_mut(column);
        for &[slot, row] in entries {
            column[row as usize] = values[slot as usize];
        }
    }
    let mut halves = Vec::new();
    for (half, (panels, passed)) in below {
        for (index, &place) in half.places_above.iter().enumerate() {
            let (column, first_row) = match (place as usize).checked_sub(count) {
                Some(column) => (complement.col_as_slice_mut(column), count),
                None => (panel.col_as_slice_mut(place as usize), 0),
            };
            for (&row, value) in half.places_above[index..].iter().zip(&passed.col_as_slice(index)[index..]) {
                column[row as usize - first_row] += value;
            }
        }
        halves.push(panels);
    }

    let (mut triangle, mut coupling) = panel.as_mut().split_at_row_mut(count);
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(count, Par::Seq, Default::default()));
    cholesky_in_place(triangle.rb_mut(), Default::default(), Par::Seq, MemStack::new(&mut scratch), Default::default())
        .ok()?;
    solve_lower_triangular_in_place(triangle.rb(), coupling.rb_mut().transpose_mut(), Par::Seq);
    triangular::matmul(
        complement.as_mut(),
        BlockStructure::TriangularLower,
        Accum::Add,
        coupling.rb(),
        BlockStructure::Rectangular,
        coupling.rb().transpose(),
        BlockStructure::Rectangular,
        -1.0,
        Par::Seq,
    );
    Some((Panels { own: panel, halves }, complement))
}
