//! The frames of a drawing, and what became of each curve.

use super::cells::{Cycle, divide};
use super::gaps::{closed_graph, open_loops};
use super::graph::Graph;
use super::grouping::{FLATNESS, Group, Loop, Role, groups, headings, is_smooth};
use super::pieces::{Fate, Piece, pieces};
use super::strokes::{Strokes, TURN_PER_STROKE};
use crate::geometry::math::{Bounds, polygon};
use crate::geometry::surface::Curve;
use crate::solve::boundary::loops::{RELATIVE_GAP, closed_gap_warning, lengthless_warning, open_frame, resolution_of};
use crate::solve::optimise::SolveFault;
use glam::DVec3;
use std::collections::HashSet;

/// Loops are compared in pairs.
const MAX_LOOPS: usize = 5000;
/// Among other cells, one with less width than this share of its perimeter lies between two drawings of one line.
const SLIVER: f64 = 1e-3;

/// The frame of one film.
pub struct CellFrame {
    /// Indices of the network's pieces, rising.
    pub pieces: Vec<usize>,
    /// Its loops as polygons, the largest first.
    pub outlines: Vec<Vec<DVec3>>,
    pub is_tube: bool,
}

pub struct Network {
    pub pieces: Vec<Piece>,
    /// At least one, in the order of their first pieces.
    pub frames: Vec<CellFrame>,
    /// Why other parts of the drawing give no frame.
    pub faults: Vec<SolveFault>,
    pub warnings: Vec<String>,
}

impl Network {
    #[cfg(test)]
    pub fn of(curves: &[Curve], tolerance: Option<f64>, is_separate: bool) -> Result<Self, SolveFault> {
        Self::preferring(curves, &[], tolerance, is_separate)
    }

    /// Of curves that lie on each other, one that `is_preferred` counts, as a cable does over an outline. `tolerance`
    /// may widen the gaps that are closed. With `is_separate`, there are no holes and no tubes.
    pub fn preferring(
        curves: &[Curve],
        is_preferred: &[bool],
        tolerance: Option<f64>,
        is_separate: bool,
    ) -> Result<Self, SolveFault> {
        let bounds = curves.iter().map(Curve::bounds).fold(Bounds::EMPTY, Bounds::union);
        let mut strokes = Strokes::new(curves, resolution_of(bounds))?;
        strokes.is_preferred = is_preferred;
        let with_length = strokes.all.chunk_by(|a, b| a.source == b.source).count();
        let mut warnings = Vec::from_iter(lengthless_warning(with_length, curves.len())?);
        let mut graph = closed_graph(&strokes, RELATIVE_GAP * bounds.diagonal(), tolerance.unwrap_or(0.0))?;
        let loose_ends: Vec<DVec3> = graph.loose_ends().map(|end| graph.points[end]).collect();

        let mut faults = Vec::new();
        let mut cycles = closed_cycles(&graph, is_separate, &mut faults);
        let closed_count = cycles.len();
        // An open loop still claims its holes, which would else be taken for frames.
        for open in open_loops(&mut graph) {
            faults.extend(open_frame(
                [open.nodes[open.nodes.len() - 1], open.nodes[0]].map(|end| graph.points[end]).into(),
            ));
            if open.is_alone {
                cycles.push((Cycle { nodes: open.nodes, edges: Vec::new() }, Role::Alone, usize::MAX));
            }
        }
        if cycles.len() > MAX_LOOPS {
            return Err(SolveFault::Unsuitable(format!(
                "the drawing has {} loops; the limit is {MAX_LOOPS}",
                cycles.len()
            )));
        }
        let as_loop = |(cycle, role, block): &(Cycle, Role, usize)| Loop::new(cycle.points(&graph), *role, *block);
        let loops: Vec<Loop> = cycles.iter().map(as_loop).collect();
        let mut groups = groups(&loops, is_separate);
        groups.retain(|group| group.loops.iter().all(|&index| index < closed_count));
        if groups.is_empty() {
            let fault = faults.into_iter().next().or_else(|| open_frame(loose_ends));
            return Err(fault.unwrap_or_else(|| SolveFault::Unsuitable("the curves enclose nothing".into())));
        }

        let edges_of = |group: &Group| -> Vec<usize> {
            group.loops.iter().flat_map(|&index| cycles[index].0.edges.clone()).collect()
        };
        let mut is_used = vec![false; graph.edges.len()];
        for edge in groups.iter().flat_map(edges_of) {
            is_used[edge] = true;
        }
        let found = pieces(&graph, &strokes, &is_used);
        let (gap, place) = found.widest_gap;
        warnings.extend((gap > strokes.resolution).then(|| closed_gap_warning(gap, place)));
        let mut frames = Vec::new();
        for group in &groups {
            let mut pieces: Vec<usize> = edges_of(group).into_iter().map(|edge| found.of_edges[edge]).collect();
            pieces.sort_unstable();
            pieces.dedup();
            let outlines = group.loops.iter().map(|&index| loops[index].points.clone()).collect();
            frames.push(CellFrame { pieces, outlines, is_tube: group.is_tube });
        }
        frames.sort_by(|a, b| a.pieces.cmp(&b.pieces));
        Ok(Self { pieces: found.all, frames, faults, warnings })
    }

