//! Spline surfaces on polygon meshes: see `docs/methods.md`.

mod bicubic;
mod blend;
mod bumps;
mod cap;
mod corners;
mod creases;
mod edits;
mod net;
mod patches;
mod repair;
mod subdivision;

pub use edits::CageEdit;
pub use net::MAX_IRREGULAR_FACES;
pub use repair::repair;
pub use subdivision::split_faces;
