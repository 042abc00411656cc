//! How far a surface moves when its control points do.

use crate::patch::BezierPatch;
use crate::surface::Surface;
use glam::{DVec2, DVec3};

/// A bound on the patch's distance from the origin: within a thousandth, unless it is under `floor`.
fn reach(patch: &BezierPatch, floor: &mut f64, depth: u32) -> f64 {
    let bound = patch.hull().map(DVec3::length).fold(0.0, f64::max);
    if bound > *floor {
        *floor = floor.max(1.001 * patch.position(DVec2::splat(0.5)).length());
    }
    if bound <= *floor || depth == 7 {
        return bound;
    }
    let halves = [[0.0, 0.5], [0.5, 1.0]];
    halves
        .iter()
        .flat_map(|&u| halves.map(|v| [u, v]))
        .map(|region| reach(&patch.restricted(region), floor, depth + 1))
        .fold(0.0, f64::max)
}

/// A bound on how far any point of the surface moves.
pub fn largest_move(surface: &Surface, shifts: &[DVec3]) -> f64 {
    let field = surface.with_points(shifts.to_vec());
    let mut floor = field.patches().iter().map(|patch| patch.origin.length()).fold(0.0, f64::max);
    field.patches().iter().map(|patch| reach(patch, &mut floor, 0)).fold(0.0, f64::max)
}

/// For each control point, by what factor the patches that it shapes exceed the cap; at least 1.
pub fn excess(surface: &Surface, shifts: &[DVec3], cap: f64) -> Vec<f64> {
    let (field, mut excess) = (surface.with_points(shifts.to_vec()), vec![1.0_f64; shifts.len()]);
    for (patch, layout) in field.patches().iter().zip(&surface.basis().patches) {
        let factor = reach(patch, &mut cap.clone(), 0) / cap;
        layout.stencil.iter().for_each(|&point| excess[point] = excess[point].max(factor));
    }
    excess
}
