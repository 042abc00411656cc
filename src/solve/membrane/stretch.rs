//! Unequal stress, by an affine map, which carries one equilibrium into another.
//!
//! The model is shrunk by √R along the warp, solved there with equal stress, and stretched back. Lengths and forces are
//! stretched alike. The stresses then have the ratio R wherever the fabric contains the warp's direction.

use crate::solve::film::Fabric;
use glam::DVec3;

#[derive(Clone, Copy)]
pub struct Stretch {
    warp: DVec3,
    factor: f64,
    /// The point that stays.
    origin: DVec3,
}

impl Stretch {
    pub fn new(fabric: Fabric, origin: DVec3) -> Self {
        Self { warp: fabric.warp, factor: fabric.ratio.sqrt(), origin }
    }

    pub fn vector(self, vector: DVec3) -> DVec3 {
        vector + (self.factor - 1.0) * vector.dot(self.warp) * self.warp
    }

    pub fn point(self, point: DVec3) -> DVec3 {
        point + (self.factor - 1.0) * (point - self.origin).dot(self.warp) * self.warp
    }

    pub fn inverse(self) -> Self {
        Self { factor: 1.0 / self.factor, ..self }
    }

    /// The most that it lengthens anything by.
    pub fn greatest(self) -> f64 {
        self.factor.max(1.0)
    }
}
