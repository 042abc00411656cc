//! The DXF entities that are curves.

use super::entity::Entity;
use crate::basis::KnotVector;
use crate::formats::import::telling_weights;
use crate::formats::{Fault, words};
use crate::surface::{Curve, Ends};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;

/// The curves of an entity and its vertices, and the plane that they are given in. `None` for other entities.
pub fn read(run: &[Entity]) -> Result<Option<(Vec<Curve>, DAffine3)>, Fault> {
    let entity = &run[0];
    let sweep = |start: f64, end: f64| {
        Some((end - start).rem_euclid(TAU)).filter(|sweep| (1e-9..TAU - 1e-9).contains(sweep)).unwrap_or(TAU)
    };
    let (curves, is_flat) = match entity.kind {
        "LINE" => (vec![Curve::polygon(vec![entity.point(10)?, entity.point(11)?])?], false),
        "CIRCLE" | "ARC" => {
            let (radius, start, end) =
                (entity.number(40, 0.0)?, entity.number(50, 0.0)?.to_radians(), entity.number(51, 0.0)?.to_radians());
            (
                vec![Curve::arc(entity.point(10)?, [radius * DVec3::X, radius * DVec3::Y], start, sweep(start, end))?],
                true,
            )
        }
        "ELLIPSE" => {
            let (major, start) = (entity.point(11)?, entity.number(41, 0.0)?);
            let minor = entity.number(40, 1.0)? * entity.plane()?.z_axis.cross(major);
            (vec![Curve::arc(entity.point(10)?, [major, minor], start, sweep(start, entity.number(42, 0.0)?))?], false)
        }
        "SPLINE" => (vec![spline(entity)?], false),
        "LWPOLYLINE" => {
            let (height, mut bulges) = (entity.number(38, 0.0)?, Vec::new());
            for &(code, value) in &entity.groups {
                bulges.extend((code == 10).then_some(0.0));
                if let (42, Some(bulge)) = (code, bulges.last_mut()) {
                    *bulge = words::number(value)?;
                }
            }
            (
                polyline(
                    entity.points(10)?.into_iter().map(|point| point.with_z(height)).zip(bulges).collect(),
                    entity.has_flag(1)?,
                )?,
                true,
            )
        }
        "POLYLINE" if !entity.has_flag(16 | 64)? => {
            let (is_flat, height, mut vertices) = (!entity.has_flag(8)?, entity.point(10)?.z, Vec::new());
            for vertex in run.iter().filter(|own| own.kind == "VERTEX") {
                // A smoothed polyline lists the corners of its frame too.
                if !vertex.has_flag(16)? {
                    let point = vertex.point(10)?;
                    vertices.push((
                        if is_flat && height != 0.0 { point.with_z(height) } else { point },
                        vertex.number(42, 0.0)?,
                    ));
                }
            }
            (polyline(vertices, entity.has_flag(1)?)?, is_flat)
        }
        _ => return Ok(None),
    };
    Ok((!curves.is_empty()).then_some((curves, if is_flat { entity.plane()? } else { DAffine3::IDENTITY })))
}

fn spline(entity: &Entity) -> Result<Curve, Fault> {
    let points = entity.points(10)?;
    if points.is_empty() {
        let ends = if entity.has_flag(1)? {
            Ends::Closed
        } else {
            Ends::Open([Some(entity.point(12)?), Some(entity.point(13)?)])
        };
        return Ok(Curve::through(&entity.points(11)?, ends)?);
    }
    let knots = KnotVector::new(words::whole(entity.number(71, 3.0)?)?, entity.numbers(40)?)?;
    Ok(Curve::new(knots, points, telling_weights(entity.numbers(41)?))?)
}

/// Each vertex has the bulge of the side that leaves it: the tangent of a quarter of its arc's angle.
fn polyline(mut vertices: Vec<(DVec3, f64)>, is_closed: bool) -> Result<Vec<Curve>, Fault> {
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
