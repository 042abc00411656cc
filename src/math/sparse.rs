use super::envelope::Envelope;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};
use std::sync::Arc;

/// Up to this many operations, the envelope method is the faster.
const MAX_ENVELOPE_COST: f64 = 2.5e7;

/// Where a symmetric matrix has entries, in its upper triangle by columns,
/// with the symbolic factorisation that all such matrices share.
pub struct Pattern(Storage);

enum Storage {
    Envelope(Envelope),
    General(SymbolicSparseColMat<usize>, Box<SymbolicCholesky<usize>>),
}

impl Pattern {
    /// What the envelope method would cost on these groups, as a share of the most that it is used for.
    pub fn envelope_share(size: usize, groups: &[impl AsRef<[usize]>]) -> f64 {
        Envelope::of_groups(size, groups).cost() / MAX_ENVELOPE_COST
    }

    /// Couples all indices within each group. `None` if memory runs out.
    pub fn of_groups(size: usize, groups: &[impl AsRef<[usize]>]) -> Option<Self> {
        let envelope = Envelope::of_groups(size, groups);
        if envelope.cost() <= MAX_ENVELOPE_COST {
            return Some(Self(Storage::Envelope(envelope)));
        }
        let mut memberships = vec![Vec::new(); size];
        for (group, members) in groups.iter().enumerate() {
            for &member in members.as_ref() {
                memberships[member].push(group);
            }
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        let mut last_seen_in = vec![usize::MAX; size];
        for (column, own_groups) in memberships.iter().enumerate() {
            let start = rows.len();
            for &row in own_groups.iter().flat_map(|&group| groups[group].as_ref()) {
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
            factorize_symbolic_cholesky(matrix.as_ref(), Side::Upper, SymmetricOrdering::Amd, Default::default())
                .ok()?;
        Some(Self(Storage::General(matrix, Box::new(symbolic))))
    }

    /// Where each column begins among the values, and then their number.
    fn starts(&self) -> &[usize] {
        match &self.0 {
            Storage::Envelope(envelope) => envelope.starts(),
            Storage::General(matrix, _) => matrix.col_ptr(),
        }
    }

    pub fn size(&self) -> usize {
        self.starts().len() - 1
    }

    /// The values of a zero matrix.
    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.starts()[self.size()]]
    }

    /// Each entry of a column: where it stands among the values, and its row.
    fn column(&self, column: usize) -> impl Iterator<Item = (usize, usize)> {
        let start = self.starts()[column];
        (start..self.starts()[column + 1]).map(move |slot| match &self.0 {
            Storage::Envelope(envelope) => (slot, envelope.first_row(column) + slot - start),
            Storage::General(matrix, _) => (slot, matrix.row_idx()[slot]),
        })
    }

    /// Where the entry stands among the values. `None` below the diagonal.
    pub fn slot(&self, row: usize, column: usize) -> Option<usize> {
        self.column(column).find(|entry| entry.1 == row).map(|entry| entry.0)
    }

    /// Adds the slots of a group's entries, column by column. The group's members must not fall.
    pub fn extend_with_slots(&self, group: &[usize], slots: &mut Vec<u32>) {
        for (place, &column) in group.iter().enumerate() {
            let mut slot = self.starts()[column];
            match &self.0 {
                Storage::Envelope(envelope) => {
                    slots.extend(group[..=place].iter().map(|row| (slot + row - envelope.first_row(column)) as u32))
                }
                Storage::General(matrix, _) => slots.extend(group[..=place].iter().map(|&row| {
                    slot += matrix.row_idx()[slot..].iter().take_while(|&&own| own < row).count();
                    slot as u32
                })),
            }
        }
    }

    pub fn diagonal_slot(&self, index: usize) -> usize {
        self.starts()[index + 1] - 1
    }

    /// The values of AᵀA. The pattern's groups must be the columns of A's `rows`.
    pub fn gram(&self, rows: &[SparseRow]) -> Vec<f64> {
        let mut uses = vec![Vec::new(); self.size()];
        for row in rows {
            (0..row.columns.len()).for_each(|place| uses[row.columns[place]].push((row, place)));
        }
        let (mut values, mut sums) = (self.zeros(), vec![0.0; self.size()]);
        for (column, uses) in uses.iter().enumerate() {
            for &(row, place) in uses {
                row.columns[..=place]
                    .iter()
                    .zip(&row.values)
                    .for_each(|(&other, value)| sums[other] += value * row.values[place]);
            }
            self.column(column).for_each(|(slot, row)| values[slot] = std::mem::take(&mut sums[row]));
        }
        values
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
        Self::replacing(None, pattern, values)
    }

    /// The same in the memory of an `old` factor: touching new memory takes a quarter of a large factorisation.
    pub fn replacing(old: Option<Self>, pattern: &Arc<Pattern>, values: &[f64]) -> Option<Self> {
        let (matrix, symbolic) = match &pattern.0 {
            Storage::General(matrix, symbolic) => (matrix, symbolic),
            Storage::Envelope(envelope) => {
                let mut factor = values.to_vec();
                return envelope.factor(&mut factor).then(|| Self { pattern: pattern.clone(), factor });
            }
        };
        let fitting = old.map(|old| old.factor).filter(|factor| factor.len() == symbolic.len_val());
        let mut factor = fitting.unwrap_or_else(|| vec![0.0; symbolic.len_val()]);
        let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        symbolic
            .factorize_numeric_llt(
                &mut factor,
                SparseColMatRef::new(matrix.as_ref(), values),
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
        let size = self.pattern.size();
        let Some(count) = sides.len().checked_div(size) else { return };
        let symbolic = match &self.pattern.0 {
            Storage::General(_, symbolic) => symbolic,
            Storage::Envelope(envelope) => {
                return sides.chunks_exact_mut(size).for_each(|side| envelope.solve(&self.factor, side));
            }
        };
        let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        LltRef::new(symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(sides, size, count),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}

/// A row of a sparse matrix, with rising columns.
#[derive(Clone, Default)]
pub struct SparseRow {
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
}

impl SparseRow {
    /// Adds up entries of the same column.
    pub fn gather(mut entries: Vec<(usize, f64)>) -> Self {
        entries.sort_unstable_by_key(|entry| entry.0);
        let (columns, values) = entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum::<f64>()))
            .unzip();
        Self { columns, values }
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.columns.iter().copied().zip(self.values.iter().copied())
    }

    pub fn dot(&self, vector: &[f64]) -> f64 {
        self.entries().map(|(column, value)| value * vector[column]).sum()
    }

    pub fn norm(&self) -> f64 {
        self.values.iter().map(|value| value * value).sum::<f64>().sqrt()
    }
}
