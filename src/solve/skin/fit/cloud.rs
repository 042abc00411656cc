//! A scan as a graph of evenly spaced nodes, each with its tangent plane.

use crate::geometry::math::{UnionFind, median, polygon};
use glam::{DVec2, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{PI, TAU};

/// The nodes lie as far apart as the points lie from this nearest neighbour.
const SPACING_NEIGHBOUR: usize = 7;
/// Nodes within so many spacings are joined.
const REACH: f64 = 2.5;
/// Scan lines lie further apart than their points. So the spacing grows by this factor, up to so many times, until this
/// share of the nodes hang together.
const GROWTH: f64 = 1.6;
const MAX_GROWTHS: usize = 5;
const CONNECTED: f64 = 0.9;
const LEAST_NODES: usize = 40;
/// A node with fewer neighbours is a stray.
const LEAST_NEIGHBOURS: usize = 3;
/// A node whose neighbours leave a wider angle open lies on the border.
const OPEN_ANGLE: f64 = 0.72 * PI;

pub type PointTree = RTree<GeomWithData<[f64; 3], usize>>;

pub fn tree_of(points: &[DVec3]) -> PointTree {
    RTree::bulk_load(
        points.iter().enumerate().map(|(index, point)| GeomWithData::new(point.to_array(), index)).collect(),
    )
}

/// How far some of the points lie from their nearest few.
pub fn spacings(points: &[DVec3], tree: &PointTree) -> Vec<f64> {
    const PROBES: usize = 600;
    let spacing = |point: &DVec3| {
        Some(points[tree.nearest_neighbor_iter(point.to_array()).nth(SPACING_NEIGHBOUR)?.data].distance(*point))
    };
    points.iter().step_by(points.len().div_ceil(PROBES).max(1)).filter_map(spacing).collect()
}

/// Keeps each point that lies at least this far from all that were kept before.
pub fn thinned(points: &[DVec3], tree: &PointTree, spacing: f64) -> Vec<DVec3> {
    let mut is_covered = vec![false; points.len()];
    let mut kept = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        if !is_covered[index] {
            kept.push(point);
            tree.locate_within_distance(point.to_array(), spacing * spacing)
                .for_each(|near| is_covered[near.data] = true);
        }
    }
    kept
}

pub struct Cloud {
    pub nodes: Vec<DVec3>,
    pub neighbours: Vec<Vec<usize>>,
    /// Two tangents and the normal. They are carried outward from the middle, so those of neighbours nearly agree.
    pub frames: Vec<[DVec3; 3]>,
    pub is_on_border: Vec<bool>,
    /// Every node after the one that it was reached from.
    pub tree_order: Vec<(usize, usize)>,
    pub spacing: f64,
}

impl Cloud {
    /// `None` if the points are too few, or do not hang together.
    pub fn of(points: &[DVec3]) -> Option<Self> {
        let tree = tree_of(points);
        let mut spacing = median(Some(spacings(points, &tree)).filter(|spacings| !spacings.is_empty())?);
        for _ in 0..MAX_GROWTHS {
            let all = thinned(points, &tree, spacing);
            let nodes = largest_group(&all, spacing);
            if nodes.len() >= LEAST_NODES && nodes.len() as f64 >= CONNECTED * all.len() as f64 {
                return Some(Self::on_nodes(nodes, spacing));
            }
            spacing *= GROWTH;
        }
        None
    }

    fn on_nodes(nodes: Vec<DVec3>, spacing: f64) -> Self {
        let neighbours = neighbours_of(&nodes, spacing);
        let frame = |node: usize| {
            let around: Vec<DVec3> = neighbours[node].iter().chain([&node]).map(|&other| nodes[other]).collect();
            let normal = polygon::thinnest_direction(&around);
            [normal.any_orthonormal_vector(), normal.cross(normal.any_orthonormal_vector()), normal]
        };
        let frames = (0..nodes.len()).map(frame).collect();
        let mut cloud = Self { nodes, neighbours, frames, is_on_border: Vec::new(), tree_order: Vec::new(), spacing };
        cloud.is_on_border = (0..cloud.nodes.len()).map(|node| cloud.widest_angle(node) > OPEN_ANGLE).collect();
        let border: Vec<usize> = (0..cloud.nodes.len()).filter(|&node| cloud.is_on_border[node]).collect();
        let middle = cloud.shortest_ways(&border).last().map_or(0, |way| way.0);
        cloud.tree_order = cloud.shortest_ways(&[middle]);
        for &(node, parent) in &cloud.tree_order {
            let [along, _, up] = cloud.frames[parent];
            let normal = cloud.frames[node][2] * cloud.frames[node][2].dot(up).signum();
            let first = glam::DQuat::from_rotation_arc(up, normal) * along;
            cloud.frames[node] = [first, normal.cross(first), normal];
        }
        cloud
    }

