//! The numbers and vertex references of a statement.

use crate::model::formats::Fault;
use crate::model::formats::words::{self, excerpt};

/// The zero-based index that a word such as `7`, `-1` or `7/2/3` names.
pub fn index(word: &str, count: usize) -> Result<usize, Fault> {
    let number: i64 = word
        .split('/')
        .next()
        .unwrap_or_default()
        .parse()
        .map_err(|_| Fault(format!("expected a vertex number, found {}", excerpt(word))))?;
    let index = if number < 0 { count as i64 + number } else { number - 1 };
    usize::try_from(index).map_err(|_| Fault(format!("there is no vertex {number}")))
}

pub fn vertex<T: Copy>(vertices: &[T], word: &str) -> Result<T, Fault> {
    vertices
        .get(index(word, vertices.len())?)
        .copied()
        .ok_or_else(|| Fault(format!("there is no vertex {}: only {} so far", excerpt(word), vertices.len())))
}

pub fn numbers(words: &[&str]) -> Result<Vec<f64>, Fault> {
    // Programs in some countries write decimal commas.
    words
        .iter()
        .map(|word| words::number(word).or_else(|fault| words::number(&word.replace(',', ".")).map_err(|_| fault)))
        .collect()
}
