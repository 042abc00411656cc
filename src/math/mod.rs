//! Numerical tools that know nothing of surfaces.

mod bounds;
mod classes;
pub mod polygon;
mod products;
mod quadrature;
mod ray;
mod sparse;

pub use bounds::Bounds;
pub use classes::Classes;
pub use products::OuterProducts;
pub use quadrature::Rule;
pub use ray::Ray;
pub use sparse::{Cholesky, Pattern};

/// A point as messages show it.
pub fn describe_point(point: glam::DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("({x}, {y}, {z})")
}

/// A length to three digits.
pub fn describe_length(length: f64) -> String {
    format!("{length:.2e}").parse().map_or(String::new(), |rounded: f64| if rounded < 1e-4 { format!("{rounded:e}") } else { rounded.to_string() })
}
