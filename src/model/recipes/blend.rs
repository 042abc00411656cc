//! One face across the gap between two shells.

use crate::geometry::analysis::Continuity;
use crate::model::document::{
    Construction, Effort, Geometry, Input, Made, Operation, Parameter, ParameterKind, Takes, Value,
};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::blend;

pub static BLEND: Operation = Operation {
    name: "blend",
    label: "Blend",
    result: "Blend",
    help: "Join the two nearest open edges of surfaces that lie apart, with one smooth face",
    takes: Takes::Surfaces,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[Parameter {
        name: "continuity",
        label: "Continuity",
        help: "How smoothly it leaves both surfaces",
        kind: ParameterKind::Choice(&["curvature", "tangent", "position"]),
    }],
    make,
};

fn make(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let mut surfaces = Vec::new();
    for shape in construction.inputs.iter().filter_map(Input::geometry) {
        if let Geometry::Surface(surface) = shape {
            surfaces.push(surface.clone());
        }
    }
    let continuity = match construction.value("continuity") {
        Value::Choice("position") => Continuity::Position,
        Value::Choice("tangent") => Continuity::Tangent,
        _ => Continuity::Curvature,
    };
    Ok(blend(&surfaces, continuity, monitor)?.into())
}
