//! Bernstein polynomials on [0, 1].

use super::MAX_DEGREE;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

const RECENT_TABLES: usize = 7;

type Table = Rc<[[f64; 3]]>;

pub fn binomial(n: usize, k: usize) -> f64 {
    if k > n {
        return 0.0;
    }
    (0..k.min(n - k)).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}

/// The value, first and second derivative of each polynomial of one degree, at each node.
/// Patch after patch asks for the same few tables, so the last ones are kept.
pub fn table(degree: usize, nodes: &[f64]) -> Table {
    thread_local!(static RECENT: RefCell<VecDeque<(usize, Vec<f64>, Table)>> = const { RefCell::new(VecDeque::new()) });
    RECENT.with_borrow_mut(|recent| {
        if let Some((.., table)) = recent.iter().find(|own| own.0 == degree && own.1 == nodes) {
            return table.clone();
        }
        let mut rows = vec![[0.0; 3]; nodes.len() * (degree + 1)];
        rows.chunks_exact_mut(degree + 1).zip(nodes).for_each(|(row, &t)| fill(t, row));
        recent.truncate(RECENT_TABLES);
        recent.push_front((degree, nodes.into(), rows.into()));
        recent[0].2.clone()
    })
}

/// One row of [`table`], padded with zeros, without allocating.
pub fn at(degree: usize, t: f64) -> [[f64; 3]; MAX_DEGREE + 1] {
    let mut row = [[0.0; 3]; MAX_DEGREE + 1];
    fill(t, &mut row[..=degree]);
    row
}

/// Raises the degree step by step. Derivatives of degree n are differences of degree n − 1,
/// so only the last two steps need them.
#[inline(always)]
pub fn fill(t: f64, row: &mut [[f64; 3]]) {
    row[0] = [1.0, 0.0, 0.0];
    for degree in 1..row.len() {
        let (n, mut left, is_early) = (degree as f64, [0.0; 3], degree + 2 < row.len());
        row[degree] = [0.0; 3];
        for entry in &mut row[..=degree] {
            let own = *entry;
            entry[0] = t * left[0] + (1.0 - t) * own[0];
            if !is_early {
                (entry[1], entry[2]) = (n * (left[0] - own[0]), n * (left[1] - own[1]));
            }
            left = own;
        }
    }
}

/// The share of coefficient `from` of degree `low` in coefficient `to` of degree `high`.
pub fn elevation(low: usize, high: usize, from: usize, to: usize) -> f64 {
    if from > to { 0.0 } else { binomial(low, from) * binomial(high - low, to - from) / binomial(high, to) }
}
