//! The energy of a film, area − pressure · volume, with its exact first and second derivatives.
//!
//! Nothing here may call a closure or an iterator adaptor around vector arithmetic: one that is
//! not inlined loses the processor features, and is many times slower.

use super::system::System;
use super::{Monitor, SolveError};
use crate::math::Rule;
use crate::math::lanes::{LaneVector, Lanes, cross, dot, lower_products, plus_scaled, scaled, vectorised};
use crate::patch::LaneTables;
use crate::surface::Surface;
use glam::DVec3;
use pulp::Simd;

/// Keeps a sample with no area from dividing by zero. Its weight then vanishes.
const TINY: f64 = 1e-80;

/// The energy and what else one pass over a net gives.
pub struct Measure {
    pub points: Vec<DVec3>,
    /// The coordinates of x, and of xᵤ × xᵥ, at every sample.
    samples: [Vec<f64>; 6],
    pub area: f64,
    pub energy: f64,
    /// For each node, the energy's gradient.
    pub gradient: Vec<DVec3>,
    /// For each node, ∫ R n dA.
    pub normals: Vec<DVec3>,
}

impl Measure {
    fn vectors(&self, first: usize) -> impl Iterator<Item = DVec3> + '_ {
        let [x, y, z] = [0, 1, 2].map(|axis| &self.samples[first + axis]);
        x.iter().zip(y).zip(z).map(|((&x, &y), &z)| DVec3::new(x, y, z))
    }

    pub fn positions(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.vectors(0)
    }

    pub fn area_vectors(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.vectors(3)
    }
}

pub struct AreaEnergy {
    tables: LaneTables,
    pub system: System,
    /// 2H, positive where it pushes along the normal.
    pub pressure: f64,
}

/// x, xᵤ and xᵥ at a few samples.
#[inline(always)]
fn tangents<S: Simd>(simd: S, rows: &[S::f64s], local: &[DVec3], length: usize, k: usize) -> [LaneVector<S>; 3] {
    let mut sums = [Lanes::splat_vector(simd, DVec3::ZERO); 3];
    for (own, &point) in rows.chunks_exact(3 * length).zip(local) {
        let point = Lanes::splat_vector(simd, point);
        for (row, sum) in sums.iter_mut().enumerate() {
            *sum = plus_scaled(*sum, point, Lanes::new(simd, own[row * length + k]));
        }
    }
    sums
}

#[inline(always)]
fn total<S: Simd>(vector: LaneVector<S>) -> DVec3 {
    DVec3::new(vector[0].sum(), vector[1].sum(), vector[2].sum())
}

/// An orthonormal frame at a few samples. The gradient of R in it is (`along` Rᵤ, `skew` Rᵤ + `across` Rᵥ).
#[derive(Clone, Copy)]
struct Frames<S: Simd> {
    axes: [LaneVector<S>; 3],
    /// The area that each sample stands for.
    weight: Lanes<S>,
    along: Lanes<S>,
    skew: Lanes<S>,
    across: Lanes<S>,
}

impl<S: Simd> Frames<S> {
    #[inline(always)]
    fn new(simd: S, [_, du, dv]: [LaneVector<S>; 3], weight: S::f64s) -> Self {
        let (area_vector, one, tiny) = (cross(du, dv), Lanes::splat(simd, 1.0), Lanes::splat(simd, TINY));
        let (area, length) = ((dot(area_vector, area_vector) + tiny).sqrt(), (dot(du, du) + tiny).sqrt());
        let (along, per_area) = (one / length, one / area);
        let (first, normal) = (scaled(du, along), scaled(area_vector, per_area));
        let weight = Lanes::new(simd, weight) * (area - tiny * per_area);
        Self {
            axes: [first, cross(normal, first), normal],
            weight,
            along,
            skew: Lanes::splat(simd, 0.0) - dot(dv, first) * per_area,
            across: length * per_area,
        }
    }
}

impl AreaEnergy {
    pub fn new(surface: &Surface, held: &[bool], width: usize, pressure: f64) -> Result<Self, SolveError> {
        let basis = surface.basis();
        // On a few large patches, a sparse rule would let the net cheat between its nodes.
        let (root, is_plain) = (basis.patches.len().isqrt(), width == 1 && basis.weights.is_none());
        let (least, extra) = (if is_plain { 10 } else { 16 } / root, if is_plain && root >= 8 { 1 } else { 2 });
        Ok(Self {
            tables: LaneTables::new(basis, |degree| Rule::gauss((degree + extra).max(least))),
            system: System::new(basis, held, width)?,
            pressure,
        })
    }

