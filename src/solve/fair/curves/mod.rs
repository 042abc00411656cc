//! Fairing a curve, such as a hull's section or waterline.
//!
//! The points move at right angles to the curve, so a plane curve stays in its plane. Its ends and its corners stay.

mod moves;
mod roughness;
mod whole;

pub use roughness::fairness as curve_fairness;
pub use whole::{FairedCurve, fair_lines};
