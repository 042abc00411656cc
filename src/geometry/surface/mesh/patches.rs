//! Turns a cage into patches.

use super::bicubic::{self, BLOCK_PLACES};
use super::blend::Blend;
use super::bumps;
use super::cap::Cap;
use super::subdivision::{Subdivision, child_region, descendant_cell};
use crate::geometry::patch::{Edge, Extraction, Patch, Side};
use crate::geometry::spline::bernstein;
use crate::geometry::surface::{Cage, MeshNet, Scheme};
use glam::dvec2;
use std::collections::HashMap;
use std::sync::Arc;

/// With `is_split`, the patches stand on the faces of one subdivision step.
pub fn build(net: &MeshNet, is_split: bool) -> Vec<Patch> {
    let step = is_split.then(|| Subdivision::of(&net.cage));
    let cage = step.as_ref().map_or(&net.cage, |step| &step.cage);
    let needs_cap =
        |&vertex: &usize| net.scheme == Scheme::Smooth && cage.valence(vertex) > 1 && !cage.is_regular(vertex);
    let opening =
        |vertex: usize| cage.is_on_boundary(vertex).then(|| net.openings.get(&vertex).copied().unwrap_or(180));
    let caps = (0..cage.vertex_count())
        .filter(needs_cap)
        .map(|vertex| (vertex, Cap::new(cage, vertex, opening(vertex))))
        .collect();
    let mut builder = Builder {
        cage,
        scheme: net.scheme,
        caps,
        blends: step.as_ref().map(|step| &step.blends[..]),
        shared: HashMap::new(),
    };
    let depth = nesting_depth(cage);
    let patch = |face: usize| {
        let (degree, stencil, extraction) =
            if step.is_none() && cage.face(face).iter().all(|&vertex| cage.is_regular(vertex)) {
                let (stencil, extraction) = bicubic::regular_patch(cage, face);
                (3, stencil, extraction)
            } else {
                builder.general_patch(face)
            };
        let [[u0, u1], [v0, v1]] =
            if step.is_some() { child_region(&net.cage, face) } else { nested_region(face, depth) };
        let chart = [dvec2(u0, v0), dvec2(u1, v0), dvec2(u1, v1), dvec2(u0, v1)];
        Patch { degree: [degree; 2], stencil, extraction, edges: edges_of(cage, face), chart }
    };
    (0..cage.face_count()).map(patch).collect()
}

/// What lies across each side of a quad.
pub fn edges_of(cage: &Cage, face: usize) -> [Edge; 4] {
    let seam = |twin: usize| Edge::Seam { patch: twin / 4, side: Side::ALL[twin % 4] };
    std::array::from_fn(|side| cage.twin(4 * face + side).map_or(Edge::Boundary, seam))
}

/// How many subdivision steps to look back for charts, so that
/// a fine film shows the isoparametric lines of a coarse one.
fn nesting_depth(cage: &Cage) -> u32 {
    const FEW_FACES: usize = 300;
    let corner = |group: usize, depth: u32, corner: usize| {
        cage.face((group << (2 * depth)) + corner * ((1 << (2 * depth)) - 1) / 3)[corner]
    };
    let nests = |depth: &u32| {
        let groups = cage.face_count() >> (2 * depth);
        let shares_centre =
            |first: usize| (1..4).all(|k| corner(first + k, *depth, (k + 2) % 4) == corner(first, *depth, 2));
        groups > FEW_FACES && groups.is_multiple_of(4) && (0..groups).step_by(4).all(shares_centre)
    };
    (0..).take_while(nests).count() as u32
}

fn nested_region(face: usize, depth: u32) -> [[f64; 2]; 2] {
    descendant_cell(face, depth).map(|cell| [cell, cell + 1].map(|line| line as f64 / f64::from(1 << depth)))
}

struct Builder<'a> {
    cage: &'a Cage,
    scheme: Scheme,
    caps: HashMap<usize, Cap>,
    /// The quad cage's vertices as blends of the control points, if the two differ.
    blends: Option<&'a [Blend]>,
    /// Equal maps are stored, and later tabulated, once.
    shared: HashMap<Vec<i64>, Arc<[f64]>>,
}

/// A patch's map while it is gathered: the coefficients' shares of each vertex met so far.
#[derive(Default)]
struct Columns {
    vertices: Vec<usize>,
    shares: Vec<[f64; 36]>,
}

impl Columns {
    fn of(&mut self, vertex: usize) -> &mut [f64; 36] {
        let index = self.vertices.iter().position(|&own| own == vertex).unwrap_or_else(|| {
            self.vertices.push(vertex);
            self.shares.push([0.0; 36]);
            self.vertices.len() - 1
        });
        &mut self.shares[index]
    }

    fn add(&mut self, coefficient: usize, blend: &Blend, factor: f64) {
        blend.iter().for_each(|&(vertex, share)| self.of(vertex)[coefficient] += factor * share);
    }

    fn raise_to_biquintic(&mut self) {
        let rise: [[f64; 4]; 6] =
            std::array::from_fn(|to| std::array::from_fn(|from| bernstein::elevation(3, 5, from, to)));
        for shares in &mut self.shares {
            let half: [f64; 24] = std::array::from_fn(|k| (0..4).map(|j| rise[k % 6][j] * shares[k / 6 * 4 + j]).sum());
            *shares = std::array::from_fn(|k| (0..4).map(|i| rise[k / 6][i] * half[6 * i + k % 6]).sum());
        }
    }

    fn substitute(&self, blends: &[Blend]) -> Self {
        let mut columns = Self::default();
        for (&vertex, shares) in self.vertices.iter().zip(&self.shares) {
            for &(point, factor) in &blends[vertex] {
                columns.of(point).iter_mut().zip(shares).for_each(|(sum, share)| *sum += factor * share);
            }
        }
        columns
    }
}

impl Builder<'_> {
    fn general_patch(&mut self, face: usize) -> (usize, Vec<usize>, Extraction) {
        let (cage, mut columns) = (self.cage, Columns::default());
        let corners = || Side::ALL.into_iter().zip(cage.half_edges(face));
        for (side, edge) in corners() {
            let vertex = cage.origin(edge);
            let has_bumps =
                self.scheme == Scheme::RationalBicubic && !cage.is_regular(vertex) && !cage.is_on_boundary(vertex);
            let block = if has_bumps { bumps::corner_block(cage, edge) } else { bicubic::corner_block(cage, edge) };
            for (blend, [along, depth]) in block.iter().zip(BLOCK_PLACES) {
                columns.add(side.coefficient([3, 3], along, depth), blend, 1.0);
            }
        }
        let degree = if cage.face(face).iter().any(|vertex| self.caps.contains_key(vertex)) { 5 } else { 3 };
        if degree == 5 {
            columns.raise_to_biquintic();
        }
        for (side, edge) in corners() {
            if let Some(cap) = self.caps.get(&cage.origin(edge)) {
                cap.correction(edge, |[along, depth], blend, factor| {
                    columns.add(side.coefficient([5, 5], along, depth), blend, factor)
                });
            }
        }
        if let Some(blends) = self.blends {
            columns = columns.substitute(blends);
        }
        let matrix: Vec<f64> = (0..(degree + 1) * (degree + 1))
            .flat_map(|row| columns.shares.iter().map(move |shares| shares[row]))
            .collect();
        let key = matrix.iter().map(|share| (share * 1e14).round() as i64).collect();
        (degree, columns.vertices, Extraction::Dense(self.shared.entry(key).or_insert_with(|| matrix.into()).clone()))
    }
}
