//! What stops a wall.

use glam::DVec3;

/// The next wall to try is this share of one that failed.
const THINNER: f64 = 0.4;

/// Why a thickness does not work.
pub struct Obstacle {
    pub what: String,
    pub place: DVec3,
    /// The share of the thickness that may work.
    pub share: f64,
    /// Whether the wall has run into another part of the body.
    pub is_collision: bool,
}

impl Obstacle {
    pub fn new(what: &str, place: DVec3) -> Self {
        Self { what: what.into(), place, share: THINNER, is_collision: false }
    }
}
