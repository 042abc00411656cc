//! The corners of a face at which its two sides run along one line, as those of many hulls' patches do.
//!
//! The normal has no limit there, and the curvature grows as one over the distance, so every true offset folds. Within a
//! few distances of such a corner the normal n is therefore steadied towards its mean m, as m + (n − m) (3s² − 2s³), where s
//! is the share of that reach.

use crate::geometry::brep::Chart;
use crate::geometry::patch::Side;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};

/// Sides that meet at a smaller sine run along one line.
const LEAST_SINE: f64 = 0.05;
/// In distances of the skin.
const REACH: f64 = 8.0;
/// In radians. A normal that turns less within the reach folds nothing.
const LEAST_SWING: f64 = 0.05;
/// The normal is sampled at so many depths of the chart along each axis, each this share of the last.
const DEPTHS: i32 = 24;
const DEPTH_RATIO: f64 = 0.6;

pub struct Pinch {
    corner: DVec2,
    point: DVec3,
    mean_normal: DVec3,
    reach: f64,
}

impl Pinch {
    /// Those of a face that matter to a skin at this distance.
    pub fn all_of(face: &Surface, distance: f64) -> Vec<Self> {
        let mut pinches = Vec::new();
        for corner in [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y] {
            let (patch, within) = face.locate(corner);
            let jet = face.patches()[patch].jet(within);
            if jet.area_vector().length() > LEAST_SINE * jet.du.length() * jet.dv.length() {
                continue;
            }
            let chart = Chart::new(face.clone(), face.edge_tolerance().max(face.bounds().resolution()));
            if Side::ALL.into_iter().all(|side| side.coordinates(corner).1 > 0.5 || chart.is_rim(side)) {
                pinches.extend(Self::at(&chart, corner, REACH * distance.abs()));
            }
        }
        pinches
    }

    fn at(chart: &Chart, corner: DVec2, reach: f64) -> Option<Self> {
        let point = chart.position(corner);
        let (mut normals, mut sum) = (Vec::new(), DVec3::ZERO);
        for i in 0..DEPTHS {
            for j in 0..DEPTHS {
                let depth = DVec2::new(DEPTH_RATIO.powi(i), DEPTH_RATIO.powi(j));
                let jet = chart.jet(corner + depth * (0.5 - corner));
                if jet.position.distance(point) < reach {
                    sum += depth.x * depth.y * jet.area_vector();
                    normals.extend(jet.area_vector().try_normalize());
                }
            }
        }
        let mean_normal = sum.try_normalize()?;
        let swings = normals.iter().any(|normal| normal.distance(mean_normal) > LEAST_SWING);
        swings.then_some(Self { corner, point, mean_normal, reach })
    }

    pub fn covers(&self, point: DVec3) -> bool {
        point.distance(self.point) < self.reach
    }

    /// The normal to offset along, at a place of the chart that has this point and this true normal.
    pub fn steadied(&self, at: DVec2, point: DVec3, normal: DVec3) -> DVec3 {
        // The far side of a thin face may come within the reach too.
        if !self.covers(point) || (at - self.corner).abs().max_element() > 0.5 {
            return normal;
        }
        let share = point.distance(self.point) / self.reach;
        self.mean_normal.lerp(normal, share * share * (3.0 - 2.0 * share)).normalize_or_zero()
    }
}
