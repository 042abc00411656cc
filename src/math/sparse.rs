use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};
use std::sync::Arc;

/// Where a symmetric matrix has entries, in its upper triangle by columns,
/// with the symbolic factorisation that all such matrices share.
pub struct Pattern {
    matrix: SymbolicSparseColMat<usize>,
    symbolic: SymbolicCholesky<usize>,
}

impl Pattern {
    /// Couples all indices within each group. `None` if memory runs out.
    pub fn of_groups(size: usize, groups: &[Vec<usize>]) -> Option<Self> {
        let mut memberships = vec![Vec::new(); size];
        for (group, members) in groups.iter().enumerate() {
            for &member in members {
                memberships[member].push(group);
            }
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        let mut last_seen_in = vec![usize::MAX; size];
        for (column, own_groups) in memberships.iter().enumerate() {
            let start = rows.len();
            for &row in own_groups.iter().flat_map(|&group| &groups[group]) {
                if row < column && last_seen_in[row] != column {
                    last_seen_in[row] = column;
                    rows.push(row);
                }
            }
            rows[start..].sort_unstable();
            rows.push(column);
            starts.push(rows.len());
        }
        let matrix = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        let symbolic =
            factorize_symbolic_cholesky(matrix.as_ref(), Side::Upper, SymmetricOrdering::Amd, Default::default()).ok()?;
        Some(Self { matrix, symbolic })
    }

    pub fn size(&self) -> usize {
        self.matrix.nrows()
    }

    /// The values of a zero matrix.
    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.matrix.row_idx().len()]
    }

    /// Where the entry stands among the values. `None` below the diagonal.
    pub fn slot(&self, row: usize, column: usize) -> Option<usize> {
        let range = self.matrix.col_range(column);
        let start = range.start;
        self.matrix.row_idx()[range].binary_search(&row).ok().map(|offset| start + offset)
    }

    pub fn diagonal_slot(&self, index: usize) -> usize {
        self.matrix.col_ptr()[index + 1] - 1
    }

    /// The product of the matrix and a vector.
    pub fn multiply(&self, values: &[f64], vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        for column in 0..self.size() {
            for slot in self.matrix.col_range(column) {
                let row = self.matrix.row_idx()[slot];
                product[row] += values[slot] * vector[column];
                if row != column {
                    product[column] += values[slot] * vector[row];
                }
            }
        }
        product
    }
}

/// The factor of a positive definite matrix.
pub struct Cholesky {
    pattern: Arc<Pattern>,
    factor: Vec<f64>,
}

impl Cholesky {
    /// `None` unless the matrix is positive definite.
    pub fn new(pattern: &Arc<Pattern>, values: &[f64]) -> Option<Self> {
        let symbolic = &pattern.symbolic;
        let mut factor = vec![0.0; symbolic.len_val()];
        let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        symbolic
            .factorize_numeric_llt(
                &mut factor,
                SparseColMatRef::new(pattern.matrix.as_ref(), values),
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            )
            .ok()?;
        Some(Self { pattern: pattern.clone(), factor })
    }

    /// Overwrites right-hand sides, laid end to end, with their solutions.
    pub fn solve(&self, sides: &mut [f64]) {
        let (symbolic, size) = (&self.pattern.symbolic, self.pattern.size());
        let Some(count) = sides.len().checked_div(size) else { return };
        let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        LltRef::new(symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(sides, size, count),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
