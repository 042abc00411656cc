//! Numbers the unknowns, and adds each patch's matrix into the sparse matrix of the whole.
//!
//! A control point that may move is a *node*. Points that are tied, as across a closed seam or along an edge that two
//! surfaces share, are one node. A node has one unknown for each direction that is open to it.
//!
//! Further points may follow those of the surfaces, such as the ends of bars. An *element* lists the points that one such
//! thing couples, and is numbered after the patches.

use super::constraints::{Constraints, Freedom};
use super::error::SolveFault;
use crate::geometry::math::breadth_first;
use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::math::{SparsityPattern, UnionFind};
use crate::geometry::patch::{Basis, Edge};
use crate::geometry::surface::Surface;
use glam::DVec3;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// Past this many unknowns no numbering brings a net within the envelope method.
const MAX_UNKNOWNS_TO_RENUMBER: usize = 4000;
/// Under this share of the envelope method's limit, renumbering costs more than it can save.
const LEAST_COST_TO_RENUMBER: f64 = 0.1;

pub struct Assembler {
    /// The patches of all the surfaces, one after another.
    pub basis: Arc<Basis>,
    pub pattern: Arc<SparsityPattern>,
    /// Each control point's node, unless it is held.
    pub nodes: Vec<Option<usize>>,
    /// Each node's freedom.
    pub freedoms: Vec<Freedom>,
    /// Each node's first unknown, and then the number of unknowns.
    starts: Vec<usize>,
    patches: Vec<PatchUnknowns>,
}

/// The unknowns that shape one patch, in rising order.
pub struct PatchUnknowns {
    pub numbers: Vec<usize>,
    /// For each, its point's place in the patch's stencil, and which of that point's directions it is.
    pub sources: Vec<(usize, usize)>,
    /// Where the lower triangle of the patch's matrix goes among the values of the whole, row by row.
    slots: Vec<u32>,
}

/// A matrix's values from one slot on: those that some patches add to.
pub struct MatrixPart<'a> {
    first_slot: usize,
    values: &'a mut [f64],
}

impl<'a> MatrixPart<'a> {
    pub fn whole(values: &'a mut [f64]) -> Self {
        Self { first_slot: 0, values }
    }
}

/// One order of the nodes.
struct Numbering {
    nodes: Vec<Option<usize>>,
    freedoms: Vec<Freedom>,
    starts: Vec<usize>,
    patches: Vec<PatchUnknowns>,
}

impl Assembler {
    /// The unknowns are the moves along each node's directions. Boundary points of different surfaces that stand at
    /// exactly one place are tied.
    pub fn new(surfaces: &[&Surface], elements: &[Vec<usize>], constraints: &Constraints) -> Result<Self, SolveFault> {
        Self::with_widths(joined(surfaces), elements, constraints, Freedom::direction_count)
    }

    /// Every node gets `width` unknowns, whose meaning is the caller's: one scalar, say, or a point and its weight.
    pub fn with_width(basis: &Arc<Basis>, constraints: &Constraints, width: usize) -> Result<Self, SolveFault> {
        Self::with_widths(basis.clone(), &[], constraints, |_| width)
    }

    fn with_widths(
        basis: Arc<Basis>,
        elements: &[Vec<usize>],
        constraints: &Constraints,
        width: impl Fn(Freedom) -> usize,
    ) -> Result<Self, SolveFault> {
        let leaders: Vec<usize> =
            basis.leaders.iter().copied().chain(basis.leaders.len()..constraints.0.len()).collect();
        let stencils: Vec<&[usize]> =
            basis.patches.iter().map(|patch| &patch.stencil[..]).chain(elements.iter().map(Vec::as_slice)).collect();
        // A group of tied points stays if any of them is held, or if none shapes a patch or an element.
        let mut of_leader = vec![Freedom::Held; leaders.len()];
        for &point in stencils.iter().copied().flatten() {
            of_leader[leaders[point]] = constraints.0[leaders[point]];
        }
        for (point, &leader) in leaders.iter().enumerate() {
            if constraints.is_held(point) {
                of_leader[leader] = Freedom::Held;
            }
        }

        let mut best = Numbering::new(&leaders, &stencils, &of_leader, 0..leaders.len(), &width);
        let count = best.starts[best.freedoms.len()];
        if count <= MAX_UNKNOWNS_TO_RENUMBER && best.cost() > LEAST_COST_TO_RENUMBER {
            let other = Numbering::new(
                &leaders,
                &stencils,
                &of_leader,
                points_by_wave(&basis).into_iter().chain(0..leaders.len()),
                &width,
            );
            if other.cost() < best.cost() {
                best = other;
            }
        }

        let Numbering { nodes, freedoms, starts, mut patches } = best;
        let too_large = || SolveFault::Unsuitable("the net is too large to solve in memory".into());
        let pattern = if basis.patches.is_empty() {
            SparsityPattern::of_elements(count, &patches)
        } else {
            SparsityPattern::of_groups(count, &patches)
        };
        let pattern = Arc::new(pattern.ok_or_else(too_large)?);
        let lengths = parallel::ranges(patches.len(), PATCHES_TO_A_PIECE).into_iter().map(|range| range.len());
        parallel::map(parallel::split(&mut patches, lengths), |piece| {
            for own in piece {
                own.slots.reserve_exact(own.numbers.len() * (own.numbers.len() + 1) / 2);
                pattern.extend_with_slots(&own.numbers, &mut own.slots);
            }
        });
        Ok(Self { basis, pattern, nodes, freedoms, starts, patches })
    }

