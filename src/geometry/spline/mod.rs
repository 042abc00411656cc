//! Polynomial and spline bases in one variable.

pub mod bernstein;
mod collocation;
mod knots;

pub use collocation::Collocation;
pub use knots::KnotVector;

/// The highest degree of any curve or surface.
pub const MAX_DEGREE: usize = 32;

/// Why some numbers do not describe a curve or a surface.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct GeometryError(pub(crate) String);

/// Returns a [`GeometryError`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::geometry::spline::GeometryError(format!($($message)+)).into());
        }
    };
}
pub(crate) use require;
