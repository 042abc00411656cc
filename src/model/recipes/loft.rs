//! One untrimmed face through sections, and through any curves across them.

use crate::geometry::surface::Curve;
use crate::model::document::{
    Construction, Effort, Geometry, Input, Made, Operation, Parameter, ParameterKind, Takes, Value,
};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::{LoftOptions, Lofted, loft};

pub static LOFT: Operation = Operation {
    name: "loft",
    label: "Loft",
    result: "Loft",
    help: "Lay one face through sections, and through any curves across them",
    takes: Takes::Curves,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[
        Parameter {
            name: "tolerance",
            label: "Within",
            help: "How near the face must come to the curves",
            kind: ParameterKind::OptionalLength("2e-5 × size"),
        },
        Parameter {
            name: "closed",
            label: "Closed",
            help: "Go on from the last section to the first",
            kind: ParameterKind::Switch,
        },
        Parameter {
            name: "tangent",
            label: "Tangent to neighbours",
            help: "An end section that lies on a surface leaves it without a kink",
            kind: ParameterKind::Switch,
        },
        Parameter {
            name: "square-to",
            label: "Square to axis",
            help: "An end section in the plane where this coordinate is 0 leaves it squarely, so that a mirror image goes on smoothly",
            kind: ParameterKind::Choice(&["none", "x", "y", "z"]),
        },
    ],
    make,
};

fn make(construction: &Construction, effort: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let mut curves = construction.curves();
    let mut neighbours = Vec::new();
    for shape in construction.inputs.iter().filter_map(Input::geometry) {
        match shape {
            Geometry::Points(tips) => curves.extend(tips.iter().filter_map(|&tip| Curve::polygon(vec![tip; 2]).ok())),
            Geometry::Surface(surface) => neighbours.push(surface.clone()),
            Geometry::Curve(_) => {}
        }
    }
    let options = LoftOptions {
        tolerance: construction.value("tolerance").number(),
        is_closed: construction.value("closed").is_on(),
        mirror_axis: ["x", "y", "z"].iter().position(|axis| construction.value("square-to") == Value::Choice(axis)),
        tangent_to: construction.value("tangent").is_on().then_some(neighbours),
        is_draft: effort == Effort::Draft,
    };
    Ok(loft(&curves, &options, monitor)?.into())
}

impl From<Lofted> for Made {
    fn from(Lofted { surface, deviation, warnings, shortfall }: Lofted) -> Self {
        Self { warnings, shortfall, lengths: vec![("max_deviation", deviation)], ..Self::from(surface) }
    }
}
