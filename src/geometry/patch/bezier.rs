use super::Side;
use crate::geometry::math::Bounds;
use crate::geometry::math::lanes::vectorised;
use crate::geometry::spline::{MAX_DEGREE, bernstein};
use glam::{DVec2, DVec3, DVec4};

/// A point of a surface with its first and second derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Jet {
    /// x
    pub position: DVec3,
    /// ∂x/∂u
    pub du: DVec3,
    /// ∂x/∂v
    pub dv: DVec3,
    /// ∂²x/∂u²
    pub duu: DVec3,
    /// ∂²x/∂u∂v
    pub duv: DVec3,
    /// ∂²x/∂v²
    pub dvv: DVec3,
}

impl Jet {
    /// The normal scaled by the area element.
    #[inline(always)]
    pub(crate) fn area_vector(&self) -> DVec3 {
        self.du.cross(self.dv)
    }

    /// That of the straight line of the chart whose tangent is nearest to this vector.
    pub(crate) fn second_derivative_along(&self, direction: DVec3) -> DVec3 {
        let across = self.area_vector() / self.area_vector().length_squared();
        let (a, b) = (direction.cross(self.dv).dot(across), self.du.cross(direction).dot(across));
        a * a * self.duu + 2.0 * a * b * self.duv + b * b * self.dvv
    }
}

/// A rational Bézier patch over the unit square.
#[derive(Clone, Debug)]
pub struct BezierPatch {
    pub degree: [usize; 2],
    /// A corner of the patch; a collapsed one if there is one. Working relative to it keeps
    /// digits far from the world's origin, and next to a pole.
    pub origin: DVec3,
    /// Homogeneous and relative to `origin`, in rows of constant u.
    pub coefficients: Vec<DVec4>,
    pub collapsed: Option<Side>,
    pub bounds: Bounds,
}

impl BezierPatch {
    /// The part of the patch over an interval of u and one of v.
    pub fn restricted(&self, region: [[f64; 2]; 2]) -> Self {
        let (mut coefficients, columns) = (self.coefficients.clone(), self.degree[1] + 1);
        for (axis, [start, end]) in region.into_iter().enumerate() {
            let (degree, [step, across]) = (self.degree[axis], if axis == 0 { [columns, 1] } else { [1, columns] });
            for first in (0..=self.degree[1 - axis]).map(|line| line * across) {
                let at = |k: usize| first + k * step;
                for k in (1..=degree).flat_map(|level| (level..=degree).rev()) {
                    coefficients[at(k)] = coefficients[at(k - 1)].lerp(coefficients[at(k)], end);
                }
                for k in (1..=degree).flat_map(|level| 0..=degree - level) {
                    coefficients[at(k)] = coefficients[at(k)].lerp(coefficients[at(k + 1)], start / end);
                }
            }
        }
        Self::new(self.degree, self.origin, coefficients)
    }

    /// The points of the coefficients. The patch lies in their convex hull.
    pub fn hull(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.coefficients.iter().map(|value| self.origin + value.truncate() / value.w)
    }

    pub fn new(degree: [usize; 2], origin: DVec3, mut coefficients: Vec<DVec4>) -> Self {
        let point = |coefficient: DVec4| coefficient.truncate() / coefficient.w;
        let local = Bounds::of(coefficients.iter().copied().map(point));
        let bounds = Bounds { min: local.min + origin, max: local.max + origin };
        let resolution = bounds.resolution();
        let start = |side: Side| point(coefficients[side.coefficient(degree, 0, 0)]);
        let collapsed = Side::ALL.into_iter().find(|&side| {
            side.row(degree, 0).all(|index| point(coefficients[index]).abs_diff_eq(start(side), resolution))
        });
        let shift = start(collapsed.unwrap_or(Side::Bottom));
        for coefficient in &mut coefficients {
            *coefficient -= (shift * coefficient.w).extend(0.0);
        }
        for index in collapsed.iter().flat_map(|side| side.row(degree, 0)) {
            coefficients[index] = DVec3::ZERO.extend(coefficients[index].w);
        }
        Self { degree, origin: origin + shift, coefficients, collapsed, bounds }
    }

    pub fn jet(&self, at: DVec2) -> Jet {
        vectorised!(|_simd| self.partial_jet::<3>(at))
    }

    /// With the second derivatives left at zero.
    pub(super) fn first_jet(&self, at: DVec2) -> Jet {
        let Jet { position, du, dv, .. } = vectorised!(|_simd| self.partial_jet::<2>(at));
        Jet { position, du, dv, ..Jet::default() }
    }

    pub fn position(&self, at: DVec2) -> DVec3 {
        vectorised!(|_simd| self.partial_jet::<1>(at).position)
    }

    /// Only the derivatives of an order under `ORDERS` are right.
    #[inline(always)]
    fn partial_jet<const ORDERS: usize>(&self, at: DVec2) -> Jet {
        // Loops of a known length are unrolled, and clearing room for the highest degree would outlast a usual patch.
        match self.degree {
            [3, 3] => self.jet_with_room::<4, ORDERS>([3, 3], at),
            [5, 5] => self.jet_with_room::<6, ORDERS>([5, 5], at),
            [p, q] if p.max(q) < 6 => self.jet_with_room::<6, ORDERS>(self.degree, at),
            _ => self.jet_with_room::<{ MAX_DEGREE + 1 }, ORDERS>(self.degree, at),
        }
    }

