//! Joins faces into shells: finds the edges that they share where a file does not say, and makes their normals agree.

use super::plan::{EdgeUse, FacePlan};
use crate::geometry::math::Bounds;
use crate::geometry::surface::TrimEdge;
use crate::geometry::surface::{Curve, EdgeKey, Surface};
use glam::DVec3;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use std::collections::HashMap;
use std::sync::Arc;

/// Edges are sewn across the file's tolerance, kept between these shares of the model's size,
const REACH_RANGE: [f64; 2] = [2e-5, 5e-4];
/// and never across more than this share of their own size.
const MAX_SHARE_OF_EDGE: f64 = 0.01;
/// Two edges with the same ends are one if they also meet at these shares. Neither is the middle, so that an edge is told
/// from its reverse.
const PROBES: [f64; 2] = [0.3, 0.6];
/// At one place, only so many ends are looked at, so that a pile of equal edges costs no more than a few.
const MAX_CANDIDATES: usize = 64;

type Points = RTree<GeomWithData<[f64; 3], usize>>;

/// Gives edges that coincide one curve. Where one edge runs along several others, it is cut at their ends first.
pub fn share_edges(plans: &mut [FacePlan]) {
    let bounds =
        plans.iter().flat_map(FacePlan::edges).map(|edge| edge.curve.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let stated = plans.iter().map(|plan| plan.tolerance).fold(0.0, f64::max);
    if !bounds.diagonal().is_finite() {
        return;
    }
    share_edges_within(plans, stated.clamp(REACH_RANGE[0] * bounds.diagonal(), REACH_RANGE[1] * bounds.diagonal()));
}

/// The same across gaps up to this `reach`.
pub fn share_edges_within(plans: &mut [FacePlan], reach: f64) {
    let is_paired = pair_up(plans, reach);
    if cut_at_loose_ends(plans, &is_paired, reach) {
        pair_up(plans, reach);
    }
}

fn at_share(curve: &Curve, share: f64) -> f64 {
    let [start, end] = curve.knots().domain();
    start + share * (end - start)
}

fn reach_for(curve: &Curve, reach: f64) -> f64 {
    reach.min(MAX_SHARE_OF_EDGE * curve.bounds().diagonal())
}

/// For each edge of the plans in turn, whether it now has a partner.
fn pair_up(plans: &mut [FacePlan], reach: f64) -> Vec<bool> {
    let mut edges: Vec<&mut EdgeUse> =
        plans.iter_mut().flat_map(|plan| &mut plan.loops).flat_map(|own| &mut own.edges).collect();
    let mut first_use = HashMap::new();
    let mut is_paired = vec![false; edges.len()];
    for (index, edge) in edges.iter().enumerate() {
        if let Some(other) = first_use.insert(Arc::as_ptr(&edge.curve), index) {
            is_paired[index] = true;
            is_paired[other] = true;
        }
    }
    // The middle of its ends is the same for an edge and its reverse.
    let key = |edge: &EdgeUse| edge.ends()[0].midpoint(edge.ends()[1]).to_array();
    let tree =
        Points::bulk_load(edges.iter().enumerate().map(|(index, edge)| GeomWithData::new(key(edge), index)).collect());
    for index in 0..edges.len() {
        let curve = edges[index].curve.clone();
        let reach = reach_for(&curve, reach);
        let mut near: Vec<usize> = tree
            .locate_within_distance(key(edges[index]), reach * reach)
            .take(MAX_CANDIDATES)
            .map(|found| found.data)
            .collect();
        // Where two bodies touch, the faces of one come together in the file.
        near.sort_unstable();
        for other in near {
            if other > index
                && !is_paired[index]
                && !is_paired[other]
                && let Some(agrees) = same_direction(&curve, &edges[other].curve, reach)
            {
                *edges[other] = EdgeUse { curve: curve.clone(), is_forward: edges[other].is_forward == agrees };
                is_paired[index] = true;
                is_paired[other] = true;
            }
        }
    }
    is_paired
}

/// Whether two curves run the same way. `None` unless they are one.
fn same_direction(first: &Curve, second: &Curve, reach: f64) -> Option<bool> {
    let [start, end] = first.ends();
    let has_ends = |[a, b]: [DVec3; 2]| a.distance(start) <= reach && b.distance(end) <= reach;
    let [from, to] = second.ends();
    if reach == 0.0 || (!has_ends([from, to]) && !has_ends([to, from])) {
        return None;
    }
    let mut places = [0.0; 2];
    for (place, share) in places.iter_mut().zip(PROBES) {
        let point = second.position(at_share(second, share));
        *place = first.closest_parameter(point);
        if first.position(*place).distance(point) > reach {
            return None;
        }
    }
    Some(places[0] < places[1])
}

/// Cuts each edge without a partner wherever another such edge ends on it. Returns whether any was cut.
fn cut_at_loose_ends(plans: &mut [FacePlan], is_paired: &[bool], reach: f64) -> bool {
    let loose = plans.iter().flat_map(FacePlan::edges).zip(is_paired).filter(|(_, is_paired)| !**is_paired);
    let ends = Points::bulk_load(
        loose.flat_map(|(edge, _)| edge.ends()).map(|end| GeomWithData::new(end.to_array(), 0)).collect(),
    );
    let mut is_paired = is_paired.iter();
    let mut has_cut = false;
    for own in plans.iter_mut().flat_map(|plan| &mut plan.loops) {
        for edge in std::mem::take(&mut own.edges) {
            let stops = if is_paired.next() == Some(&false) { stops_on(&edge.curve, &ends, reach) } else { Vec::new() };
            if stops.len() <= 2 {
                own.edges.push(edge);
                continue;
            }
            let mut parts: Vec<EdgeUse> = stops
                .windows(2)
                .map(|pair| EdgeUse { curve: Arc::new(edge.curve.trimmed([pair[0], pair[1]])), ..edge })
                .collect();
            if !edge.is_forward {
                parts.reverse();
            }
            own.edges.extend(parts);
            has_cut = true;
        }
    }
    has_cut
}

/// The curve's first and last parameter, and between them those of the points that lie on it.
fn stops_on(curve: &Curve, points: &Points, reach: f64) -> Vec<f64> {
    let reach = reach_for(curve, reach);
    let bounds = curve.bounds();
    let mut known = curve.ends().to_vec();
    let mut stops = curve.knots().domain().to_vec();
    let around = AABB::from_corners((bounds.min - reach).to_array(), (bounds.max + reach).to_array());
    for found in points.locate_in_envelope(around).take(MAX_CANDIDATES * MAX_CANDIDATES) {
        let point = DVec3::from(*found.geom());
        if known.iter().all(|other| other.distance(point) > 2.0 * reach) {
            let t = curve.closest_parameter(point);
            if curve.position(t).distance(point) <= reach {
                known.push(point);
                stops.push(t);
            }
        }
    }
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops
}

/// Two uses of a curve meet along it if they have this share of the shorter in common. Less is rounding at a vertex.
const LEAST_OVERLAP: f64 = 0.01;

/// Turns faces over until neighbours run along their shared edges in opposite directions, and returns the faces of each
/// shell. A shell keeps the side that most of its faces had.
pub fn orient_shells(faces: &mut [Surface]) -> Vec<Vec<usize>> {
    let mut uses: HashMap<EdgeKey, Vec<(usize, &TrimEdge)>> = HashMap::new();
    let edges_of = |face: usize| faces[face].loops().into_iter().flat_map(|trim| trim.loops.iter().flatten());
    for face in 0..faces.len() {
        for edge in edges_of(face) {
            edge.key().into_iter().for_each(|key| uses.entry(key).or_default().push((face, edge)));
        }
    }
    // The pieces of a cut face have different parts of one curve, and do not meet along it.
    let users_of = |edge: &TrimEdge| {
        let overlaps = |other: &&(usize, &TrimEdge)| {
            let [[a, b], [c, d]] = [edge, other.1].map(|own| own.pcurve.knots().domain());
            b.min(d) - a.max(c) > LEAST_OVERLAP * (b - a).min(d - c)
        };
        let all = edge.key().into_iter().flat_map(|key| &uses[&key]);
        all.filter(overlaps).map(|(face, other)| (*face, other.is_forward)).collect::<Vec<_>>()
    };

    // Spread from one face to its neighbours, noting which must turn to agree with it.
    let mut must_turn: Vec<Option<bool>> = vec![None; faces.len()];
    let mut shells = Vec::new();
    for seed in 0..faces.len() {
        if must_turn[seed].is_some() {
            continue;
        }
        must_turn[seed] = Some(false);
        let mut shell = vec![seed];
        let mut next = 0;
        while let Some(&face) = shell.get(next) {
            for edge in edges_of(face) {
                let mut users = users_of(edge);
                users.dedup();
                // Three faces on one edge cannot all agree, so such an edge turns none.
                let is_manifold = users.len() == 2;
                for (other, is_forward) in users {
                    if must_turn[other].is_none() {
                        let disagrees = is_manifold && is_forward == edge.is_forward;
                        must_turn[other] = Some(must_turn[face] != Some(disagrees));
                        shell.push(other);
                    }
                }
            }
            next += 1;
        }
        shell.sort_unstable();
        shells.push(shell);
    }

    for shell in &shells {
        let turning = shell.iter().filter(|&&face| must_turn[face] == Some(true)).count();
        let all_turn = 2 * turning > shell.len();
        for &face in shell {
            if (must_turn[face] == Some(true)) != all_turn {
                faces[face] = faces[face].transposed();
            }
        }
    }
    shells
}
