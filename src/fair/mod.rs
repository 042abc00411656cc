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
//!
//! `whole` lies above `run`, for a model. It finds the `seams`, and has `diagnosis` treat each `shell` as one surface,
//! held together by `ties`. `matching` uses the same ties.

mod creases;
mod diagnosis;
mod limit;
mod lines;
mod matching;
mod moves;
mod neighbourhood;
mod options;
mod resewing;
mod residuals;
mod run;
mod samples;
mod seams;
mod shell;
mod site;
mod spot;
mod ties;
mod tikhonov;
mod whole;

pub use matching::matched;
pub use options::{FairMethod, FairOptions, Hold, Spot};
#[cfg(test)]
pub use run::points_under;
pub use run::{Faired, fair};
pub use seams::{REACH, SeamMark, Seams, Smoothness};
#[cfg(test)]
pub use site::{Quantity, Site};
pub use whole::fair_model;
