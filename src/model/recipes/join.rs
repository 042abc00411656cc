//! Joining surfaces into bodies and curves into one, capping, and flipping.

use super::bodies::{Body, bodies_of, bounds_of_operands, made_of_bodies, made_of_curves};
use crate::geometry::math::describe_point;
use crate::geometry::surface::Surface;
use crate::model::document::{Construction, Effort, Made, Operation, Parameter, ParameterKind, Takes};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::solid::{Openings, bodies, caps, chained, default_reach, joined, open_edges, turned_over};
use glam::DVec3;

pub static JOIN: Operation = Operation {
    name: "join",
    label: "Join and Cap",
    result: "Join",
    help: "Sew surfaces where they meet and make their normals agree, or join curves end to end",
    takes: Takes::BodiesOrCurves,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[
        Parameter {
            name: "tolerance",
            label: "Gaps up to",
            help: "The widest gap that is sewn",
            kind: ParameterKind::OptionalLength("1e-4 × size"),
        },
        Parameter {
            name: "cap",
            label: "Cap every flat opening",
            help: "Close every flat opening with a flat face",
            kind: ParameterKind::Switch,
        },
        Parameter {
            name: "cap-at",
            label: "Picked to cap",
            help: "Close only the flat opening whose edge passes nearest to this point, such as a transom",
            kind: ParameterKind::Picks("Click beside the edge of a flat opening  ·  Esc ends"),
        },
    ],
    make: join,
};

pub static FLIP: Operation = Operation {
    name: "flip",
    label: "Flip",
    result: "Flip",
    help: "Turn open surfaces over, so that their normals point the other way, or reverse curves",
    takes: Takes::BodiesOrCurves,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[],
    make: flip,
};

/// The default gap between curves, as a share of their size.
const CURVE_GAP: f64 = 1e-4;

fn join(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let (surfaces, tolerance) = (construction.surfaces_as(None), construction.value("tolerance").number());
    let points: Vec<DVec3> = construction.value("cap-at").picks().iter().map(|pick| pick.point).collect();
    let caps_all = construction.value("cap").is_on();
    if surfaces.is_empty() && (caps_all || !points.is_empty()) {
        return Err(SolveFault::Unsuitable(
            "only surfaces can be capped; a flat face is laid in curves by Flat Face".into(),
        ));
    } else if surfaces.is_empty() {
        let reach = tolerance.unwrap_or(CURVE_GAP * bounds_of_operands(construction).diagonal());
        return made_of_curves(chained(construction.curves(), reach), "there is nothing to join");
    }
    let mut sewn = joined(&surfaces, tolerance)?;
    monitor.check()?;
    monitor.report(0.5);
    let mut warnings = Vec::new();
    if caps_all || !points.is_empty() {
        // The two skins of a thick wall may be separate shells, which one cap joins.
        let faces: Vec<Surface> = sewn.concat();
        let openings = if caps_all { Openings::All } else { Openings::Near(&points) };
        let new = caps(&faces, openings, tolerance.unwrap_or_else(|| default_reach(&faces)))?;
        if new.is_empty() && !caps_all {
            warnings.push(format!(
                "no flat opening lies beside {}, so it stays open; trim it by a plane first, or close it with Fill",
                describe_point(points[0])
            ));
        }
        sewn = bodies([faces, new].concat());
        if let Some(edge) = sewn.iter().flat_map(|body| open_edges(body)).next().filter(|_| caps_all) {
            warnings.push(format!(
                "an opening is left at {}, which is not flat or has no depth; Fill can close it",
                describe_point(edge.ends()[0])
            ));
        }
    }
    Ok(Made { warnings, ..made_of_bodies(sewn.into_iter().map(Body::from))? })
}

fn flip(construction: &Construction, _: Effort, _: &Monitor) -> Result<Made, SolveFault> {
    if construction.surfaces_as(None).is_empty() {
        return made_of_curves(
            construction.curves().iter().map(|curve| curve.reversed()).collect(),
            "there is nothing to flip",
        );
    }
    let bodies = bodies_of(construction)?;
    if bodies.iter().all(|body| open_edges(&body.faces).is_empty()) {
        return Err(SolveFault::Unsuitable(
            "a closed part always faces outward, so only an open one can be flipped".into(),
        ));
    }
    made_of_bodies(bodies.into_iter().map(|body| {
        if open_edges(&body.faces).is_empty() { body } else { Body { faces: turned_over(&body.faces), ..body } }
    }))
}
