//! The cotangent Laplacian of a draft mesh: (L f)ᵢ = Σⱼ wᵢⱼ (fᵢ − fⱼ), where wᵢⱼ is half the sum of the cotangents of the
//! two angles that face the edge.

use super::mesh::DraftMesh;
use crate::geometry::math::{Cholesky, SparsityPattern};
use std::sync::Arc;

/// L, factored for some of the vertices. The others are held at zero.
pub struct Laplacian {
    /// Each vertex's unknown. Vertices may share one.
    unknowns: Vec<Option<usize>>,
    count: usize,
    factor: Cholesky,
}

/// Each half-edge's share of its edge's weight.
pub fn weights(mesh: &DraftMesh) -> Vec<f64> {
    mesh.edges().map(|edge| 0.5 * mesh.cotangent(edge)).collect()
}

impl Laplacian {
    /// With an unknown for each vertex that `is_free`.
    pub fn of_free(mesh: &DraftMesh, weights: &[f64], is_free: impl Fn(usize) -> bool) -> Option<Self> {
        Self::new(mesh, weights, number(mesh, is_free))
    }

    pub fn new(mesh: &DraftMesh, weights: &[f64], unknowns: Vec<Option<usize>>) -> Option<Self> {
        let count = unknowns.iter().flatten().max().map_or(0, |last| last + 1);
        let mut pairs = Vec::new();
        let mut couplings = Vec::new();
        let mut diagonal = vec![0.0; count];
        for edge in mesh.edges().filter(|&edge| mesh.is_first(edge)) {
            let weight = weights[edge] + mesh.twins[edge].map_or(0.0, |twin| weights[twin]);
            let [from, to] = mesh.ends(edge).map(|vertex| unknowns[vertex]);
            if from == to {
                continue;
            }
            for unknown in [from, to].into_iter().flatten() {
                diagonal[unknown] += weight;
            }
            if let (Some(from), Some(to)) = (from, to) {
                pairs.push([from.min(to), from.max(to)]);
                couplings.push(weight);
            }
        }
        let pattern = Arc::new(SparsityPattern::of_groups(count, &pairs)?);
        let mut values = pattern.zeros();
        let mut slots = Vec::new();
        for (pair, weight) in pairs.iter().zip(couplings) {
            slots.clear();
            pattern.extend_with_slots(pair, &mut slots);
            values[slots[1] as usize] -= weight;
        }
        for (unknown, sum) in diagonal.into_iter().enumerate() {
            values[pattern.diagonal_slot(unknown)] = sum;
        }
        Some(Self { unknowns, count, factor: Cholesky::new(&pattern, &values)? })
    }

    /// The f for which L f is the `load`, at each vertex.
    pub fn solve(&self, load: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut side = vec![0.0; self.count];
        for (vertex, unknown) in self.unknowns.iter().enumerate() {
            if let Some(unknown) = *unknown {
                side[unknown] += load(vertex);
            }
        }
        self.factor.solve(&mut side);
        self.unknowns.iter().map(|unknown| unknown.map_or(0.0, |unknown| side[unknown])).collect()
    }
}

/// Counts through the vertices that are free.
pub fn number(mesh: &DraftMesh, is_free: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
    let mut unknowns = vec![None; mesh.vertices.len()];
    for (unknown, vertex) in (0..mesh.vertices.len()).filter(|&vertex| is_free(vertex)).enumerate() {
        unknowns[vertex] = Some(unknown);
    }
    unknowns
}
