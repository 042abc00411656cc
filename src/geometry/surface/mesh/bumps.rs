//! The published `rational-bicubic` scheme: Hermite bumps at an inner vertex of any valence.
//!
//! From a Chinese paper that builds surfaces on irregular meshes by decomposing the uniform bicubic basis function into
//! nine such bumps. Its title and authors are not known to us.

use super::bicubic::CornerBlock;
use crate::geometry::surface::Cage;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// From the next valence on, no slope keeps the bumps' coefficients from going negative.
pub const MAX_VALENCE: usize = 8;

/// A bump's four Bézier coefficients at the vertex, on each of its faces.
type Bump = Vec<[f64; 4]>;

/// The bumps of the vertex itself, of its edge neighbour 0 and of the diagonal neighbour in face 0.
fn bumps(valence: usize) -> &'static [Bump; 3] {
    static BUMPS: [OnceLock<[Bump; 3]>; MAX_VALENCE + 1] = [const { OnceLock::new() }; MAX_VALENCE + 1];
    BUMPS[valence].get_or_init(|| {
        let sloped = |height: f64, offset: f64| bump(valence, height, largest_slope(valence, height, offset), offset);
        [bump(valence, 4.0 / 9.0, 0.0, 0.0), sloped(1.0 / 9.0, 0.0), sloped(1.0 / 36.0, 0.5)]
    })
}

/// `offset` is the angle from edge 0 to the bump's owner, in faces.
fn bump(n: usize, height: f64, slope: f64, offset: f64) -> Bump {
    let angle = TAU / n as f64;
    let derivative = |edge: usize| slope * ((edge as f64 - offset) * angle).cos();
    let sums = DMatrix::from_fn(n, n, |edge, face| f64::from(face == edge || (face + 1) % n == edge));
    let wanted = DVector::from_fn(n, |edge, _| -(24.0 * height + 12.0 * derivative(edge)) * angle.cos());
    let twists = sums.svd(true, true).solve(&wanted, 1e-9).unwrap_or(wanted);
    let block = |face: usize| {
        let (along, across) = (derivative(face) / 3.0, derivative(face + 1) / 3.0);
        [height, height + along, height + across, height + along + across + twists[face] / 9.0]
    };
    (0..n).map(block).collect()
}

/// The coefficients are affine in the slope, so the first to reach zero bounds it.
fn largest_slope(n: usize, height: f64, offset: f64) -> f64 {
    if n == 2 {
        return 0.0;
    }
    let (flat, rates) = (bump(n, height, 0.0, offset), bump(n, 0.0, 1.0, offset));
    let bounds = flat
        .iter()
        .flatten()
        .zip(rates.iter().flatten())
        .filter(|(_, rate)| **rate < -1e-12)
        .map(|(value, rate)| -value / rate);
    bounds.fold(f64::INFINITY, f64::min)
}

/// The shares do not add up to 1; the patch divides by their sum.
pub fn corner_block(cage: &Cage, edge: usize) -> CornerBlock {
    let vertex = cage.origin(edge);
    let fan: Vec<usize> = cage.fan(vertex).collect();
    let (n, face) = (fan.len(), fan.iter().position(|&own| own == edge).unwrap_or(0));
    let [own, adjacent, diagonal] = bumps(n);
    std::array::from_fn(|k| {
        let around = fan.iter().enumerate().flat_map(|(index, &spoke)| {
            let turn = (face + n - index) % n;
            [(cage.target(spoke), adjacent[turn][k]), (cage.target(cage.next(spoke)), diagonal[turn][k])]
        });
        [(vertex, own[0][k])].into_iter().chain(around).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slopes_match_the_published_table() {
        let table = [
            (3, 5.0 / 27.0, 1.0 / 12.0),
            (5, 0.22947, 0.07091),
            (6, 2.0 / 9.0, 0.04811),
            (7, 0.13455, 0.03733),
            (8, 0.06509, 0.01503),
        ];
        for (n, adjacent, diagonal) in table {
            assert!((largest_slope(n, 1.0 / 9.0, 0.0) - adjacent).abs() < 1e-5, "valence {n}");
            assert!((largest_slope(n, 1.0 / 36.0, 0.5) - diagonal).abs() < 1e-5, "valence {n}");
        }
    }
}
