//! Orders the unknowns of a large symmetric matrix by George's nested dissection.
//!
//! A separator cuts the unknowns into two halves that no entry couples, and each half is cut in turn. The halves are
//! eliminated independently, and the separator after them. An unknown's place in that order is its *rank*.

use super::parallel;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

/// Smaller parts are quicker to factorise as dense matrices than to cut.
const MAX_LEAF: usize = 64;
/// A poor separator in a smaller part costs less than the search for a better one.
const LEAST_PART_TO_SEARCH: usize = 256;
/// A cut that leaves one side with under this share of a part would make the tree deep and its halves unequal.
const LEAST_SHARE_OF_A_SIDE: f64 = 0.25;

/// Which side of the present cut an unknown is on. Those of earlier separators are on neither.
const NEITHER: u8 = 0;
const LOW: u8 = 1;
const HIGH: u8 = 2;

/// A separator, or a part that is not cut, with the dense matrix in which it is eliminated. That matrix runs over its `own`
/// ranks and then its `border`.
pub struct Front {
    pub own: Range<usize>,
    /// The later ranks that it or its halves are coupled to, rising.
    pub border: Vec<u32>,
    /// Where each of the border stands in the matrix of the front above.
    pub places_above: Vec<u32>,
    /// For each of its own columns, the entries that the whole matrix has there: their slots, and their rows here.
    pub entries: Vec<Vec<[u32; 2]>>,
    pub halves: Option<Box<[Front; 2]>>,
}

pub struct Dissection {
    pub root: Front,
    pub ranks: Vec<u32>,
}

/// The matrix as a graph. Parts touch only their own labels, so that threads can share these.
struct Dissector<'a> {
    /// The upper triangle by columns, each ending with its diagonal.
    starts: &'a [usize],
    rows: &'a [usize],
    /// The same by rows, without the diagonal: each entry's slot and column.
    row_starts: Vec<usize>,
    columns: Vec<[u32; 2]>,
    sides: Vec<AtomicU8>,
    ranks: Vec<AtomicU32>,
}

/// All three rise.
struct Cut {
    low: Vec<u32>,
    high: Vec<u32>,
    separator: Vec<u32>,
}

impl Dissection {
    /// Of the matrix that has these `rows` in the columns of its upper triangle.
    pub fn new(starts: &[usize], rows: &[usize]) -> Self {
        let dissector = Dissector::new(starts, rows);
        let root = dissector.front((0..dissector.ranks.len() as u32).collect(), 0, parallel::threads());
        Self { root, ranks: dissector.ranks.into_iter().map(AtomicU32::into_inner).collect() }
    }
}

impl Front {
    /// Where a rank stands in its matrix.
    fn place(&self, rank: u32) -> u32 {
        if (rank as usize) < self.own.end {
            rank - self.own.start as u32
        } else {
            (self.own.len() + self.border.partition_point(|&other| other < rank)) as u32
        }
    }
}

impl<'a> Dissector<'a> {
    fn new(starts: &'a [usize], rows: &'a [usize]) -> Self {
        let size = starts.len() - 1;
        let mut row_starts = vec![0; size + 1];
        for &row in rows {
            row_starts[row + 1] += 1;
        }
        for row in 0..size {
            row_starts[row + 1] = row_starts[row] + row_starts[row + 1] - 1;
        }
        let mut columns = vec![[0; 2]; row_starts[size]];
        let mut next = row_starts.clone();
        for column in 0..size {
            for slot in starts[column]..starts[column + 1] - 1 {
                columns[next[rows[slot]]] = [slot as u32, column as u32];
                next[rows[slot]] += 1;
            }
        }
        let sides = (0..size).map(|_| AtomicU8::new(LOW)).collect();
        Self { starts, rows, row_starts, columns, sides, ranks: (0..size).map(|_| AtomicU32::new(0)).collect() }
    }

    /// Those that it is coupled to up to itself, rising.
    fn earlier(&self, unknown: u32) -> &[usize] {
        &self.rows[self.starts[unknown as usize]..self.starts[unknown as usize + 1]]
    }

