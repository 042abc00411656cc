//! Joins developable panels that go on from each other without a kink, so that they are cut as one piece.

use super::panel::{Panel, PanelEdge, triangulated};
use super::settings::PatternOptions;
use super::sewing::find_mates;
use crate::geometry::math::hull::{narrowest_axis, size_of};
use glam::DVec2;

/// A panel that is strained by less than this unrolls.
pub const DEVELOPABLE: f64 = 2e-4;
/// In radians: half a degree.
const TANGENT: f64 = 0.009;
/// An edge that is longer than its chord by less than this share is straight.
const STRAIGHT: f64 = 1e-7;

fn ends_of(panel: &Panel, edge: usize) -> [DVec2; 2] {
    let nodes = &panel.edges[edge].nodes;
    [nodes[0], nodes[nodes.len() - 1]].map(|node| panel.flat[node])
}

fn is_hinge(panel: &Panel, edge: usize) -> bool {
    let [start, end] = ends_of(panel, edge);
    panel.max_strain < DEVELOPABLE
        && edge < panel.loop_sizes[0]
        && panel.length_of(&panel.edges[edge]) <= (1.0 + STRAIGHT) * start.distance(end)
}

/// `None` if the two would overlap.
fn joined([(first, own), (second, other)]: [(&Panel, usize); 2]) -> Option<Panel> {
    let ([start, end], [from, to]) = (ends_of(first, own), ends_of(second, other));
    let turn = (start - end).normalize().rotate((to - from).normalize() * DVec2::new(1.0, -1.0));
    let mut second = second.clone();
    second.place(turn, end - from.rotate(turn));
    let both = [first, &second];

    // Each loop's edges, with the panel that each is from.
    let mut outer: Vec<(usize, &PanelEdge)> = Vec::new();
    let mut holes = Vec::new();
    for (side, hinge) in [own, other].into_iter().enumerate() {
        let mut loops = both[side].loops();
        let edges = loops.next()?;
        outer.extend(edges[hinge + 1..].iter().chain(&edges[..hinge]).map(|edge| (side, edge)));
        holes.extend(loops.map(|edges| edges.iter().map(|edge| (side, edge)).collect::<Vec<_>>()));
    }
    let mut panel = Panel { edges: Vec::new(), loop_sizes: Vec::new(), ..first.clone() };
    let mut nodes: Vec<(usize, usize)> = Vec::new();
    for edges in [outer].into_iter().chain(holes) {
        let loop_start = nodes.len();
        for &(side, edge) in &edges {
            panel
                .edges
                .push(PanelEdge { nodes: (nodes.len()..nodes.len() + edge.nodes.len()).collect(), ..edge.clone() });
            nodes.extend(edge.nodes[..edge.nodes.len() - 1].iter().map(|&node| (side, node)));
        }
        *panel.edges.last_mut()?.nodes.last_mut()? = loop_start;
        panel.loop_sizes.push(edges.len());
    }
    let hinge = &first.edges[own].nodes;
    nodes.extend(hinge[1..hinge.len() - 1].iter().map(|&node| (0, node)));
    for (side, part) in both.iter().enumerate() {
        let on_edges = part.edges.iter().flat_map(PanelEdge::sides).count();
        nodes.extend((on_edges..part.flat.len()).map(|node| (side, node)));
    }
    panel.flat = nodes.iter().map(|&(side, node)| both[side].flat[node]).collect();
    panel.space = nodes.iter().map(|&(side, node)| both[side].space[node]).collect();
    panel.strains = nodes.iter().map(|&(side, node)| both[side].strains[node]).collect();
    let sides: Vec<[usize; 2]> = panel.edges.iter().flat_map(PanelEdge::sides).collect();
    panel.triangles = triangulated(panel.flat.iter().copied(), &sides)?;
    panel.area += second.area;
    panel.max_strain = panel.max_strain.max(second.max_strain);
    Some(panel)
}

/// Turns it to be narrowest, unless the warp is given.
fn fitted_to_roll(mut panel: Panel, options: &PatternOptions) -> Option<Panel> {
    if options.warp.is_none() {
        let axis = narrowest_axis(&panel.flat);
        panel.place(axis.with_y(-axis.y), DVec2::ZERO);
    }
    let widest = panel.edges.iter().map(|edge| edge.allowance(options)).fold(options.allowance, f64::max);
    let width = size_of(panel.sewn_outlines().into_iter().flatten()).y * options.shrinking().y + 2.0 * widest;
    (width <= options.roll_width && !panel.crosses_itself()).then_some(panel)
}

/// Joins panels whose blanks `may_join`, for as long as they fit the roll. Their mates are found anew.
pub fn join_tangent_panels(
    panels: &mut Vec<Panel>,
    options: &PatternOptions,
    reach: f64,
    may_join: impl Fn([usize; 2]) -> bool,
) {
    loop {
        panels.iter_mut().flat_map(|panel| &mut panel.edges).for_each(|edge| edge.mate = None);
        find_mates(panels, reach);
        // A panel that has changed waits for the next round.
        let mut is_changed = vec![false; panels.len()];
        let mut is_gone = vec![false; panels.len()];
        for number in 0..panels.len() {
            for index in 0..panels[number].edges.len() {
                let Some([other, across]) = panels[number].edges[index].mate.filter(|mate| mate[0] > number) else {
                    continue;
                };
                if is_changed[number] || is_changed[other] {
                    continue;
                }
                let pair = [(&panels[number], index), (&panels[other], across)];
                let [first, second] = pair.map(|(panel, edge)| panel.edges[edge].normal);
                if may_join(pair.map(|own| own.0.blank))
                    && first.angle_between(second) < TANGENT
                    && pair.iter().all(|&(panel, edge)| is_hinge(panel, edge))
                    && let Some(panel) = joined(pair).and_then(|panel| fitted_to_roll(panel, options))
                {
                    panels[number] = panel;
                    (is_changed[number], is_changed[other], is_gone[other]) = (true, true, true);
                    break;
                }
            }
        }
        if !is_gone.contains(&true) {
            return;
        }
        let mut is_gone = is_gone.into_iter();
        panels.retain(|_| is_gone.next() == Some(false));
    }
}
