//! Curves on surfaces: projected onto them, where they meet others, and a hull's stations, buttocks and waterlines.

use super::bodies::{accuracy, bodies_of, bounds_of_operands, made_of_curves};
use super::cutters::{ALONG, PLANE, cutter_of, suggest};
use crate::geometry::math::significant;
use crate::geometry::surface::Surface;
use crate::model::document::{
    Construction, Document, Effort, Geometry, Made, MadeShape, Object, Operation, Parameter, ParameterKind, Takes,
    Tools,
};
use crate::solve::intersect::{Accuracy, intersection};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::solid::{LinesPlan, chained, hydrostatics, joined, lines_plan, section};

pub static PROJECT: Operation = Operation {
    name: "project",
    label: "Project Curves",
    result: "Projection",
    help: "Project curves onto surfaces, along a direction",
    takes: Takes::Traced,
    tools: Some(Tools::Cutters),
    suggest,
    parameters: &[ALONG],
    make: intersect,
};

pub static INTERSECT: Operation = Operation {
    name: "intersect",
    label: "Intersect",
    result: "Intersection",
    help: "Trace the curves in which surfaces meet a plane or other surfaces",
    takes: Takes::Traced,
    tools: Some(Tools::Cutters),
    suggest,
    parameters: &[PLANE],
    make: intersect,
};

pub static SECTIONS: Operation = Operation {
    name: "sections",
    label: "Hull Sections",
    result: "Sections",
    help: "Trace a hull's stations, buttocks and waterlines",
    takes: Takes::Traced,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[
        Parameter {
            name: "stations",
            label: "Stations",
            help: "The x of each station",
            kind: ParameterKind::Levels("11, evenly spaced"),
        },
        Parameter {
            name: "buttocks",
            label: "Buttocks",
            help: "The y of each buttock",
            kind: ParameterKind::Levels("at round numbers"),
        },
        Parameter {
            name: "waterlines",
            label: "Waterlines",
            help: "The z of each waterline",
            kind: ParameterKind::Levels("at round numbers"),
        },
    ],
    make: sections,
};

/// Ends within this share of the size are joined.
const SAME_END: f64 = 1e-6;

fn intersect(construction: &Construction, effort: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let (cutter, reach) = (cutter_of(construction)?, SAME_END * bounds_of_operands(construction).diagonal());
    let mut curves = Vec::new();
    for body in bodies_of(construction)? {
        curves.extend(chained(intersection(&body.faces, &cutter, accuracy(effort), monitor)?, reach));
    }
    made_of_curves(curves, "the two do not meet, or only touch")
}

/// Of the stations, the buttocks and the waterlines of a construction of sections.
fn positions_of(construction: &Construction) -> [Vec<f64>; 3] {
    ["stations", "buttocks", "waterlines"].map(|name| construction.value(name).levels().to_vec())
}

/// Those of the document's last hull sections. Without any, each list is empty, which stands for the default.
pub fn section_positions(document: &Document) -> [Vec<f64>; 3] {
    let mut constructions = document.objects.iter().rev().filter_map(Object::construction);
    constructions.find(|made| made.operation.name == SECTIONS.name).map(positions_of).unwrap_or_default()
}

/// The lines of the visible surfaces.
pub fn lines_of(
    document: &Document,
    positions: &[Vec<f64>; 3],
    warnings: &mut Vec<String>,
    monitor: &Monitor,
) -> Result<LinesPlan, SolveFault> {
    let faces = joined(&document.visible_surfaces(), None)?.concat();
    if faces.is_empty() {
        return Err(SolveFault::Unsuitable("there is no visible surface to take lines from".into()));
    }
    let mut plan = lines_plan(&faces, positions.each_ref().map(Vec::as_slice), Accuracy::Full, warnings, monitor)?;
    if let Some(level) = document.aids.waterline
        && let Ok(afloat) = hydrostatics(&faces, level, Accuracy::Full, &monitor.for_part())
    {
        let reach = SAME_END * plan.bounds.diagonal();
        let waterlines = &mut plan.sections[2];
        waterlines.retain(|(z, _)| (z - level).abs() > reach);
        let curves = chained(section(&faces, 2, level, Accuracy::Full, monitor)?, reach);
        waterlines.insert(waterlines.partition_point(|(z, _)| *z < level), (level, curves));
        plan.afloat = Some((level, afloat.volume));
    }
    let extent = plan.bounds.max - plan.bounds.min;
    if extent.y > extent.x {
        warnings.push(
            "the hull is longer in y than in x, but stations are cut across x; turn it by 90° about z first".into(),
        );
    }
    Ok(plan)
}

fn sections(construction: &Construction, effort: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let faces: Vec<Surface> = bodies_of(construction)?.into_iter().flat_map(|body| body.faces).collect();
    let mut warnings = Vec::new();
    let plan = lines_plan(
        &faces,
        positions_of(construction).each_ref().map(Vec::as_slice),
        accuracy(effort),
        &mut warnings,
        monitor,
    )?;
    let mut shapes = Vec::new();
    for (word, sections) in ["Station", "Buttock", "Waterline"].into_iter().zip(plan.sections) {
        for (level, curves) in sections {
            let name = Some(format!("{word} {}", significant(level, 4)));
            shapes.extend(
                curves.into_iter().map(|curve| MadeShape { name: name.clone(), ..Geometry::Curve(curve).into() }),
            );
        }
    }
    if shapes.is_empty() {
        return Err(SolveFault::Unattainable("none of the planes meets the surfaces".into()));
    }
    Ok(Made { warnings, ..Made::of(shapes) })
}
