//! Membranes: films whose edges are cables, and fabric that is stressed unequally.
//!
//! With fabric stress σ and cable forces T, equilibrium is a minimum of σ · area + Σ T · length. It is found by turns,
//! as in a partitioned coupling of two solvers:
//!
//! 1. Each cell is spanned on the cables as they hang, like any rigid frame.
//! 2. `rims` reads the films' normals along the cables, which say which way the fabric pulls.
//! 3. `cable_shape` finds each cable's shape under that pull, from both sides if it is a ridge or a valley.
//!
//! `form_finder` repeats that, sped up by `anderson`, and `touching` stops it where cables would cross. `stretch` turns unequal
//! stress into equal stress, and `layout` says what is to be solved.
//!
//! Some settings fix a result and not a cause. `form` finds their causes, by solving again until they hold: the stress
//! `ratio` of cones, the pressure of a `cushion`, the corners behind a `take_off`, and the shape of a `ring_cable`.

mod anderson;
mod cable_shape;
mod clashes;
mod cushion;
mod form;
mod form_finder;
mod layout;
mod ratio;
mod rims;
mod ring_cable;
mod search;
mod stretch;
mod take_off;
mod touching;

pub use clashes::clash;
pub use form::Form;
pub use layout::{Cable, Member, Membrane, ends_of, segments};
pub use ratio::has_cone;
pub use stretch::Stretch;
