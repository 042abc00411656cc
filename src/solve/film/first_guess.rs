//! Interiors from which a solve can start. The plan says in which order they are tried.

use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::math::{Rule, polygon};
use crate::geometry::surface::{Net, Surface};
use crate::solve::boundary::{lift, untangle};
use crate::solve::classic::QuadraticEnergy;
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::{DMat2, DVec2, dvec2};

/// Untangling a larger net takes longer than spanning its boundary anew.
const MAX_POINTS_TO_UNTANGLE: usize = 5000;
/// About how many straight pieces stand for each side of the boundary, in looking for a clear view of it.
const OUTLINE_CELLS: usize = 24;
/// Keeps the parameter domain of a collapsed net from having no width.
const LEAST_SIDE_LENGTH: f64 = 1e-6;

/// The Dirichlet fill, on a parameter domain shaped like the surface. On such a domain the fill of a long strip, or of a
/// short tube, is close to the film. `blend` is the Coons fill, which shows that shape.
pub fn harmonic(surface: &Surface, constraints: &Constraints, blend: Option<&Surface>) -> Result<Surface, SolveFault> {
    let sides = match surface.net() {
        // An equilateral domain favours no corner.
        Net::Triangle(_) => DMat2::from_cols(DVec2::X, dvec2(0.5, 0.75_f64.sqrt())),
        _ => DMat2::from_diagonal(blend.map_or(DVec2::ONE, mean_side_lengths)),
    };
    Ok(QuadraticEnergy::Dirichlet(sides).fill(surface, constraints)?.apply(surface))
}

/// Looks from where the boundary does not cross itself, untangles the net as seen from there, and lifts it back.
pub fn untangled_shadow(
    surface: &Surface,
    constraints: &Constraints,
    monitor: &Monitor,
) -> Result<Option<Surface>, SolveFault> {
    if surface.points().len() > MAX_POINTS_TO_UNTANGLE {
        return Ok(None);
    }
    let outlines = surface.outlines((OUTLINE_CELLS / surface.patches().len().isqrt()).max(1));
    let Some(view) = polygon::clearest_view(&outlines) else { return Ok(None) };
    let turning: f64 = polygon::sides(&outlines[view.outer]).map(|[a, b]| a.cross(b).dot(view.plane.normal())).sum();
    let shadow = surface.mapped(|point| (view.plane.project(point) * dvec2(1.0, turning.signum())).extend(0.0));
    let Some(flat) = untangle(&shadow, constraints, monitor)? else { return Ok(None) };
    Ok(Some(lift(&flat, constraints, surface.points().to_vec())?))
}

/// How long the lines of constant v and of constant u are, on average.
fn mean_side_lengths(surface: &Surface) -> DVec2 {
    let rule = Rule::gauss(4);
    let patches = surface.patches();
    let of_pieces = parallel::map(parallel::ranges(patches.len(), PATCHES_TO_A_PIECE), |range| {
        let mut lengths = DVec2::splat(LEAST_SIDE_LENGTH);
        for (patch, layout) in patches[range.clone()].iter().zip(&surface.basis().patches[range]) {
            let size = layout.chart[2] - layout.chart[0];
            patch.for_grid(&rule.nodes, &rule.nodes, |i, j, jet| {
                lengths +=
                    rule.weights[i] * rule.weights[j] * dvec2(jet.du.length() * size.y, jet.dv.length() * size.x);
            });
        }
        lengths
    });
    of_pieces.into_iter().sum()
}
