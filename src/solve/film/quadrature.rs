//! What the area and volume terms share: Gauss quadrature over the patches, on several samples at once.
//!
//! These loops are most of a solve. Nothing here or in those terms may call a closure or an iterator adaptor around
//! vector arithmetic: one that is not inlined loses the processor features, and is many times slower.

use crate::geometry::math::lanes::{LaneVector, Lanes, cross, dot, lower_products, plus_scaled, scaled, vectorised};
use crate::geometry::math::{Rule, parallel};
use crate::geometry::patch::LaneTables;
use crate::solve::optimise::{Assembler, MatrixPart, NodeSums, SolveFault, TermInput};
use glam::DVec3;
use pulp::Simd;
use std::ops::Range;

/// Keeps a sample with no area from dividing by zero. Its weight then vanishes.
pub const TINY: f64 = 1e-80;
/// The least number of samples along a whole surface. With fewer, a coarse net cheats between them; more readily so
/// if it is rational or its points may slide.
const LEAST_SAMPLES_PLAIN: usize = 10;
const LEAST_SAMPLES_OTHERWISE: usize = 16;
/// On a plain net of so many patches across, degree + 1 samples to a span are as good as degree + 2.
const FINE_PATCHES_ACROSS: usize = 8;

/// The basis functions at the Gauss nodes of every patch.
pub fn tables(assembler: &Assembler) -> LaneTables {
    let basis = &assembler.basis;
    let across = basis.patches.len().isqrt();
    let is_plain = assembler.unknown_count() == assembler.node_count() && basis.weights.is_none();
    let least = if is_plain { LEAST_SAMPLES_PLAIN } else { LEAST_SAMPLES_OTHERWISE } / across;
    let extra = if is_plain && across >= FINE_PATCHES_ACROSS { 1 } else { 2 };
    LaneTables::new(basis, |degree| Rule::gauss((degree + extra).max(least)))
}

/// x, xᵤ and xᵥ at the `k`th group of samples. `rows` are from [`LaneTables::rows`], each `length` groups long.
#[inline(always)]
pub fn tangents<S: Simd>(simd: S, rows: &[S::f64s], local: &[DVec3], length: usize, k: usize) -> [LaneVector<S>; 3] {
    let mut sums = [Lanes::splat_vector(simd, DVec3::ZERO); 3];
    for (own, &point) in rows.chunks_exact(3 * length).zip(local) {
        let point = Lanes::splat_vector(simd, point);
        for (row, sum) in sums.iter_mut().enumerate() {
            *sum = plus_scaled(*sum, point, Lanes::new(simd, own[row * length + k]));
        }
    }
    sums
}

/// Some of the patches, with the sums at the nodes that shape them.
pub struct Piece<'a> {
    pub patches: Range<usize>,
    /// The node that the sums begin with.
    pub first_node: usize,
    pub sums: &'a mut NodeSums,
}

/// Adds up a term's value and its `sums` over the assembler's pieces, side by side. Each takes one of the `outputs`.
pub fn add_up<T: Send>(
    input: &TermInput,
    sums: &mut NodeSums,
    outputs: Vec<T>,
    evaluate: impl Fn(Piece, T) -> Result<f64, SolveFault> + Sync,
) -> Result<f64, SolveFault> {
    let mut pieces: Vec<_> = input.assembler.pieces().into_iter().zip(outputs).collect();
    if pieces.len() == 1 {
        let (patches, output) = pieces.remove(0);
        return evaluate(Piece { patches, first_node: 0, sums }, output);
    }
    let parts = parallel::map(pieces, |(patches, output)| {
        let nodes = input.assembler.nodes_of(patches.clone());
        let mut own = NodeSums::zeros(nodes.len());
        (evaluate(Piece { patches, first_node: nodes.start, sums: &mut own }, output), nodes, own)
    });
    let mut total = 0.0;
    for (value, nodes, own) in parts {
        total += value?;
        for (place, node) in nodes.enumerate() {
            sums.gradient[node] += own.gradient[place];
            sums.normals[node] += own.normals[place];
        }
    }
    Ok(total)
}

/// The sum over the lanes.
#[inline(always)]
pub fn total<S: Simd>(vector: LaneVector<S>) -> DVec3 {
    DVec3::new(vector[0].sum(), vector[1].sum(), vector[2].sum())
}

/// A `TangentFrame` at a few samples: two tangents and the normal.
#[derive(Clone, Copy)]
struct LaneFrame<S: Simd> {
    axes: [LaneVector<S>; 3],
    /// The area that each sample stands for.
    area: Lanes<S>,
    along: Lanes<S>,
    skew: Lanes<S>,
    across: Lanes<S>,
}

impl<S: Simd> LaneFrame<S> {
    #[inline(always)]
    fn new(simd: S, [_, du, dv]: [LaneVector<S>; 3], weight: S::f64s) -> Self {
        let one = Lanes::splat(simd, 1.0);
        let tiny = Lanes::splat(simd, TINY);
        let area_vector = cross(du, dv);
        let element = (dot(area_vector, area_vector) + tiny).sqrt();
        let length = (dot(du, du) + tiny).sqrt();
        let along = one / length;
        let per_element = one / element;
        let first = scaled(du, along);
        let normal = scaled(area_vector, per_element);
        Self {
            axes: [first, cross(normal, first), normal],
            area: Lanes::new(simd, weight) * (element - tiny * per_element),
            along,
            skew: Lanes::splat(simd, 0.0) - dot(dv, first) * per_element,
            across: length * per_element,
        }
    }
}

