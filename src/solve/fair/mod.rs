//! Fairing: taking dents and noise out of a surface by moving its control points along their normals.
//!
//! `whole` is the top. It sorts the faces into `workpiece`s along their `seams`, and then:
//!
//! - has `local` find the dents and mend them, or rebuild the places that the designer points at;
//! - has `smoothing` treat whole faces, if they are noisy or if the designer asks for it. That is `lone` for one surface
//!   and `sewn` for a `shell`, whose faces are held together by `ties`. Both get their moves from `diagnosis`, which
//!   states what is unfair as `residuals` and has `tikhonov` remove those at the strength that the data call for;
//! - or runs the published method: `samples` on a whole surface, and `spot` for K at one place.
//!
//! All take curvatures and their derivatives from `site`, and keep within the cap by `limit`. `survey` lists dents,
//! `sculpting` serves the brush and the Pull tool, and `matching` uses the same ties. `curves` fairs a curve.

mod bump;
mod creases;
mod curves;
mod diagnosis;
mod faired;
mod holding;
mod limit;
mod lines;
mod local;
mod lone;
mod matching;
mod moves;
mod neighbourhood;
mod options;
mod resewing;
mod residuals;
mod samples;
mod sculpting;
mod seams;
mod sewn;
mod shell;
mod site;
mod smoothing;
mod spot;
mod survey;
mod ties;
mod tikhonov;
mod whole;
mod workpiece;

pub use bump::Bump;
pub use curves::{FairedCurve, curve_fairness, fair_lines};
pub use faired::Faired;
#[cfg(test)]
pub use holding::points_under;
pub use local::Dent;
pub use matching::matched;
pub use options::{FairMethod, FairOptions, Hold, Region, Spot};
pub use resewing::resewn;
pub use sculpting::{Smoother, drag_across_seams, pull};
pub use seams::{REACH, SeamMark, Seams, Smoothness};
#[cfg(test)]
pub use site::{Quantity, Site};
pub use survey::{FoundDent, Survey, dents};
pub use whole::fair_model;
pub use workpiece::Order;
