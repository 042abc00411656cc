//! Coordinates in which a boundary is centred and has diagonal 1, so that no solver depends on a model's size or
//! place, and every tuned length is a share of that diagonal.

use super::error::{Refusal, SolveFault};
use crate::geometry::math::Bounds;
use glam::DVec3;

/// A boundary no larger than so many times the rounding of its coordinates is a point, or one no wider is a line.
const POINT_IN_ROUNDINGS: f64 = 100.0;
const LINE_IN_ROUNDINGS: f64 = 10.0;
/// The fourth powers of smaller lengths come too near to underflow.
const LEAST_SIZE: f64 = 1e-30;

#[derive(Clone, Copy, Debug)]
pub struct UnitSpace {
    centre: DVec3,
    /// The model's length that is 1 here.
    pub size: f64,
}

impl UnitSpace {
    /// Refuses a boundary that can enclose no area.
    pub fn around(boundary: &[DVec3]) -> Result<Self, SolveFault> {
        let bounds = Bounds::of(boundary.iter().copied());
        let size = bounds.diagonal();
        if size <= (POINT_IN_ROUNDINGS * bounds.resolution()).max(LEAST_SIZE) {
            return Err(Refusal::PointBoundary.into());
        }
        let offsets = || boundary.iter().map(|&point| point - boundary[0]);
        let axis = offsets().max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default().normalize_or_zero();
        if offsets().all(|offset| offset.cross(axis).length() <= LINE_IN_ROUNDINGS * bounds.resolution()) {
            return Err(Refusal::StraightBoundary.into());
        }
        Ok(Self { centre: bounds.centre(), size })
    }

    pub fn enter(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.size
    }

    pub fn leave(&self, point: DVec3) -> DVec3 {
        self.centre + self.size * point
    }
}
