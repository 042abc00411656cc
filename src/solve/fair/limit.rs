//! How far a surface moves when its control points do.
//!
//! The displacement is itself a spline, which lies in the convex hull of its Bézier coefficients. So the hull bounds the
//! move everywhere, not only at samples, and subdividing tightens the bound (branch and bound).

use crate::geometry::math::{Bounds, Rule};
use crate::geometry::patch::BezierPatch;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};

/// A bound within this factor of a move that is really made is tight enough.
const TIGHT: f64 = 1.001;
/// Each subdivision brings the hull four times nearer, so this many leave far less than that.
const MAX_DEPTH: u32 = 7;
/// The place of a move is named to about this part of a patch.
const PLACE_NODES: usize = 5;
/// Adding a shift to a coordinate rounds it, so the cap is undercut by this share of itself and of the coordinates.
const CAP_MARGIN: f64 = 1e-9;
const COORDINATE_ROUNDING: f64 = 1e-15;

/// A bound on the patch's distance from the origin. It is tight, unless it is under `floor`, which it may raise.
fn reach(patch: &BezierPatch, floor: &mut f64, depth: u32) -> f64 {
    let bound = patch.hull().map(DVec3::length).fold(0.0, f64::max);
    if bound > *floor {
        *floor = floor.max(TIGHT * patch.position(DVec2::splat(0.5)).length());
    }
    if bound <= *floor || depth == MAX_DEPTH {
        return bound;
    }
    let halves = [[0.0, 0.5], [0.5, 1.0]];
    let mut farthest: f64 = 0.0;
    for u in halves {
        for v in halves {
            farthest = farthest.max(reach(&patch.restricted([u, v]), floor, depth + 1));
        }
    }
    farthest
}

/// A bound on how far any point of the surface moves.
pub fn largest_move(surface: &Surface, shifts: &[DVec3]) -> f64 {
    if shifts.iter().all(|&shift| shift == DVec3::ZERO) {
        return 0.0;
    }
    let field = surface.with_points(shifts.to_vec());
    let mut floor = field.patches().iter().map(|patch| patch.origin.length()).fold(0.0, f64::max);
    field.patches().iter().map(|patch| reach(patch, &mut floor, 0)).fold(0.0, f64::max)
}

/// About where the face moves furthest. `None` if it stays.
pub fn farthest_place(surface: &Surface, shifts: &[DVec3]) -> Option<DVec3> {
    let field = surface.with_points(shifts.to_vec());
    let mut farthest = (0.0, None);
    for (patch, layout) in surface.basis().patches.iter().enumerate() {
        if layout.stencil.iter().any(|&point| shifts[point].length() > farthest.0) {
            surface.for_nodes(patch, [Rule::gauss(PLACE_NODES); 2], |at, _, jet| {
                let moved = field.patches()[patch].position(at).length();
                if moved > farthest.0 {
                    farthest = (moved, Some(jet.position));
                }
            });
        }
    }
    farthest.1
}

/// For each control point, by what factor the patches that it shapes exceed the cap; at least 1.
pub fn excess(surface: &Surface, shifts: &[DVec3], cap: f64) -> Vec<f64> {
    let field = surface.with_points(shifts.to_vec());
    let mut excess = vec![1.0_f64; shifts.len()];
    for (patch, layout) in field.patches().iter().zip(&surface.basis().patches) {
        let factor = reach(patch, &mut cap.clone(), 0) / cap;
        for &point in &layout.stencil {
            excess[point] = excess[point].max(factor);
        }
    }
    excess
}

/// The share of a move that stays within the cap.
pub fn share_within_cap(bounds: Bounds, full_move: f64, cap: Option<f64>) -> f64 {
    let Some(cap) = cap else { return 1.0 };
    let allowed =
        (cap * (1.0 - CAP_MARGIN) - COORDINATE_ROUNDING * (bounds.centre().length() + bounds.diagonal())).max(0.0);
    if full_move > allowed { allowed / full_move } else { 1.0 }
}
