//! The differential geometry at one sample, and how its mean curvature answers to a move of the control points.
//!
//! For a move φ d, with φ a basis function, δ(2H) = (d·n) Δφ − 2 hⁱʲ φᵢ (d·xⱼ), where Δ is the Laplace–Beltrami operator
//! and h the second fundamental form.

use super::axis::{ORDER, Shapes};
use super::quintic::STENCIL;
use crate::geometry::patch::Jet;
use glam::DVec3;

/// The directions of a cell's control points, coordinate by coordinate.
pub struct Directions(pub [[f64; STENCIL]; 3]);

impl Directions {
    #[inline(always)]
    pub fn along(&self, vector: DVec3) -> [f64; STENCIL] {
        let [xs, ys, zs] = &self.0;
        let mut products = [0.0; STENCIL];
        for (k, product) in products.iter_mut().enumerate() {
            *product = vector.x * xs[k] + vector.y * ys[k] + vector.z * zs[k];
        }
        products
    }
}

/// The differential geometry at a sample.
pub struct Local {
    pub position: DVec3,
    pub normal: DVec3,
    pub area_element: f64,
    /// g¹¹, g¹², g²².
    inverse_metric: [f64; 3],
    /// gⁱʲ Γᵏᵢⱼ, for k = u and v.
    christoffel: [f64; 2],
    /// hⁱʲ xⱼ, for i = u and v.
    bending: [DVec3; 2],
    pub twice_mean: f64,
    pub gaussian: f64,
}

impl Local {
    #[inline(always)]
    pub fn new(jet: &Jet) -> Self {
        let area_element = jet.area_vector().length();
        let normal = jet.area_vector() / area_element;
        let dual_u = jet.dv.cross(normal) / area_element;
        let dual_v = normal.cross(jet.du) / area_element;
        let inverse_metric = [dual_u.dot(dual_u), dual_u.dot(dual_v), dual_v.dot(dual_v)];
        let trace = inverse_metric[0] * jet.duu + 2.0 * inverse_metric[1] * jet.duv + inverse_metric[2] * jet.dvv;
        let [huu, huv, hvv] = [jet.duu.dot(normal), jet.duv.dot(normal), jet.dvv.dot(normal)];
        let lower_u = huu * dual_u + huv * dual_v;
        let lower_v = huv * dual_u + hvv * dual_v;
        Self {
            position: jet.position,
            normal,
            area_element,
            inverse_metric,
            christoffel: [trace.dot(dual_u), trace.dot(dual_v)],
            bending: [
                inverse_metric[0] * lower_u + inverse_metric[1] * lower_v,
                inverse_metric[1] * lower_u + inverse_metric[2] * lower_v,
            ],
            twice_mean: trace.dot(normal),
            gaussian: (huu * hvv - huv * huv) / (area_element * area_element),
        }
    }

    /// δ(2H) for a unit move of each control point.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "i and j index each derivative of the basis")]
    pub fn slopes(&self, [u, v]: &[Shapes; 2], directions: &Directions) -> [f64; STENCIL] {
        let [guu, guv, gvv] = self.inverse_metric;
        let along_normal = directions.along(self.normal);
        let along_u = directions.along(self.bending[0]);
        let along_v = directions.along(self.bending[1]);
        let mut slopes = [0.0; STENCIL];
        for i in 0..ORDER {
            let of_value = guu * u[2][i] - self.christoffel[0] * u[1][i];
            let of_slope = 2.0 * guv * u[1][i] - self.christoffel[1] * u[0][i];
            for j in 0..ORDER {
                let k = i * ORDER + j;
                let laplacian = of_value * v[0][j] + of_slope * v[1][j] + gvv * u[0][i] * v[2][j];
                let turning = u[1][i] * v[0][j] * along_u[k] + u[0][i] * v[1][j] * along_v[k];
                slopes[k] = along_normal[k] * laplacian - 2.0 * turning;
            }
        }
        slopes
    }
}

#[cfg(test)]
mod tests {
    use super::super::{axis::Axis, quintic::Sheet};
    use super::*;
    use glam::dvec2;

    #[test]
    fn the_slopes_of_the_mean_curvature_are_those_of_its_differences() {
        let (axis, random) =
            (Axis::new(&[0.0, 1.0], false).expect("the breaks rise"), &mut fastrand::Rng::with_seed(1));
        let mut jitter = || DVec3::new(random.f64(), random.f64(), random.f64());
        let points = (0..STENCIL).map(|k| DVec3::new((k / ORDER) as f64, (k % ORDER) as f64, 0.0) + jitter()).collect();
        let (sheet, at) = (Sheet { axes: [axis.clone(), axis], points }, dvec2(0.3, 0.6));
        let moves: [DVec3; STENCIL] = std::array::from_fn(|_| jitter());
        let directions = Directions([0, 1, 2].map(|axis| moves.map(|direction| direction[axis])));
        for (point, slope) in
            Local::new(&sheet.jet(at)).slopes(&sheet.shapes([0, 0], at), &directions).into_iter().enumerate()
        {
            let [ahead, behind] = [1e-6, -1e-6].map(|step| {
                let mut moved = sheet.clone();
                moved.points[point] += step * moves[point];
                Local::new(&moved.jet(at)).twice_mean
            });
            assert!(((ahead - behind) / 2e-6 - slope).abs() < 1e-7, "point {point}");
        }
    }
}
