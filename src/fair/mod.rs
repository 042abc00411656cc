//! Fairing: taking dents and noise out of a surface by moving its control points along their normals.
//!
//! `run` is the top. It gets the moves from one of three places, and then keeps them within the cap (`limit`):
//!
//! - `diagnosis`, for the variation, Gaussian and bending methods. It states what is unfair as `residuals`, and
//!   `tikhonov` finds the moves that remove them, at the strength that the data call for;
//! - `samples`, for the published method on its own;
//! - `spot`, for K at one place.
//!
//! All three take curvatures and their derivatives from `site`, and their unknowns from `moves`.

mod diagnosis;
mod limit;
mod moves;
mod neighbourhood;
mod options;
mod residuals;
mod run;
mod samples;
mod site;
mod spot;
mod tikhonov;

pub use options::{FairMethod, FairOptions, Hold, Spot};
pub use run::{Faired, fair, fair_monitored, points_under};
#[cfg(test)]
pub use site::{Quantity, Site};
