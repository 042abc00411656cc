//! One fair face through scanned points, a mesh's vertices or curves. Sections and tables of offsets are lofted.

use crate::geometry::math::describe_length;
use crate::model::document::{Construction, Effort, Geometry, Input, Made, Operation, Parameter, ParameterKind, Takes};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::{FitOptions, Fitted, LoftOptions, fit, loft, stations_in};
use glam::DVec3;

pub static FIT: Operation = Operation {
    name: "fit",
    label: "Fit a Face",
    result: "Fit",
    help: "Lay one fair face through a scan, or through sections",
    takes: Takes::Data,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[
        Parameter {
            name: "tolerance",
            label: "Fit within",
            help: "How near the face must come to all points but the strays",
            kind: ParameterKind::OptionalLength("its noise"),
        },
        Parameter {
            name: "keep-holes",
            label: "Keep holes",
            help: "Trim away the holes in a scan, which are otherwise bridged",
            kind: ParameterKind::Switch,
        },
    ],
    make,
};

fn make(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let tolerance = construction.value("tolerance").number();
    let points: Vec<DVec3> =
        construction.inputs.iter().filter_map(Input::geometry).flat_map(Geometry::data_points).collect();
    let sections = match construction.curves() {
        curves if curves.len() == construction.inputs.len() => Some(curves),
        _ => stations_in(&points),
    };
    // Curves that make no sound loft are still points to fit.
    let lofted = sections
        .and_then(|sections| loft(&sections, &LoftOptions { tolerance, ..LoftOptions::default() }, monitor).ok());
    let (fitted, warnings) = match lofted.filter(|lofted| lofted.shortfall.is_none()) {
        Some(lofted) => (Fitted::measured(lofted.surface, &points), lofted.warnings),
        None => (
            fit(&points, FitOptions { tolerance, keeps_holes: construction.value("keep-holes").is_on() }, monitor)?,
            Vec::new(),
        ),
    };
    let mut made = Made { warnings, ..Made::from(fitted.surface.clone()) };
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