    /// The same drawing as sails that each have their own copy of a common side. The `sets` say which curves belong
    /// together. `None` unless sides are drawn twice, and the sets alone give the same number of frames.
    pub fn taken_apart(&self, curves: &[Curve], sets: &[Vec<usize>], tolerance: Option<f64>) -> Option<Self> {
        if sets.len() < 2
            || sets.len() > self.frames.len()
            || self.pieces.iter().all(|piece| piece.fate != Fate::Double)
        {
            return None;
        }
        let mut apart = Self { pieces: Vec::new(), frames: Vec::new(), faults: Vec::new(), warnings: Vec::new() };
        for set in sets {
            let own: Vec<Curve> = set.iter().map(|&curve| curves[curve].clone()).collect();
            let network =
                Self::preferring(&own, &[], tolerance, true).ok().filter(|network| network.faults.is_empty())?;
            for mut frame in network.frames {
                frame.pieces.iter_mut().for_each(|piece| *piece += apart.pieces.len());
                apart.frames.push(frame);
            }
            apart.pieces.extend(network.pieces.into_iter().map(|piece| Piece { source: set[piece.source], ..piece }));
            apart.warnings.extend(network.warnings);
        }
        (apart.frames.len() == self.frames.len()).then_some(apart)
    }
}

/// Each with the number of its block.
fn closed_cycles(graph: &Graph, is_separate: bool, faults: &mut Vec<SolveFault>) -> Vec<(Cycle, Role, usize)> {
    let mut cycles = Vec::new();
    for (number, block) in graph.blocks().into_iter().enumerate() {
        match divide(graph, &block) {
            Err(fault) => faults.push(fault),
            Ok(mut division) => {
                let on_outline: HashSet<usize> = division.outline.nodes.iter().copied().collect();
                // A mast's ring stays open, though ridges tie it to the edge.
                let is_ring = |cell: &Cycle| {
                    !cell.nodes.iter().any(|node| on_outline.contains(node)) && is_smooth(&cell.points(graph))
                };
                // Lines across a flat ring, such as its centre marks, leave it a ring.
                let outline = division.outline.points(graph);
                let nodes = division.cells.iter().flat_map(|cell| cell.points(graph));
                if is_smooth(&outline) && is_in_one_plane(nodes.collect(), polygon::area_vector(&outline)) {
                    division.cells = vec![division.outline.clone()];
                }
                let is_divided = division.cells.len() > 1;
                division
                    .cells
                    .retain(|cell| !is_divided || !(is_sliver(&cell.points(graph)) || (!is_separate && is_ring(cell))));
                let role = if division.cells.len() > 1 { Role::Cell } else { Role::Alone };
                cycles.extend(division.cells.into_iter().map(|cell| (cell, role, number)));
                if role == Role::Cell {
                    cycles.push((division.outline, Role::Outline, number));
                }
            }
        }
    }
    if !cycles.iter().all(|(cycle, ..)| is_sliver(&cycle.points(graph))) {
        cycles.retain(|(cycle, ..)| !is_sliver(&cycle.points(graph)));
    }
    cycles
}

fn is_sliver(points: &[DVec3]) -> bool {
    let perimeter: f64 = polygon::sides(points).map(|[a, b]| a.distance(b)).sum();
    // A twisted loop can have no area vector either, but it has no sharp tip.
    let is_flat = polygon::area_vector(points).length() < 0.5 * SLIVER * perimeter * perimeter;
    let reverses =
        |[before, after]: [DVec3; 2]| before.dot(after) < 0.0 && before.cross(after).length() < TURN_PER_STROKE;
    is_flat && polygon::sides(&headings(points)).any(reverses)
}

fn is_in_one_plane(points: Vec<DVec3>, normal: DVec3) -> bool {
    let size = Bounds::of(points.iter().copied()).diagonal();
    points.iter().all(|point| (point - points[0]).dot(normal.normalize_or_zero()).abs() < FLATNESS * size)
}
