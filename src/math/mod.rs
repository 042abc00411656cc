//! Numerical tools that know nothing of surfaces.

mod bounds;
mod classes;
mod dissection;
mod envelope;
pub mod hull;
pub mod lanes;
mod multifrontal;
pub mod parallel;
pub mod polygon;
mod products;
mod quadrature;
mod ray;
mod rounding;
mod sparse;
mod statistics;

pub use bounds::Bounds;
pub use classes::Classes;
pub use products::OuterProducts;
pub use quadrature::Rule;
pub use ray::Ray;
pub use rounding::{parse_number, round_step, round_up, significant};
pub use sparse::{Cholesky, Pattern, SparseRow};
pub use statistics::{divided_difference_weights, median};

/// A point as messages show it.
pub fn describe_point(point: glam::DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("({x}, {y}, {z})")
}

/// A length to three digits.
pub fn describe_length(length: f64) -> String {
    significant(length, 3)
}
