//! Any surface as a few clamped NURBS, which is all that CAD formats know.

use super::{Curve, Net, Surface, TensorNet};
use crate::geometry::patch::{Edge, Side};
use crate::geometry::spline::KnotVector;
use glam::{DVec2, DVec3, DVec4};
use std::collections::VecDeque;

/// A patch within a block, and its side that faces the block's bottom.
type BlockPatch = (usize, Side);

impl Surface {
    /// Exactly the same shape. No sheet has an inner knot that would tear it apart.
    pub(crate) fn sheets(&self) -> Vec<Self> {
        match self.net() {
            Net::Tensor(net) => {
                let [us, vs] = net.knots.each_ref().map(KnotVector::unbroken_ranges);
                us.iter().flat_map(|&u| vs.iter().map(move |&v| net.trimmed(self.points(), [u, v]))).collect()
            }
            Net::Triangle(net) => {
                let (shares, origin) = (net.restriction([DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::Y]), self.points()[0]);
                let point = |row: &[f64]| {
                    origin
                        + row.iter().zip(self.points()).map(|(&share, &point)| share * (point - origin)).sum::<DVec3>()
                };
                let knots = KnotVector::uniform(net.degree, net.degree + 1);
                vec![TensorNet::surface(
                    [knots.clone(), knots],
                    shares.chunks_exact(net.count()).map(point).collect(),
                    None,
                )]
            }
            Net::Mesh(_) => RegularBlocks { surface: self, owners: vec![None; self.patches().len()] }.sheets(),
        }
    }

    /// A clamped tensor surface's side, in the direction in which its parameter rises.
    pub(crate) fn outer_curve(&self, side: Side) -> Option<Curve> {
        let (net, axis) = (self.tensor()?, side.axis());
        let across = if matches!(side, Side::Bottom | Side::Left) { 0 } else { net.counts()[1 - axis] - 1 };
        let indices = || (0..net.counts()[axis]).map(|along| net.index(axis, along, across));
        let weights = net.weights.is_some().then(|| indices().map(|index| net.weight(index)).collect());
        Curve::new(net.knots[axis].clone(), indices().map(|index| self.points()[index]).collect(), weights).ok()
    }
}

/// Gathers a mesh's patches into rectangles, wherever they join as one uniform bicubic B-spline.
struct RegularBlocks<'a> {
    surface: &'a Surface,
    owners: Vec<Option<usize>>,
}

fn turned(side: Side, quarters: usize) -> Side {
    Side::ALL[(side as usize + quarters) % 4]
}

