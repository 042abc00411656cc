//! How a surface's curvature varies: the covariant derivative of its second fundamental form b,
//!
//! ∇ₖ bᵢⱼ = n · xᵢⱼₖ − Γᵐᵢⱼ bₘₖ − Γᵐᵢₖ bₘⱼ − Γᵐⱼₖ bₘᵢ.
//!
//! It is symmetric in all three indices, so it has four components. It is zero on a plane, a sphere and a cylinder.

use crate::solve::sheet::{Cell, Directions, ORDER, STENCIL, Sheet};
use glam::{DMat2, DMat4, DVec2, DVec3, DVec4};

/// How often each derivative is taken by u and by v.
const ORDERS: [[usize; 2]; 10] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [3, 0], [2, 1], [1, 2], [0, 3]];
/// The place of the first third derivative among them.
pub const THIRD: usize = 6;

/// A vector for the point and for each derivative up to the third, in the order of [`ORDERS`].
pub type Derivatives = [DVec3; 10];

/// A sheet at one place.
pub struct Sample {
    pub derivatives: Derivatives,
    /// The B-splines along u and along v, and their derivatives.
    shapes: [[[f64; ORDER]; 4]; 2],
}

impl Sample {
    pub fn new(sheet: &Sheet, cell: Cell, at: DVec2) -> Self {
        let shapes = [0, 1].map(|index| {
            let axis = &sheet.axes[index];
            let [values, slopes, bends] = axis.shapes(cell[index], at[index]);
            [values, slopes, bends, axis.third_derivatives(cell[index], at[index])]
        });
        let stencil = sheet.stencil(cell);
        let origin = sheet.points[stencil[0]];
        let mut derivatives = [DVec3::ZERO; 10];
        for (row, points) in stencil.chunks_exact(ORDER).enumerate() {
            let sums = shapes[1].map(|shares| {
                points.iter().zip(shares).map(|(&point, share)| share * (sheet.points[point] - origin)).sum::<DVec3>()
            });
            for (derivative, [by_u, by_v]) in derivatives.iter_mut().zip(ORDERS) {
                *derivative += shapes[0][by_u][row] * sums[by_v];
            }
        }
        derivatives[0] += origin;
        Self { derivatives, shapes }
    }

    pub fn normal(&self) -> Option<DVec3> {
        self.derivatives[1].cross(self.derivatives[2]).try_normalize()
    }

    /// How a quantity answers to a unit move of each control point, given how it answers to each derivative.
    pub fn row(&self, slopes: &Derivatives, directions: &Directions) -> [f64; STENCIL] {
        let mut row = [0.0; STENCIL];
        for (slope, [by_u, by_v]) in slopes.iter().zip(ORDERS).filter(|(slope, _)| **slope != DVec3::ZERO) {
            let along = directions.along(*slope);
            for (k, entry) in row.iter_mut().enumerate() {
                *entry += along[k] * self.shapes[0][by_u][k / ORDER] * self.shapes[1][by_v][k % ORDER];
            }
        }
        row
    }

    /// The chart's steps for two orthonormal directions of the surface, as columns.
    pub fn unit_steps(&self) -> DMat2 {
        let [_, du, dv, ..] = self.derivatives;
        let (along, width) = (du.dot(dv) / du.length_squared(), dv.reject_from(du).length());
        DMat2::from_cols(DVec2::X / du.length(), DVec2::new(-along, 1.0) / width)
    }
}

/// The components uuu, uuv, uvv and vvv.
pub fn variation(&[_, du, dv, duu, duv, dvv, duuu, duuv, duvv, dvvv]: &Derivatives) -> DVec4 {
    let area = du.cross(dv).length();
    let normal = du.cross(dv) / area;
    let duals = [dv.cross(normal) / area, normal.cross(du) / area];
    let [uu, uv, vv] = [duu, duv, dvv].map(|second| DVec2::from(duals.map(|dual| dual.dot(second))));
    let (by_u, by_v) = (DVec2::new(normal.dot(duu), normal.dot(duv)), DVec2::new(normal.dot(duv), normal.dot(dvv)));
    let turning = DVec4::new(
        3.0 * uu.dot(by_u),
        uu.dot(by_v) + 2.0 * uv.dot(by_u),
        vv.dot(by_u) + 2.0 * uv.dot(by_v),
        3.0 * vv.dot(by_v),
    );
    DVec4::from([duuu, duuv, duvv, dvvv].map(|third| normal.dot(third))) - turning
}

