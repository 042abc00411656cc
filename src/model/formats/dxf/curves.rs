//! The DXF entities that are curves.

use super::entity::{Entity, Flaw};
use crate::geometry::spline::{KnotVector, MAX_DEGREE};
use crate::geometry::surface::{Curve, Ends};
use crate::model::formats::import::telling_weights;
use crate::model::formats::words;
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;

/// The bits of a polyline's or a spline's group 70.
const CLOSED: usize = 1;
const IN_SPACE: usize = 8;
/// A bit of a vertex's group 70: a smoothed polyline lists the corners of its frame too.
const FRAME_CORNER: usize = 16;
/// What several programs write for a point that has no weight.
const NO_WEIGHT: f64 = -1.0;
/// Angles this near differ only by rounding.
const SAME_ANGLE: f64 = 1e-9;

/// The curves of an entity and its vertices, and the plane that they are given in. `None` for other entities.
/// A polyline must not be a mesh.
pub fn read(run: &[Entity]) -> Result<Option<(Vec<Curve>, DAffine3)>, Flaw> {
    let entity = &run[0];
    let (curves, is_flat) = match entity.kind {
        "LINE" => (vec![Curve::polygon(vec![entity.point(10)?, entity.point(11)?])?], false),
        "CIRCLE" | "ARC" => (vec![arc(entity)?], true),
        "ELLIPSE" => (vec![ellipse(entity)?], false),
        "SPLINE" => (vec![spline(entity)?], false),
        // A helix is a spline, followed by the dimensions that it was made from.
        "HELIX" => (vec![spline(&entity.before((100, "AcDbHelix")))?], false),
        "LWPOLYLINE" => (light_polyline(entity)?, true),
        "POLYLINE" => (heavy_polyline(run)?, !entity.has_flag(IN_SPACE)?),
        _ => return Ok(None),
    };
    if curves.is_empty() {
        return Err(Flaw::Degenerate("it has no length".into()));
    }
    Ok(Some((curves, if is_flat { entity.plane()? } else { DAffine3::IDENTITY })))
}

/// The angle from `start` round to `end`. Only ends that are a whole turn apart close the curve.
fn sweep(start: f64, end: f64) -> Result<f64, Flaw> {
    if (end - start).abs() < SAME_ANGLE {
        return Err(Flaw::Degenerate("it ends at the angle where it starts".into()));
    }
    let sweep = (end - start).rem_euclid(TAU);
    Ok(if (SAME_ANGLE..TAU - SAME_ANGLE).contains(&sweep) { sweep } else { TAU })
}

fn arc(entity: &Entity) -> Result<Curve, Flaw> {
    let radius = entity.number(40, 0.0)?;
    let start = entity.number(50, 0.0)?.to_radians();
    let end = entity.number(51, 360.0)?.to_radians();
    Ok(Curve::arc(entity.point(10)?, [radius * DVec3::X, radius * DVec3::Y], start, sweep(start, end)?)?)
}

fn ellipse(entity: &Entity) -> Result<Curve, Flaw> {
    let major = entity.point(11)?;
    let minor = entity.number(40, 1.0)? * entity.plane()?.z_axis.cross(major);
    let start = entity.number(41, 0.0)?;
    let end = entity.number(42, 0.0)?;
    // Some programs write a whole turn as zero.
    let sweep = sweep(start, if end == 0.0 { TAU } else { end })?;
    Ok(Curve::arc(entity.point(10)?, [major, minor], start, sweep)?)
}

fn spline(entity: &Entity) -> Result<Curve, Flaw> {
    let points = entity.points(10)?;
    if points.is_empty() {
        let ends = if entity.has_flag(CLOSED)? {
            Ends::Closed
        } else {
            Ends::Open([Some(entity.point(12)?), Some(entity.point(13)?)])
        };
        return Ok(Curve::through(&entity.points(11)?, ends)?);
    }
    let degree = words::whole(entity.number(71, 3.0)?)?;
    let knots = entity.numbers(40)?;
    let knots = if knots.is_empty() && (1..=MAX_DEGREE).contains(&degree) && !entity.has_flag(CLOSED)? {
        KnotVector::uniform(degree, points.len())
    } else {
        KnotVector::new(degree, knots)?
    };
    let weights = entity.numbers(41)?.into_iter().map(|weight| if weight == NO_WEIGHT { 1.0 } else { weight });
    Ok(Curve::new(knots, points, telling_weights(weights.collect()))?)
}

fn light_polyline(entity: &Entity) -> Result<Vec<Curve>, Flaw> {
    let height = entity.number(38, 0.0)?;
    let mut bulges = Vec::new();
    for &(code, value) in &entity.groups {
        if code == 10 {
            bulges.push(0.0);
        } else if let (42, Some(bulge)) = (code, bulges.last_mut()) {
            *bulge = words::number(value)?;
        }
    }
    let points = entity.points(10)?.into_iter().map(|point| point.with_z(height));
    polyline(points.zip(bulges).collect(), entity.has_flag(CLOSED)?)
}

/// One whose vertices are entities of their own.
fn heavy_polyline(run: &[Entity]) -> Result<Vec<Curve>, Flaw> {
    let entity = &run[0];
    let height = if entity.has_flag(IN_SPACE)? { 0.0 } else { entity.point(10)?.z };
    let mut vertices = Vec::new();
    for vertex in run.iter().filter(|own| own.kind == "VERTEX") {
        if !vertex.has_flag(FRAME_CORNER)? {
            let point = vertex.point(10)?;
            vertices.push((if height == 0.0 { point } else { point.with_z(height) }, vertex.number(42, 0.0)?));
        }
    }
    polyline(vertices, entity.has_flag(CLOSED)?)
}

/// Each vertex has the bulge of the side that leaves it: the tangent of a quarter of its arc's angle.
fn polyline(mut vertices: Vec<(DVec3, f64)>, is_closed: bool) -> Result<Vec<Curve>, Flaw> {
    vertices.extend(
        vertices.first().copied().filter(|first| is_closed && Some(first.0) != vertices.last().map(|last| last.0)),
    );
    if vertices.len() < 2 {
        return Ok(Vec::new());
    } else if vertices.iter().all(|(_, bulge)| *bulge == 0.0) {
        return Ok(vec![Curve::polygon(vertices.into_iter().map(|(point, _)| point).collect())?]);
    }
    let side = |pair: &[(DVec3, f64)]| {
        let (from, bulge, to) = (pair[0].0, pair[0].1, pair[1].0);
        let apex = from.midpoint(to) + 0.5 * bulge * (to - from).cross(DVec3::Z);
        Curve::arc_through([from, apex, to]).or_else(|_| Curve::polygon(vec![from, to]))
    };
    Ok(Curve::joined(
        &vertices.windows(2).filter(|pair| pair[0].0 != pair[1].0).map(side).collect::<Result<Vec<_>, _>>()?,
    ))
}
