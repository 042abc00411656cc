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

mod anderson;
mod cable_shape;
mod form_finder;
mod layout;
mod rims;
mod stretch;
mod touching;

pub use form_finder::FormFinder;
pub use layout::{Cable, Member, Membrane, ends_of, segments};
