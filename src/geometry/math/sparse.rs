//! Sparse symmetric matrices, and Cholesky's method on them: by envelope when small, by faer's supernodes when of
//! middling size, and by nested dissection on several cores when large.

use super::dissection::Dissection;
use super::envelope::Envelope;
use super::multifrontal::Panels;
use super::parallel::{self, POINTS_TO_A_PIECE};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};
use std::ops::Range;
use std::sync::Arc;

/// Up to this many operations, the envelope method is the faster.
const MAX_ENVELOPE_COST: f64 = 2.5e7;
/// From so many entries, a matrix is large enough to share among cores, which takes nested dissection.
const LEAST_ENTRIES_TO_DISSECT: usize = 200_000;

/// Where a symmetric matrix has entries, in its upper triangle by columns,
/// with the symbolic factorisation that all such matrices share.
pub struct SparsityPattern(Storage);

enum Storage {
    Envelope(Envelope),
    General(SymbolicSparseColMat<usize>, Box<Elimination>),
}

enum Elimination {
    Supernodal(SymbolicCholesky<usize>),
    Dissected(Dissection),
}

/// For each of these columns, the groups that hold it, and its place in each. Each group lies within its span.
fn memberships<'a>(
    group: impl Fn(usize) -> &'a [usize],
    spans: &[Range<usize>],
    columns: &Range<usize>,
) -> Vec<Vec<[u32; 2]>> {
    let mut all = vec![Vec::new(); columns.len()];
    for (number, span) in spans.iter().enumerate() {
        if span.start < columns.end && span.end > columns.start {
            for (place, member) in group(number).iter().enumerate().filter(|(_, member)| columns.contains(member)) {
                all[member - columns.start].push([number as u32, place as u32]);
            }
        }
    }
    all
}

/// The upper triangle in which all indices within each group are coupled.
fn coupled(size: usize, groups: &[&[usize]]) -> SymbolicSparseColMat<usize> {
    let spans = parallel::each(groups, POINTS_TO_A_PIECE, |group| parallel::spanning(group.iter().copied()));
    let mut starts = vec![0; size + 1];
    let ranges = parallel::ranges(size, POINTS_TO_A_PIECE);
    let lengths = parallel::split(&mut starts[1..], ranges.iter().map(Range::len));
    let pieces = parallel::map(ranges.into_iter().zip(lengths).collect(), |(columns, lengths)| {
        let mut rows: Vec<u32> = Vec::new();
        let mut last_seen_in = vec![0; columns.end];
        for (index, own_groups) in memberships(|number| groups[number], &spans, &columns).iter().enumerate() {
            let column = columns.start + index;
            let start = rows.len();
            for &[group, _] in own_groups {
                for &row in groups[group as usize] {
                    if row < column && last_seen_in[row] != column {
                        last_seen_in[row] = column;
                        rows.push(row as u32);
                    }
                }
            }
            rows[start..].sort_unstable();
            rows.push(column as u32);
            lengths[index] = rows.len() - start;
        }
        rows
    });
    for column in 0..size {
        starts[column + 1] += starts[column];
    }
    let mut rows = vec![0; starts[size]];
    let parts = parallel::split(&mut rows, pieces.iter().map(Vec::len));
    parallel::map(parts.into_iter().zip(pieces).collect(), |(part, piece)| {
        for (row, own) in part.iter_mut().zip(piece) {
            *row = own as usize;
        }
    });
    SymbolicSparseColMat::new_checked(size, size, starts, None, rows)
}

impl SparsityPattern {
    /// What the envelope method would cost on these groups, as a share of the most that it is used for.
    pub fn envelope_share(size: usize, groups: &[impl AsRef<[usize]>]) -> f64 {
        Envelope::of_groups(size, groups).cost() / MAX_ENVELOPE_COST
    }

    /// Couples all indices within each group. `None` if memory runs out.
    pub fn of_groups(size: usize, groups: &[impl AsRef<[usize]>]) -> Option<Self> {
        Self::new(size, groups, LEAST_ENTRIES_TO_DISSECT)
    }

    /// The same for the elements of an irregular mesh. It has no rows to cut between, so minimum degree orders it better.
    pub fn of_elements(size: usize, elements: &[impl AsRef<[usize]>]) -> Option<Self> {
        Self::new(size, elements, usize::MAX)
    }