/// The slopes of the variation by each coordinate of each derivative. It is linear in the third derivatives; the rest are
/// found by differences.
pub fn slopes(derivatives: &Derivatives, normal: DVec3) -> [[DVec4; 3]; 10] {
    const STEP: f64 = 1e-7;
    let here = variation(derivatives);
    let mut slopes = [[DVec4::ZERO; 3]; 10];
    for (derivative, by_axis) in slopes.iter_mut().enumerate().skip(1) {
        for (axis, slope) in by_axis.iter_mut().enumerate() {
            if derivative >= THIRD {
                slope[derivative - THIRD] = normal[axis];
                continue;
            }
            let mut ahead = *derivatives;
            ahead[derivative][axis] += STEP;
            *slope = (variation(&ahead) - here) / STEP;
        }
    }
    slopes
}

/// Takes the components into the directions of these steps, and weights them so that their squares add up to the whole norm.
pub fn rotation(steps: DMat2) -> DMat4 {
    let (a, b) = (steps.x_axis, steps.y_axis);
    let row = |[p, q, r]: [DVec2; 3], count: f64| {
        let mixed = |x: usize, y: usize| p[x] * q[x] * r[y] + p[x] * q[y] * r[x] + p[y] * q[x] * r[x];
        count.sqrt() * DVec4::new(p.x * q.x * r.x, mixed(0, 1), mixed(1, 0), p.y * q.y * r.y)
    };
    DMat4::from_cols(row([a, a, a], 1.0), row([a, a, b], 3.0), row([a, b, b], 3.0), row([b, b, b], 1.0)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::sheet::Axis;

    #[test]
    fn a_sphere_has_none() {
        // The unit sphere by longitude u and latitude v, at u = 0.
        let (sin, cos) = 0.6_f64.sin_cos();
        let (out, up, east) = (DVec3::new(cos, 0.0, sin), DVec3::new(-sin, 0.0, cos), DVec3::Y);
        let sphere =
            [out, cos * east, up, -cos * DVec3::X, -sin * east, -out, -cos * east, sin * DVec3::X, -cos * east, -up];
        assert!(variation(&sphere).length() < 1e-14);
        assert!(variation(&sphere.map(|vector| vector * DVec3::new(1.0, 1.0, 2.0))).length() > 0.1);
    }

    #[test]
    fn the_rows_are_the_differences_of_the_variation() {
        let (axis, random) =
            (Axis::new(&[0.0, 5.0], false).expect("the breaks rise"), &mut fastrand::Rng::with_seed(1));
        let mut jitter = || DVec3::new(random.f64(), random.f64(), random.f64());
        let points = (0..STENCIL).map(|k| DVec3::new((k / ORDER) as f64, (k % ORDER) as f64, 0.0) + jitter()).collect();
        let (sheet, at) = (Sheet { axes: [axis.clone(), axis], points }, DVec2::new(1.5, 3.0));
        let moves: [DVec3; STENCIL] = std::array::from_fn(|_| jitter());
        let directions = Directions([0, 1, 2].map(|axis| moves.map(|direction| direction[axis])));
        let sample = Sample::new(&sheet, [0, 0], at);
        let slopes = slopes(&sample.derivatives, sample.normal().expect("the sheet is regular"));
        for component in 0..4 {
            let row =
                sample.row(&slopes.map(|by_axis| DVec3::from(by_axis.map(|slope| slope[component]))), &directions);
            for (point, slope) in row.into_iter().enumerate() {
                let [ahead, behind] = [1e-5, -1e-5].map(|step| {
                    let mut moved = sheet.clone();
                    moved.points[point] += step * moves[point];
                    variation(&Sample::new(&moved, [0, 0], at).derivatives)[component]
                });
                assert!(((ahead - behind) / 2e-5 - slope).abs() < 1e-7, "point {point}");
            }
        }
    }
}
