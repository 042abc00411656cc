//! Puts the graph's edges back together as curves, which are cut only where their use changes or cells meet.

use super::graph::{Graph, GraphEdge};
use super::strokes::Strokes;
use crate::geometry::surface::Curve;
use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// It bounds a cell.
    Used,
    /// Another piece is drawn in the same place.
    Double,
    LeadsNowhere,
}

/// A curve of the drawing, or a part of it.
#[derive(Clone, Debug)]
pub struct Piece {
    pub source: usize,
    pub curve: Curve,
    pub fate: Fate,
}

pub struct Pieces {
    /// In the order of their sources, and along each.
    pub all: Vec<Piece>,
    /// For each edge of the graph.
    pub of_edges: Vec<usize>,
    /// The width and the place of the widest gap that was closed.
    pub widest_gap: (f64, DVec3),
}

/// Where the used edges of a node are to meet, and how far apart they were.
fn meeting(graph: &Graph, strokes: &Strokes, node: usize, used: &[&GraphEdge]) -> (DVec3, f64) {
    let ends: Vec<_> = used.iter().map(|edge| edge.ends[usize::from(edge.nodes[0] != node)]).collect();
    let first = ends.first().map_or(graph.points[node], |end| end.point);
    let spread = ends.iter().map(|end| end.point.distance(first)).fold(0.0, f64::max);
    // What runs through stays, and so do ends that already meet. Others meet halfway.
    let is_firm = |index: &usize| {
        ends[..*index].iter().any(|other| other.point.distance(ends[*index].point) <= strokes.resolution)
    };
    let point = match (0..ends.len()).find(is_firm) {
        Some(firm) => ends[firm].point,
        None => first + ends.iter().map(|end| end.point - first).sum::<DVec3>() / ends.len() as f64,
    };
    (point, spread)
}

pub fn pieces(graph: &Graph, strokes: &Strokes, is_used: &[bool]) -> Pieces {
    let used_at = |node: usize| -> Vec<&GraphEdge> {
        let edges = graph.arms[node].iter().filter_map(|arm| arm.edge);
        edges.filter(|&edge| is_used[edge]).map(|edge| &graph.edges[edge]).collect()
    };
    let fate = |edge: usize| match graph.edges[edge].is_double {
        true => Fate::Double,
        false if is_used[edge] => Fate::Used,
        false => Fate::LeadsNowhere,
    };
    let source = |edge: usize| strokes.all[graph.edges[edge].ends[0].stroke].source;
    let goes_on = |&edge: &usize, &next: &usize| {
        let node = graph.edges[edge].nodes[1];
        let is_plain_joint = || node == graph.edges[next].nodes[0] && used_at(node).len() == 2;
        (source(edge), fate(edge)) == (source(next), fate(next)) && (fate(edge) != Fate::Used || is_plain_joint())
    };

    // An edge that has shrunk to its node is part of what lies around it.
    let edges: Vec<usize> =
        (0..graph.edges.len()).filter(|&edge| graph.edges[edge].nodes[0] != graph.edges[edge].nodes[1]).collect();
    let mut found = Pieces { all: Vec::new(), of_edges: vec![0; graph.edges.len()], widest_gap: (0.0, DVec3::ZERO) };
    for of_source in edges.chunk_by(|&a, &b| source(a) == source(b)) {
        let whole = &strokes.curves[source(of_source[0])];
        for run in of_source.chunk_by(goes_on) {
            let [first, last] = [&graph.edges[run[0]], &graph.edges[run[run.len() - 1]]];
            let is_whole = run.len() == of_source.len();
            let mut curve = if is_whole { whole.clone() } else { whole.trimmed([first.ends[0].t, last.ends[1].t]) };
            if fate(run[0]) == Fate::Used {
                let meetings =
                    [first.nodes[0], last.nodes[1]].map(|node| meeting(graph, strokes, node, &used_at(node)));
                let has_moved =
                    curve.ends().iter().zip(meetings).any(|(end, (point, _))| end.distance(point) > strokes.resolution);
                if has_moved || !is_whole {
                    curve = curve.with_ends(meetings.map(|(point, _)| point));
                }
                for (point, spread) in meetings {
                    if spread > found.widest_gap.0 {
                        found.widest_gap = (spread, point);
                    }
                }
            }
            for &edge in run {
                found.of_edges[edge] = found.all.len();
            }
            found.all.push(Piece { source: source(run[0]), curve, fate: fate(run[0]) });
        }
    }
    found
}
