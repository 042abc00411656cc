//! A number for how wavy a surface is, and where it is worst.

use super::Curvature;
use crate::geometry::math::Rule;
use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::patch::Jet;
use crate::geometry::surface::{Coverage, Surface};
use glam::{DVec2, DVec3, dvec2};

const MAX_SPOTS: usize = 4;
/// Along each axis of a whole surface. A face of a CAD model is one of hundreds, and mostly a plain one.
const SAMPLES_ACROSS: usize = 24;
const SAMPLES_ACROSS_A_FACE: usize = 8;
/// The slope of H is a forward difference over this share of a patch.
const STEP: f64 = 1e-5;
/// Below this, a surface is fair to the eye, and has no spot worth marking.
const NEGLIGIBLE: f64 = 0.02;
/// |∇H| has no bound at a degenerate corner or on a sliver. So it counts as no more than so many times what all but this
/// share of the area stays under, or than this number over the area, which leaves room for any dent.
const CAP_FACTOR: f64 = 2.0;
const CAPPED_SHARE: f64 = 0.02;
const LEAST_CAP: f64 = 100.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fairness {
    /// √(area · ∬ |∇H|² dA): zero for a plane, a sphere, a cylinder or a soap film, at any scale.
    pub number: f64,
    /// Where H changes fastest, the worst first.
    pub spots: Vec<DVec3>,
}

/// What one quadrature node adds.
struct Share {
    position: DVec3,
    area: f64,
    density: f64,
}

impl Fairness {
    pub fn of(surface: &Surface) -> Self {
        Self::of_faces(std::slice::from_ref(surface))
    }

    /// Of several faces together. Jumps of H between them are left out, since fillets mean them.
    pub fn of_faces(faces: &[Surface]) -> Self {
        let pieces: Vec<Vec<Share>> = faces.iter().flat_map(all_shares).collect();
        let shares = || pieces.iter().flatten().filter(|share| share.density.is_finite());
        let area: f64 = shares().map(|share| share.area).sum();
        let cap = density_cap(shares(), area);
        let jumps: Vec<Share> = faces.iter().flat_map(jumps).collect();
        let energy: f64 = shares().chain(&jumps).map(|share| share.area * share.density.min(cap)).sum();
        let number = (area * energy).sqrt();
        let mut peaks: Vec<&Share> =
            shares().filter(|share| number > NEGLIGIBLE && share.density * area > 6.0 * energy).collect();
        peaks.sort_by(|a, b| b.density.total_cmp(&a.density));
        let mut spots: Vec<DVec3> = Vec::new();
        for peak in peaks {
            if spots.len() < MAX_SPOTS && spots.iter().all(|spot| spot.distance_squared(peak.position) > 0.03 * area) {
                spots.push(peak.position);
            }
        }
        Self { number, spots }
    }
}

/// The most that |∇H|² counts as.
fn density_cap<'a>(shares: impl Iterator<Item = &'a Share>, area: f64) -> f64 {
    let least = (LEAST_CAP / area).powi(2);
    let mut steep: Vec<&Share> = shares.filter(|share| CAP_FACTOR.powi(2) * share.density > least).collect();
    steep.sort_by(|a, b| b.density.total_cmp(&a.density));
    let mut passed = 0.0;
    for share in steep {
        passed += share.area;
        if passed > CAPPED_SHARE * area {
            return CAP_FACTOR.powi(2) * share.density;
        }
    }
    least
}

/// In pieces, which are too large to be worth joining.
fn all_shares(surface: &Surface) -> Vec<Vec<Share>> {
    let across = if surface.loops().is_some() { SAMPLES_ACROSS_A_FACE } else { SAMPLES_ACROSS };
    let per_axis = (across / surface.region_count().isqrt()).max(3);
    parallel::map(parallel::ranges(surface.patches().len(), PATCHES_TO_A_PIECE), |patches| {
        let mut all = Vec::new();
        for patch in patches {
            all.append(&mut shares(surface, patch, per_axis));
        }
        all
    })
}

impl Share {
    /// `ahead` is H a step further along u, and along v.
    #[inline(always)]
    fn new(jet: &Jet, weight: f64, ahead: [Option<f64>; 2]) -> Option<Self> {
        let slope = (dvec2(ahead[0]?, ahead[1]?) - Curvature::of(jet)?.mean) / STEP;
        let element = jet.area_vector().length();
        let density = ((slope.x * jet.dv - slope.y * jet.du) / element).length_squared();
        Some(Self { position: jet.position, area: weight * element, density })
    }
}

fn shares(surface: &Surface, index: usize, per_axis: usize) -> Vec<Share> {
    let patch = &surface.patches()[index];
    let [u, v] = patch.degree.map(|degree| Rule::gauss(per_axis.max(degree)));
    if !matches!(surface.coverage(index), Coverage::Whole) {
        let mut shares = Vec::new();
        surface.for_nodes(index, [u, v], |at, weight, jet| {
            let ahead = DVec2::AXES.map(|axis| Some(Curvature::of(&patch.jet(at + STEP * axis))?.mean));
            shares.extend(Share::new(&jet, weight.max(0.0), ahead));
        });
        return shares;
    }
    // On a whole patch the nodes form grids, which are far quicker to evaluate.
    let shifted = |rule: &Rule| rule.nodes_in([STEP, 1.0 + STEP]);
    let means = |us: &[f64], vs: &[f64]| {
        patch.grid(
            us,
            vs,
            #[inline(always)]
            |jet| Some(Curvature::of(&jet)?.mean),
        )
    };
    let (along_u, along_v) = (means(&shifted(u), &v.nodes), means(&u.nodes, &shifted(v)));
    let mut shares = Vec::with_capacity(along_u.len());
    patch.for_grid(
        &u.nodes,
        &v.nodes,
        #[inline(always)]
        |i, j, jet| {
            let k = i * v.nodes.len() + j;
            shares.extend(Share::new(&jet, u.weights[i] * v.weights[j], [along_u[k], along_v[k]]));
        },
    );
    shares
}

/// A jump of H at a seam counts as a slope between the middles of its two patches.
fn jumps(surface: &Surface) -> Vec<Share> {
    let patches = surface.patches();
    let share = |[(a, side_a), (b, side_b)]: [(usize, crate::geometry::patch::Side); 2]| {
        if !surface.holds(a, side_a.point(0.5, 0.0)) {
            return None;
        }
        let jets = [patches[a].jet(side_a.point(0.5, 0.0)), patches[b].jet(side_b.point(0.5, 0.0))];
        let jump = Curvature::of(&jets[0])?.mean - Curvature::of(&jets[1])?.mean;
        let speed = |direction: DVec2| (direction.x * jets[0].du + direction.y * jets[0].dv).length_squared();
        let area = 0.5 * jets.iter().map(|jet| jet.area_vector().length()).sum::<f64>();
        let density = jump * jump * speed(side_a.direction()) / (area * area);
        Some(Share { position: jets[0].position, area, density })
    };
    surface.seams_rougher_than(2).filter_map(share).collect()
}
