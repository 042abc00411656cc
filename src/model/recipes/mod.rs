//! Carries out the recipes of a document.
//!
//! A [`Job`] makes one object, or all the cells of one membrane, from a copy of its recipe. [`evaluate`] runs the jobs that
//! are due until nothing is pending. The window runs the same jobs one at a time on its workers, so that it never waits.
//! [`OPERATIONS`] lists every operation. `docs/architecture.md` says how to add one.

mod adding;
mod blend;
mod bodies;
mod curves;
mod cutters;
mod evaluation;
mod extrude;
mod fill;
mod fit;
mod job;
mod join;
mod loading;
mod loft;
mod mirror;
mod sections;
mod sweep;
mod table;
mod thicken;
mod trim;

pub use adding::{
    Operands, add_constructions, add_suggested, candidates, default_values, objects_named, replace_inputs,
};
pub use evaluation::{Evaluated, catch_up, evaluate, outdate_stand_ins, with_faces};
pub use fill::{FILL, add_fill, attach_fill, guides_over};
pub use fit::FIT;
pub use job::{Job, Outcome, Unsettled};
pub use join::JOIN;
pub use loading::{Loaded, with_forces};
pub use loft::LOFT;
pub use mirror::MIRROR;
pub use sections::{SECTIONS, lines_of, section_positions};
pub use table::{OPERATIONS, operation_named};
pub use trim::TRIM;