    fn new(size: usize, groups: &[impl AsRef<[usize]>], least_to_dissect: usize) -> Option<Self> {
        let envelope = Envelope::of_groups(size, groups);
        if envelope.cost() <= MAX_ENVELOPE_COST {
            return Some(Self(Storage::Envelope(envelope)));
        }
        let matrix = coupled(size, &groups.iter().map(AsRef::as_ref).collect::<Vec<_>>());
        let elimination = if matrix.row_idx().len() >= least_to_dissect {
            Elimination::Dissected(Dissection::new(matrix.col_ptr(), matrix.row_idx()))
        } else {
            let ordering = SymmetricOrdering::Amd;
            let symbolic = factorize_symbolic_cholesky(matrix.as_ref(), Side::Upper, ordering, Default::default());
            Elimination::Supernodal(symbolic.ok()?)
        };
        Some(Self(Storage::General(matrix, Box::new(elimination))))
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

    /// About how many microseconds a factorisation takes. On a surface's net, that grows with the entries times √size.
    pub fn work(&self) -> f64 {
        const WORK_PER_ENTRY: f64 = 5e-4;
        WORK_PER_ENTRY * self.starts()[self.size()] as f64 * (self.size() as f64).sqrt()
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
        let [start, end] = [column, column + 1].map(|own| self.starts()[own]);
        let place = match &self.0 {
            Storage::Envelope(envelope) => row.checked_sub(envelope.first_row(column)).filter(|_| row <= column),
            Storage::General(matrix, _) => matrix.row_idx()[start..end].binary_search(&row).ok(),
        };
        Some(start + place?)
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
        let span =
            |row: &SparseRow| parallel::spanning(row.columns.first().into_iter().chain(row.columns.last()).copied());
        let spans: Vec<Range<usize>> = rows.iter().map(span).collect();
        let mut values = self.zeros();
        let ranges = parallel::ranges(self.size(), POINTS_TO_A_PIECE);
        let parts = parallel::split(
            &mut values,
            ranges.iter().map(|range| self.starts()[range.end] - self.starts()[range.start]),
        );
        parallel::map(ranges.into_iter().zip(parts).collect(), |(columns, part)| {
            let first_slot = self.starts()[columns.start];
            let mut sums = vec![0.0; columns.end];
            for (uses, column) in memberships(|row| &rows[row].columns, &spans, &columns).iter().zip(columns) {
                for &[row, place] in uses {
                    let SparseRow { columns, values } = &rows[row as usize];
                    for (&other, value) in columns[..=place as usize].iter().zip(values) {
                        sums[other] += value * values[place as usize];
                    }
                }
                for (slot, row) in self.column(column) {
                    part[slot - first_slot] = std::mem::take(&mut sums[row]);
                }
            }
        });
        values
    }
}

/// The factor of a positive definite matrix.
pub struct Cholesky {
    pattern: Arc<SparsityPattern>,
    /// Empty if the pattern is dissected.
    factor: Vec<f64>,
    panels: Option<Panels>,
}

impl Cholesky {
    /// `None` unless the matrix is positive definite.
    pub fn new(pattern: &Arc<SparsityPattern>, values: &[f64]) -> Option<Self> {
        Self::replacing(None, pattern, values)
    }

    /// The same in the memory of an `old` factor: touching new memory takes a quarter of a large factorisation.
    pub fn replacing(old: Option<Self>, pattern: &Arc<SparsityPattern>, values: &[f64]) -> Option<Self> {
        let old = old.filter(|old| Arc::ptr_eq(&old.pattern, pattern));
        let mut new = old.unwrap_or_else(|| Self { pattern: pattern.clone(), factor: Vec::new(), panels: None });
        match &pattern.0 {
            Storage::Envelope(envelope) => {
                values.clone_into(&mut new.factor);
                envelope.factor(&mut new.factor).then_some(())?;
            }
            Storage::General(matrix, elimination) => match &**elimination {
                Elimination::Dissected(dissection) => new.panels = Some(Panels::new(new.panels, dissection, values)?),
                Elimination::Supernodal(symbolic) => {
                    new.factor.resize(symbolic.len_val(), 0.0);
                    let needed = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
                    let outcome = symbolic.factorize_numeric_llt(
                        &mut new.factor,
                        SparseColMatRef::new(matrix.as_ref(), values),
                        Side::Upper,
                        Default::default(),
                        Par::Seq,
                        MemStack::new(&mut MemBuffer::new(needed)),
                        Default::default(),
                    );
                    outcome.ok()?;
                }
            },
        }
        Some(new)
    }

    /// Overwrites right-hand sides, laid end to end, with their solutions.
    pub fn solve(&self, sides: &mut [f64]) {
        let size = self.pattern.size();
        let Some(count) = sides.len().checked_div(size) else { return };
        match &self.pattern.0 {
            Storage::Envelope(envelope) => {
                for side in sides.chunks_exact_mut(size) {
                    envelope.solve(&self.factor, side);
                }
            }
            Storage::General(_, elimination) => match &**elimination {
                Elimination::Dissected(dissection) => {
                    if let Some(panels) = &self.panels {
                        sides.chunks_exact_mut(size).for_each(|side| panels.solve(dissection, side));
                    }
                }
                Elimination::Supernodal(symbolic) => {
                    let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
                    LltRef::new(symbolic, &self.factor).solve_in_place_with_conj(
                        Conj::No,
                        MatMut::from_column_major_slice_mut(sides, size, count),
                        Par::Seq,
                        MemStack::new(&mut scratch),
                    );
                }
            },
        }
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
