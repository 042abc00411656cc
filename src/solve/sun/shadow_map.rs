//! A shadow map: for each ray of a square bundle of sunlight, how far towards the sun its first obstacle lies.

use crate::geometry::math::Bounds;
use crate::geometry::math::polygon::sides;
use glam::{DAffine3, DMat3, DVec2, DVec3, dvec3};
use std::sync::Arc;

/// The cells that are left free around all obstacles, so that a soft edge fits in.
const MARGIN: f64 = 4.0;
/// As a share of a cell. A ray on the edge between two triangles meets both, rather than neither.
const OVERLAP: f64 = 1e-9;

pub type Triangles = Arc<Vec<[DVec3; 3]>>;

pub struct ShadowMap {
    /// Gives a point's column and row, with the rays at whole numbers, and its height towards the sun.
    pub map_from_world: DAffine3,
    pub side: usize,
    /// Row by row. It is `f32::MIN` where a ray meets nothing.
    pub heights: Vec<f32>,
}

impl ShadowMap {
    /// Across the `sun`'s rays, and around all the triangles. Its heights are in cells.
    pub fn facing(sun: DVec3, casters: &[Triangles], side: usize) -> Self {
        let corners = || casters.iter().flat_map(|triangles| triangles.iter().flatten());
        let across = DVec3::Z.cross(sun).normalize_or(DVec3::X);
        let turn = DMat3::from_cols(across, sun.cross(across), sun).transpose();
        let seen = Bounds::of(corners().map(|&corner| turn * corner));
        let width = (seen.max - seen.min).truncate().max_element().max(1e-6 * seen.diagonal());
        let scale = if width > 0.0 { (side as f64 - 2.0 * MARGIN) / width } else { 1.0 };
        let shift = dvec3(0.5, 0.5, 0.0) * side as f64 - scale * seen.centre();
        Self::drawn(DAffine3::from_mat3_translation(scale * turn, shift), casters, side)
    }

    /// With a ray to each node of a level grid, from its `first` node in these `steps`. Its heights are above that grid.
    pub fn onto_grid(sun: DVec3, casters: &[Triangles], first: DVec3, steps: DVec2, side: usize) -> Self {
        let shear =
            DMat3::from_cols(DVec3::X / steps.x, DVec3::Y / steps.y, (-sun.truncate() / sun.z / steps).extend(1.0));
        Self::drawn(DAffine3::from_mat3(shear) * DAffine3::from_translation(-first), casters, side)
    }

    fn drawn(map_from_world: DAffine3, casters: &[Triangles], side: usize) -> Self {
        let mut map = Self { map_from_world, side, heights: vec![f32::MIN; side * side] };
        for corners in casters.iter().flat_map(|triangles| triangles.iter()) {
            map.draw(corners.map(|corner| map_from_world.transform_point3(corner)));
        }
        map
    }

    /// The whole numbers of the map from `low` to `high`.
    fn between(&self, low: f64, high: f64) -> std::ops::Range<usize> {
        (low - OVERLAP).ceil() as usize..((high + OVERLAP + 1.0).floor() as usize).min(self.side)
    }

    fn draw(&mut self, corners: [DVec3; 3]) {
        let bounds = Bounds::of(corners);
        for row in self.between(bounds.min.y, bounds.max.y) {
            let (mut left, mut right) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
            let y = (row as f64).clamp(bounds.min.y, bounds.max.y);
            for [start, end] in sides(&corners) {
                let share = (y - start.y) / (end.y - start.y);
                if (0.0..=1.0).contains(&share) {
                    let crossing = start.lerp(end, share);
                    left = if crossing.x < left.x { crossing } else { left };
                    right = if crossing.x > right.x { crossing } else { right };
                }
            }
            let slope = (right.z - left.z) / (right.x - left.x).max(OVERLAP);
            for column in self.between(left.x, right.x) {
                let height = &mut self.heights[row * self.side + column];
                *height = height.max((left.z + slope * (column as f64 - left.x)) as f32);
            }
        }
    }
}
