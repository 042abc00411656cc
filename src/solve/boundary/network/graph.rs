//! The strokes cut at their contacts, as a graph.

use super::strokes::{Contact, Place, Strokes};
use crate::geometry::math::UnionFind;
use glam::DVec3;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// Where several rounded lines meet, they cut crumbs off each other. An edge shrinks to a node if it is shorter than this
/// share of its curve's size, and the second share of its stroke.
const CRUMB: f64 = 4e-4;
const CRUMB_IN_STROKES: f64 = 0.02;

/// The part of a stroke between two nodes.
pub struct GraphEdge {
    pub ends: [Place; 2],
    pub nodes: [usize; 2],
    /// Whether another edge is drawn in the same place, and stands for it.
    pub is_double: bool,
}

#[derive(Clone, Copy)]
pub struct Arm {
    pub node: usize,
    /// `None` for a bridge across a gap.
    pub edge: Option<usize>,
}

pub struct Graph {
    /// In the order of the strokes, and along each.
    pub edges: Vec<GraphEdge>,
    /// For each node. Those that are merged into another have no arms.
    pub points: Vec<DVec3>,
    pub arms: Vec<Vec<Arm>>,
    /// The two nodes of each contact that was only marked.
    pub marked: Vec<[usize; 2]>,
}

impl Graph {
    /// Both kinds of contact cut the strokes, but only the `joined` ones become one node.
    pub fn new(strokes: &Strokes, joined: &[Contact], marked: &[Contact]) -> Self {
        let mut places: Vec<Place> = joined.iter().chain(marked).flatten().copied().collect();
        for stroke in 0..strokes.all.len() {
            places.extend([0, 1].map(|side| strokes.end(stroke, side)));
        }
        let mut classes = UnionFind::new(places.len());
        for contact in 0..joined.len() {
            classes.join(2 * contact, 2 * contact + 1);
        }
        let mut runs = vec![Vec::new(); strokes.all.len()];
        for (index, place) in places.iter().enumerate() {
            runs[place.stroke].push(index);
        }
        let mut cuts: Vec<[usize; 2]> = Vec::new();
        for mut run in runs {
            run.sort_by(|&a, &b| places[a].t.total_cmp(&places[b].t));
            let [mut from, last] = [run[0], run[run.len() - 1]];
            for &stop in &run[1..run.len() - 1] {
                let is_at = |other: &usize| places[*other].point.distance(places[stop].point) <= strokes.resolution;
                if let Some(same) = [from, last].into_iter().find(is_at) {
                    classes.join(same, stop);
                } else {
                    cuts.push([std::mem::replace(&mut from, stop), stop]);
                }
            }
            cuts.push([from, last]);
        }

        for &[from, to] in &cuts {
            let stroke = &strokes.all[places[from].stroke];
            let crumb = (CRUMB * stroke.source_size).min(CRUMB_IN_STROKES * stroke.length());
            if places[from].point.distance(places[to].point) < crumb {
                classes.join(from, to);
            }
        }

        let nodes = classes.into_leaders();
        let edge = |cut: &[usize; 2]| GraphEdge {
            ends: cut.map(|stop| places[stop]),
            nodes: cut.map(|stop| nodes[stop]),
            is_double: false,
        };
        let first_marked = 2 * joined.len();
        let mut graph = Self {
            edges: cuts.iter().map(edge).collect(),
            points: places.iter().map(|place| place.point).collect(),
            arms: vec![Vec::new(); places.len()],
            marked: nodes[first_marked..][..2 * marked.len()].chunks(2).map(|pair| [pair[0], pair[1]]).collect(),
        };
        graph.connect(strokes);
        graph
    }

    /// Of edges between the same nodes, that of the largest curve is kept, so that a side stays in one piece.
    fn connect(&mut self, strokes: &Strokes) {
        let size = |edge: usize| strokes.all[self.edges[edge].ends[0].stroke].source_size as f32;
        let mut order: Vec<usize> = (0..self.edges.len()).collect();
        let is_preferred = |edge: usize| strokes.is_preferred.get(strokes.all[self.edges[edge].ends[0].stroke].source);
        order.sort_by(|&a, &b| is_preferred(b).cmp(&is_preferred(a)).then(size(b).total_cmp(&size(a))));
        let mut taken = FxHashSet::default();
        for index in order {
            let edge = &mut self.edges[index];
            let [from, to] = edge.nodes;
            edge.is_double = from == to || !taken.insert([from.min(to), from.max(to)]);
            if !edge.is_double {
                self.arms[from].push(Arm { node: to, edge: Some(index) });
                self.arms[to].push(Arm { node: from, edge: Some(index) });
            }
        }
    }

