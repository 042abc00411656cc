//! What a solve aims for, in unit space.

use super::options::SolveOptions;
use crate::math::Rule;
use crate::optimise::UnitSpace;
use crate::surface::Surface;
use glam::DVec3;

/// The default tolerance, as a share of the diagonal of the boundary's bounding box.
const DEFAULT_RELATIVE_TOLERANCE: f64 = 1e-4;
/// A draft may be off by about two pixels of a model that fills the view,
const DRAFT_TOLERANCE: f64 = 2e-3;
/// on a net that solves within a frame of the display.
const DRAFT_MAX_POINTS: usize = 500;
/// Keeps a solve within about a gigabyte. Refinement may pass it by a level's last step.
const MAX_POINTS: usize = 120_000;
/// A component of the vector area under this share of the area is rounding, and names no side.
const NEGLIGIBLE_LEAN: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub tolerance: f64,
    pub mean_curvature: f64,
    pub max_points: usize,
    pub is_draft: bool,
}

impl Goal {
    pub fn new(options: &SolveOptions, space: &UnitSpace) -> Self {
        let tolerance = options.tolerance.map_or(DEFAULT_RELATIVE_TOLERANCE, |tolerance| tolerance / space.size);
        let mean_curvature = options.mean_curvature * space.size;
        if options.draft {
            Self {
                tolerance: tolerance.max(DRAFT_TOLERANCE),
                mean_curvature,
                max_points: DRAFT_MAX_POINTS,
                is_draft: true,
            }
        } else {
            Self { tolerance, mean_curvature, max_points: MAX_POINTS, is_draft: false }
        }
    }

    /// 2H, positive where it pushes along the surface's normal.
    pub fn pressure_on(self, surface: &Surface) -> f64 {
        if self.mean_curvature == 0.0 { 0.0 } else { 2.0 * self.mean_curvature * upward_sign(surface) }
    }
}

/// 1 if the normals point up or, where that says nothing, outward; otherwise −1.
fn upward_sign(surface: &Surface) -> f64 {
    let rule = Rule::gauss(8);
    let centre = surface.bounds().centre();
    let mut area = 0.0;
    let mut vector_area = DVec3::ZERO;
    let mut outward = 0.0;
    for patch in surface.patches() {
        patch.for_grid(&rule.nodes, &rule.nodes, |i, j, jet| {
            let element = rule.weights[i] * rule.weights[j] * jet.area_vector();
            area += element.length();
            vector_area += element;
            outward += element.dot(jet.position - centre);
        });
    }
    // A flat, upright frame has neither an up nor an out; it bulges towards +Y, or +X.
    let signs = [vector_area.z, outward, vector_area.y, vector_area.x];
    signs.into_iter().find(|value| value.abs() > NEGLIGIBLE_LEAN * area).map_or(1.0, f64::signum)
}