    /// Each entry of an unknown's row and column: its slot, and the other unknown.
    fn entries(&self, unknown: u32) -> impl Iterator<Item = [u32; 2]> + '_ {
        let unknown = unknown as usize;
        let earlier =
            (self.starts[unknown]..self.starts[unknown + 1]).map(|slot| [slot as u32, self.rows[slot] as u32]);
        earlier.chain(self.columns[self.row_starts[unknown]..self.row_starts[unknown + 1]].iter().copied())
    }

    fn put(&self, unknowns: &[u32], side: u8) {
        for &unknown in unknowns {
            self.sides[unknown as usize].store(side, Relaxed);
        }
    }

    /// The front of a part whose ranks begin at `first`.
    fn front(&self, part: Vec<u32>, first: usize, threads: usize) -> Front {
        let end = first + part.len();
        let (separator, halves) = match self.best_cut(&part) {
            Some(Cut { low, high, separator }) => (separator, Some([low, high])),
            None => (part, None),
        };
        let own = end - separator.len()..end;
        self.put(&separator, NEITHER);
        for (&unknown, rank) in separator.iter().zip(own.clone()) {
            self.ranks[unknown as usize].store(rank as u32, Relaxed);
        }
        let mut halves = halves.map(|[low, high]| {
            let middle = first + low.len();
            let fronts =
                parallel::join(threads, |own| self.front(low, first, own), |own| self.front(high, middle, own));
            Box::new(<[Front; 2]>::from(fronts))
        });

        let mut border: Vec<u32> =
            halves.iter().flat_map(|both| both.iter()).flat_map(|half| half.border.clone()).collect();
        border.retain(|&rank| rank as usize >= end);
        border.sort();
        border.dedup();
        let mut entries = Vec::with_capacity(own.len());
        for (&unknown, rank) in separator.iter().zip(own.clone()) {
            let mut column = Vec::with_capacity(2 * self.earlier(unknown).len());
            self.entries(unknown).for_each(|[slot, other]| {
                let other = self.ranks[other as usize].load(Relaxed);
                if other as usize >= rank {
                    column.push([slot, other]);
                }
                // Most are there already, so inserting is rare.
                if other as usize >= end
                    && let Err(place) = border.binary_search(&other)
                {
                    border.insert(place, other);
                }
            });
            entries.push(column);
        }

        let front = Front { own, border, places_above: Vec::new(), entries: Vec::new(), halves: None };
        for entry in entries.iter_mut().flatten() {
            entry[1] = front.place(entry[1]);
        }
        for half in halves.iter_mut().flat_map(|both| both.iter_mut()) {
            half.places_above = half.border.iter().map(|&rank| front.place(rank)).collect();
        }
        Front { entries, halves, ..front }
    }

    /// Nets are numbered row by row, so they are cut straight between rows or between columns. Other graphs are cut
    /// along the front of a wave. `None` if the part is too small or too dense.
    fn best_cut(&self, part: &[u32]) -> Option<Cut> {
        if part.len() <= MAX_LEAF {
            return None;
        }
        let (low, high) = part.split_at(part.len() / 2);
        let mut cuts = vec![self.cut(low.to_vec(), high.to_vec())];
        cuts.extend(self.cut_between_columns(part));
        // A straight cut through a square net has half as many unknowns, squared, as its matrix has entries.
        let entries: usize = part.iter().map(|&unknown| self.earlier(unknown).len()).sum();
        if part.len() >= LEAST_PART_TO_SEARCH && cuts.iter().all(|cut| cut.separator.len().pow(2) > entries) {
            cuts.push(self.cut_along_wave(part));
        }
        cuts.into_iter().filter(|cut| !cut.high.is_empty()).min_by_key(|cut| cut.separator.len())
    }

    /// A row is a run of unknowns, each coupled to the one before.
    fn cut_between_columns(&self, part: &[u32]) -> Option<Cut> {
        let mut columns = vec![0_u32; part.len()];
        for index in 1..part.len() {
            let before = self.earlier(part[index]).iter().nth_back(1);
            if before == Some(&(part[index - 1] as usize)) {
                columns[index] = columns[index - 1] + 1;
            }
        }
        let middle = *columns.clone().select_nth_unstable(part.len() / 2).1;
        let mut sides = [Vec::new(), Vec::new()];
        for (&unknown, &column) in part.iter().zip(&columns) {
            sides[usize::from(column >= middle)].push(unknown);
        }
        let [low, high] = sides;
        (low.len() as f64 > LEAST_SHARE_OF_A_SIDE * part.len() as f64).then(|| self.cut(low, high))
    }

    /// The wave starts at the far end of another.
    fn cut_along_wave(&self, part: &[u32]) -> Cut {
        let far = self.breadth_first(part, part[0])[part.len() - 1];
        let mut low = self.breadth_first(part, far);
        let mut high = low.split_off(part.len() / 2);
        low.sort_unstable();
        high.sort_unstable();
        self.cut(low, high)
    }

    fn breadth_first(&self, part: &[u32], start: u32) -> Vec<u32> {
        self.put(part, HIGH);
        let mut order = Vec::with_capacity(part.len());
        let visit = |unknown: u32, order: &mut Vec<u32>| {
            if self.sides[unknown as usize].load(Relaxed) == HIGH {
                self.put(&[unknown], LOW);
                order.push(unknown);
            }
        };
        let mut next = 0;
        for &seed in [start].iter().chain(part) {
            visit(seed, &mut order);
            while let Some(&unknown) = order.get(next) {
                self.entries(unknown).for_each(|[_, other]| visit(other, &mut order));
                next += 1;
            }
        }
        order
    }

    /// Takes the separator out of the `high` side.
    fn cut(&self, low: Vec<u32>, mut high: Vec<u32>) -> Cut {
        self.put(&low, LOW);
        self.put(&high, HIGH);
        let is_low = |other: usize| self.sides[other].load(Relaxed) == LOW;
        // If the sides do not interleave, only earlier unknowns can be low, and the first of those tells.
        let last_low = low[low.len() - 1] as usize;
        let is_in_order = last_low < high[0] as usize;
        let touches_low = |unknown: &mut u32| {
            if is_in_order {
                self.earlier(*unknown).iter().take_while(|&&other| other <= last_low).any(|&other| is_low(other))
            } else {
                self.entries(*unknown).any(|[_, other]| is_low(other as usize))
            }
        };
        let separator = high.extract_if(.., touches_low).collect();
        Cut { low, high, separator }
    }
}
