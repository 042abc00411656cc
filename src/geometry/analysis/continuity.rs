//! Kinks between patches and folds within them.

use super::Curvature;
use crate::geometry::math::Rule;
use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::patch::{BezierPatch, Edge};
use crate::geometry::surface::{Coverage, Surface};
use glam::{DVec2, DVec3, dvec2};

/// The largest angle between the normals on the two sides of any inner seam.
/// Points with no normal are left out.
pub fn max_kink_degrees(surface: &Surface) -> f64 {
    let patches = surface.patches();
    let kink = |[(a, side_a), (b, side_b)]: [(usize, crate::geometry::patch::Side); 2], along: f64| {
        if !surface.holds(a, side_a.point(along, 0.0)) {
            return None;
        }
        let first = Curvature::of(&patches[a].jet(side_a.point(along, 0.0)))?.normal;
        let second = Curvature::of(&patches[b].jet(side_b.point(1.0 - along, 0.0)))?.normal;
        Some(first.cross(second).length().atan2(first.dot(second)))
    };
    let nodes = Rule::trapezoid(4).nodes;
    let mut largest: f64 = 0.0;
    for seam in surface.seams_rougher_than(1) {
        let angle = |along: f64| kink(seam, along).unwrap_or(0.0);
        let mut worst = nodes.iter().map(|&along| angle(along)).fold(0.0, f64::max);
        // Only a real kink is worth a close look for its peak.
        if worst > 1e-9 {
            worst = Rule::trapezoid(48).nodes.into_iter().map(angle).fold(worst, f64::max);
        }
        largest = largest.max(worst);
    }
    largest.to_degrees()
}

/// A point where the surface doubles back on itself: its normal flips between close samples.
pub fn find_fold(surface: &Surface) -> Option<DVec3> {
    let patches = surface.patches();
    let cells = (32.0 / (patches.len() as f64).sqrt()) as usize;
    let fold_in = |index: usize| {
        let (patch, layout) = (&patches[index], &surface.basis().patches[index]);
        if matches!(surface.coverage(index), Coverage::Outside) {
            return None;
        }
        // The sides themselves may rightly be degenerate.
        let nodes = Rule::near_sides(cells.max(patch.degree[0].max(patch.degree[1])), 1e-3).nodes;
        let (normals, count) = (patch.grid(&nodes, &nodes, |jet| jet.area_vector()), nodes.len());
        // A film may twist quickly beside its frame, so a flip there gets a closer look.
        let halvings = if layout.edges.contains(&Edge::Boundary) && patch.collapsed.is_none() { 6 } else { 0 };
        let sample = |k: usize| (dvec2(nodes[k / count], nodes[k % count]), normals[k]);
        let flips = |a: usize, b: usize| {
            normals[a].dot(normals[b]) < 0.0
                && surface.holds(index, sample(a).0)
                && surface.holds(index, sample(b).0)
                && flips_between(patch, sample(a), sample(b), halvings)
        };
        let folded =
            (0..normals.len()).find(|&k| (k >= count && flips(k, k - count)) || (k % count > 0 && flips(k, k - 1)))?;
        Some(patch.position(sample(folded).0))
    };
    let pieces = parallel::ranges(patches.len(), PATCHES_TO_A_PIECE);
    parallel::map(pieces, |mut range| range.find_map(fold_in)).into_iter().flatten().next()
}

fn flips_between(patch: &BezierPatch, a: (DVec2, DVec3), b: (DVec2, DVec3), halvings: u32) -> bool {
    if a.1.dot(b.1) > 0.0 || halvings == 0 {
        return a.1.dot(b.1) <= 0.0;
    }
    let middle = (a.0.midpoint(b.0), patch.jet(a.0.midpoint(b.0)).area_vector());
    flips_between(patch, a, middle, halvings - 1) || flips_between(patch, middle, b, halvings - 1)
}