    /// A point in a node's tangent plane.
    pub fn local(&self, node: usize, point: DVec3) -> DVec2 {
        let (offset, [first, second, _]) = (point - self.nodes[node], self.frames[node]);
        DVec2::new(offset.dot(first), offset.dot(second))
    }

    fn widest_angle(&self, node: usize) -> f64 {
        let mut angles: Vec<f64> =
            self.neighbours[node].iter().map(|&other| self.local(node, self.nodes[other]).to_angle()).collect();
        angles.sort_by(f64::total_cmp);
        angles.extend(angles.first().map(|first| first + TAU));
        angles.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max)
    }

    /// The nodes by their distance from the `starts`, each with the one before it (Dijkstra).
    fn shortest_ways(&self, starts: &[usize]) -> Vec<(usize, usize)> {
        // The bits of numbers that are not negative sort as the numbers do.
        let mut queue: BinaryHeap<_> = starts.iter().map(|&start| Reverse((0, start, start))).collect();
        let mut is_reached = vec![false; self.nodes.len()];
        let mut order = Vec::new();
        while let Some(Reverse((distance, node, parent))) = queue.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                order.push((node, parent));
                for &other in self.neighbours[node].iter().filter(|&&other| !is_reached[other]) {
                    queue.push(Reverse((
                        (f64::from_bits(distance) + self.nodes[node].distance(self.nodes[other])).to_bits(),
                        other,
                        node,
                    )));
                }
            }
        }
        order
    }

    /// The nodes of each border, the longest first.
    pub fn borders(&self) -> Vec<Vec<usize>> {
        let mut groups = UnionFind::new(self.nodes.len());
        let on_border = || (0..self.nodes.len()).filter(|&node| self.is_on_border[node]);
        // Not every node along a border is found to be on it, so two that share a neighbour count as joined.
        for node in on_border() {
            self.neighbours[node].iter().for_each(|&other| groups.join(node, other));
        }
        let mut borders = vec![Vec::new(); self.nodes.len()];
        on_border().for_each(|node| borders[groups.leader(node)].push(node));
        borders.retain(|border| !border.is_empty());
        borders.sort_by_key(|border| Reverse(border.len()));
        borders
    }
}

fn neighbours_of(nodes: &[DVec3], spacing: f64) -> Vec<Vec<usize>> {
    let tree = tree_of(nodes);
    let around = |node: usize| {
        tree.locate_within_distance(nodes[node].to_array(), (REACH * spacing).powi(2))
            .map(|near| near.data)
            .filter(|&other| other != node)
            .collect()
    };
    (0..nodes.len()).map(around).collect()
}

fn largest_group(nodes: &[DVec3], spacing: f64) -> Vec<DVec3> {
    let neighbours = neighbours_of(nodes, spacing);
    // A node with neighbours on one line only is part of a scan line that stands alone.
    let spreads = |node: usize| {
        let steps: Vec<DVec3> =
            neighbours[node].iter().map(|&other| (nodes[other] - nodes[node]).normalize_or_zero()).collect();
        steps.len() >= LEAST_NEIGHBOURS && steps.iter().any(|step| step.cross(steps[0]).length() > 0.5)
    };
    let is_sound: Vec<bool> = (0..nodes.len()).map(spreads).collect();
    let mut groups = UnionFind::new(nodes.len());
    for node in (0..nodes.len()).filter(|&node| is_sound[node]) {
        neighbours[node].iter().filter(|&&other| is_sound[other]).for_each(|&other| groups.join(node, other));
    }
    let leaders = groups.into_leaders();
    let mut sizes = vec![0; nodes.len()];
    leaders.iter().for_each(|&leader| sizes[leader] += 1);
    let largest = (0..nodes.len()).max_by_key(|&leader| sizes[leader]);
    (0..nodes.len()).filter(|&node| Some(leaders[node]) == largest).map(|node| nodes[node]).collect()
}
