//! First guesses for the area solvers.

use super::linear::{Energy, LinearFill};
use super::{SolveError, coons};
use crate::analysis::find_fold;
use crate::math::Rule;
use crate::surface::Surface;
use glam::{DVec2, DVec3, dvec2};

/// The first fill that does not fold. The given interior comes last, so that
/// a film depends on its boundary alone whenever it can.
pub fn unfolded(surface: &Surface, held: &[bool]) -> Result<Surface, SolveError> {
    let blend = coons::fill(surface, held).ok();
    let sides = blend.as_ref().map_or(DVec2::ONE, mean_side_lengths);
    let harmonic = LinearFill::new(surface, held, Energy::Dirichlet(sides))?.apply(surface);
    let candidates = [Some(&harmonic), blend.as_ref(), Some(surface)];
    Ok(candidates.into_iter().flatten().find(|candidate| find_fold(candidate).is_none()).unwrap_or(&harmonic).clone())
}

/// How long the lines of constant v and of constant u are, on average. On a domain of that shape
/// the harmonic fill of a long strip, or of a short tube, is close to the film.
fn mean_side_lengths(surface: &Surface) -> DVec2 {
    let rule = Rule::gauss(4);
    let mut lengths = DVec2::splat(1e-6);
    for (patch, layout) in surface.patches().iter().zip(&surface.basis().patches) {
        let size = layout.chart[2] - layout.chart[0];
        patch.for_grid(&rule.nodes, &rule.nodes, |i, j, jet| {
            lengths += rule.weights[i] * rule.weights[j] * dvec2(jet.du.length() * size.y, jet.dv.length() * size.x);
        });
    }
    lengths
}

/// 1 if the normals point up or, where that says nothing, outward; otherwise −1.
pub fn upward_sign(surface: &Surface) -> f64 {
    let (rule, centre) = (Rule::gauss(8), surface.bounds().centre());
    let (mut area, mut vector_area, mut outward) = (0.0, DVec3::ZERO, 0.0);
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
    signs.into_iter().find(|value| value.abs() > 1e-4 * area).map_or(1.0, f64::signum)
}
