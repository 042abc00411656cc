//! How far a value at one site stands out from those around it: its residual in a local least-squares polynomial.

use super::site::Site;
use glam::DVec2;

/// A pole's neighbours are a whole row of points; this many say enough.
const MAX_NEIGHBOURS: usize = 40;
/// Sites whose normals agree less, as a cosine, are on different faces of the shape.
const LEAST_AGREEMENT: f64 = 0.3;
/// A monomial of which less than this share, squared, is left after Gram–Schmidt adds nothing on these sites.
const DEPENDENT: f64 = 1e-12;
/// If the centre keeps less of its own value in the residual, the polynomial all but passes through it.
const LEAST_OWN_WEIGHT: f64 = 1e-3;

/// The points within `depth` edges of `centre`, itself first.
pub fn ring(neighbours: &[Vec<usize>], centre: usize, depth: usize) -> Vec<usize> {
    let mut members = vec![centre];
    let mut first_of_layer = 0;
    for _ in 0..depth {
        let layer = first_of_layer..members.len();
        first_of_layer = members.len();
        for index in layer {
            for &other in &neighbours[members[index]] {
                if members.len() < MAX_NEIGHBOURS && !members.contains(&other) {
                    members.push(other);
                }
            }
        }
    }
    members
}

/// The weights on the members' values that give how far the first lies from the polynomial that fits all: the first row
/// of I − Q Qᵀ, with Q an orthonormal basis of the polynomials on these sites. `None` if that is zero whatever the values.
pub fn residual_weights(sites: &[Option<Site>], members: &[usize], degree: i32) -> Option<Vec<(usize, f64)>> {
    let centre = sites[members[0]].as_ref()?;
    let mut kept = Vec::new();
    let mut places: Vec<DVec2> = Vec::new();
    for &member in members {
        let Some(site) = &sites[member] else { continue };
        let cosine = site.normal().dot(centre.normal());
        if cosine > LEAST_AGREEMENT {
            kept.push(member);
            // An arc of angle θ is longer than its shadow by θ / sin θ ≈ 3 / (2 + cos θ): Snell's approximation.
            places.push(centre.tangential(site.position - centre.position) * 3.0 / (2.0 + cosine));
        }
    }

    let mut basis: Vec<Vec<f64>> = Vec::new();
    for total in 0..=degree {
        for power in 0..=total {
            let mut column: Vec<f64> = places.iter().map(|at| at.x.powi(total - power) * at.y.powi(power)).collect();
            let before = dot(&column, &column);
            reject(&mut column, &basis);
            let after = dot(&column, &column);
            if after > DEPENDENT * before {
                basis.push(column.into_iter().map(|value| value / after.sqrt()).collect());
            }
        }
    }
    let mut weights = vec![0.0; kept.len()];
    weights[0] = 1.0;
    reject(&mut weights, &basis);
    (weights[0] > LEAST_OWN_WEIGHT).then(|| kept.into_iter().zip(weights).collect())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Takes out of `vector` its parts along an orthonormal basis.
fn reject(vector: &mut [f64], basis: &[Vec<f64>]) {
    for unit in basis {
        let share = dot(vector, unit);
        for (value, unit) in vector.iter_mut().zip(unit) {
            *value -= share * unit;
        }
    }
}
