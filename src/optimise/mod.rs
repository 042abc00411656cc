//! What every solver is made of: a sum of terms, minimised under constraints.
//!
//! 1. [`Constraints`] say along how many directions, from none to three, each control point may move.
//! 2. An [`Assembler`] numbers those moves as unknowns, over one surface or several, and knows where each patch's
//!    matrix goes in the whole.
//! 3. A [`Term`] is one part of the energy, such as the area. A [`Problem`] is a weighted sum of terms.
//! 4. [`Newton`] takes the steps. Its caller says which steps are sound, and when to stop.
//!
//! A quadratic energy needs no iteration: [`LinearFill`] minimises it with one factorisation.

mod assembler;
mod constraints;
mod error;
mod linear_fill;
mod monitor;
mod newton;
mod problem;
mod tangent_frame;
mod term;
mod unit_space;

pub use assembler::{Assembler, MatrixPart};
pub use constraints::{Constraints, Freedom};
pub use error::{FrameFault, Refusal, SolveError};
pub use linear_fill::LinearFill;
pub use monitor::{Monitor, TimeLimit};
pub use newton::{FactoredHessian, Newton, Step, Stepping};
pub use problem::{Evaluation, Problem};
pub use tangent_frame::TangentFrame;
pub use term::{NodeSums, Reading, Term, TermInput, Vectors};
pub use unit_space::UnitSpace;
