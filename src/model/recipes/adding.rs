//! Adds an operation's results to a document. They are pending until it is evaluated.

use crate::geometry::analysis::Projector;
use crate::geometry::math::Rule;
use crate::geometry::math::{Bounds, round_step};
use crate::model::document::{Construction, Document, Input, Object, ObjectId, Operation, Recipe, Takes, Value};
use crate::solve::optimise::SolveFault;
use glam::DVec3;
use std::collections::HashSet;

/// So many loose points can be the tips of a loft. More are a scan.
const MAX_TIPS: usize = 2;
/// A curve lies on a surface if some points of it do, to this share of its size.
const ON_SURFACE: f64 = 1e-3;

/// Those of the objects that the operation can take.
pub fn candidates<'a>(operation: &Operation, objects: impl Iterator<Item = &'a Object>) -> Vec<&'a Object> {
    let suits = |object: &&Object| match operation.takes {
        Takes::EachCurve => object.curve().is_some(),
        Takes::Curves => object.curve().is_some() || (1..=MAX_TIPS).contains(&object.scan().len()),
        Takes::Data => object.surface().is_none_or(|surface| surface.mesh_net().is_some()),
        Takes::Surfaces => object.surface().is_some(),
        Takes::Edges => false,
    };
    objects.filter(suits).collect()
}

/// The defaults, and a value that suits these inputs for each parameter that has none.
pub fn starting_values(operation: &Operation, inputs: &[&Object]) -> Vec<Value> {
    let bounds = inputs.iter().map(|object| object.bounds()).fold(Bounds::EMPTY, Bounds::union);
    // Of axes that are equally thin, the last wins, which is the vertical.
    let extent = bounds.max - bounds.min;
    let thinnest = (0..3).rev().min_by(|&a, &b| extent[a].total_cmp(&extent[b])).unwrap_or(2);
    let length = if bounds.diagonal() > 0.0 { round_step(0.5 * bounds.diagonal()) } else { 1.0 };
    let offset = Value::Offset(length * DVec3::AXES[thinnest]);
    operation.parameters.iter().map(|parameter| parameter.default_value().unwrap_or(offset)).collect()
}

/// Returns the new objects.
pub fn add_constructions(
    document: &mut Document,
    operation: &'static Operation,
    values: &[Value],
    inputs: &[ObjectId],
) -> Vec<ObjectId> {
    let group_size = if operation.takes == Takes::EachCurve { 1 } else { inputs.len().max(1) };
    let mut objects = Vec::new();
    for (group, name) in inputs.chunks(group_size).zip(document.unused_names(operation.result)) {
        let place = document.object(group[0]).map_or(DVec3::ZERO, |input| input.bounds().centre());
        let beside = if operation.takes == Takes::Curves { surfaces_under(document, group) } else { Vec::new() };
        let inputs = group.iter().chain(&beside).map(|&id| Input::new(id, None)).collect();
        let recipe = Recipe::Construction(Construction::new(operation, values.to_vec(), inputs));
        objects.push(Object::derived(&name, recipe, place));
    }
    let ids = objects.iter().map(|object| object.id).collect();
    document.objects.append(&mut objects);
    ids
}

/// As a subcommand does it: the inputs are all visible objects that suit, and are hidden if the result takes their place. Returns the new objects.
pub fn replace_inputs(
    document: &mut Document,
    operation: &'static Operation,
    values: &[Value],
) -> Result<Vec<ObjectId>, SolveFault> {
    let inputs: Vec<ObjectId> = candidates(operation, document.visible()).iter().map(|object| object.id).collect();
    if inputs.is_empty() {
        let what = match operation.takes {
            Takes::Data => "points, meshes or curves",
            Takes::Surfaces | Takes::Edges => "surfaces",
            Takes::EachCurve | Takes::Curves => "curves",
        };
        return Err(SolveFault::Unsuitable(format!("there is nothing to {}: no {what} are visible", operation.name)));
    }
    let used: HashSet<&ObjectId> = inputs.iter().collect();
    for object in &mut document.objects {
        object.hidden |= used.contains(&object.id) && !operation.takes.joins_inputs();
    }
    Ok(add_constructions(document, operation, values, &inputs))
}

/// The visible surfaces on which one of these curves lies, and which were not made from them. A loft can be tangent to those.
fn surfaces_under(document: &Document, curves: &[ObjectId]) -> Vec<ObjectId> {
    let mut probes = Vec::new();
    for curve in curves.iter().filter_map(|&id| document.object(id)?.curve()) {
        let points: Vec<DVec3> =
            Rule::midpoints(3).nodes_in(curve.knots().domain()).into_iter().map(|t| curve.position(t)).collect();
        probes.push((points, ON_SURFACE * curve.bounds().diagonal()));
    }
    let mut found = Vec::new();
    for object in document.visible() {
        let is_sibling = object
            .construction()
            .is_some_and(|made| made.inputs.iter().filter(|input| curves.contains(&input.id)).count() > 1);
        let Some(surface) = object.surface().filter(|_| !is_sibling) else { continue };
        let (bounds, mut projector) = (surface.bounds(), None);
        let mut touches = |point: DVec3, reach: f64| {
            point.clamp(bounds.min, bounds.max).distance(point) < reach
                && projector.get_or_insert_with(|| Projector::new(surface)).distance(point) < reach
        };
        if probes.iter().any(|(points, reach)| points.iter().any(|&point| touches(point, *reach))) {
            found.push(object.id);
        }
    }
    found
}
