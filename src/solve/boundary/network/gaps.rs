//! Which near misses are meant to meet, and which loops are left open.
//!
//! A miss is a gap only if the way round from one side to the other is far longer. That tells it from the two tails of an
//! overshoot, and from neighbours along a curve. Closed loops never move.

use super::graph::Graph;
use super::strokes::{Contact, Strokes};
use crate::geometry::math::{UnionFind, polygon};
use crate::solve::optimise::SolveFault;
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Curves touch within this share of their size, which allows for a file's rounding and is a fifth of the default
/// tolerance; but within no more than the second share of a stroke.
const TOUCHING: f64 = 2e-5;
const TOUCHING_IN_STROKES: f64 = 0.1;
/// The way round a gap is at least so many times as long, which two tails reach only at an angle under 4°.
const LEAST_DETOUR: f64 = 30.0;
/// Less will do for a gap within a stated tolerance.
const LEAST_DETOUR_IF_STATED: f64 = 4.0;
/// An end that misses a corner is nearer to its sides, so the gap to the corner counts for this share.
const CORNER_PREFERENCE: f64 = 0.25;
/// An open loop is at least so many times as wide as its gaps. Two lines side by side are not.
const LEAST_WIDTH_IN_GAPS: f64 = 1.5;

/// A loop that a gap keeps from closing.
pub struct OpenLoop {
    /// From one side of the gap round to the other.
    pub nodes: Vec<usize>,
    /// Whether no part of it belongs to a closed loop.
    pub is_alone: bool,
}

/// The graph in which gaps of up to `widest`, or the `stated` tolerance, are closed.
pub fn closed_graph(strokes: &Strokes, widest: f64, stated: f64) -> Result<Graph, SolveFault> {
    let touching = |stroke: usize| (TOUCHING * strokes.all[stroke].source_size).max(strokes.resolution);
    let mut joined = strokes.contacts(|stroke| Some(touching(stroke)))?;
    joined.retain(|contact| {
        let shorter = strokes.all[contact[0].stroke].length().min(strokes.all[contact[1].stroke].length());
        width(contact) <= (TOUCHING_IN_STROKES * shorter).max(strokes.resolution)
    });
    let graph = Graph::new(strokes, &joined, &[]);
    let is_on_loop = graph.nodes_on_loops();
    let mut dangles = vec![false; strokes.all.len()];
    for edge in graph.edges.iter().filter(|edge| !edge.is_double) {
        dangles[edge.ends[0].stroke] |= edge.nodes.iter().any(|&node| !is_on_loop[node]);
    }
    let mut misses = strokes.contacts(|stroke| dangles[stroke].then_some(widest.max(stated)))?;
    misses.retain(|contact| width(contact) > strokes.resolution);
    if misses.is_empty() {
        return Ok(graph);
    }
    let gaps = gaps_among(&misses, Graph::new(strokes, &joined, &misses), strokes, stated);
    Ok(Graph::new(strokes, &[joined, gaps].concat(), &[]))
}

fn width(contact: &Contact) -> f64 {
    contact[0].point.distance(contact[1].point)
}

/// Two loose ends are taken first, and else the narrowest. Each gap that is closed shortens the way round the later ones.
fn gaps_among(misses: &[Contact], mut graph: Graph, strokes: &Strokes, stated: f64) -> Vec<Contact> {
    let mut candidates = Vec::new();
    for (contact, &nodes) in misses.iter().zip(&graph.marked) {
        let loose_ends = nodes.iter().filter(|&&node| graph.is_loose_end(node)).count();
        // Most misses are between joints along one curve.
        let are_ends = contact.iter().all(|&place| strokes.is_end(place));
        if loose_ends > 0 || !are_ends {
            let liking = if are_ends { CORNER_PREFERENCE } else { 1.0 };
            candidates.push(((loose_ends < 2, liking * width(contact)), *contact, nodes));
        }
    }
    candidates.sort_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));

    let mut is_firm = graph.nodes_on_loops();
    let mut merged = UnionFind::new(is_firm.len());
    let mut gaps = Vec::new();
    for (_, contact, nodes) in candidates {
        let [first, second] = nodes.map(|node| merged.leader(node));
        let detour = if width(&contact) <= stated { LEAST_DETOUR_IF_STATED } else { LEAST_DETOUR };
        if (is_firm[first] && is_firm[second]) || graph.way(nodes, detour * width(&contact)).is_some() {
            continue;
        }
        merged.join(first, second);
        is_firm[merged.leader(first)] = is_firm[first] || is_firm[second];
        graph.bridge(nodes);
        gaps.push(contact);
    }
    gaps
}

/// Loops that would close if loose ends that are each other's nearest were joined. It leaves bridges in the graph.
pub fn open_loops(graph: &mut Graph) -> Vec<OpenLoop> {
    let ends: Vec<usize> = graph.loose_ends().collect();
    let tree = RTree::bulk_load(ends.iter().map(|&end| GeomWithData::new(graph.points[end].to_array(), end)).collect());
    let nearest = |end: usize| {
        tree.nearest_neighbor_iter(graph.points[end].to_array()).map(|own| own.data).find(|&other| other != end)
    };
    let mut pairs = Vec::new();
    for &end in &ends {
        pairs
            .extend(nearest(end).filter(|&other| end < other && nearest(other) == Some(end)).map(|other| [end, other]));
    }
    pairs.sort_by(|&a, &b| graph.distance(a).total_cmp(&graph.distance(b)));

    let is_on_loop = graph.nodes_on_loops();
    let mut components = UnionFind::new(graph.points.len());
    for edge in &graph.edges {
        components.join(edge.nodes[0], edge.nodes[1]);
    }
    let mut loops = Vec::new();
    for pair in pairs {
        if components.leader(pair[0]) != components.leader(pair[1]) {
            components.join(pair[0], pair[1]);
            graph.bridge(pair);
        } else if let Some(nodes) = graph.way(pair, f64::INFINITY) {
            let points: Vec<DVec3> = nodes.iter().map(|&node| graph.points[node]).collect();
            let length: f64 = polygon::sides(&points).map(|[from, to]| from.distance(to)).sum();
            let width = 2.0 * polygon::area_vector(&points).length() / length;
            let is_alone = nodes.iter().all(|&node| !is_on_loop[node]);
            // The pairs come narrowest first, so this is the loop's widest gap.
            let gap = graph.distance(pair);
            if width > LEAST_WIDTH_IN_GAPS * gap && (is_alone || length > LEAST_DETOUR * gap) {
                loops.push(OpenLoop { nodes, is_alone });
            }
        }
    }
    loops
}
