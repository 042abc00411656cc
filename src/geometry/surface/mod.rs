//! Curves, surfaces and their structural edits.

mod approximate;
mod cage;
mod conic;
mod construct;
mod curve;
mod displacement;
mod face;
mod kinds;
mod mesh;
mod net;
mod restructure;
mod shape;
mod sheets;
mod tensor;
mod triangle;
mod trim;
mod validate;

pub use approximate::Quintic;
pub use cage::Cage;
pub use conic::OpenConic;
pub use construct::{Ends, Spacing};
pub use curve::Curve;
pub use mesh::{CageEdit, MAX_IRREGULAR_FACES, repair, split_faces};
pub use net::{MeshNet, Net, Scheme, TensorNet, TriangleNet};
pub use shape::{Refinement, Surface};
pub use tensor::blend_weights;
pub use trim::{Cell, Coverage, EdgeKey, PlaneArc, Trim, TrimEdge};
pub use validate::{MAX_COEFFICIENTS, MAX_POINTS, check_points};