/// One unknown at a few samples: the move φ d, with φ a basis function and d a unit direction.
#[derive(Clone, Copy)]
pub struct Move<S: Simd> {
    /// dA, and −dA.
    pub plus: Lanes<S>,
    pub minus: Lanes<S>,
    /// φ
    pub value: Lanes<S>,
    /// ∇φ, along the two tangents.
    pub gradient: [Lanes<S>; 2],
    /// d, along the two tangents and the normal.
    pub direction: LaneVector<S>,
}

/// A symmetric bilinear form ∫ Σₖ leftₖ(move) · rightₖ(other move). In that shape, one matrix product assembles a patch.
pub trait BilinearForm {
    /// The number of products in the sum.
    const PRODUCTS: usize;

    /// Writes one move's factors. `left` carries dA.
    fn write<S: Simd>(own: &Move<S>, left: &mut [S::f64s], right: &mut [S::f64s]);
}

/// Writes `place: weight, left, right;` rows of a [`BilinearForm`].
macro_rules! products {
    ($left:ident, $right:ident; $($place:literal: $weight:expr, $a:expr, $b:expr;)+) => {
        $(($left[$place], $right[$place]) = (($weight * $a).value, $b.value);)+
    };
}
pub(super) use products;

/// Adds the form's matrix, times the weight. With no `directions` the form is one of scalars, and couples each node's
/// first unknown with the others' first, its second with their second, and so on.
pub fn assemble<F: BilinearForm>(
    tables: &LaneTables,
    input: &TermInput,
    directions: Option<&[DVec3]>,
    matrix: &mut [f64],
) -> Result<(), SolveFault> {
    let add = |patches: Range<usize>, part: &mut MatrixPart| {
        vectorised!(|simd| add_patches::<_, F>(simd, tables, input, directions, patches.clone(), part))
    };
    input.assembler.add_in_pieces(matrix, add).into_iter().collect()
}

#[inline(always)]
fn add_patches<S: Simd, F: BilinearForm>(
    simd: S,
    tables: &LaneTables,
    input: &TermInput,
    directions: Option<&[DVec3]>,
    patches: Range<usize>,
    matrix: &mut MatrixPart,
) -> Result<(), SolveFault> {
    let mut local = Vec::new();
    let mut frames = Vec::new();
    let [mut buffer, mut left, mut right, mut block] = [const { Vec::new() }; 4];
    for index in patches {
        let patch = &tables.basis.patches[index];
        input.monitor.check()?;
        let rows = tables.rows(simd, index, &mut buffer);
        let weights = S::as_simd_f64s(tables.weights(index)).0;
        let length = weights.len();
        local.clear();
        local.extend(patch.stencil.iter().map(|&point| input.points[point]));
        frames.clear();
        for (k, &weight) in weights.iter().enumerate() {
            frames.push(LaneFrame::new(simd, tangents(simd, rows, &local, length, k), weight));
        }

        let unknowns = input.assembler.unknowns_of_patch(index);
        let count = unknowns.numbers.len().max(1).next_multiple_of(3);
        left.resize(count * F::PRODUCTS * length * S::F64_LANES, 0.0);
        right.resize(left.len(), 0.0);
        block.resize(count * count, 0.0);
        let lefts = S::as_mut_simd_f64s(&mut left).0.chunks_exact_mut(F::PRODUCTS * length);
        let rights = S::as_mut_simd_f64s(&mut right).0.chunks_exact_mut(F::PRODUCTS * length);
        for ((left, right), (&(place, _), &number)) in
            lefts.zip(rights).zip(unknowns.sources.iter().zip(&unknowns.numbers))
        {
            let shapes = &rows[place * 3 * length..][..3 * length];
            let direction = Lanes::splat_vector(simd, directions.map_or(DVec3::ZERO, |all| all[number]));
            for (k, frame) in frames.iter().enumerate() {
                let du = Lanes::new(simd, shapes[length + k]);
                let dv = Lanes::new(simd, shapes[2 * length + k]);
                let own = Move {
                    plus: frame.area,
                    minus: Lanes::splat(simd, 0.0) - frame.area,
                    value: Lanes::new(simd, shapes[k]),
                    gradient: [frame.along * du, (frame.skew * du).plus_product(frame.across, dv)],
                    direction: [
                        dot(frame.axes[0], direction),
                        dot(frame.axes[1], direction),
                        dot(frame.axes[2], direction),
                    ],
                };
                F::write(
                    &own,
                    &mut left[k * F::PRODUCTS..][..F::PRODUCTS],
                    &mut right[k * F::PRODUCTS..][..F::PRODUCTS],
                );
            }
        }
        lower_products(simd, [&left, &right], count, &mut block);
        let is_coupled = |a: usize, b: usize| directions.is_some() || unknowns.sources[a].1 == unknowns.sources[b].1;
        unknowns.add_entries(|a, b| if is_coupled(a, b) { input.weight * block[a * count + b] } else { 0.0 }, matrix);
    }
    Ok(())
}
