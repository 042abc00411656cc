//! Polynomial stand-ins for rational Bézier curves, by hybrid approximation.

use crate::geometry::spline::bernstein::binomial;
use glam::{DVec3, DVec4};

/// A polynomial of degree `2 * half` for the curve with these homogeneous coefficients,
/// and a bound on its error.
///
/// The curve is written exactly as a polynomial whose middle control point moves along a
/// rational curve. That point is then frozen at the centre of its own control points.
pub fn approximate(curve: &[DVec4], half: usize) -> (Vec<DVec3>, f64) {
    let (n, m) = (curve.len() - 1, 2 * half);
    let mut points = vec![DVec3::ZERO; m + 1];
    // Coefficient i + k of the product with the denominator, solved for the one term that is new.
    let solve = |points: &[DVec3], i: usize, k: usize| {
        let factor = |k_: usize| binomial(m, i + k - k_) * binomial(n, k_);
        let terms = ((i + k).saturating_sub(m)..=n.min(i + k)).map(|other| {
            let known = if other == k { DVec3::ZERO } else { curve[other].w * points[i + k - other] };
            factor(other) * (curve[other].truncate() - known)
        });
        terms.sum::<DVec3>() / (factor(k) * curve[k].w)
    };
    for step in 0..half {
        points[step] = solve(&points, step, 0);
        points[m - step] = solve(&points, m - step, n);
    }
    let moving: Vec<DVec3> = (0..=n).map(|k| solve(&points, half, k)).collect();
    points[half] = moving.iter().sum::<DVec3>() / moving.len() as f64;
    let reach = moving.iter().map(|point| point.distance(points[half])).fold(0.0, f64::max);
    (points, reach * binomial(m, half) / 2_f64.powi(m as i32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::spline::bernstein;

    #[test]
    fn a_quarter_circle_is_met_within_the_bound_which_falls() {
        let w = 0.5_f64.sqrt();
        let arc = [DVec4::new(1.0, 0.0, 0.0, 1.0), DVec4::new(w, w, 0.0, w), DVec4::new(0.0, 1.0, 0.0, 1.0)];
        for half in 3..8 {
            let (points, bound) = approximate(&arc, half);
            assert!(bound < 0.5 * approximate(&arc, half - 1).1, "{bound}");
            for t in [0.0, 0.2, 0.5, 0.9, 1.0] {
                let point: DVec3 =
                    points.iter().zip(bernstein::at(2 * half, t)).map(|(&point, basis)| basis[0] * point).sum();
                assert!((point.length() - 1.0).abs() <= bound);
            }
        }
    }
}