impl RegularBlocks<'_> {
    fn sheets(mut self) -> Vec<Surface> {
        let mut sheets = Vec::new();
        for seed in 0..self.owners.len() {
            if self.owners[seed].is_none() {
                let block = self.grow(seed);
                sheets.push(self.sheet(&block));
            }
        }
        sheets
    }

    /// A Bézier coefficient in world coordinates, with its weight.
    fn coefficient(&self, (patch, bottom): BlockPatch, along: usize, depth: usize) -> DVec4 {
        let patch = &self.surface.patches()[patch];
        let value = patch.coefficients[bottom.coefficient(patch.degree, along, depth)];
        (patch.origin + value.truncate() / value.w).extend(value.w)
    }

    fn beside(&self, (patch, bottom): BlockPatch, heading: usize) -> Option<BlockPatch> {
        let Edge::Seam { patch, side } = self.surface.basis().patches[patch].edges[turned(bottom, heading) as usize]
        else {
            return None;
        };
        Some((patch, turned(side, 6 - heading)))
    }

    /// The cell beside this one, if the two are cubic and join with two continuous derivatives.
    fn continuation(&self, cell: BlockPatch, heading: usize) -> Option<BlockPatch> {
        let next = self.beside(cell, heading)?;
        let patches = [cell.0, next.0].map(|patch| &self.surface.patches()[patch]);
        let reach = 1e-13 * patches[0].bounds.diagonal() + 1e-14 * patches[0].origin.abs().max_element();
        let is_plain = |patch: &&crate::geometry::patch::BezierPatch| {
            patch.degree == [3; 2] && patch.coefficients.iter().all(|value| (value.w - 1.0).abs() < 1e-13)
        };
        let is_smooth = |along: usize| {
            let [a, b] = [(cell.0, turned(cell.1, heading), along), (next.0, turned(next.1, heading + 2), 3 - along)]
                .map(|(patch, side, along)| {
                    [0, 1, 2].map(|depth| self.coefficient((patch, side), along, depth).truncate())
                });
            (a[1] - a[0]).abs_diff_eq(b[0] - b[1], reach) && (a[2] - b[2]).abs_diff_eq(2.0 * (a[1] - b[1]), reach)
        };
        (patches.iter().all(is_plain) && (0..4).all(is_smooth)).then_some(next)
    }

    /// Rows of constant u. A block never meets itself, so no sheet has a seam.
    fn grow(&mut self, seed: usize) -> VecDeque<VecDeque<BlockPatch>> {
        let mut block = VecDeque::from([VecDeque::from([(seed, Side::Bottom)])]);
        self.owners[seed] = Some(seed);
        let mut open: VecDeque<usize> = (0..4).collect();
        while let Some(heading) = open.pop_front() {
            let rim: Vec<BlockPatch> = match heading {
                0 => block.iter().map(|row| row[0]).collect(),
                1 => block[block.len() - 1].iter().copied().collect(),
                2 => block.iter().map(|row| row[row.len() - 1]).collect(),
                _ => block[0].iter().copied().collect(),
            };
            let is_free = |next: &BlockPatch| {
                self.owners[next.0].is_none()
                    && (0..4)
                        .filter_map(|way| self.beside(*next, way))
                        .filter(|other| self.owners[other.0] == Some(seed))
                        .count()
                        == 1
            };
            let Some(line) = rim
                .iter()
                .map(|&cell| self.continuation(cell, heading).filter(is_free))
                .collect::<Option<Vec<BlockPatch>>>()
            else {
                continue;
            };
            let mut patches: Vec<usize> = line.iter().map(|cell| cell.0).collect();
            patches.sort_unstable();
            if patches.windows(2).any(|pair| pair[0] == pair[1])
                || line.windows(2).any(|pair| self.continuation(pair[0], 1 + heading % 2) != Some(pair[1]))
            {
                continue;
            }
            patches.into_iter().for_each(|patch| self.owners[patch] = Some(seed));
            match heading {
                0 => block.iter_mut().zip(line).for_each(|(row, cell)| row.push_front(cell)),
                1 => block.push_back(line.into()),
                2 => block.iter_mut().zip(line).for_each(|(row, cell)| row.push_back(cell)),
                _ => block.push_front(line.into()),
            }
            open.push_back(heading);
        }
        block
    }

    fn sheet(&self, block: &VecDeque<VecDeque<BlockPatch>>) -> Surface {
        let (degree, cells) = (self.surface.patches()[block[0][0].0].degree[0], [block.len(), block[0].len()]);
        // A control point as a blend of one cell's coefficients: the outer ones are coefficients themselves.
        let blend = |index: usize, cells: usize| match index {
            _ if cells == 1 || index < 2 => (0, vec![(index, 1.0)]),
            _ if index > cells => (cells - 1, vec![(index + 1 - cells, 1.0)]),
            _ => (index - 1, vec![(1, 2.0), (2, -1.0)]),
        };
        let value = |(i, j): (usize, usize)| -> DVec4 {
            let ((row, along_u), (column, along_v)) = (blend(i, cells[0]), blend(j, cells[1]));
            along_u
                .iter()
                .flat_map(|&(a, first)| {
                    along_v.iter().map(move |&(b, second)| first * second * self.coefficient(block[row][column], a, b))
                })
                .sum()
        };
        let values: Vec<DVec4> =
            (0..cells[0] + degree).flat_map(|i| (0..cells[1] + degree).map(move |j| (i, j))).map(value).collect();
        let weights = values
            .iter()
            .any(|value| (value.w - 1.0).abs() > 1e-13)
            .then(|| values.iter().map(|value| value.w).collect());
        TensorNet::surface(
            cells.map(|cells| KnotVector::uniform(degree, cells + degree)),
            values.iter().map(|value| value.truncate()).collect(),
            weights,
        )
    }
}
