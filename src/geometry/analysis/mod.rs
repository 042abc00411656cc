//! Measuring surfaces.
//!
//! The normal is xᵤ × xᵥ. Curvature is positive where the surface bends towards its normal,
//! so a sphere with outward normals has H = −1/r.

mod area;
mod closest;
pub mod combs;
mod continuity;
mod curvature;
mod deviation;
mod extremes;
mod fairness;
mod integrals;
mod joints;
mod ripple;
mod smoothness;
mod summary;

pub use area::area;
pub use closest::{Location, Projector, hit};
pub use continuity::{find_fold, max_kink_degrees};
pub use curvature::{Curvature, curvature_at, normal_at};
pub use deviation::Deviation;
pub use fairness::Fairness;
pub use integrals::{integrate, volume_and_centroid};
pub use joints::{Joint, inner_joints, outer_joints};
pub use ripple::{Ripple, RippleSample};
pub use smoothness::Continuity;
pub use summary::{Sample, Spread, Summary, samples};
