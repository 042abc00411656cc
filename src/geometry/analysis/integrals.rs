//! Integrals over faces, and the volume that they enclose.

use crate::geometry::math::{Bounds, Rule};
use crate::geometry::patch::Jet;
use crate::geometry::surface::Surface;
use glam::DVec3;

/// So many Gauss nodes beyond the degree integrate a quarter circle's rational parameters to about 1e-10.
const EXTRA_NODES: usize = 6;

/// The integral of each of `N` values over the parameters of the faces.
pub fn integrate<'a, const N: usize>(
    faces: impl IntoIterator<Item = &'a Surface>,
    values: impl Fn(&Jet) -> [f64; N],
) -> [f64; N] {
    let mut sums = [0.0; N];
    for face in faces {
        for (index, patch) in face.patches().iter().enumerate() {
            let rule = Rule::gauss(patch.degree[0].max(patch.degree[1]) + EXTRA_NODES);
            face.for_nodes(index, [rule; 2], |_, weight, jet| {
                for (sum, value) in sums.iter_mut().zip(values(&jet)) {
                    *sum += weight * value;
                }
            });
        }
    }
    sums
}

/// The signed volume within closed faces, and its centroid. By the divergence theorem, V = ∮ x · n / 3 and
/// V c = ∮ x (x · n) / 4.
pub fn volume_and_centroid<'a>(faces: impl IntoIterator<Item = &'a Surface>) -> (f64, DVec3) {
    let faces: Vec<&Surface> = faces.into_iter().collect();
    // A gap between faces counts by its distance from the origin, so that lies in their midst.
    let origin = faces.iter().map(|face| face.bounds()).reduce(Bounds::union).map_or(DVec3::ZERO, Bounds::centre);
    let [x, y, z, flux] = integrate(faces, |jet| {
        let offset = jet.position - origin;
        (offset.extend(1.0) * offset.dot(jet.area_vector())).to_array()
    });
    (flux / 3.0, origin + if flux == 0.0 { DVec3::ZERO } else { 0.75 * DVec3::new(x, y, z) / flux })
}
