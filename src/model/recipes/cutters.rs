//! The cutter of a trim, a projection or an intersection: a plane, surfaces, or curves as seen along a direction.

use super::bodies::bounds_of_operands;
use crate::geometry::math::Bounds;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Construction, Parameter, ParameterKind, Value};
use crate::solve::intersect::Cutter;
use crate::solve::optimise::SolveFault;
use crate::solve::solid::{chained, default_reach, faces_of, plane_of, stitched};
use glam::DVec3;

/// As shares of the curves' size: how near two ends are one, and how flat curves are that have a plane.
const SAME_END: f64 = 1e-6;
const FLAT: f64 = 1e-5;
/// A curve's wall reaches past the model by this share.
const OVERSHOOT: f64 = 0.13;

pub const PLANE: Parameter = Parameter {
    name: "plane",
    label: "Plane",
    help: "Cut with this plane: a point of it, and its normal",
    kind: ParameterKind::Plane(Some("the cutters are used")),
};

pub const ALONG: Parameter = Parameter {
    name: "along",
    label: "Seen along",
    help: "The direction in which curves are projected",
    kind: ParameterKind::OptionalDirection("square to their plane"),
};

fn normal_of(curves: &[Curve]) -> Option<DVec3> {
    let points: Vec<DVec3> = curves.iter().flat_map(Curve::points).copied().collect();
    let (_, normal) = plane_of(
        Some(&points).filter(|points| !points.is_empty())?,
        FLAT * Bounds::of(points.iter().copied()).diagonal(),
    )?;
    Some(normal * normal[normal.abs().max_position()].signum())
}

/// Without cutters, a plane through the middle of the model, across its longest side.
pub fn suggest(construction: &Construction) -> Vec<(&'static str, Value)> {
    if construction.inputs.iter().any(|input| input.tool.is_some()) {
        return Vec::from_iter(
            normal_of(&construction.curves_as(Some(0))).map(|normal| ("along", Value::Direction(normal))),
        );
    }
    let bounds = bounds_of_operands(construction);
    let axis = (bounds.max - bounds.min).max_position();
    let step = 0.01 * crate::geometry::math::round_step(bounds.diagonal());
    vec![("plane", Value::Placed((bounds.centre()[axis] / step).round() * step * DVec3::AXES[axis], DVec3::AXES[axis]))]
}

/// The surfaces that the curves sweep through the whole of a box.
fn walls(curves: Vec<Curve>, along: DVec3, through: Bounds) -> Result<Vec<Surface>, SolveFault> {
    let size = curves.iter().map(Curve::bounds).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let half = 0.5 * (through.max - through.min).dot(along.abs()) + OVERSHOOT * through.diagonal();
    let flattened =
        curves.iter().map(|curve| curve.mapped(|point| point - (point - through.centre()).dot(along) * along));
    let mut walls = Vec::new();
    for curve in
        chained(flattened.filter(|curve| curve.bounds().diagonal() > SAME_END * size).collect(), SAME_END * size)
    {
        let points = curve.points().iter().flat_map(|&point| [point - half * along, point + half * along]).collect();
        let weights = curve.weights().map(|weights| weights.iter().flat_map(|&weight| [weight; 2]).collect());
        walls.push(Surface::nurbs([curve.knots().clone(), KnotVector::uniform(1, 2)], points, weights)?);
    }
    Ok(walls)
}

pub fn cutter_of(construction: &Construction) -> Result<Cutter, SolveFault> {
    let (mut surfaces, curves) = (construction.surfaces_as(Some(0)), construction.curves_as(Some(0)));
    let along = construction.value("along").offset().try_normalize();
    let refusal = |reason: &str| Err(SolveFault::Unsuitable(reason.into()));
    match construction.value("plane").placed() {
        Some((origin, normal)) if surfaces.is_empty() && curves.is_empty() => return Ok(Cutter::plane(origin, normal)),
        Some(_) => return refusal("cut with a plane or with other objects, but not with both"),
        None if surfaces.is_empty() && curves.is_empty() => {
            return refusal("there is nothing to cut with: give a plane, or surfaces or curves");
        }
        None => {}
    }
    // Curves that lie beside surfaces in a file are mostly their edges. They count if they have been given a direction.
    if !curves.is_empty() && (surfaces.is_empty() || along.is_some()) {
        let Some(along) = along.or_else(|| normal_of(&curves)) else {
            return refusal("the curves lie in no one plane, so say along which direction they are seen");
        };
        surfaces.extend(walls(curves, along, bounds_of_operands(construction))?);
    }
    let faces = surfaces.iter().map(faces_of).collect::<Result<Vec<_>, _>>()?.concat();
    if faces.is_empty() {
        return refusal("seen along this direction, the curves are mere points");
    }
    Ok(Cutter::faces(&stitched(&faces, default_reach(&faces))))
}
