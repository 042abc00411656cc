//! The one interface to every kind of surface.
//!
//! With knots, weights and topology fixed, a surface is a weighted sum of its control points. A
//! [`Basis`] lists that sum as four-sided patches: each names a few control points and a linear
//! map from them to rational Bézier coefficients. Analysis, solvers and drawing see nothing else.

mod basis;
mod bezier;
mod lanes;
mod projection;
mod shapes;
mod side;

pub use basis::{Basis, Edge, Extraction, Patch};
pub use bezier::{BezierPatch, Jet};
pub use lanes::LaneTables;
pub use projection::{Parametrised, project_onto_curve};
pub use shapes::{Order, Sampler, Shapes};
pub use side::Side;
