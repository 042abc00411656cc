//! The shape functions of Lagrange triangles and lines, and rules to integrate them.
//!
//! A node of a triangle of degree n is three whole numbers that add up to n: its barycentric coordinates times n.

use glam::{DVec2, DVec3, dvec2, dvec3};

/// Dunavant's rules of degree 4 and 6: two barycentric coordinates and a weight, for each set of symmetric points.
const SIX_POINTS: [[f64; 3]; 2] = [
    [0.445_948_490_915_965, 0.445_948_490_915_965, 0.223_381_589_678_011],
    [0.091_576_213_509_771, 0.091_576_213_509_771, 0.109_951_743_655_322],
];
const TWELVE_POINTS: [[f64; 3]; 3] = [
    [0.249_286_745_170_910, 0.249_286_745_170_910, 0.116_786_275_726_379],
    [0.063_089_014_491_502, 0.063_089_014_491_502, 0.050_844_906_370_207],
    [0.053_145_049_844_817, 0.310_352_451_033_784, 0.082_851_075_618_374],
];

pub fn nodes(degree: usize) -> Vec<[usize; 3]> {
    (0..=degree).flat_map(|j| (0..=degree - j).map(move |i| [degree - i - j, i, j])).collect()
}

/// The triangles between the nodes of this degree, each turning as the whole does.
pub fn cells(degree: usize) -> Vec<[[usize; 3]; 3]> {
    let mut cells = Vec::new();
    for [a, b, c] in nodes(degree - 1) {
        cells.push([[a + 1, b, c], [a, b + 1, c], [a, b, c + 1]]);
        if a > 0 {
            cells.push([[a, b + 1, c], [a - 1, b + 1, c + 1], [a, b, c + 1]]);
        }
    }
    cells
}

/// Silvester's factor Π (n λ − k) / (k + 1) over k under `count`, and its derivative by λ.
fn factor(degree: usize, count: usize, share: f64) -> [f64; 2] {
    let [mut value, mut slope] = [1.0, 0.0];
    for k in (0..count).map(|k| k as f64) {
        let next = (degree as f64 * share - k) / (k + 1.0);
        [value, slope] = [value * next, slope * next + value * degree as f64 / (k + 1.0)];
    }
    [value, slope]
}

/// For each node, its function at a point, and the derivatives towards the second and the third corner.
pub fn shapes(degree: usize, at: DVec3) -> Vec<(f64, DVec2)> {
    let shape = |node: [usize; 3]| {
        let [[a, da], [b, db], [c, dc]] = [0, 1, 2].map(|corner| factor(degree, node[corner], at[corner]));
        (a * b * c, dvec2(a * db * c, a * b * dc) - da * b * c)
    };
    nodes(degree).into_iter().map(shape).collect()
}

/// The same along a line, whose nodes are those of a triangle's first side.
pub fn line_shapes(degree: usize, share: f64) -> Vec<(f64, f64)> {
    shapes(degree, dvec3(1.0 - share, share, 0.0))
        .into_iter()
        .take(degree + 1)
        .map(|(value, slopes)| (value, slopes.x))
        .collect()
}

/// Points and weights for elements of degree 2 or 3. The weights add up to the area ½ of the parameters.
pub fn rule(degree: usize) -> Vec<(DVec3, f64)> {
    let mut points = Vec::new();
    for &[a, b, weight] in if degree <= 2 { &SIX_POINTS[..] } else { &TWELVE_POINTS } {
        let c = 1.0 - a - b;
        let all = [[a, b, c], [b, c, a], [c, a, b], [b, a, c], [a, c, b], [c, b, a]];
        points.extend(all[..if a == b { 3 } else { 6 }].iter().map(|&at| (DVec3::from(at), 0.5 * weight)));
    }
    points
}
