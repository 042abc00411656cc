//! One fair face through scanned points, a mesh's vertices or curves.

use crate::geometry::math::describe_length;
use crate::model::document::{Construction, Effort, Geometry, Input, Made, Operation, Parameter, ParameterKind, Takes};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::fit;
use glam::DVec3;

pub static FIT: Operation = Operation {
    name: "fit",
    label: "Fit a Face",
    result: "Fit",
    help: "Lay one fair face through a scan, or through sections",
    takes: Takes::Data,
    parameters: &[Parameter {
        name: "tolerance",
        label: "Fit within",
        help: "How near the face must come to all points but the strays",
        kind: ParameterKind::OptionalLength("its noise"),
    }],
    make,
};

fn make(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let tolerance = construction.value("tolerance").number();
    let points: Vec<DVec3> =
        construction.inputs.iter().filter_map(Input::geometry).flat_map(Geometry::data_points).collect();
    let fitted = fit(&points, tolerance, monitor)?;
    let mut made = Made::from(fitted.surface.clone());
    made.warnings.extend(fitted.warning.clone());
    if tolerance.is_some_and(|tolerance| fitted.max_deviation > tolerance) {
        made.shortfall = Some(format!(
            "the face passes {} from some points, which are too noisy or too sharp for that tolerance",
            describe_length(fitted.max_deviation)
        ));
    }
    made.lengths = vec![("rms_deviation", fitted.rms_deviation), ("max_deviation", fitted.max_deviation)];
    made.fit = Some((points, fitted));
    Ok(made)
}
