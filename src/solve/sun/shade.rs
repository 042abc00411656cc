//! How much of a level area lies in the shade, and for how long. Every surface is taken as opaque.

use super::{ShadowMap, Sun, Triangles};
use crate::geometry::math::hull::box_of;
use crate::geometry::math::{parallel, polygon};
use crate::geometry::mesh::Tessellation;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3, dvec2};
use std::sync::Arc;

/// A surface that would take more triangles than this is meshed evenly instead, with so many cells.
const MAX_TRIANGLES: usize = 200_000;
const FALLBACK_CELLS: usize = 20_000;
/// The rays along each side of an area. One row of them is a quarter of a percent.
const AREA_RAYS: usize = 400;
/// What lies within this share of an area's size above it is its own paving.
const PAVING: f64 = 1e-4;
const STEPS_PER_HOUR: usize = 6;

/// The triangles that cast a surface's shadow.
pub fn casters_of(surface: &Surface, tolerance: f64) -> Triangles {
    let mesh = Tessellation::within(surface, tolerance, MAX_TRIANGLES)
        .unwrap_or_else(|| Tessellation::even(surface, FALLBACK_CELLS));
    Arc::new(mesh.triangles.iter().map(|own| own.vertices.map(|vertex| mesh.vertices[vertex].position)).collect())
}

/// A square of rays' feet on a level plane.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Grid {
    first: DVec3,
    steps: DVec2,
    side: usize,
}

impl Grid {
    /// With a node in the middle of each cell of the box.
    fn over([low, high]: [DVec2; 2], level: f64, side: usize) -> Self {
        let steps = (high - low) / side as f64;
        Self { first: (low + 0.5 * steps).extend(level), steps, side }
    }

    fn node(&self, index: usize) -> DVec3 {
        self.first + (self.steps * dvec2((index % self.side) as f64, (index / self.side) as f64)).extend(0.0)
    }

    fn shaded(&self, sun: DVec3, casters: &[Triangles]) -> Vec<bool> {
        let paving = (PAVING * self.side as f64 * self.steps.length()) as f32;
        let map = ShadowMap::onto_grid(sun, casters, self.first, self.steps, self.side);
        map.heights.into_iter().map(|height| height > paving).collect()
    }
}

/// A level place whose shade is asked for, such as a patio.
#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    pub name: String,
    pub outline: Vec<DVec2>,
    pub level: f64,
}

impl Area {
    pub fn size(&self) -> f64 {
        polygon::signed_area(&self.outline).abs()
    }

    /// Its shaded share for each of these directions to the sun.
    pub fn shares(&self, suns: &[DVec3], casters: &[Triangles]) -> Vec<f64> {
        let grid = Grid::over(box_of(self.outline.iter().copied()), self.level, AREA_RAYS);
        let mut inside: Vec<usize> = (0..AREA_RAYS * AREA_RAYS).collect();
        inside.retain(|&node| polygon::contains(&self.outline, grid.node(node).truncate()));
        parallel::each(suns, STEPS_PER_HOUR, |&sun| {
            let shaded = grid.shaded(sun, casters);
            inside.iter().filter(|&&node| shaded[node]).count() as f64 / inside.len().max(1) as f64
        })
    }
}

/// The sun's course over one date, in steps of ten minutes.
pub struct Day {
    /// The middle of each step in which the sun is up, and the direction to it then.
    pub times: Vec<f64>,
    pub suns: Vec<DVec3>,
}

/// For how many hours of a day each node of a level grid lies in the shade.
pub struct HoursMap {
    grid: Grid,
    /// Row by row.
    pub hours: Vec<f64>,
}

impl HoursMap {
    pub const SIDE: usize = 120;

    pub fn node(&self, index: usize) -> DVec3 {
        self.grid.node(index)
    }
}

impl Day {
    pub const STEP: f64 = 1.0 / STEPS_PER_HOUR as f64;

    pub fn of(sun: &Sun) -> Self {
        let all = (0..24 * STEPS_PER_HOUR).map(|step| (step as f64 + 0.5) * Self::STEP);
        let (times, suns) = all.filter_map(|time| Some((time, sun.at(time).direction()?))).unzip();
        Self { times, suns }
    }

    pub fn daylight(&self) -> f64 {
        Self::STEP * self.times.len() as f64
    }

    /// The mean shaded hours of an area that has these shares in the day's steps.
    pub fn hours(shares: &[f64]) -> f64 {
        Self::STEP * shares.iter().fold(0.0, |sum, share| sum + share)
    }

    pub fn map(
        &self,
        plan: [DVec2; 2],
        level: f64,
        casters: &[Triangles],
        monitor: &Monitor,
    ) -> Result<HoursMap, SolveFault> {
        let grid = Grid::over(plan, level, HoursMap::SIDE);
        let mut hours = vec![0.0; grid.side * grid.side];
        for (step, &sun) in self.suns.iter().enumerate() {
            monitor.check()?;
            monitor.report(step as f64 / self.suns.len() as f64);
            for (sum, is_shaded) in hours.iter_mut().zip(grid.shaded(sun, casters)) {
                *sum += Self::STEP * f64::from(is_shaded);
            }
        }
        Ok(HoursMap { grid, hours })
    }
}
