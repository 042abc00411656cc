//! The area, by adaptive Gauss quadrature: the region with the largest error is quartered until the errors add up to
//! little. A region's error is the difference between two rules.

use crate::geometry::math::Rule;
use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::patch::BezierPatch;
use crate::geometry::surface::{Cell, Coverage, Surface};

/// Bounds the work on a patch whose integrand has a crease, as along a fold.
const MAX_REGIONS_PER_PATCH: usize = 3000;
const RELATIVE_ERROR: f64 = 1e-10;

/// The area, right to 1e-8 or better, by adaptive Gauss quadrature. Of a trimmed face, only what is inside counts.
pub fn area(surface: &Surface) -> f64 {
    let patches = surface.patches();
    let whole = parallel::gather(patches.len(), PATCHES_TO_A_PIECE, |range| {
        let mut whole = Vec::new();
        for index in range {
            let region = |cell| Region::new(&patches[index], cell, [[0.0, 1.0]; 2]);
            match surface.coverage(index) {
                Coverage::Whole => whole.push(region(None)),
                Coverage::Cells(cells) => whole.extend(cells.iter().map(|cell| region(Some(cell)))),
                Coverage::Outside => {}
            }
        }
        whole
    });
    let mean = whole.iter().map(|region| region.area).sum::<f64>() / whole.len() as f64;
    let budget = (50 * MAX_REGIONS_PER_PATCH / whole.len().max(1)).clamp(16, MAX_REGIONS_PER_PATCH);
    let areas = parallel::each(&whole, PATCHES_TO_A_PIECE, |&first| {
        let allowed = RELATIVE_ERROR * first.area.max(mean);
        let mut regions = vec![first];
        while regions.len() < budget && regions.iter().map(|region| region.error).sum::<f64>() > allowed {
            let worst = (0..regions.len()).max_by(|&a, &b| regions[a].error.total_cmp(&regions[b].error)).unwrap_or(0);
            let Region { patch, cell, ranges, .. } = regions.swap_remove(worst);
            let [us, vs] = ranges.map(|[a, b]| [[a, a.midpoint(b)], [a.midpoint(b), b]]);
            regions.extend(us.iter().flat_map(|&u| vs.map(|v| Region::new(patch, cell, [u, v]))));
        }
        regions.iter().map(|region| region.area).sum::<f64>()
    });
    areas.into_iter().fold(0.0, |total, own| total + own).max(0.0)
}

/// A rectangle of a patch's unit square, or of the square that one of its cells is ruled over.
#[derive(Clone, Copy)]
struct Region<'a> {
    patch: &'a BezierPatch,
    cell: Option<&'a Cell>,
    ranges: [[f64; 2]; 2],
    area: f64,
    error: f64,
}

impl<'a> Region<'a> {
    fn new(patch: &'a BezierPatch, cell: Option<&'a Cell>, ranges: [[f64; 2]; 2]) -> Self {
        let integrate = |extra: usize| {
            let [mut u, v] = patch.degree.map(|degree| Rule::gauss(degree + extra));
            let mut sum = 0.0;
            if let Some(cell) = cell {
                u = Rule::gauss(cell.lower.0.len().max(cell.upper.0.len()).max(patch.degree[0]) + extra);
                let ups = v.nodes_in(ranges[1]);
                for (along, weight_u) in u.nodes_in(ranges[0]).into_iter().zip(&u.weights) {
                    let ruling = cell.rulings(along);
                    for (&up, weight_v) in ups.iter().zip(&v.weights) {
                        let (at, stretch) = ruling(up);
                        sum += weight_u * weight_v * stretch * patch.jet(at).area_vector().length();
                    }
                }
            } else {
                patch.for_grid(&u.nodes_in(ranges[0]), &v.nodes_in(ranges[1]), |i, j, jet| {
                    sum += u.weights[i] * v.weights[j] * jet.area_vector().length();
                });
            }
            sum * (ranges[0][1] - ranges[0][0]) * (ranges[1][1] - ranges[1][0])
        };
        let area = integrate(4);
        Self { patch, cell, ranges, area, error: (area - integrate(2)).abs() }
    }
}