    pub fn measure(&self, points: Vec<DVec3>, monitor: &Monitor) -> Result<Measure, SolveError> {
        let (nodes, count) = (
            vec![DVec3::ZERO; self.system.node_count],
            (0..self.tables.basis.patches.len()).map(|patch| self.tables.weights(patch).len()).sum(),
        );
        let mut measure = Measure {
            points,
            samples: [(); 6].map(|()| vec![0.0; count]),
            area: 0.0,
            energy: 0.0,
            gradient: nodes.clone(),
            normals: nodes,
        };
        vectorised!(|simd| self.measure_with(simd, &mut measure, monitor))?;
        Ok(measure)
    }

    #[inline(always)]
    fn measure_with<S: Simd>(&self, simd: S, measure: &mut Measure, monitor: &Monitor) -> Result<(), SolveError> {
        let (mut buffer, mut local, mut forces, mut first) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let zero = Lanes::splat(simd, 0.0);
        for (index, patch) in self.tables.basis.patches.iter().enumerate() {
            monitor.check()?;
            let (rows, weights) =
                (self.tables.rows(simd, index, &mut buffer), S::as_simd_f64s(self.tables.weights(index)).0);
            let (length, mut area, mut volume) = (weights.len(), zero, zero);
            local.clear();
            local.extend(patch.stencil.iter().map(|&point| measure.points[point]));
            forces.clear();
            for (k, &weight) in weights.iter().enumerate() {
                let ([x, du, dv], weight) = (tangents(simd, rows, &local, length, k), Lanes::new(simd, weight));
                let area_vector = cross(du, dv);
                for axis in 0..3 {
                    S::as_mut_simd_f64s(&mut measure.samples[axis]).0[first + k] = x[axis].value;
                    S::as_mut_simd_f64s(&mut measure.samples[3 + axis]).0[first + k] = area_vector[axis].value;
                }
                let normal =
                    scaled(area_vector, weight / (dot(area_vector, area_vector) + Lanes::splat(simd, TINY)).sqrt());
                (area, volume) = (area + dot(area_vector, normal), volume.plus_product(weight, dot(area_vector, x)));
                forces.push([scaled(area_vector, weight), cross(dv, normal), cross(normal, du)]);
            }
            first += length;
            measure.area += area.sum();
            measure.energy += area.sum() - self.pressure * volume.sum() / 3.0;
            for (own, &point) in rows.chunks_exact(3 * length).zip(&patch.stencil) {
                let Some(node) = self.system.nodes[point] else { continue };
                let (mut gradient, mut normal) = ([zero; 3], [zero; 3]);
                for (k, force) in forces.iter().enumerate() {
                    normal = plus_scaled(normal, force[0], Lanes::new(simd, own[k]));
                    gradient = plus_scaled(
                        plus_scaled(gradient, force[1], Lanes::new(simd, own[length + k])),
                        force[2],
                        Lanes::new(simd, own[2 * length + k]),
                    );
                }
                let normal = total(normal);
                measure.gradient[node] += total(gradient) - self.pressure * normal;
                measure.normals[node] += normal;
            }
        }
        Ok(())
    }

    /// The Hessian for moves along `directions`, one to an unknown.
    ///
    /// For moves φ d and ψ e, area's second variation is
    /// ∫ (d·n)(e·n) ∇φ·∇ψ + (d·∇φ)(e·∇ψ) − (d·∇ψ)(e·∇φ) dA, and volume's is the symmetric part of
    /// ∫ φ ((d·n)(e·∇ψ) − (e·n)(d·∇ψ)) dA.
    pub fn hessian(&self, points: &[DVec3], directions: &[DVec3], monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        vectorised!(|simd| self.assemble(simd, points, Some(directions), monitor))
    }

    /// The Laplace–Beltrami stiffness ∫ ∇φ·∇ψ dA for each of a node's unknowns.
    pub fn stiffness(&self, points: &[DVec3], monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        vectorised!(|simd| self.assemble(simd, points, None, monitor))
    }