    pub fn bridge(&mut self, [from, to]: [usize; 2]) {
        self.arms[from].push(Arm { node: to, edge: None });
        self.arms[to].push(Arm { node: from, edge: None });
    }

    pub fn distance(&self, [from, to]: [usize; 2]) -> f64 {
        self.points[from].distance(self.points[to])
    }

    pub fn is_loose_end(&self, node: usize) -> bool {
        self.arms[node].len() == 1
    }

    pub fn loose_ends(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.arms.len()).filter(|&node| self.is_loose_end(node))
    }

    /// The nodes of the shortest way between two, if it is no longer than `limit` (Dijkstra's algorithm).
    pub fn way(&self, [from, to]: [usize; 2], limit: f64) -> Option<Vec<usize>> {
        let mut came_from = HashMap::new();
        // Lengths that are not negative sort as their bits do.
        let mut pending = BinaryHeap::from([Reverse((0_u64, from, from))]);
        while let Some(Reverse((bits, node, before))) = pending.pop() {
            if came_from.contains_key(&node) {
                continue;
            }
            came_from.insert(node, before);
            if node == to {
                let mut way = vec![to];
                while way[way.len() - 1] != from {
                    way.push(came_from[&way[way.len() - 1]]);
                }
                return Some(way);
            }
            for arm in self.arms[node].iter().filter(|arm| arm.node != before) {
                let length = f64::from_bits(bits) + self.distance([node, arm.node]);
                if length <= limit {
                    pending.push(Reverse((length.to_bits(), arm.node, node)));
                }
            }
        }
        None
    }

    /// The edges of each biconnected component that has a cycle (Hopcroft and Tarjan's depth-first search).
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        let mut depths: Vec<Option<usize>> = vec![None; self.arms.len()];
        let mut blocks = Vec::new();
        let mut passed = Vec::new();
        for root in self.edges.iter().map(|edge| edge.nodes[0]) {
            if depths[root].is_some() {
                continue;
            }
            depths[root] = Some(0);
            let mut visits = vec![Visit { node: root, next_arm: 0, lowest: 0, first_passed: 0 }];
            while let Some(depth) = visits.len().checked_sub(1) {
                let visit = &mut visits[depth];
                if let Some(arm) = self.arms[visit.node].get(visit.next_arm) {
                    visit.next_arm += 1;
                    match depths[arm.node] {
                        None => {
                            depths[arm.node] = Some(depth + 1);
                            visits.push(Visit {
                                node: arm.node,
                                next_arm: 0,
                                lowest: depth,
                                first_passed: passed.len(),
                            });
                            passed.extend(arm.edge);
                        }
                        Some(earlier) if earlier + 1 < depth => {
                            visit.lowest = visit.lowest.min(earlier);
                            passed.extend(arm.edge);
                        }
                        Some(_) => {}
                    }
                    continue;
                }
                let Visit { lowest, first_passed, .. } = *visit;
                visits.pop();
                let Some(parent) = visits.last_mut() else { break };
                parent.lowest = parent.lowest.min(lowest);
                if lowest + 1 == depth {
                    blocks.push(passed.split_off(first_passed));
                }
            }
        }
        blocks.retain(|block| block.len() > 1);
        blocks
    }

    /// For each node, whether it lies on a closed loop.
    pub fn nodes_on_loops(&self) -> Vec<bool> {
        let mut is_on_loop = vec![false; self.arms.len()];
        for node in self.blocks().concat().into_iter().flat_map(|edge| self.edges[edge].nodes) {
            is_on_loop[node] = true;
        }
        is_on_loop
    }
}

struct Visit {
    node: usize,
    next_arm: usize,
    /// The least depth that an edge from here or below leads back to.
    lowest: usize,
    /// Where its edges begin on the stack.
    first_passed: usize,
}
