//! Numerical tools that know nothing of surfaces.

mod bounds;
mod classes;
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
