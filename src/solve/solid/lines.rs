//! The sections of a hull: stations, buttocks and waterlines.

use super::extent::tight_bounds;
use super::faces::bounds_of;
use crate::geometry::math::{Bounds, Rule, round_step};
use crate::geometry::mesh::{Sewing, multiples};
use crate::geometry::surface::{Curve, Surface};
use crate::solve::intersect::{Accuracy, Cutter, intersection};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// By default there are so many spaces between stations, and about so many between buttocks or waterlines over the whole hull.
const STATION_SPACES: usize = 10;
const BUTTOCK_SPACES: f64 = 8.0;
const WATERLINE_SPACES: f64 = 7.0;
/// A plane that only touches the hull is moved towards its middle by this share of the size.
const NUDGE: f64 = 2e-6;
/// Ends within this share of the size are joined.
const SAME_END: f64 = 1e-5;

pub struct LinesPlan {
    /// Along x, y and z: each position, with the curves there.
    pub sections: [Vec<(f64, Vec<Curve>)>; 3],
    /// Of the hull itself, and not of its control points.
    pub bounds: Bounds,
    /// The open edges and the knuckles: sheer, stem, keel, transom and chines.
    pub outline: Vec<Curve>,
    /// The z of the waterline that it floats at, if that is known, and the volume under it.
    pub afloat: Option<(f64, f64)>,
}

/// Joins curves that meet end to end within the `reach`, whatever their order and direction.
pub fn chained(mut curves: Vec<Curve>, reach: f64) -> Vec<Curve> {
    let mut chains = Vec::new();
    curves.reverse();
    while let Some(first) = curves.pop() {
        let mut chain = vec![first];
        for _ in 0..2 {
            loop {
                let (start, end) = (chain[0].ends()[0], chain[chain.len() - 1].ends()[1]);
                let meets = |curve: &Curve| curve.ends().iter().any(|other| other.distance(end) <= reach);
                let Some(index) = curves.iter().rposition(meets).filter(|_| start.distance(end) > reach) else { break };
                let next = curves.remove(index);
                let next = if next.ends()[0].distance(end) <= reach { next } else { next.reversed() };
                chain.push(next.with_ends([end, next.ends()[1]]));
            }
            chain = chain.iter().rev().map(Curve::reversed).collect();
        }
        chains.extend(Curve::joined(&chain));
    }
    chains
}

/// The curves where one coordinate has this value.
pub fn section(
    faces: &[Surface],
    axis: usize,
    level: f64,
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Vec<Curve>, SolveFault> {
    let bounds = bounds_of(faces);
    let at = |level: f64| {
        intersection(faces, &Cutter::plane(level * DVec3::AXES[axis], DVec3::AXES[axis]), accuracy, &monitor.for_part())
    };
    let nudge = NUDGE * bounds.diagonal() * (bounds.centre()[axis] - level).signum();
    at(level).or_else(|error| at(level + nudge).map_err(|_| error))
}

/// Along an axis with no `positions`, they are spread over the hull: stations evenly along its length, and the others at round numbers.
pub fn lines_plan(
    faces: &[Surface],
    positions: [&[f64]; 3],
    accuracy: Accuracy,
    warnings: &mut Vec<String>,
    monitor: &Monitor,
) -> Result<LinesPlan, SolveFault> {
    let bounds = tight_bounds(faces);
    let (extent, size) = (bounds.max - bounds.min, bounds.diagonal());
    let mut sections = [Vec::new(), Vec::new(), Vec::new()];
    for axis in 0..3 {
        let (low, high) = (bounds.min[axis], bounds.max[axis]);
        let breadth = extent[1].max(2.0 * low.abs().max(high.abs()).min(extent[1]));
        let levels = match axis {
            _ if !positions[axis].is_empty() => positions[axis].to_vec(),
            0 => Rule::trapezoid(STATION_SPACES).nodes_in([low, high]),
            1 => multiples(round_step(breadth / BUTTOCK_SPACES), [low - SAME_END * size, high - SAME_END * size]),
            _ => multiples(round_step(extent[2] / WATERLINE_SPACES), [low + SAME_END * size, high - SAME_END * size]),
        };
        for (index, &level) in levels.iter().enumerate() {
            monitor.report((axis as f64 + index as f64 / levels.len() as f64) / 3.0);
            match section(faces, axis, level, accuracy, monitor) {
                Ok(curves) if curves.is_empty() && !positions[axis].is_empty() => {
                    warnings.push(format!("the plane {} = {level} misses the hull", ["x", "y", "z"][axis]));
                }
                Ok(curves) => sections[axis].push((level, chained(curves, SAME_END * size))),
                Err(SolveFault::Cancelled) => return Err(SolveFault::Cancelled),
                Err(error) => {
                    warnings.push(format!("the section at {} = {level} is left out: {error}", ["x", "y", "z"][axis]))
                }
            }
        }
    }
    Ok(LinesPlan { sections, bounds, outline: outline(faces), afloat: None })
}

fn outline(faces: &[Surface]) -> Vec<Curve> {
    /// Faces that meet at more than this angle, in radians, show their edge.
    const KNUCKLE: f64 = 0.05;
    let mut curves = Vec::new();
    for edge in Sewing::of(faces).edges {
        let middle = edge.range[0].midpoint(edge.range[1]);
        let normals: Vec<DVec3> = edge
            .uses
            .iter()
            .map(|(face, trim)| {
                let (patch, at) = faces[*face].locate(trim.pcurve.position(middle).truncate());
                faces[*face].patches()[patch].jet(at).area_vector()
            })
            .collect();
        if edge.is_open() || normals.iter().any(|normal| normal.angle_between(normals[0]) > KNUCKLE) {
            curves.push(edge.trimmed_curve());
        }
    }
    curves
}
