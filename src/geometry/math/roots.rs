//! Roots and peaks of a function of one variable.

const MAX_STEPS: usize = 40;

/// Where a function crosses zero between 0 and 1, given its values there: the Illinois method. The `precision` is a
/// share of their difference.
pub fn root(miss_at: impl Fn(f64) -> Option<f64>, misses: [f64; 2], precision: f64) -> f64 {
    let mut ends = [(0.0, misses[0]), (1.0, misses[1])];
    let guess = |[a, b]: [(f64, f64); 2]| a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1);
    let precision = precision * (misses[0] - misses[1]).abs();
    let mut last = None;
    for _ in 0..MAX_STEPS {
        let share = guess(ends);
        let Some(miss) = miss_at(share).filter(|miss| miss.abs() > precision) else { break };
        let side = usize::from((miss < 0.0) != (ends[0].1 < 0.0));
        ends[side] = (share, miss);
        if last.replace(side) == Some(side) {
            ends[1 - side].1 *= 0.5;
        }
    }
    guess(ends)
}

/// Where a function is greatest, and its value there: the best of so many even `cells`, and then so many `halvings` of the
/// step around it.
pub fn peak(value_at: impl Fn(f64) -> f64, [start, end]: [f64; 2], cells: usize, halvings: usize) -> (f64, f64) {
    let mut step = (end - start) / cells as f64;
    let mut best = (start, f64::NEG_INFINITY);
    let mut candidates: Vec<f64> = (0..=cells).map(|cell| start + cell as f64 * step).collect();
    for _ in 0..=halvings {
        for place in candidates.into_iter().map(|place| place.clamp(start, end)) {
            let value = value_at(place);
            if value > best.1 {
                best = (place, value);
            }
        }
        step *= 0.5;
        candidates = vec![best.0 - step, best.0 + step];
    }
    best
}