    #[inline(always)]
    fn jet_with_room<const N: usize, const ORDERS: usize>(&self, [p, q]: [usize; 2], at: DVec2) -> Jet {
        let ([mut along_u, mut along_v], mut curve) = ([[[0.0; 3]; N]; 2], [[DVec4::ZERO; 3]; N]);
        bernstein::fill(at.x, &mut along_u[..=p]);
        bernstein::fill(at.y, &mut along_v[..=q]);
        self.contract_u::<ORDERS>(&along_u[..=p], &mut curve[..=q]);
        self.contract_v(&curve[..=q], &along_v)
    }

    /// Visits the jet at every `(us[i], vs[j])` with `i` and `j`, row by row.
    pub fn for_grid(&self, us: &[f64], vs: &[f64], visit: impl FnMut(usize, usize, Jet)) {
        vectorised!(|_simd| self.visit_grid(us, vs, visit));
    }

    #[inline(always)]
    fn visit_grid(&self, us: &[f64], vs: &[f64], mut visit: impl FnMut(usize, usize, Jet)) {
        let [p, q] = self.degree;
        let (along_u, along_v) = (bernstein::table(p, us), bernstein::table(q, vs));
        let mut curve = vec![[DVec4::ZERO; 3]; q + 1];
        for (i, basis_u) in along_u.chunks_exact(p + 1).enumerate() {
            self.contract_u::<3>(basis_u, &mut curve);
            for (j, basis_v) in along_v.chunks_exact(q + 1).enumerate() {
                visit(i, j, self.contract_v(&curve, basis_v));
            }
        }
    }

    /// What `read` takes from each of those jets. Derivatives that it ignores are not computed.
    pub fn grid<T>(&self, us: &[f64], vs: &[f64], read: impl Fn(Jet) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(us.len() * vs.len());
        self.for_grid(
            us,
            vs,
            #[inline(always)]
            |_, _, jet| values.push(read(jet)),
        );
        values
    }

    /// The coefficients of the curve at one u, and of its derivatives across.
    #[inline(always)]
    fn contract_u<const ORDERS: usize>(&self, basis: &[[f64; 3]], curve: &mut [[DVec4; 3]]) {
        curve.fill([DVec4::ZERO; 3]);
        for (row, b) in self.coefficients.chunks_exact(curve.len()).zip(basis) {
            for (sums, &coefficient) in curve.iter_mut().zip(row) {
                for order in 0..ORDERS {
                    sums[order] += b[order] * coefficient;
                }
            }
        }
    }

    #[inline(always)]
    fn contract_v(&self, curve: &[[DVec4; 3]], basis: &[[f64; 3]]) -> Jet {
        let [mut h, mut hu, mut hv, mut huu, mut huv, mut hvv] = [DVec4::ZERO; 6];
        for (c, b) in curve.iter().zip(basis) {
            h += b[0] * c[0];
            hu += b[0] * c[1];
            huu += b[0] * c[2];
            hv += b[1] * c[0];
            huv += b[1] * c[1];
            hvv += b[2] * c[0];
        }
        let scale = 1.0 / h.w;
        let x = h.truncate() * scale;
        let du = (hu.truncate() - hu.w * x) * scale;
        let dv = (hv.truncate() - hv.w * x) * scale;
        Jet {
            position: self.origin + x,
            du,
            dv,
            duu: (huu.truncate() - 2.0 * hu.w * du - huu.w * x) * scale,
            duv: (huv.truncate() - hu.w * dv - hv.w * du - huv.w * x) * scale,
            dvv: (hvv.truncate() - 2.0 * hv.w * dv - hvv.w * x) * scale,
        }
    }

    /// The same patch with at least the given degrees.
    pub fn elevated(&self, least: [usize; 2]) -> Self {
        let ([p, q], degree) = (self.degree, [0, 1].map(|axis| self.degree[axis].max(least[axis])));
        let coefficient = |index: usize| {
            let (i, j) = (index / (degree[1] + 1), index % (degree[1] + 1));
            let share = |k: usize| {
                bernstein::elevation(p, degree[0], k / (q + 1), i) * bernstein::elevation(q, degree[1], k % (q + 1), j)
            };
            self.coefficients.iter().enumerate().map(|(k, &value)| share(k) * value).sum()
        };
        Self { degree, coefficients: (0..(degree[0] + 1) * (degree[1] + 1)).map(coefficient).collect(), ..*self }
    }

    /// About how far the patch strays from two triangles on its corners, at equal parameters.
    /// A grid of n × n cells strays n² times less.
    pub fn bulge(&self) -> f64 {
        let mut largest: f64 = 0.0;
        let nodes = [0.0, 0.33, 0.67, 1.0];
        self.for_grid(&nodes, &nodes, |_, _, jet| {
            largest = largest.max(jet.duu.length() + 2.0 * jet.duv.length() + jet.dvv.length())
        });
        largest / 8.0
    }
}
