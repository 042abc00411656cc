//! A number for how wavy a surface is, and where it is worst.

use super::Curvature;
use crate::math::Rule;
use crate::patch::BezierPatch;
use crate::surface::Surface;
use glam::{DVec2, DVec3, dvec2};

const MAX_SPOTS: usize = 4;
/// Below this, a surface is fair to the eye, and has no spot worth marking.
const NEGLIGIBLE: f64 = 0.02;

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
        let per_axis = (24 / surface.patches().len().isqrt()).max(3);
        let shares: Vec<Share> = surface.patches().iter().flat_map(|patch| shares(patch, per_axis)).collect();
        let area: f64 = shares.iter().map(|share| share.area).sum();
        let energy = shares.iter().map(|share| share.area * share.density).sum::<f64>() + jump_energy(surface);
        let number = (area * energy).sqrt();
        let mut peaks: Vec<&Share> =
            shares.iter().filter(|share| number > NEGLIGIBLE && share.density * area > 6.0 * energy).collect();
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

fn shares(patch: &BezierPatch, per_axis: usize) -> Vec<Share> {
    const STEP: f64 = 1e-5;
    let [u, v] = patch.degree.map(|degree| Rule::gauss(per_axis.max(degree)));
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
            if let (Some(here), Some(a), Some(b)) = (Curvature::of(&jet), along_u[k], along_v[k]) {
                let (slope, element) = (dvec2(a - here.mean, b - here.mean) / STEP, jet.area_vector().length());
                let density = ((slope.x * jet.dv - slope.y * jet.du) / element).length_squared();
                shares.push(Share { position: jet.position, area: u.weights[i] * v.weights[j] * element, density });
            }
        },
    );
    shares
}

/// A jump of H at a seam counts as a slope between the middles of its two patches.
fn jump_energy(surface: &Surface) -> f64 {
    let patches = surface.patches();
    let energy = |[(a, side_a), (b, side_b)]: [(usize, crate::patch::Side); 2]| {
        let jets = [patches[a].jet(side_a.point(0.5, 0.0)), patches[b].jet(side_b.point(0.5, 0.0))];
        let jump = Curvature::of(&jets[0])?.mean - Curvature::of(&jets[1])?.mean;
        let speed = |direction: DVec2| (direction.x * jets[0].du + direction.y * jets[0].dv).length_squared();
        Some(
            jump * jump * 2.0 * speed(side_a.direction())
                / jets.iter().map(|jet| jet.area_vector().length()).sum::<f64>(),
        )
    };
    surface.seams_rougher_than(2).filter_map(energy).sum()
}
