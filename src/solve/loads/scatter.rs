//! Adds what the terms find for their elements to the sums and the matrix of the whole.

use crate::solve::optimise::{MatrixPart, NodeSums, Reading, TermInput};
use glam::{DMat3, DVec3};

/// An energy, and its gradient at every point, the held ones too.
pub struct Work {
    pub energy: f64,
    pub gradient: Vec<DVec3>,
}

impl Work {
    /// Each element's energy, with its nodes and the gradient at them.
    pub fn of<'a>(count: usize, elements: impl Iterator<Item = (&'a [usize], (f64, Vec<DVec3>))>) -> Self {
        let mut work = Self { energy: 0.0, gradient: vec![DVec3::ZERO; count] };
        for (nodes, (energy, gradient)) in elements {
            work.energy += energy;
            for (&node, slope) in nodes.iter().zip(gradient) {
                work.gradient[node] += slope;
            }
        }
        work
    }

    pub fn add_to(self, input: &TermInput, sums: &mut NodeSums) -> Reading {
        for (node, slope) in input.assembler.nodes.iter().zip(self.gradient) {
            node.inspect(|&node| sums.gradient[node] += input.weight * slope);
        }
        Reading { value: self.energy, ..Reading::default() }
    }
}

/// The blocks of an element's symmetric matrix, by the nodes (0, 0), (1, 0), (1, 1), (2, 0) and so on.
pub struct Blocks(pub Vec<DMat3>);

impl Blocks {
    pub fn zeros(nodes: usize) -> Self {
        Self(vec![DMat3::ZERO; nodes * (nodes + 1) / 2])
    }

    /// Adds `block(i, j)` for each j up to i.
    #[inline(always)]
    pub fn add(&mut self, nodes: usize, block: impl Fn(usize, usize) -> DMat3) {
        let mut place = 0;
        for i in 0..nodes {
            for j in 0..=i {
                self.0[place] += block(i, j);
                place += 1;
            }
        }
    }

    pub fn add_to(&self, input: &TermInput, element: usize, matrix: &mut [f64]) {
        let unknowns = input.assembler.unknowns_of_patch(element);
        let entry = |a: usize, b: usize| {
            let [(i, row), (j, column)] =
                [unknowns.sources[a].max(unknowns.sources[b]), unknowns.sources[a].min(unknowns.sources[b])];
            input.weight * self.0[i * (i + 1) / 2 + j].col(column)[row]
        };
        unknowns.add_entries(entry, &mut MatrixPart::whole(matrix));
    }
}

/// a bᵀ
pub fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}
