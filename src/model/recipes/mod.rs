//! Carries out the recipes of a document.
//!
//! A [`Job`] makes one object, or all the cells of one membrane, from a copy of its recipe. [`evaluate`] runs the jobs that
//! are due until nothing is pending. The window runs the same jobs one at a time on its workers, so that it never waits.
//! [`OPERATIONS`] lists every operation. `docs/architecture.md` says how to add one.

mod adding;
mod blend;
mod evaluation;
mod extrude;
mod fill;
mod fit;
mod job;
mod loft;
mod table;

pub use adding::{add_constructions, candidates, replace_inputs, starting_values};
pub use evaluation::{Evaluated, catch_up, evaluate, outdate_stand_ins, with_faces};
pub use fill::{FILL, add_fill, attach_fill, guides_over};
pub use fit::FIT;
pub use job::{Job, Outcome, waits_for_input};
pub use table::{OPERATIONS, operation_named};
