//! Wind and snow on a found form: large deflections of orthotropic fabric that wrinkles, on cables, masts and guys.
//!
//! The found form is the reference, with its prestress S₀. With E the Green–Lagrange strain from it, the second
//! Piola–Kirchhoff stress is S = S₀ + C E, for as long as that has no compression.
//!
//! 1. `meshing` covers the `structure` with triangles, and `elements` makes curved Lagrange elements of them.
//! 2. `fabric`, `bars` and `pressure` are the terms of the energy. `material` is the law of cloth that wrinkles.
//! 3. `equilibrium` minimises that with Newton's method, and `results` reads the forces, the stresses and the `ponds`.
//! 4. `analysis` repeats this on finer elements until the results settle.
//!
//! `supports` finds the prestress of masts and guys, and `settings` holds what the user has given.

mod analysis;
mod bars;
mod elements;
mod envelope;
mod equilibrium;
mod fabric;
mod lagrange;
mod maps;
mod material;
mod meshing;
mod ponds;
mod pressure;
mod results;
mod scatter;
mod settings;
mod structure;
mod supports;

pub use analysis::{Analysis, analyse};
pub use envelope::envelope;
pub use maps::LoadMap;
pub use results::{CaseResult, Deflected};
pub use settings::{CLOTHS, Cloth, LoadCase, ROPES, Rope, Warp, Weather, Zone};
pub use structure::{Bay, Border, Hold, Structure};
pub use supports::{Member, MemberForce, Support, SupportKind, guyed_mast, prestress_of};
