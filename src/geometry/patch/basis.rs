use super::{BezierPatch, Side};
use glam::{DVec2, DVec3, DVec4};
use std::sync::Arc;

/// The map from a patch's control values to its Bézier coefficients: one row to a coefficient.
/// Patches with equal maps share them.
#[derive(Clone, Debug)]
pub enum Extraction {
    /// The Kronecker product of a square matrix for each axis.
    Tensor([Arc<[f64]>; 2]),
    Dense(Arc<[f64]>),
}

/// What lies across one side of a patch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Boundary,
    /// The side is one inner point of the surface.
    Pole,
    Seam {
        patch: usize,
        side: Side,
    },
}

/// A four-sided piece of a surface, without its geometry.
#[derive(Clone, Debug)]
pub struct Patch {
    pub degree: [usize; 2],
    /// The control points that shape it.
    pub stencil: Vec<usize>,
    pub extraction: Extraction,
    pub edges: [Edge; 4],
    /// The surface's own parameters at the patch's corners, counter-clockwise; bilinear between.
    pub chart: [DVec2; 4],
}

impl Patch {
    /// The share of the stencil's entry `local` in a Bézier coefficient.
    pub fn share(&self, coefficient: usize, local: usize) -> f64 {
        let [rows, columns] = self.degree.map(|degree| degree + 1);
        match &self.extraction {
            Extraction::Tensor([u, v]) => {
                u[coefficient / columns * rows + local / columns] * v[coefficient % columns * columns + local % columns]
            }
            Extraction::Dense(matrix) => matrix[coefficient * self.stencil.len() + local],
        }
    }

    pub fn chart_at(&self, at: DVec2) -> DVec2 {
        let [a, b, c, d] = self.chart;
        a.lerp(b, at.x).lerp(d.lerp(c, at.x), at.y)
    }

    fn extract(&self, values: &[DVec4]) -> Vec<DVec4> {
        let [rows, columns] = self.degree.map(|degree| degree + 1);
        let combine = |shares: &[f64], values: &[DVec4], stride: usize| {
            shares.iter().enumerate().map(|(k, &share)| share * values[k * stride]).sum::<DVec4>()
        };
        match &self.extraction {
            Extraction::Tensor([u, v]) => {
                let mut half = Vec::with_capacity(values.len());
                for row in values.chunks_exact(columns) {
                    half.extend(v.chunks_exact(columns).map(|shares| combine(shares, row, 1)));
                }
                let mut full = Vec::with_capacity(values.len());
                for shares in u.chunks_exact(rows) {
                    full.extend((0..columns).map(|column| combine(shares, &half[column..], columns)));
                }
                full
            }
            Extraction::Dense(matrix) => {
                matrix.chunks_exact(values.len()).map(|shares| combine(shares, values, 1)).collect()
            }
        }
    }
}

/// All that a surface is, apart from where its control points stand.
#[derive(Clone, Debug)]
pub struct Basis {
    pub patches: Vec<Patch>,
    /// A weight for each control point. `None` means that the basis functions are polynomial.
    pub weights: Option<Vec<f64>>,
    /// For each control point, the first of those that must stay with it, as at a closed seam.
    pub leaders: Vec<usize>,
}

impl Basis {
    pub fn bezier(&self, patch: &Patch, points: &[DVec3]) -> BezierPatch {
        let origin = points[patch.stencil[0]];
        let weighted =
            |&index: &usize| (points[index] - origin).extend(1.0) * self.weights.as_ref().map_or(1.0, |w| w[index]);
        let values: Vec<DVec4> = patch.stencil.iter().map(weighted).collect();
        BezierPatch::new(patch.degree, origin, patch.extract(&values))
    }

    /// Each patch side that lies on the boundary.
    pub fn boundary(&self) -> impl Iterator<Item = (usize, Side)> + '_ {
        self.sides().filter(|&(_, _, edge)| edge == Edge::Boundary).map(|(patch, side, _)| (patch, side))
    }

    /// The boundary's patch sides, loop by loop and in order.
    pub fn boundary_loops(&self) -> Vec<Vec<(usize, Side)>> {
        let (mut seen, mut loops) = (vec![[false; 4]; self.patches.len()], Vec::new());
        for (mut patch, mut side) in self.boundary() {
            let mut sides = Vec::new();
            while !std::mem::replace(&mut seen[patch][side as usize], true) {
                match self.patches[patch].edges[side as usize] {
                    Edge::Seam { patch: other, side: far } => (patch, side) = (other, far),
                    Edge::Boundary => sides.push((patch, side)),
                    Edge::Pole => {}
                }
                side = Side::ALL[(side as usize + 1) % 4];
            }
            loops.extend((!sides.is_empty()).then_some(sides));
        }
        loops
    }

    /// Each inner seam, once.
    pub fn seams(&self) -> impl Iterator<Item = [(usize, Side); 2]> + '_ {
        self.sides().filter_map(|(own, own_side, edge)| match edge {
            Edge::Seam { patch, side } if (own, own_side as u8) < (patch, side as u8) => {
                Some([(own, own_side), (patch, side)])
            }
            _ => None,
        })
    }

    fn sides(&self) -> impl Iterator<Item = (usize, Side, Edge)> + '_ {
        let patches = self.patches.iter().enumerate();
        patches.flat_map(|(index, patch)| Side::ALL.map(|side| (index, side, patch.edges[side as usize])))
    }

    /// The [`Self::boundary_points`] and the `locked` ones, with those tied to them.
    pub fn held_points(&self, order: usize, locked: &[usize]) -> Vec<bool> {
        let mut held = self.boundary_points(order);
        locked.iter().filter_map(|&point| self.leaders.get(point)).for_each(|&leader| held[leader] = true);
        self.leaders.iter().map(|&leader| held[leader]).collect()
    }

    /// Which control points shape the boundary (`order` 0), or also its derivatives up to `order`.
    pub fn boundary_points(&self, order: usize) -> Vec<bool> {
        let mut shapes_boundary = vec![false; self.leaders.len()];
        for (index, side) in self.boundary() {
            let patch = &self.patches[index];
            let depths = 0..=order.min(patch.degree[1 - side.axis()]);
            for coefficient in depths.flat_map(|depth| side.row(patch.degree, depth)) {
                for (local, &point) in patch.stencil.iter().enumerate() {
                    let known = &mut shapes_boundary[self.leaders[point]];
                    *known = *known || patch.share(coefficient, local).abs() > 1e-13;
                }
            }
        }
        self.leaders.iter().map(|&leader| shapes_boundary[leader]).collect()
    }
}
