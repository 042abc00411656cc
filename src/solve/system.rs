use super::SolveError;
use crate::math::Pattern;
use crate::patch::{Basis, Edge};
use glam::DVec3;
use std::sync::Arc;

/// Past this many unknowns no numbering brings a net within the envelope method.
const MAX_UNKNOWNS_TO_RENUMBER: usize = 4000;

/// Numbers the unknowns of a basis, and knows where each patch's matrix goes in the whole.
///
/// Control points that are free to move are *nodes*; tied points share one. A node has `width`
/// unknowns. A patch's matrix runs over its stencil once for each of them.
pub struct System {
    pub pattern: Arc<Pattern>,
    pub width: usize,
    /// Each control point's node, unless it is held.
    pub nodes: Vec<Option<usize>>,
    pub node_count: usize,
    patches: Vec<Unknowns>,
}

/// The rows of a patch's matrix that stand for unknowns, in the order of those.
pub struct Unknowns {
    pub rows: Vec<usize>,
    pub numbers: Vec<usize>,
    /// The lower triangle of those rows, row by row.
    slots: Vec<u32>,
}

impl AsRef<[usize]> for Unknowns {
    fn as_ref(&self) -> &[usize] {
        &self.numbers
    }
}

/// The control points as a wave meets them that spreads from patch to patch.
fn breadth_first(basis: &Basis) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; basis.patches.len()]);
    for seed in basis.boundary().map(|(patch, _)| patch).take(1).chain(0..seen.len()) {
        let mut done = order.len();
        order.extend((!std::mem::replace(&mut seen[seed], true)).then_some(seed));
        while let Some(&own) = order.get(done) {
            let beside = basis.patches[own]
                .edges
                .into_iter()
                .filter_map(|edge| if let Edge::Seam { patch, .. } = edge { Some(patch) } else { None });
            order.extend(beside.filter(|&patch| !std::mem::replace(&mut seen[patch], true)));
            done += 1;
        }
    }
    order.into_iter().flat_map(|patch| basis.patches[patch].stencil.iter().copied()).collect()
}

impl System {
    pub fn new(basis: &Basis, held: &[bool], width: usize) -> Result<Self, SolveError> {
        let mut free = vec![false; held.len()];
        basis.patches.iter().flat_map(|patch| &patch.stencil).for_each(|&point| free[basis.leaders[point]] = true);
        (0..held.len()).filter(|&point| held[point]).for_each(|point| free[basis.leaders[point]] = false);
        let node_count = free.iter().filter(|&&free| free).count();
        let numbered = |order: Vec<usize>| {
            let (mut numbers, mut next) = (vec![None; held.len()], 0..);
            for leader in order.into_iter().map(|point| basis.leaders[point]).filter(|&leader| free[leader]) {
                numbers[leader] = numbers[leader].or_else(|| next.next());
            }
            let nodes: Vec<Option<usize>> = basis.leaders.iter().map(|&leader| numbers[leader]).collect();
            let patches: Vec<Unknowns> =
                basis.patches.iter().map(|patch| Unknowns::new(&patch.stencil, &nodes, width)).collect();
            (Pattern::envelope_share(node_count * width, &patches), nodes, patches)
        };
        let mut best = numbered((0..held.len()).collect());
        if best.0 > 0.1 && node_count * width <= MAX_UNKNOWNS_TO_RENUMBER {
            best = Some(numbered(breadth_first(basis))).filter(|other| other.0 < best.0).unwrap_or(best);
        }
        let (_, nodes, mut patches) = best;
        let too_large = || SolveError::Unsuitable("the net is too large to solve in memory".into());
        let pattern = Arc::new(Pattern::of_groups(node_count * width, &patches).ok_or_else(too_large)?);
        for own in &mut patches {
            own.slots.reserve_exact(own.numbers.len() * (own.numbers.len() + 1) / 2);
            pattern.extend_with_slots(&own.numbers, &mut own.slots);
        }
        Ok(Self { pattern, width, nodes, node_count, patches })
    }

    pub fn unknowns(&self, patch: usize) -> &Unknowns {
        &self.patches[patch]
    }

    /// The points, each free one shifted by what `shift` gives for its node.
    pub fn moved(&self, points: &[DVec3], shift: impl Fn(usize) -> DVec3) -> Vec<DVec3> {
        points.iter().zip(&self.nodes).map(|(&point, node)| node.map_or(point, |node| point + shift(node))).collect()
    }

    /// Adds a patch's whole symmetric matrix to the `values` of the whole.
    pub fn scatter(&self, patch: usize, matrix: &[f64], values: &mut [f64]) {
        let (own, size) = (&self.patches[patch], matrix.len().isqrt());
        own.scatter(|a, b| matrix[own.rows[a] * size + own.rows[b]], values);
    }
}

impl Unknowns {
    fn new(stencil: &[usize], nodes: &[Option<usize>], width: usize) -> Self {
        let mut pairs = Vec::with_capacity(width * stencil.len());
        for (local, node) in stencil.iter().enumerate().filter_map(|(local, &point)| Some((local, nodes[point]?))) {
            pairs.extend((0..width).map(|k| (node * width + k, k * stencil.len() + local)));
        }
        pairs.sort_unstable();
        let (numbers, rows) = pairs.into_iter().unzip();
        Self { rows, numbers, slots: Vec::new() }
    }

    /// `entry` is asked for the lower triangle, by places in [`Self::rows`].
    #[inline(always)]
    pub fn scatter(&self, entry: impl Fn(usize, usize) -> f64, values: &mut [f64]) {
        let mut slots = &self.slots[..];
        for (a, &number) in self.numbers.iter().enumerate() {
            for (b, &slot) in slots[..=a].iter().enumerate() {
                // Two tied points meet on the diagonal, from both triangles.
                values[slot as usize] +=
                    if b < a && self.numbers[b] == number { 2.0 * entry(a, b) } else { entry(a, b) };
            }
            slots = &slots[a + 1..];
        }
    }
}