    pub fn node_count(&self) -> usize {
        self.freedoms.len()
    }

    pub fn unknown_count(&self) -> usize {
        self.starts[self.node_count()]
    }

    pub fn unknowns_of_node(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// How many entries the patches' matrices have together.
    pub fn entry_count(&self) -> usize {
        self.patches.iter().map(|patch| patch.slots.len()).sum()
    }

    /// Of a patch, or of an element.
    pub fn unknowns_of_patch(&self, patch: usize) -> &PatchUnknowns {
        &self.patches[patch]
    }

    /// The points, each free one shifted by what `shift` gives for its node.
    pub fn moved(&self, points: &[DVec3], shift: impl Fn(usize) -> DVec3) -> Vec<DVec3> {
        points.iter().zip(&self.nodes).map(|(&point, node)| node.map_or(point, |node| point + shift(node))).collect()
    }

    /// The patches, in the pieces that threads share.
    pub fn pieces(&self) -> Vec<Range<usize>> {
        parallel::few_ranges(self.basis.patches.len(), PATCHES_TO_A_PIECE)
    }

    /// The nodes from the first to the last that shape these patches.
    pub fn nodes_of(&self, patches: Range<usize>) -> Range<usize> {
        let points = self.basis.patches[patches].iter().flat_map(|patch| &patch.stencil);
        parallel::spanning(points.filter_map(|&point| self.nodes[point]))
    }

    /// Has `add` add the matrices of each piece of the patches, side by side.
    pub fn add_in_pieces<T: Send>(
        &self,
        matrix: &mut [f64],
        add: impl Fn(Range<usize>, &mut MatrixPart) -> T + Sync,
    ) -> Vec<T> {
        let slots_of = |patches: Range<usize>| {
            let ends = self.patches[patches].iter().flat_map(|own| [own.slots.first(), own.slots.last()]);
            parallel::spanning(ends.flatten().map(|&slot| slot as usize))
        };
        parallel::add_up(matrix, self.pieces(), slots_of, |patches, first_slot, values| {
            add(patches, &mut MatrixPart { first_slot, values })
        })
    }

    /// Adds a symmetric matrix that runs over a patch's whole stencil, once for each of a node's unknowns.
    pub fn add_stencil_matrix(&self, patch: usize, matrix: &[f64], values: &mut MatrixPart) {
        let own = &self.patches[patch];
        let size = matrix.len().isqrt();
        let stencil_size = self.basis.patches[patch].stencil.len();
        let row = |unknown: usize| own.sources[unknown].1 * stencil_size + own.sources[unknown].0;
        own.add_entries(|a, b| matrix[row(a) * size + row(b)], values);
    }
}

impl Numbering {
    /// Numbers the nodes as they first come in `order`, a list of points.
    fn new(
        leaders: &[usize],
        stencils: &[&[usize]],
        of_leader: &[Freedom],
        order: impl IntoIterator<Item = usize>,
        width: &impl Fn(Freedom) -> usize,
    ) -> Self {
        let mut numbers = vec![None; of_leader.len()];
        let mut freedoms = Vec::new();
        let mut starts = vec![0];
        for point in order {
            let leader = leaders[point];
            if of_leader[leader] != Freedom::Held && numbers[leader].is_none() {
                numbers[leader] = Some(freedoms.len());
                starts.push(starts[freedoms.len()] + width(of_leader[leader]));
                freedoms.push(of_leader[leader]);
            }
        }
        let nodes: Vec<Option<usize>> = leaders.iter().map(|&leader| numbers[leader]).collect();
        let patches =
            parallel::each(stencils, PATCHES_TO_A_PIECE, |stencil| PatchUnknowns::new(stencil, &nodes, &starts));
        Self { nodes, freedoms, starts, patches }
    }

