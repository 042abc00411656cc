//! The two iterations that the solvers share.
//!
//! A sum of squared residuals is a [`LeastSquares`] problem, and [`GaussNewton`] minimises it. An energy with a Hessian
//! of its own, such as the area, is a sum of terms under constraints:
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
mod least_squares;
mod linear_fill;
mod monitor;
mod newton;
mod problem;
mod tangent_frame;
mod term;
mod unit_space;

pub use assembler::{Assembler, MatrixPart};
pub use constraints::{Constraints, Freedom};
pub use error::{FrameFault, Refusal, SolveFault};
#[cfg(test)]
pub use least_squares::gradient_error;
pub use least_squares::{Ending, GaussNewton, LeastSquares, Nearness, Next, Safeguard, StepTaken};
pub use linear_fill::LinearFill;
pub use monitor::Monitor;
pub use newton::{FactoredHessian, Newton, Step, Stepping};
pub use problem::{Evaluation, Problem};
pub use tangent_frame::TangentFrame;
pub use term::{NodeSums, Reading, Term, TermInput, Vectors};
pub use unit_space::UnitSpace;
