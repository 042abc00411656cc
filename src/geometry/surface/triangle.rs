//! Triangular Bézier patches.
//!
//! The domain is cut at its centre and its sides' middles into three quadrilaterals. On each the
//! surface is exactly a tensor patch of the same degree, and no corner is treated specially.

use super::{Net, Refinement, Surface, TriangleNet, validate};
use crate::geometry::patch::{Basis, Edge, Extraction, Patch, Side};
use crate::geometry::spline::{GeometryError, MAX_DEGREE, require};
use glam::{DVec2, DVec3};

/// Above this, the Bernstein basis is too ill-conditioned for a solver to gain anything.
const MAX_REFINED_DEGREE: usize = 24;
const CORNERS: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];

impl Surface {
    /// A triangular Bézier patch. `points` come in rows of i = 0 to `degree`, each with
    /// j = 0 to `degree − i`: the coefficients of uⁱ vʲ (1 − u − v)ⁿ⁻ⁱ⁻ʲ.
    pub fn triangle(degree: usize, points: Vec<DVec3>) -> Result<Self, GeometryError> {
        require!((1..=MAX_DEGREE).contains(&degree), "the degree is {degree}, but must be from 1 to {MAX_DEGREE}");
        let net = TriangleNet { degree };
        let place = |index| net.places().nth(index).map_or(String::new(), |[i, j]| format!("[{i}][{j}]"));
        validate::control_points(&points, None, net.count(), place)?;
        Ok(net.surface(points))
    }
}

impl TriangleNet {
    pub fn anchors(self) -> Vec<(usize, DVec2)> {
        let anchor = |[i, j]: [usize; 2]| {
            let shares = [self.degree - i - j, i, j].map(|count| count as f64 / self.degree as f64);
            let corner = (0..3).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
            let target = DVec2::new(shares[(corner + 1) % 3], shares[(corner + 2) % 3]);
            // Inverts the chart, which is at / 2 − u v / 6 in the corner's own coordinates.
            (corner, (0..60).fold(DVec2::ZERO, |at, _| 2.0 * target + at.x * at.y / 3.0).min(DVec2::ONE))
        };
        self.places().map(anchor).collect()
    }

    pub fn count(self) -> usize {
        (self.degree + 1) * (self.degree + 2) / 2
    }

    pub fn index(self, i: usize, j: usize) -> usize {
        i * (2 * self.degree + 3 - i) / 2 + j
    }

    pub fn places(self) -> impl Iterator<Item = [usize; 2]> {
        (0..=self.degree).flat_map(move |i| (0..=self.degree - i).map(move |j| [i, j]))
    }

    fn lower(self) -> Self {
        Self { degree: self.degree - 1 }
    }

    pub fn edges(self) -> Vec<[usize; 2]> {
        let sides = |[i, j]: [usize; 2]| {
            let [a, b, c] = [self.index(i, j), self.index(i + 1, j), self.index(i, j + 1)];
            [[a, b], [b, c], [c, a]]
        };
        self.lower().places().flat_map(sides).collect()
    }

    pub fn surface(self, points: Vec<DVec3>) -> Surface {
        let patch = |corner: usize| {
            let [own, next, previous] = [0, 1, 2].map(|turn| CORNERS[(corner + turn) % 3]);
            let chart = [own, own.midpoint(next), DVec2::splat(1.0 / 3.0), own.midpoint(previous)];
            let seams =
                [(1, Side::Top), (2, Side::Right)].map(|(turn, side)| Edge::Seam { patch: (corner + turn) % 3, side });
            Patch {
                degree: [self.degree; 2],
                stencil: (0..self.count()).collect(),
                extraction: Extraction::Dense(self.restriction(chart).into()),
                edges: [Edge::Boundary, seams[0], seams[1], Edge::Boundary],
                chart,
            }
        };
        let basis = Basis { patches: (0..3).map(patch).collect(), weights: None, leaders: (0..self.count()).collect() };
        Surface::from_parts(Net::Triangle(self), basis, points)
    }

    /// The tensor Bézier coefficients of the surface over a quadrilateral of its domain, as rows
    /// of shares of the control points. Each degree multiplies by the barycentric coordinates.
    pub fn restriction(self, quad: [DVec2; 4]) -> Vec<f64> {
        let mut shares = vec![1.0];
        for degree in 1..=self.degree {
            let (net, n) = (Self { degree }, degree as f64);
            let mut raised = vec![0.0; (degree + 1) * (degree + 1) * net.count()];
            for (cell, row) in shares.chunks_exact(net.lower().count()).enumerate() {
                for ([du, dv], corner) in [[0, 0], [1, 0], [1, 1], [0, 1]].into_iter().zip(quad) {
                    let (a, b) = (cell / degree + du, cell % degree + dv);
                    let part =
                        |index: usize, step: usize| if step == 1 { index as f64 / n } else { 1.0 - index as f64 / n };
                    let (factor, target) =
                        (part(a, du) * part(b, dv), &mut raised[(a * (degree + 1) + b) * net.count()..]);
                    for ([i, j], share) in net.lower().places().zip(row) {
                        target[net.index(i + 1, j)] += factor * share * corner.x;
                        target[net.index(i, j + 1)] += factor * share * corner.y;
                        target[net.index(i, j)] += factor * share * (1.0 - corner.x - corner.y).max(0.0);
                    }
                }
            }
            shares = raised;
        }
        shares
    }

    /// The same surface with at least the given degree.
    pub fn elevated(mut self, points: &[DVec3], degree: usize) -> Surface {
        let origin = points[0];
        let mut values: Vec<DVec3> = points.iter().map(|&point| point - origin).collect();
        while self.degree < degree {
            let higher = Self { degree: self.degree + 1 };
            let mut raised = vec![DVec3::ZERO; higher.count()];
            for ([i, j], value) in self.places().zip(values) {
                let value = value / higher.degree as f64;
                raised[higher.index(i + 1, j)] += (i + 1) as f64 * value;
                raised[higher.index(i, j + 1)] += (j + 1) as f64 * value;
                raised[higher.index(i, j)] += (higher.degree - i - j) as f64 * value;
            }
            (self, values) = (higher, raised);
        }
        self.surface(values.into_iter().map(|value| origin + value).collect())
    }

    /// Half as much degree again: a smaller step would change too little to show the error.
    pub fn refine(self, points: &[DVec3]) -> Option<Refinement> {
        let degree = (self.degree + self.degree.div_ceil(2)).min(MAX_REFINED_DEGREE);
        (degree >= self.degree + 2).then(|| Refinement {
            surface: self.elevated(points, degree),
            parents: (0..3).map(|patch| (patch, [[0.0, 1.0]; 2])).collect(),
        })
    }
}
