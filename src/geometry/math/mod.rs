//! Numerical tools that know nothing of surfaces.

mod bounds;
mod dissection;
mod envelope;
pub mod hull;
pub mod lanes;
mod multifrontal;
mod ordering;
pub mod parallel;
pub mod polygon;
mod products;
mod quadrature;
mod ray;
mod roots;
mod rounding;
mod rows;
mod sparse;
mod statistics;
mod union_find;

pub use bounds::Bounds;
pub use ordering::{breadth_first, narrow_ranks};
pub use products::OuterProducts;
pub use quadrature::Rule;
pub use ray::Ray;
pub use roots::{peak, root};
pub use rounding::{parse_number, round_step, round_up, significant};
pub use rows::{Linearised, NormalMatrix, damped_least_squares, least_squares, transposed_product};
pub use sparse::{Cholesky, SparseRow, SparsityPattern};
pub use statistics::{divided_difference_weights, median};
pub use union_find::UnionFind;

/// A point as messages show it.
pub fn describe_point(point: glam::DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("({x}, {y}, {z})")
}

/// A length to three digits.
pub fn describe_length(length: f64) -> String {
    significant(length, 3)
}
