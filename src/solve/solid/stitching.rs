//! Sews faces together wherever their open edges coincide. No surface moves: one of two edges gives way to the other.

use super::faces::{bodies, bounds_of, faces_of};
use crate::geometry::brep::{Carrier, EdgeUse, FacePlan, LoopPlan, share_edges_within};
use crate::geometry::math::Rule;
use crate::geometry::mesh::{Coedge, Sewing, SewnEdge};
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::HashMap;
use std::sync::Arc;

/// As shares of the model's size: edges are sewn across the faces' own gaps, kept within this range.
const REACH_RANGE: [f64; 2] = [1e-4, 5e-4];
/// An edge's curve in the chart follows its new curve in space to this share of its size, or to a share of their gap.
const PRECISION: f64 = 1e-7;
const SHARE_OF_GAP: f64 = 0.1;

pub fn default_reach(faces: &[Surface]) -> f64 {
    let size = bounds_of(faces).diagonal();
    faces.iter().map(Surface::edge_tolerance).fold(0.0, f64::max).clamp(REACH_RANGE[0] * size, REACH_RANGE[1] * size)
}

/// The widest gap that counts as a flaw of the model, and not as a part of its design.
pub fn widest_reach(faces: &[Surface]) -> f64 {
    REACH_RANGE[1] * bounds_of(faces).diagonal()
}

/// The surfaces as bodies, sewn across gaps up to the `reach` or else the default one.
pub fn joined(surfaces: &[Surface], reach: Option<f64>) -> Result<Vec<Vec<Surface>>, GeometryError> {
    let mut faces = Vec::new();
    for surface in surfaces {
        faces.extend(faces_of(surface)?);
    }
    let reach = reach.unwrap_or_else(|| default_reach(&faces));
    Ok(bodies(stitched(&parted_where_bodies_touch(&faces, reach), reach)))
}

/// Edges with equal curves are one. Where two bodies touch, four faces meet, and that could sew one body to the other. So
/// each of the curves there gets parameters of its own, and the order of the faces decides which are sewn.
fn parted_where_bodies_touch(faces: &[Surface], reach: f64) -> Vec<Surface> {
    /// No more edges than this are told apart at one place.
    const MAX_CROWD: usize = 16;
    let sewing = Sewing::of(faces);
    // The middle of its ends is the same for an edge and its reverse.
    let key =
        |edge: &SewnEdge| edge.curve.position(edge.range[0]).midpoint(edge.curve.position(edge.range[1])).to_array();
    let tree = RTree::bulk_load(sewing.edges.iter().map(|edge| GeomWithData::new(key(edge), edge)).collect());
    let mut scales: HashMap<*const Curve, f64> = HashMap::new();
    for edge in &sewing.edges {
        let curves: Vec<*const Curve> =
            edge.uses.iter().filter_map(|(_, trim)| trim.space.as_ref().map(Arc::as_ptr)).collect();
        if curves.iter().all(|&curve| curve == curves[0]) {
            continue;
        }
        let coincides = |other: &&SewnEdge| {
            let middle = other.middle();
            std::ptr::eq(*other, edge)
                || edge.curve.position(edge.curve.closest_parameter(middle)).distance(middle) <= reach
        };
        let near = tree.locate_within_distance(key(edge), reach * reach).take(MAX_CROWD).map(|found| found.data);
        if near.filter(coincides).map(|other| other.uses.len()).sum::<usize>() >= 4 {
            for curve in curves {
                let scale = (2 + scales.len()) as f64;
                scales.entry(curve).or_insert(scale);
            }
        }
    }
    let scale_of = |edge: &TrimEdge| scales.get(&Arc::as_ptr(edge.space.as_ref()?)).copied();
    let parted = |edge: &TrimEdge| {
        let Some(scale) = scale_of(edge) else { return edge.clone() };
        let stretched = |curve: &Curve| curve.on_domain(curve.knots().domain().map(|t| scale * t));
        let space = edge.space.as_deref().map(|curve| Arc::new(stretched(curve)));
        TrimEdge { pcurve: stretched(&edge.pcurve), space, is_forward: edge.is_forward }
    };
    let mut faces = faces.to_vec();
    for face in faces.iter_mut().filter(|face| face.edges().iter().flatten().any(|edge| scale_of(edge).is_some())) {
        let loops = face.edges().iter().map(|edges| edges.iter().map(parted).collect()).collect();
        *face = face.with_loops(loops, face.edge_tolerance());
    }
    faces
}

