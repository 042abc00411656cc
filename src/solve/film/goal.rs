//! What a solve aims for, in unit space.

use super::options::SolveOptions;
use crate::geometry::math::Rule;
use crate::geometry::surface::Surface;
use crate::solve::optimise::UnitSpace;
use glam::DVec3;

/// The default tolerance, as a share of the diagonal of the boundary's bounding box.
pub const DEFAULT_RELATIVE_TOLERANCE: f64 = 1e-4;
/// A draft may be off by about two pixels of a model that fills the view,
const DRAFT_TOLERANCE: f64 = 2e-3;
/// on a net that solves within a frame of the display.
const DRAFT_MAX_POINTS: usize = 500;
/// Keeps a solve within about a gigabyte. Refinement may pass it by a level's last step.
const MAX_POINTS: usize = 120_000;
/// The work that a solve to the default tolerance may do, which takes about fifteen seconds.
pub const USUAL_BUDGET: f64 = 15e6;
/// A component of the vector area under this share of the area is rounding, and names no side.
const NEGLIGIBLE_LEAN: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub tolerance: f64,
    pub mean_curvature: f64,
    pub max_points: usize,
    pub is_draft: bool,
    pub keeps_ties: bool,
    /// After so much work, refinement stops with what it has. A stated tolerance is worth any wait.
    pub budget: Option<f64>,
}

impl Goal {
    pub fn new(options: &SolveOptions, space: &UnitSpace) -> Self {
        let tolerance = options.tolerance.map_or(DEFAULT_RELATIVE_TOLERANCE, |tolerance| tolerance / space.size);
        let mean_curvature = options.mean_curvature * space.size;
        let budget = options.tolerance.is_none().then_some(USUAL_BUDGET);
        let keeps_ties = options.draft || options.keeps_ties;
        let goal =
            Self { tolerance, mean_curvature, max_points: MAX_POINTS, is_draft: options.draft, keeps_ties, budget };
        if options.draft {
            return Self { tolerance: tolerance.max(DRAFT_TOLERANCE), max_points: DRAFT_MAX_POINTS, ..goal };
        }
        goal
    }

    /// 2H, positive where it pushes along the surface's normal.
    pub fn pressure_on(self, surface: &Surface) -> f64 {
        if self.mean_curvature == 0.0 {
            return 0.0;
        }
        let rule = Rule::gauss(8);
        let mut elements = Vec::new();
        for patch in surface.patches() {
            patch.for_grid(&rule.nodes, &rule.nodes, |i, j, jet| {
                elements.push((jet.position, rule.weights[i] * rule.weights[j] * jet.area_vector()));
            });
        }
        2.0 * self.mean_curvature * upward_sign(elements, surface.bounds().centre())
    }
}

/// 1 if a surface's normals point up or, where that says nothing, outward; otherwise −1. Its `elements` are places and
/// their area vectors.
pub fn upward_sign(elements: impl IntoIterator<Item = (DVec3, DVec3)>, centre: DVec3) -> f64 {
    let mut area = 0.0;
    let mut vector_area = DVec3::ZERO;
    let mut outward = 0.0;
    for (position, element) in elements {
        area += element.length();
        vector_area += element;
        outward += element.dot(position - centre);
    }
    // A flat, upright frame has neither an up nor an out; it bulges towards +Y, or +X.
    let signs = [vector_area.z, outward, vector_area.y, vector_area.x];
    signs.into_iter().find(|value| value.abs() > NEGLIGIBLE_LEAN * area).map_or(1.0, f64::signum)
}
