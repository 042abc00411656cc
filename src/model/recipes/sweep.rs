//! Surfaces from profiles: revolved, swept along rails, or flat.

use super::bodies::{Body, bounds_of_operands, made_of_bodies};
use crate::geometry::analysis::integrate;
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Construction, Effort, Made, Operation, Parameter, ParameterKind, Takes, Tools, Value};
use crate::solve::boundary::find_loops;
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::solid::{bounds_of, chained, flat_faces, joined, revolved, swept, swept_on_two, turned_over};
use glam::DVec3;

pub static REVOLVE: Operation = Operation {
    name: "revolve",
    label: "Revolve",
    result: "Revolution",
    help: "Turn curves about an axis",
    takes: Takes::Profiles,
    tools: None,
    suggest: suggest_axis,
    parameters: &[
        Parameter {
            name: "axis",
            label: "Axis",
            help: "A point of the axis, and its direction",
            kind: ParameterKind::Axis,
        },
        Parameter {
            name: "angle",
            label: "Angle",
            help: "In degrees, counter-clockwise as seen against the axis",
            kind: ParameterKind::OptionalNumber("°", "360"),
        },
    ],
    make: revolve,
};

pub static SWEEP: Operation = Operation {
    name: "sweep",
    label: "Sweep",
    result: "Sweep",
    help: "Carry a profile along one rail, or between two",
    takes: Takes::Profiles,
    tools: Some(Tools::Rails),
    suggest: |_| Vec::new(),
    parameters: &[Parameter {
        name: "keep-height",
        label: "Keep its height",
        help: "Between two rails, the profile only grows wider and narrower, and not higher and lower",
        kind: ParameterKind::Switch,
    }],
    make: sweep,
};

pub static FACE: Operation = Operation {
    name: "face",
    label: "Flat Face",
    result: "Face",
    help: "Lay a flat face in closed curves that lie in a plane; a loop within another is a hole",
    takes: Takes::Profiles,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[],
    make: face,
};

/// Ends within this share of the size are one.
const SAME_END: f64 = 1e-6;

/// An axis of the world that lies in the profile's plane and beside it, or else the line through its ends.
fn suggest_axis(construction: &Construction) -> Vec<(&'static str, Value)> {
    let bounds = bounds_of_operands(construction);
    let reach = SAME_END * bounds.diagonal();
    let is_zero = |axis: usize| bounds.min[axis].abs().max(bounds.max[axis].abs()) <= reach;
    let is_beside = |axis: usize| !is_zero(axis) && (bounds.min[axis] >= -reach || bounds.max[axis] <= reach);
    let ends =
        chained(construction.curves(), reach).first().map(Curve::ends).filter(|ends| ends[0].distance(ends[1]) > reach);
    let suits =
        |&axis: &usize| [[1, 2], [2, 1]].iter().any(|[a, b]| is_zero((axis + a) % 3) && is_beside((axis + b) % 3));
    let ends_on = |&axis: &usize| {
        ends.iter().flatten().filter(|end| end.reject_from(DVec3::AXES[axis]).length() <= reach).count()
    };
    let axis = match ([1, 0, 2].into_iter().filter(suits).max_by_key(ends_on), ends) {
        (Some(axis), _) => Value::Placed(DVec3::ZERO, DVec3::AXES[axis]),
        (None, Some([start, end])) => Value::Placed(start, (end - start).normalize()),
        (None, None) => Value::Placed(DVec3::ZERO, DVec3::Z),
    };
    vec![("axis", axis)]
}

/// The surfaces as bodies that face away from their own middles. A single open one stays a plain surface.
fn sewn(surfaces: &[Surface]) -> Result<Made, SolveFault> {
    let mut bodies = joined(surfaces, Some(10.0 * SAME_END * bounds_of(surfaces).diagonal()))?;
    for body in &mut bodies {
        let centre = bounds_of(body).centre();
        if integrate(&*body, |jet| [(jet.position - centre).dot(jet.area_vector())])[0] < 0.0 {
            *body = turned_over(body);
        }
        if let [only] = &mut body[..]
            && only.untrimmed().has_boundary()
        {
            *only = only.untrimmed();
        }
    }
    made_of_bodies(bodies.into_iter().map(Body::from))
}

fn revolve(construction: &Construction, _: Effort, _: &Monitor) -> Result<Made, SolveFault> {
    let (origin, axis) = construction
        .value("axis")
        .placed()
        .ok_or_else(|| SolveFault::Unsuitable("a revolution needs an axis".into()))?;
    let degrees = construction.value("angle").number().unwrap_or(360.0);
    if degrees > 360.0 {
        return Err(SolveFault::Unsuitable(format!("the angle is {degrees}°, but a full turn is 360°")));
    }
    let mut surfaces = Vec::new();
    for curve in construction.curves() {
        surfaces.extend(revolved(&curve, origin, axis, degrees.to_radians())?);
    }
    if surfaces.is_empty() {
        return Err(SolveFault::Unsuitable("the curves lie on the axis, so they sweep no area".into()));
    }
    sewn(&surfaces)
}

fn sweep(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let mut rails = Vec::new();
    for curves in (0..3).map(|rail| construction.curves_as(Some(rail))).filter(|curves| !curves.is_empty()) {
        let size = curves.iter().map(|curve| curve.bounds().diagonal()).fold(0.0, f64::max);
        let mut chains = chained(curves, SAME_END * size);
        if chains.len() > 1 {
            return Err(SolveFault::Unsuitable(format!(
                "a rail must be one curve, or curves that meet end to end, but one has {} separate parts",
                chains.len()
            )));
        }
        rails.append(&mut chains);
    }
    let mut surfaces = Vec::new();
    for profile in chained(construction.curves(), SAME_END * bounds_of_operands(construction).diagonal()) {
        monitor.check()?;
        match &rails[..] {
            [rail] => surfaces.extend(swept(&profile, rail)?),
            [first, second] => {
                surfaces.push(swept_on_two(&profile, [first, second], construction.value("keep-height").is_on())?)
            }
            _ => return Err(SolveFault::Unsuitable("a sweep needs one rail or two".into())),
        }
    }
    sewn(&surfaces)
}

fn face(construction: &Construction, _: Effort, _: &Monitor) -> Result<Made, SolveFault> {
    let found = find_loops(&construction.curves(), None)?;
    let faces = flat_faces(&found.loops)?;
    Ok(Made { warnings: found.warnings, ..made_of_bodies(faces.into_iter().map(|face| Body::from(vec![face])))? })
}
