//! Shares one computation among the cores.
//!
//! How work is cut into pieces depends on its size alone, and results come back in order, so they are the same on any
//! number of cores. The calling thread works too, with threads that are started for the occasion: in rayon's pool, a drag
//! would queue behind a pattern, and a waiting solve would take up another one while its own time ran out.

use std::cell::Cell;
use std::ops::Range;
use std::sync::{LazyLock, Mutex, PoisonError};

/// With so many, no thread idles for long while another finishes the last.
const MAX_PIECES: usize = 32;
/// Pieces that keep sums of their own are fewer, since each may need as many as the whole.
const MAX_PIECES_WITH_SUMS: usize = 8;
/// The least of our work on so many patches, or on so many control points, pays for starting a thread.
pub const PATCHES_TO_A_PIECE: usize = 128;
pub const POINTS_TO_A_PIECE: usize = 512;
/// Mere additions must be far more.
const SUMS_TO_A_PIECE: usize = 100_000;

static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

thread_local! {
    static IS_IN_A_PIECE: Cell<bool> = const { Cell::new(false) };
}

/// While it lives, this thread starts no others.
struct InAPiece(bool);

impl InAPiece {
    fn enter() -> Self {
        Self(IS_IN_A_PIECE.replace(true))
    }
}

impl Drop for InAPiece {
    fn drop(&mut self) {
        IS_IN_A_PIECE.set(self.0);
    }
}

/// How many threads new work may use. One, if this thread is already one of many.
pub fn threads() -> usize {
    if IS_IN_A_PIECE.get() || rayon::current_thread_index().is_some() { 1 } else { *CORES }
}

/// Does work that must leave the other cores to something more urgent.
#[cfg(any(test, feature = "gui"))]
pub fn on_one_thread<T>(work: impl FnOnce() -> T) -> T {
    let _in_a_piece = InAPiece::enter();
    work()
}

/// `0..count` in equal pieces of at least `least`. There is always one.
pub fn ranges(count: usize, least: usize) -> Vec<Range<usize>> {
    // A power of two divides evenly among two, four or eight cores.
    let pieces = 1 << (count / least).clamp(1, MAX_PIECES).ilog2();
    (0..pieces).map(|piece| count * piece / pieces..count * (piece + 1) / pieces).collect()
}

/// The same, for pieces that keep sums of their own.
pub fn few_ranges(count: usize, least: usize) -> Vec<Range<usize>> {
    ranges(count, least.max(count / MAX_PIECES_WITH_SUMS))
}

/// Consecutive parts of a list, of these lengths.
pub fn split<T>(mut list: &mut [T], lengths: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.into_iter().filter_map(|length| list.split_off_mut(..length)).collect()
}

/// Does the work on each piece.
pub fn map<P: Send, T: Send>(pieces: Vec<P>, work: impl Fn(P) -> T + Sync) -> Vec<T> {
    if pieces.len() == 1 || threads() == 1 {
        return pieces.into_iter().map(work).collect();
    }
    let helper_count = threads().min(pieces.len()).saturating_sub(1);
    let waiting = Mutex::new(pieces.into_iter().enumerate());
    let take = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let serve = || {
        let _in_a_piece = InAPiece::enter();
        std::iter::from_fn(take).map(|(index, piece)| (index, work(piece))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // Where the system refuses a thread, the others do its share.
        let helpers: Vec<_> =
            (0..helper_count).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, serve).ok()).collect();
        let mut results = serve();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// What the work gives for each item, with at least `least` items to a piece.
pub fn each<I: Sync, T: Send>(items: &[I], least: usize, work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    gather(items.len(), least, |range| items[range].iter().map(&work).collect())
}

/// What the work gives for each of the [`ranges`], end to end.
pub fn gather<T: Send>(count: usize, least: usize, work: impl Fn(Range<usize>) -> Vec<T> + Sync) -> Vec<T> {
    let pieces = map(ranges(count, least), work);
    let total: usize = pieces.iter().map(Vec::len).sum();
    let mut pieces = pieces.into_iter();
    let mut all = pieces.next().unwrap_or_default();
    all.reserve_exact(total - all.len());
    for mut piece in pieces {
        all.append(&mut piece);
    }
    all
}

/// Has each piece add to the stretch of the `sums` that it `touches`. It is given its stretch, and where that begins.
pub fn add_up<T: Send>(
    sums: &mut [f64],
    pieces: Vec<Range<usize>>,
    touches: impl Fn(Range<usize>) -> Range<usize> + Sync,
    add: impl Fn(Range<usize>, usize, &mut [f64]) -> T + Sync,
) -> Vec<T> {
    if let [all] = &pieces[..] {
        return vec![add(all.clone(), 0, sums)];
    }
    let parts = map(pieces, |piece| {
        let stretch = touches(piece.clone());
        let mut own = vec![0.0; stretch.len()];
        (add(piece, stretch.start, &mut own), (stretch, own))
    });
    let (results, added): (Vec<T>, Vec<_>) = parts.into_iter().unzip();
    let shares = ranges(sums.len(), SUMS_TO_A_PIECE);
    let targets = split(sums, shares.iter().map(Range::len));
    map(shares.into_iter().zip(targets).collect(), |(share, target)| {
        for (stretch, own) in &added {
            for index in share.start.max(stretch.start)..share.end.min(stretch.end) {
                target[index - share.start] += own[index - stretch.start];
            }
        }
    });
    results
}

/// The least range that holds these numbers.
pub fn spanning(numbers: impl Iterator<Item = usize>) -> Range<usize> {
    let (start, end) = numbers.fold((usize::MAX, 0), |(start, end), own| (start.min(own), end.max(own + 1)));
    start.min(end)..end
}

/// Does two things, side by side if there are `threads` for it. Each is told how many it may use in turn.
pub fn join<A: Send, B>(
    threads: usize,
    first: impl FnOnce(usize) -> A + Send,
    second: impl FnOnce(usize) -> B,
) -> (A, B) {
    if threads < 2 {
        return (first(1), second(1));
    }
    std::thread::scope(|scope| {
        let first = scope.spawn(|| first(threads / 2));
        let second = second(threads - threads / 2);
        (first.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), second)
    })
}