    /// What factorising would cost, as a share of the envelope method's limit.
    fn cost(&self) -> f64 {
        SparsityPattern::envelope_share(self.starts[self.freedoms.len()], &self.patches)
    }
}

impl PatchUnknowns {
    fn new(stencil: &[usize], nodes: &[Option<usize>], starts: &[usize]) -> Self {
        let mut pairs = Vec::with_capacity(stencil.len());
        for (local, &point) in stencil.iter().enumerate() {
            if let Some(node) = nodes[point] {
                pairs.extend((starts[node]..starts[node + 1]).map(|number| (number, (local, number - starts[node]))));
            }
        }
        pairs.sort_unstable();
        let (numbers, sources) = pairs.into_iter().unzip();
        Self { numbers, sources, slots: Vec::new() }
    }

    /// Adds a symmetric matrix over these unknowns. `entry` is asked for the lower triangle.
    #[inline(always)]
    pub fn add_entries(&self, entry: impl Fn(usize, usize) -> f64, part: &mut MatrixPart) {
        let mut slots = &self.slots[..];
        for (a, &number) in self.numbers.iter().enumerate() {
            for (b, &slot) in slots[..=a].iter().enumerate() {
                // Two tied points meet on the diagonal, from both triangles.
                part.values[slot as usize - part.first_slot] +=
                    if b < a && self.numbers[b] == number { 2.0 * entry(a, b) } else { entry(a, b) };
            }
            slots = &slots[a + 1..];
        }
    }
}

impl AsRef<[usize]> for PatchUnknowns {
    fn as_ref(&self) -> &[usize] {
        &self.numbers
    }
}

/// Several surfaces are one basis with more patches, so no term needs to know how many there are.
fn joined(surfaces: &[&Surface]) -> Arc<Basis> {
    if let [single] = surfaces {
        return single.basis().clone();
    }
    let mut patches = Vec::new();
    let mut weights = Vec::new();
    let mut ties = UnionFind::new(surfaces.iter().map(|surface| surface.points().len()).sum());
    let mut earlier_boundaries = HashMap::new();
    for surface in surfaces {
        let basis = surface.basis();
        let first_point = weights.len();
        let first_patch = patches.len();
        for mut patch in basis.patches.iter().cloned() {
            for point in &mut patch.stencil {
                *point += first_point;
            }
            for edge in &mut patch.edges {
                if let Edge::Seam { patch: other, .. } = edge {
                    *other += first_patch;
                }
            }
            patches.push(patch);
        }
        let mut own_boundary = Vec::new();
        for (point, is_on_boundary) in basis.boundary_points(0).into_iter().enumerate() {
            weights.push(basis.weights.as_ref().map_or(1.0, |weight| weight[point]));
            ties.join(first_point + point, first_point + basis.leaders[point]);
            if is_on_boundary {
                // Adding zero makes −0 and 0 one key.
                let place = (surface.points()[point] + 0.0).to_array().map(f64::to_bits);
                if let Some(&other) = earlier_boundaries.get(&place) {
                    ties.join(first_point + point, other);
                }
                own_boundary.push((place, first_point + point));
            }
        }
        earlier_boundaries.extend(own_boundary);
    }
    let is_rational = surfaces.iter().any(|surface| surface.basis().weights.is_some());
    Arc::new(Basis { patches, weights: is_rational.then_some(weights), leaders: ties.into_leaders() })
}

/// The control points as a wave meets them that spreads from patch to patch: the Cuthill–McKee order, which keeps
/// the matrix's entries near its diagonal.
fn points_by_wave(basis: &Basis) -> Vec<usize> {
    let count = basis.patches.len();
    let on_boundary = basis.boundary().next().map(|(patch, _)| patch);
    let neighbours = |own: usize| {
        basis.patches[own].edges.into_iter().filter_map(|edge| match edge {
            Edge::Seam { patch, .. } => Some(patch),
            _ => None,
        })
    };
    let order = breadth_first(count, on_boundary.into_iter().chain(0..count), neighbours);
    order.into_iter().flat_map(|patch| basis.patches[patch].stencil.iter().copied()).collect()
}
