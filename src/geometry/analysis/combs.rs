//! Curvature combs: along a curve, a tooth as long as its curvature.

use crate::geometry::math::Rule;
use crate::geometry::patch::{Edge, Side};
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};

/// Each tooth's root, and the curvature vector there.
pub type Comb = Vec<[DVec3; 2]>;

const ISOCURVES: usize = 6;

fn tooth([position, velocity, acceleration]: [DVec3; 3]) -> Option<[DVec3; 2]> {
    Some([position, acceleration.reject_from(velocity) / velocity.length_squared()])
        .filter(|[_, bend]| bend.is_finite())
}

fn teeth(surface: &Surface, patch: usize, start: DVec2, step: DVec2, count: usize) -> impl Iterator<Item = [DVec3; 2]> {
    Rule::midpoints(count).nodes.into_iter().filter_map(move |share| {
        if !surface.holds(patch, start + share * step) {
            return None;
        }
        let jet = surface.patches()[patch].jet(start + share * step);
        tooth([jet.position, step.x * jet.du + step.y * jet.dv, step.x * step.x * jet.duu + step.y * step.y * jet.dvv])
    })
}

fn teeth_per_patch(surface: &Surface) -> usize {
    (48 / surface.patches().len().isqrt()).max(1)
}

pub fn curve_comb(curve: &Curve) -> Comb {
    let (knots, spans) = (curve.knots(), curve.knots().spans());
    let rule = Rule::midpoints((80 / spans.len()).max(1));
    spans
        .into_iter()
        .flat_map(|span| rule.nodes_in(knots.interval(span)))
        .filter_map(|t| tooth(curve.derivatives(t)))
        .collect()
}

/// One comb for each stretch between corners.
pub fn boundary_combs(surface: &Surface) -> Vec<Comb> {
    if surface.trim().is_some() {
        return surface.boundary_curves().iter().map(curve_comb).collect();
    }
    let along = |&(patch, side): &(usize, Side)| {
        teeth(surface, patch, side.point(0.0, 0.0), side.direction(), teeth_per_patch(surface))
    };
    surface
        .basis()
        .boundary_loops()
        .iter()
        .flat_map(|sides| sides.chunk_by(|a, b| a.0 != b.0).map(|run| run.iter().flat_map(along).collect()))
        .collect()
}

/// A few lines of constant parameter, followed from patch to patch.
pub fn isocurve_combs(surface: &Surface) -> Vec<Comb> {
    let (basis, mut starts) = (surface.basis(), surface.basis().boundary_loops().concat());
    let is_closed = starts.is_empty();
    // Lines from one half of a boundary end on the other half.
    starts.truncate(starts.len().div_ceil(2));
    starts.extend((0..basis.patches.len()).filter(|_| is_closed).map(|patch| (patch, Side::ALL[patch % 2])));
    let follow = |share: f64| {
        let place = share * starts.len() as f64;
        let (first, along, mut comb) = (starts[place as usize], place.fract(), Comb::new());
        let onward = |&(patch, side): &(usize, Side)| match basis.patches[patch].edges[(side as usize + 2) % 4] {
            Edge::Seam { patch, side } if (patch, side) != first => Some((patch, side)),
            _ => None,
        };
        for (patch, side) in std::iter::successors(Some(first), onward).take(2000) {
            comb.extend(teeth(
                surface,
                patch,
                side.point(along, 0.0),
                side.direction().perp(),
                teeth_per_patch(surface),
            ));
        }
        comb
    };
    Rule::midpoints(ISOCURVES).nodes.into_iter().map(follow).collect()
}
