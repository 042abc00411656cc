//! Pairs the panels' edges into seams, compensates the panels, and makes both sides of each seam equally long.

use super::flatten::{Flattening, Tie};
use super::panel::{Panel, PanelEdge};
use super::track::{lengths_along, point_along};
use glam::DVec2;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

const PRECISION: f64 = 1e-6;
/// The two sides of a seam within one surface agree to this share of the reach.
const EXACT: f64 = 0.01;

/// The shapes that panels have taken, by a hash of their shapes before and of their ties. A revision leaves most alone.
pub type KnownFits = HashMap<u64, Vec<DVec2>>;

/// Two edges are a seam if their ends and their middles lie within about `reach`.
pub fn find_mates(panels: &mut [Panel], reach: f64) {
    let mut middles = Vec::new();
    for (number, panel) in panels.iter().enumerate() {
        for (index, edge) in panel.edges.iter().enumerate() {
            middles.push(GeomWithData::new(point_along(&edge.points, 0.5).to_array(), [number, index]));
        }
    }
    let tree = RTree::bulk_load(middles.clone());
    // Exact pairs go first, or a free edge could take the seam that runs beside it.
    for (widest_gap, middle) in
        [EXACT * reach, 3.0 * reach].into_iter().flat_map(|gap| middles.iter().map(move |own| (gap, own)))
    {
        let edge = |[panel, index]: [usize; 2]| &panels[panel].edges[index];
        let ends = |own: [usize; 2]| [edge(own).points[0], edge(own).points[edge(own).points.len() - 1]];
        let [start, end] = ends(middle.data);
        // A short edge is not to be taken for its neighbour along the outline.
        let reach = widest_gap.min(0.4 * lengths_along(&edge(middle.data).points).pop().unwrap_or(0.0));
        let is_mate = |other: &[usize; 2]| {
            let [from, to] = ends(*other);
            let gap = start.distance(to).max(end.distance(from)).min(start.distance(from).max(end.distance(to)));
            *other != middle.data && edge(*other).mate.is_none() && gap < reach
        };
        let near = tree.nearest_neighbor_iter_with_distance_2(*middle.geom()).take_while(|own| own.1 < reach * reach);
        if edge(middle.data).mate.is_none()
            && let Some(other) = near.map(|near| near.0.data).find(is_mate)
        {
            panels[other[0]].edges[other[1]].mate = Some(middle.data);
            panels[middle.data[0]].edges[middle.data[1]].mate = Some(other);
        }
    }
}

/// Shrinks each panel. Each side of a seam then takes the mean of their lengths, and an eased edge its length before; the
/// cloth between them gives way with the least strain.
pub fn compensate(panels: &mut [Panel], shrinking: DVec2, known: &mut KnownFits) -> Option<()> {
    let lengths = |panels: &[Panel]| -> Vec<Vec<f64>> {
        panels.iter().map(|panel| panel.edges.iter().map(|edge| panel.length_of(edge)).collect()).collect()
    };
    let full = lengths(panels);
    for place in panels.iter_mut().flat_map(|panel| &mut panel.flat) {
        *place *= shrinking;
    }
    let shrunk = lengths(panels);
    let is_eased: Vec<Vec<bool>> =
        panels.iter().map(|panel| panel.edges.iter().map(|edge| edge.is_eased).collect()).collect();
    let fit = |(number, panel): (usize, &mut Panel)| {
        let mut ties = Vec::new();
        // An eased edge would else bend the panel, and so shorten the others.
        let holds_all = panel.edges.iter().any(|edge| edge.is_eased);
        for (index, edge) in panel.edges.iter().enumerate() {
            let PanelEdge { mate, .. } = *edge;
            let [other, across] = mate.unwrap_or([number, index]);
            let lengths = if edge.is_eased || is_eased[other][across] { &full } else { &shrunk };
            let factor = lengths[number][index].midpoint(lengths[other][across]) / shrunk[number][index];
            let tie =
                |ends: [usize; 2]| Tie { ends, length: factor * panel.flat[ends[0]].distance(panel.flat[ends[1]]) };
            ties.extend(edge.sides().filter(|_| mate.is_some() || holds_all).map(tie));
        }
        let mut hasher = DefaultHasher::new();
        panel.flat.iter().for_each(|place| place.to_array().map(f64::to_bits).hash(&mut hasher));
        ties.iter().for_each(|tie| (tie.ends, tie.length.to_bits()).hash(&mut hasher));
        match known.get(&hasher.finish()) {
            Some(flat) => panel.flat.clone_from(flat),
            None if ties.is_empty() => {}
            None => meet(panel, &ties)?,
        }
        Some((hasher.finish(), panel.flat.clone()))
    };
    *known = panels.par_iter_mut().enumerate().map(fit).collect::<Option<_>>()?;
    Some(())
}

fn meet(panel: &mut Panel, ties: &[Tie]) -> Option<()> {
    let length = |[from, to]: [usize; 2]| panel.flat[from].distance(panel.flat[to]);
    let before = panel.flat.clone();
    Flattening::new(panel.flat.len(), &panel.triangles, length)?.relax(&mut panel.flat, ties, PRECISION)?;
    // Turns it back as nearly as can be (Procrustes), so that the warp stays along the roll.
    let middle = before.iter().sum::<DVec2>() / before.len() as f64;
    let turns = before.iter().zip(&panel.flat).map(|(old, new)| (old - middle).rotate(new.with_y(-new.y)));
    panel.place(turns.sum::<DVec2>().normalize_or(DVec2::X), DVec2::ZERO);
    Some(())
}
