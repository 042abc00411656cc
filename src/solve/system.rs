use super::SolveError;
use crate::math::Pattern;
use crate::patch::Basis;
use std::sync::Arc;

const UNUSED: u32 = u32::MAX;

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
    slots: Vec<Vec<u32>>,
}

impl System {
    pub fn new(basis: &Basis, held: &[bool], width: usize) -> Result<Self, SolveError> {
        let mut free = vec![false; held.len()];
        for &point in basis.patches.iter().flat_map(|patch| &patch.stencil) {
            free[basis.leaders[point]] = true;
        }
        for point in (0..held.len()).filter(|&point| held[point]) {
            free[basis.leaders[point]] = false;
        }
        let (mut nodes, mut node_count) = (vec![None; held.len()], 0);
        for (point, &leader) in basis.leaders.iter().enumerate() {
            if free[point] {
                nodes[point] = Some(node_count);
                node_count += 1;
            }
            nodes[point] = nodes[leader];
        }
        let unknowns = |stencil: &[usize]| -> Vec<Option<usize>> {
            (0..width).flat_map(|k| stencil.iter().map(move |&point| (point, k))).map(|(point, k)| nodes[point].map(|node| node * width + k)).collect()
        };
        let groups: Vec<Vec<usize>> = basis.patches.iter().map(|patch| unknowns(&patch.stencil).into_iter().flatten().collect()).collect();
        let too_large = || SolveError::Unsuitable("the net is too large to solve in memory".into());
        let pattern = Arc::new(Pattern::of_groups(node_count * width, &groups).ok_or_else(too_large)?);
        let slots_of = |unknowns: Vec<Option<usize>>| {
            let slot = |row: Option<usize>, column: Option<usize>| row.zip(column).filter(|(row, column)| row <= column).and_then(|(row, column)| pattern.slot(row, column));
            unknowns.iter().flat_map(|&column| unknowns.iter().map(move |&row| slot(row, column).map_or(UNUSED, |slot| slot as u32))).collect()
        };
        let slots = basis.patches.iter().map(|patch| slots_of(unknowns(&patch.stencil))).collect();
        Ok(Self { pattern, width, nodes, node_count, slots })
    }

    /// Adds a patch's symmetric matrix to the `values` of the whole.
    #[inline(always)]
    pub fn scatter(&self, patch: usize, matrix: &[f64], values: &mut [f64]) {
        for (&slot, entry) in self.slots[patch].iter().zip(matrix) {
            if slot != UNUSED {
                values[slot as usize] += entry;
            }
        }
    }
}
