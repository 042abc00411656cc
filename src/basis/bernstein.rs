//! Bernstein polynomials on [0, 1].

use super::MAX_DEGREE;

pub fn binomial(n: usize, k: usize) -> f64 {
    if k > n {
        return 0.0;
    }
    (0..k.min(n - k)).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}

/// The value, first and second derivative of each polynomial of one degree, at each node.
pub fn table(degree: usize, nodes: &[f64]) -> Vec<[f64; 3]> {
    let mut table = vec![[0.0; 3]; nodes.len() * (degree + 1)];
    for (row, &t) in table.chunks_exact_mut(degree + 1).zip(nodes) {
        fill(t, row);
    }
    table
}

/// One row of [`table`], padded with zeros, without allocating.
pub fn at(degree: usize, t: f64) -> [[f64; 3]; MAX_DEGREE + 1] {
    let mut row = [[0.0; 3]; MAX_DEGREE + 1];
    fill(t, &mut row[..=degree]);
    row
}

/// Raises the degree step by step. Derivatives of degree n are differences of degree n − 1.
fn fill(t: f64, row: &mut [[f64; 3]]) {
    row[0] = [1.0, 0.0, 0.0];
    for degree in 1..row.len() {
        let n = degree as f64;
        let mut left = [0.0; 3];
        for entry in &mut row[..=degree] {
            let own = *entry;
            *entry = [t * left[0] + (1.0 - t) * own[0], n * (left[0] - own[0]), n * (left[1] - own[1])];
            left = own;
        }
    }
}

/// The share of coefficient `from` of degree `low` in coefficient `to` of degree `high`.
pub fn elevation(low: usize, high: usize, from: usize, to: usize) -> f64 {
    if from > to { 0.0 } else { binomial(low, from) * binomial(high - low, to - from) / binomial(high, to) }
}
