//! Bodies given a thickness, as solids.

use super::bodies::{Body, accuracy, bodies_of, bounds_of_operands, made_of_bodies};
use crate::geometry::analysis::integrate;
use crate::geometry::math::round_step;
use crate::model::document::{Construction, Effort, Made, Operation, Parameter, ParameterKind, Takes, Value};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::solid::each_thickened;

pub static THICKEN: Operation = Operation {
    name: "thicken",
    label: "Thicken",
    result: "Wall",
    help: "Give surfaces a thickness, with faces along their rims, so that they become solids",
    takes: Takes::Bodies,
    tools: None,
    suggest,
    parameters: &[
        Parameter { name: "by", label: "Thickness", help: "The thickness of the wall", kind: ParameterKind::Length },
        Parameter {
            name: "side",
            label: "Side",
            help: "Where the wall goes: the front is the side of the normal, and the outside of a closed part. Both is half each way",
            kind: ParameterKind::Choice(&["front", "back", "both"]),
        },
    ],
    make,
};

fn suggest(construction: &Construction) -> Vec<(&'static str, Value)> {
    /// As a share of the size, it suits both a boat's skin and a moulding.
    const THIN: f64 = 2e-3;
    let bounds = bounds_of_operands(construction);
    // A hull or a shell is drawn by its outside, so the wall goes to the side that it bends round.
    let [bulge] =
        integrate(&construction.surfaces_as(None), |jet| [(jet.position - bounds.centre()).dot(jet.area_vector())]);
    vec![
        ("by", Value::Length(round_step(THIN * bounds.diagonal()))),
        ("side", Value::Choice(if bulge > 0.0 { "back" } else { "front" })),
    ]
}

fn make(construction: &Construction, effort: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let thickness =
        construction.value("by").number().ok_or_else(|| SolveFault::Unsuitable("a wall needs a thickness".into()))?;
    let distances = match construction.value("side") {
        Value::Choice("back") => [-thickness, 0.0],
        Value::Choice("both") => [-0.5 * thickness, 0.5 * thickness],
        _ => [0.0, thickness],
    };
    let bounds = bounds_of_operands(construction);
    crate::geometry::surface::check_points(&[bounds.min - thickness, bounds.max + thickness])?;
    let (mut solids, mut warnings, mut deviation) = (Vec::new(), Vec::new(), 0.0_f64);
    let bodies = bodies_of(construction)?;
    let faces: Vec<_> = bodies.iter().map(|body| body.faces.as_slice()).collect();
    for (body, solid) in bodies.iter().zip(each_thickened(&faces, distances, accuracy(effort), monitor)?) {
        deviation = deviation.max(solid.deviation);
        warnings.extend(solid.warning);
        solids.push(Body { faces: solid.faces, source: body.source });
    }
    Ok(Made { warnings, lengths: vec![("max_deviation", deviation)], ..made_of_bodies(solids)? })
}
