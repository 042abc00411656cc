//! Curves from curves: offset, and split where they cross.

use super::bodies::{bounds_of_operands, made_of_curves};
use crate::geometry::math::round_step;
use crate::geometry::surface::Curve;
use crate::model::document::{Construction, Effort, Made, Operation, Parameter, ParameterKind, Takes, Value};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::crossing_points;
use crate::solve::solid::{chained, offset_curve};

pub static OFFSET: Operation = Operation {
    name: "offset",
    label: "Offset Curves",
    result: "Offset",
    help: "Draw curves at one distance from flat curves, in their plane",
    takes: Takes::Profiles,
    tools: None,
    suggest: |construction| vec![("by", Value::Length(round_step(0.02 * bounds_of_operands(construction).diagonal())))],
    parameters: &[
        Parameter { name: "by", label: "Distance", help: "The distance from the curve", kind: ParameterKind::Length },
        Parameter {
            name: "side",
            label: "Side",
            help: "Outside is away from the area that the curve bends round",
            kind: ParameterKind::Choice(&["outside", "inside", "both"]),
        },
    ],
    make: offset,
};

pub static SPLIT: Operation = Operation {
    name: "split",
    label: "Split Curves",
    result: "Split",
    help: "Cut curves wherever they cross each other or, if none does, at their corners",
    takes: Takes::Strokes,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[],
    make: split,
};

/// Curves within this share of their size meet.
const MEETING: f64 = 1e-5;
/// Every curve is compared with every other.
const MAX_CURVES: usize = 600;

fn offset(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let distance =
        construction.value("by").number().ok_or_else(|| SolveFault::Unsuitable("an offset needs a distance".into()))?;
    let distances = match construction.value("side") {
        Value::Choice("inside") => vec![-distance],
        Value::Choice("both") => vec![distance, -distance],
        _ => vec![distance],
    };
    let mut offsets = Vec::new();
    for curve in chained(construction.curves(), MEETING * bounds_of_operands(construction).diagonal()) {
        for &distance in &distances {
            monitor.check()?;
            offsets.push(offset_curve(&curve, distance)?);
        }
    }
    made_of_curves(offsets, "there is nothing to offset")
}

fn split(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let (curves, reach) = (construction.curves(), MEETING * bounds_of_operands(construction).diagonal());
    if curves.len() > MAX_CURVES {
        return Err(SolveFault::Unsuitable(format!(
            "up to {MAX_CURVES} curves can be split at once, but there are {}",
            curves.len()
        )));
    }
    let mut pieces = Vec::new();
    for (index, curve) in curves.iter().enumerate() {
        monitor.check()?;
        let others = curves.iter().enumerate().filter(|(other, _)| *other != index);
        let points: Vec<_> = others.flat_map(|(_, other)| crossing_points([curve, other], reach)).collect();
        let is_at = |end: glam::DVec3| points.iter().any(|point| point.distance(end) <= reach);
        let inner = points.iter().filter(|point| curve.ends().iter().all(|end| end.distance(**point) > reach));
        let mut stops: Vec<f64> =
            inner.map(|&point| curve.closest_parameter(point)).chain(curve.knots().domain()).collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|a, b| {
            [*a, a.midpoint(*b)].iter().all(|&t| curve.position(t).distance(curve.position(*b)) <= reach)
        });
        let mut parts: Vec<Curve> = stops.windows(2).map(|pair| curve.trimmed([pair[0], pair[1]])).collect();
        // The place where a closed curve happens to start is no cut.
        let [start, end] = curve.ends();
        if parts.len() > 2 && start.distance(end) <= reach && !is_at(start) {
            let across = [parts.remove(parts.len() - 1), parts.remove(0)];
            parts.extend(Curve::joined(&across));
        }
        pieces.extend(parts);
    }
    if pieces.len() <= curves.len() {
        pieces = curves.iter().flat_map(Curve::smooth_pieces).collect();
    }
    made_of_curves(
        if pieces.len() > curves.len() { pieces } else { Vec::new() },
        "the curves do not cross each other, and have no corners",
    )
}