/// The faces in their order. Their normals may still disagree.
pub fn stitched(faces: &[Surface], reach: f64) -> Vec<Surface> {
    let sewing = Sewing::of(faces);
    let open_curve = |coedge: &Coedge| {
        let edge = &sewing.edges[coedge.edge?];
        (edge.uses.len() == 1).then(|| edge.curve.trimmed(coedge.range))
    };
    // Each open edge is a loop of its own in these plans, which comes back in pieces.
    let mut plans = Vec::new();
    for (face, loops) in faces.iter().zip(&sewing.loops) {
        let open = loops.iter().flatten().filter_map(open_curve).map(|curve| LoopPlan::of_curves(&[curve]));
        plans.push(FacePlan::new(Carrier::Spline(face.clone()), open.collect()));
    }
    share_edges_within(&mut plans, reach);
    let mut uses: HashMap<*const Curve, usize> = HashMap::new();
    for edge in plans.iter().flat_map(FacePlan::edges) {
        *uses.entry(Arc::as_ptr(&edge.curve)).or_default() += 1;
    }
    let is_paired = |edge: &EdgeUse| uses[&Arc::as_ptr(&edge.curve)] > 1;
    let mut sewn = Vec::new();
    for ((face, plan), loops) in faces.iter().zip(&plans).zip(&sewing.loops) {
        if !plan.edges().any(is_paired) {
            sewn.push(face.clone());
            continue;
        }
        let mut open = plan.loops.iter();
        let mut new_loops = Vec::new();
        for coedges in loops {
            let mut edges = Vec::new();
            for coedge in coedges {
                let whole = coedge.part(coedge.range, coedge.range.map(|t| coedge.chart_point(t)));
                let pieces = open_curve(coedge).and_then(|curve| Some((curve, &open.next()?.edges)));
                let renewed = pieces
                    .filter(|(_, pieces)| pieces.iter().any(is_paired))
                    .and_then(|(curve, pieces)| on_new_curves(face, &whole, &curve, pieces));
                edges.extend(renewed.unwrap_or_else(|| vec![whole]));
            }
            new_loops.push(TrimEdge::head_to_tail(edges));
        }
        sewn.push(face.with_loops(new_loops, face.edge_tolerance()));
    }
    sewn
}

/// An edge of the face, whose curve in space was `old`, on the `pieces` that take its place.
fn on_new_curves(face: &Surface, edge: &TrimEdge, old: &Curve, pieces: &[EdgeUse]) -> Option<Vec<TrimEdge>> {
    let [start, end] = old.knots().domain();
    let mut stops = vec![start];
    stops.extend(pieces[1..].iter().map(|piece| old.closest_parameter(piece.ends()[0])));
    stops.push(end);
    if !stops.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let mut edges = Vec::new();
    for (piece, range) in pieces.iter().zip(stops.windows(2)) {
        let [mut plane, mut space] = [&edge.pcurve, old].map(|curve| curve.trimmed([range[0], range[1]]));
        if !piece.is_forward {
            (plane, space) = (plane.reversed(), space.reversed());
        }
        let domain = piece.curve.knots().domain();
        let pcurve = reparametrised(face, &plane.on_domain(domain), &space.on_domain(domain), &piece.curve)?;
        edges.push(TrimEdge {
            pcurve,
            space: Some(piece.curve.clone()),
            is_forward: piece.is_forward == edge.is_forward,
        });
    }
    if !edge.is_forward {
        edges.reverse();
    }
    Some(edges)
}

/// The same curve of the chart, with the parameters of `new` in place of those of `old`. All three have one domain.
fn reparametrised(face: &Surface, plane: &Curve, old: &Curve, new: &Curve) -> Option<Curve> {
    let [start, end] = new.knots().domain();
    let gaps = [start, end].map(|t| old.position(t) - new.position(t));
    let target = |t: f64| new.position(t) + gaps[0].lerp(gaps[1], (t - start) / (end - start));
    let tolerance = (PRECISION * new.bounds().diagonal())
        .max(SHARE_OF_GAP * gaps[0].length().max(gaps[1].length()))
        .max(new.bounds().resolution());
    let slide = |t: f64| (target(t) - old.position(t)).dot(old.heading(t)).abs();
    if Rule::gauss(9).nodes_in([start, end]).into_iter().all(|t| slide(t) <= tolerance) {
        return Some(plane.clone());
    }
    let is_closed = old.ends()[0].distance(old.ends()[1]) < 0.01 * old.bounds().diagonal();
    let place = |t: f64| {
        // Near the ends of a closed curve, the nearest point may lie at the wrong one.
        let is_near_end = is_closed && (t - start).min(end - t) < 0.05 * (end - start);
        plane.position(if is_near_end {
            old.closest_parameter_from(target(t), t)
        } else {
            old.closest_parameter(target(t))
        })
    };
    let on_face = |at: DVec3| face.position_at(at.truncate());
    let fitted = Curve::approximating(&new.breaks(), place, |_, a, b| on_face(a).distance(on_face(b)) <= tolerance);
    Some(fitted.ok()?.with_ends(plane.ends()))
}
