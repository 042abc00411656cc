//! First guesses for the area solvers.

use super::linear::{Energy, LinearFill};
use super::untangle::{lift, untangle};
use super::{Monitor, SolveError, coons};
use crate::analysis::find_fold;
use crate::math::{Rule, polygon};
use crate::surface::{Net, Surface};
use glam::{DMat2, DVec2, DVec3, dvec2};

const MAX_POINTS_TO_UNTANGLE: usize = 5000;

/// The first fill that does not fold, if there is one. The given interior comes
/// last, so that a film depends on its boundary alone whenever it can.
pub fn unfolded(surface: &Surface, held: &[bool], monitor: &Monitor) -> Result<Surface, SolveError> {
    let blend = coons::fill(surface, held).ok();
    let sides = match surface.net() {
        // An equilateral domain favours no corner.
        Net::Triangle(_) => DMat2::from_cols(DVec2::X, dvec2(0.5, 0.75_f64.sqrt())),
        _ => DMat2::from_diagonal(blend.as_ref().map_or(DVec2::ONE, mean_side_lengths)),
    };
    // At the highest degrees, rounding defeats the harmonic fill.
    let harmonic = LinearFill::new(surface, held, Energy::Dirichlet(sides))
        .map(|fill| fill.apply(surface))
        .or_else(|error| blend.clone().ok_or(error))?;
    let is_sound = |candidate: &Surface| find_fold(candidate).is_none();
    if let Some(sound) = [Some(&harmonic), blend.as_ref()].into_iter().flatten().find(|candidate| is_sound(candidate)) {
        return Ok(sound.clone());
    }
    let untangled = untangled_shadow(blend.as_ref().unwrap_or(&harmonic), held, monitor)?;
    Ok(untangled.into_iter().chain([surface.clone()]).find(is_sound).unwrap_or(harmonic))
}

/// Whether the given interior is a start of its own, for when the one from the boundary leads nowhere.
pub fn is_worth_trying(surface: &Surface, tried: &Surface) -> bool {
    surface.points() != tried.points() && find_fold(surface).is_none()
}

/// Looks from where the boundary does not cross itself, and untangles the net as seen from there.
fn untangled_shadow(surface: &Surface, held: &[bool], monitor: &Monitor) -> Result<Option<Surface>, SolveError> {
    let outlines = surface.outlines((24 / surface.patches().len().isqrt()).max(1));
    let Some(view) = polygon::clearest_view(&outlines).filter(|_| surface.points().len() <= MAX_POINTS_TO_UNTANGLE)
    else {
        return Ok(None);
    };
    let turning: f64 = polygon::sides(&outlines[view.outer]).map(|[a, b]| a.cross(b).dot(view.plane.normal())).sum();
    let shadow = surface.mapped(|point| (view.plane.project(point) * dvec2(1.0, turning.signum())).extend(0.0));
    untangle(&shadow, held, monitor)?.map(|flat| lift(&flat, held, surface.points().to_vec())).transpose()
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
