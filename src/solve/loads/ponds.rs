//! Where water would stand on a mesh, by flooding it inward from its outlets, the lowest first (priority flood).

use crate::geometry::math::{UnionFind, polygon};
use glam::DVec3;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Water that is shallower than this share of the size is the mesh's own roughness.
const LEAST_DEPTH: f64 = 2e-4;
/// So is less water than would stand that deep on a square of this share of the size, as under the neck of a cone.
const LEAST_WIDTH: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub struct Pond {
    /// Its deepest point.
    pub point: DVec3,
    pub depth: f64,
    pub volume: f64,
}

/// The depth of the water at each point, and the ponds from the largest down.
pub fn flood(points: &[DVec3], triangles: &[[usize; 3]], outlets: &[usize], size: f64) -> (Vec<f64>, Vec<Pond>) {
    let mut neighbours = vec![Vec::new(); points.len()];
    let mut areas = vec![0.0; points.len()];
    for triangle in triangles {
        for [from, to] in polygon::sides(triangle) {
            neighbours[from].push(to);
            neighbours[to].push(from);
            areas[from] += polygon::area_vector(&triangle.map(|node| points[node])).z.abs() / 3.0;
        }
    }
    // The bits of positive numbers are in their order.
    let floor = points.iter().map(|point| point.z).fold(f64::INFINITY, f64::min);
    let height = |node: usize| (points[node].z - floor + 0.0).to_bits();
    let mut levels: Vec<Option<u64>> = vec![None; points.len()];
    let mut front: BinaryHeap<_> = outlets.iter().map(|&node| Reverse((height(node), node))).collect();
    while let Some(Reverse((level, node))) = front.pop() {
        if levels[node].is_none() {
            levels[node] = Some(level);
            front.extend(
                neighbours[node]
                    .iter()
                    .filter(|&&next| levels[next].is_none())
                    .map(|&next| Reverse((level.max(height(next)), next))),
            );
        }
    }
    let depth = |node: usize| levels[node].map_or(0.0, |level| f64::from_bits(level) - f64::from_bits(height(node)));
    let mut depths: Vec<f64> = (0..points.len()).map(depth).collect();
    let mut joined = UnionFind::new(points.len());
    for [from, to] in triangles.iter().flat_map(|triangle| polygon::sides(triangle)) {
        if depths[from] > 0.0 && depths[to] > 0.0 {
            joined.join(from, to);
        }
    }
    let mut ponds = Vec::new();
    for nodes in joined.into_groups() {
        let deepest = nodes.iter().copied().max_by(|&a, &b| depths[a].total_cmp(&depths[b])).unwrap_or(0);
        let volume: f64 = nodes.iter().map(|&node| depths[node] * areas[node]).sum();
        if depths[deepest].min(volume / (LEAST_WIDTH * size).powi(2)) > LEAST_DEPTH * size {
            ponds.push(Pond { point: points[deepest], depth: depths[deepest], volume });
        } else {
            nodes.iter().for_each(|&node| depths[node] = 0.0);
        }
    }
    ponds.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    (depths, ponds)
}
