//! Divides a hole that a knuckle runs across, since no one smooth face can close it.
//!
//! The knuckle goes on as the cubic that leaves both its ends along the line in which the two faces meet there.

use super::rim::{Rim, RimPoint};
use crate::geometry::analysis::Continuity;
use crate::geometry::brep::ruled_surface;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::solve::skin::edges::{Faces, OpenEdge};
use crate::solve::skin::holes::Hole;
use glam::DVec3;
use std::sync::Arc;

/// Faces that meet at more degrees make a knuckle.
const KNUCKLE_DEGREES: f64 = 1.2;
/// In radians: the knuckle must lead into the hole by at least the first, and towards its other end within the second.
const LEAST_ENTRY: f64 = 0.15;
const MOST_BEND: f64 = 1.2;
/// The width of the strip that stands in for a neighbour along the knuckle, as a share of the knuckle's length.
const STRIP: f64 = 0.05;

/// One side of a knuckle, as a hole of its own.
pub struct Piece {
    pub hole: Hole,
    /// The hole's, and then a strip beyond the knuckle.
    pub surfaces: Vec<Surface>,
    pub wanted: Vec<Continuity>,
}

/// `None` unless the faces around the hole meet in a knuckle at just two places, and that leads from one to the other.
pub fn divided(hole: &Hole, surfaces: &[Surface], wanted: &[Continuity]) -> Option<[Piece; 2]> {
    if hole.loop_sizes.len() > 1 || hole.edges.len() < 2 || wanted.contains(&Continuity::Position) {
        return None;
    }
    let rim = Rim::new(hole, &Faces::new(surfaces), wanted);
    let edges: Vec<&[RimPoint]> = rim.points.chunk_by(|a, b| a.edge == b.edge).collect();
    // The last point before an edge, and its own first.
    let joint = |edge: usize| [edges[(edge + edges.len() - 1) % edges.len()].last(), edges[edge].first()];
    let normals = |edge: usize| {
        let [before, after] = joint(edge).map(|point| Some(point?.neighbour?.curvature.normal));
        Some([before?, after?])
    };
    let is_knuckle =
        |&edge: &usize| normals(edge).is_some_and(|[a, b]| a.angle_between(b).to_degrees() > KNUCKLE_DEGREES);
    let cuts: [usize; 2] = (0..edges.len()).filter(is_knuckle).collect::<Vec<_>>().try_into().ok()?;
    let ends = cuts.map(|cut| rim.edges[edges[cut][0].edge].ends()[0]);
    let mut legs = [DVec3::ZERO; 2];
    for side in 0..2 {
        let ([a, b], chord) = (normals(cuts[side])?, ends[1 - side] - ends[side]);
        let along = a.cross(b).try_normalize()? * a.cross(b).dot(chord).signum();
        let enters = |point: Option<&RimPoint>, normal: DVec3| {
            point.is_some_and(|point| normal.cross(point.tangent).dot(along) > LEAST_ENTRY.sin())
        };
        let bend = along.angle_between(chord);
        if bend > MOST_BEND || !enters(joint(cuts[side])[0], a) || !enters(joint(cuts[side])[1], b) {
            return None;
        }
        // This length makes the cubic nearest to an arc.
        legs[side] = along * chord.length() / (3.0 * (0.5 * bend).cos().powi(2));
    }
    let knuckle = Arc::new(
        Curve::new(KnotVector::uniform(3, 4), vec![ends[0], ends[0] + legs[0], ends[1] + legs[1], ends[1]], None)
            .ok()?,
    );

    let piece = |side: usize| {
        let run = (cuts[side]..cuts[side] + (cuts[1 - side] + edges.len() - cuts[side]) % edges.len())
            .map(|edge| edges[edge % edges.len()][0].edge);
        let mut open: Vec<OpenEdge> = run.clone().map(|edge| rim.edges[edge].clone()).collect();
        open.push(OpenEdge {
            face: surfaces.len(),
            number: 0,
            range: [0.0, 1.0],
            whole: knuckle.clone(),
            part: Curve::clone(&knuckle),
            is_forward: side == 1,
        });
        // The strip goes on from this side's faces, to the right of the loop.
        let sense = if side == 1 { STRIP } else { -STRIP } * ends[0].distance(ends[1]);
        let [first, last] = [(0, legs[0]), (1, -legs[1])]
            .map(|(end, along)| Some(sense * along.normalize().cross(normals(cuts[end])?[usize::from(end == side)])));
        let beyond = knuckle
            .points()
            .iter()
            .zip([0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0])
            .map(|(point, share)| Some(point + first?.lerp(last?, share)));
        let strip =
            ruled_surface([Curve::clone(&knuckle), knuckle.with_points(beyond.collect::<Option<_>>()?)], false).ok()?;
        Some(Piece {
            hole: Hole { loop_sizes: vec![open.len()], edges: open, is_outer: false },
            surfaces: [surfaces, &[strip]].concat(),
            wanted: run.map(|edge| wanted[edge]).chain([Continuity::Position]).collect(),
        })
    };
    Some([piece(0)?, piece(1)?])
}