    /// Each unknown gets a left and a right row of terms, whose products add up to the matrix.
    #[inline(always)]
    fn assemble<S: Simd>(
        &self,
        simd: S,
        points: &[DVec3],
        directions: Option<&[DVec3]>,
        monitor: &Monitor,
    ) -> Result<Vec<f64>, SolveError> {
        let (mut values, mut local, mut frames) = (self.system.pattern.zeros(), Vec::new(), Vec::new());
        let [mut buffer, mut left, mut right, mut matrix] = [const { Vec::new() }; 4];
        let term_count = if directions.is_none() {
            2
        } else if self.pressure == 0.0 {
            6
        } else {
            12
        };
        for (index, patch) in self.tables.basis.patches.iter().enumerate() {
            monitor.check()?;
            let (rows, weights) =
                (self.tables.rows(simd, index, &mut buffer), S::as_simd_f64s(self.tables.weights(index)).0);
            let (length, unknowns, size) = (weights.len(), self.system.unknowns(index), patch.stencil.len());
            local.clear();
            local.extend(patch.stencil.iter().map(|&point| points[point]));
            frames.clear();
            for (k, &weight) in weights.iter().enumerate() {
                frames.push(Frames::new(simd, tangents(simd, rows, &local, length, k), weight));
            }
            let count = unknowns.rows.len().max(1).next_multiple_of(3);
            left.resize(count * term_count * length * S::F64_LANES, 0.0);
            right.resize(left.len(), 0.0);
            matrix.resize(count * count, 0.0);
            let sides = S::as_mut_simd_f64s(&mut left)
                .0
                .chunks_exact_mut(term_count * length)
                .zip(S::as_mut_simd_f64s(&mut right).0.chunks_exact_mut(term_count * length));
            for ((left, right), (&row, &number)) in sides.zip(unknowns.rows.iter().zip(&unknowns.numbers)) {
                let (own, direction) =
                    (&rows[row % size * 3 * length..][..3 * length], directions.map(|directions| directions[number]));
                for (k, frame) in frames.iter().enumerate() {
                    let shapes = [
                        Lanes::new(simd, own[k]),
                        Lanes::new(simd, own[length + k]),
                        Lanes::new(simd, own[2 * length + k]),
                    ];
                    self.write_terms(
                        simd,
                        frame,
                        shapes,
                        direction,
                        [&mut left[k * term_count..][..term_count], &mut right[k * term_count..][..term_count]],
                    );
                }
            }
            lower_products(simd, [&left, &right], count, &mut matrix);
            let couples_all = directions.is_some() || self.system.width == 1;
            unknowns.scatter(
                |a, b| {
                    if couples_all || unknowns.rows[a] / size == unknowns.rows[b] / size {
                        matrix[a * count + b]
                    } else {
                        0.0
                    }
                },
                &mut values,
            );
        }
        Ok(values)
    }

    /// A product of two different factors is written both ways round, so that the sum is symmetric.
    #[inline(always)]
    fn write_terms<S: Simd>(
        &self,
        simd: S,
        frame: &Frames<S>,
        [r, ru, rv]: [Lanes<S>; 3],
        direction: Option<DVec3>,
        [left, right]: [&mut [S::f64s]; 2],
    ) {
        macro_rules! set {
            ($($place:literal: $weight:expr, $a:expr, $b:expr;)+) => { $((left[$place], right[$place]) = (($weight * $a).value, $b.value);)+ };
        }
        let (g1, g2, plus) = (frame.along * ru, (frame.skew * ru).plus_product(frame.across, rv), frame.weight);
        let Some(direction) = direction else {
            set!(0: plus, g1, g1; 1: plus, g2, g2;);
            return;
        };
        let (direction, minus) = (Lanes::splat_vector(simd, direction), Lanes::splat(simd, 0.0) - plus);
        let (d1, d2, dn) =
            (dot(frame.axes[0], direction), dot(frame.axes[1], direction), dot(frame.axes[2], direction));
        let (n1, n2, a, b, c, d) = (dn * g1, dn * g2, d1 * g1, d2 * g2, d1 * g2, d2 * g1);
        set!(0: plus, n1, n1; 1: plus, n2, n2; 2: plus, a, b; 3: plus, b, a; 4: minus, c, d; 5: minus, d, c;);
        if left.len() > 6 {
            let half = Lanes::splat(simd, 0.5 * self.pressure);
            let (plus, minus, spread, r1, r2, rn) = (half * plus, half * minus, a + b, r * d1, r * d2, r * dn);
            set!(6: minus, rn, spread; 7: minus, spread, rn; 8: plus, r1, n1; 9: plus, n1, r1; 10: plus, r2, n2; 11: plus, n2, r2;);
        }
    }
}
