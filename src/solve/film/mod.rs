//! Soap films: the surface of least area on a boundary, or of least area − pressure · volume.
//!
//! Start reading at [`plan`], which says what is tried after what. It calls, from the top down:
//!
//! | File | Job |
//! |---|---|
//! | `face` | One trimmed face on a frame of any shape |
//! | `refine`, `keep_net` | Solve to a tolerance on ever finer nets, or as far as one net goes |
//! | `first_guess`, `rescue` | Where a solve starts, and how a net that folds is carried on |
//! | `relax` | Newton's method on one net |
//! | `energy` | The film's sum of terms: `area`, `volume` and, in a rescue, `elastic` |
//!
//! `follow` keeps a draft up with a drag, and `appraise` measures a result against the true film. `loads` are the
//! forces that `crate::solve::membrane` finds, for a frame whose edges are cables.

mod appraise;
mod area;
mod elastic;
mod energy;
mod face;
mod first_guess;
mod follow;
mod goal;
mod keep_net;
mod kept;
mod loads;
mod options;
mod plan;
mod quadrature;
mod refine;
mod relax;
mod rescue;
mod solution;
mod volume;

pub use appraise::{estimate_error, fold_warning};
pub use follow::{Boundary, Follower};
pub use goal::{DEFAULT_RELATIVE_TOLERANCE, USUAL_BUDGET, upward_sign};
pub use kept::KeptFilm;
pub use loads::{Anchor, CableLoad, Cushion, EdgeLoad, FoundRatio, Loads};
pub use options::{Fabric, FilmNet, Inflation, Method, SolveOptions};
pub use plan::{solve_monitored, span_monitored};
pub use solution::Solution;

#[cfg(test)]
pub use energy::{FilmEnergy, keeps_net_sound};
