//! Adds an operation's results to a document. They are pending until it is evaluated.

use crate::geometry::analysis::Projector;
use crate::geometry::math::Rule;
use crate::model::document::{Construction, Document, Input, Object, ObjectId, Operation, Recipe, Takes, Tools, Value};
use crate::solve::optimise::SolveFault;
use glam::DVec3;
use std::collections::HashSet;

/// So many loose points can be the tips of a loft. More are a scan.
const MAX_TIPS: usize = 2;
/// A curve lies on a surface if some points of it do, to this share of its size.
const ON_SURFACE: f64 = 1e-3;

/// What an operation is given.
#[derive(Default)]
pub struct Operands {
    /// The objects that it works on.
    pub objects: Vec<ObjectId>,
    /// The cutters, or the curves of each rail.
    pub tools: Vec<Vec<ObjectId>>,
}

/// Those of the objects that the operation can work on.
pub fn candidates<'a>(operation: &Operation, objects: impl Iterator<Item = &'a Object>) -> Vec<&'a Object> {
    let objects: Vec<&Object> = objects.filter(|object| !object.is_speck()).collect();
    let has_surface = objects.iter().any(|object| object.surface().is_some());
    let suits = |object: &&Object| match operation.takes {
        Takes::EachCurve | Takes::Profiles | Takes::Strokes => object.curve().is_some(),
        Takes::Curves => object.curve().is_some() || (1..=MAX_TIPS).contains(&object.scan().len()),
        Takes::Data => object.surface().is_none_or(|surface| surface.mesh_net().is_some()),
        Takes::BodiesOrCurves if !has_surface => object.curve().is_some(),
        Takes::Surfaces | Takes::Bodies | Takes::BodiesOrCurves | Takes::Traced => object.surface().is_some(),
        Takes::Edges => false,
    };
    objects.into_iter().filter(suits).collect()
}

/// A parameter that must be stated is unset.
pub fn default_values(operation: &Operation) -> Vec<Value> {
    operation.parameters.iter().map(|parameter| parameter.default_value().unwrap_or(Value::Unset)).collect()
}

/// One input for each object, but one in all for a result whose every shape is among them.
fn inputs_for(document: &Document, ids: &[ObjectId], tool: Option<usize>, takes_wholes: bool) -> Vec<Input> {
    let chosen: HashSet<ObjectId> = ids.iter().copied().collect();
    let mut wholes: HashSet<ObjectId> = HashSet::new();
    let constructed = || document.objects.iter().filter(|object| takes_wholes && object.is_constructed());
    wholes.extend(constructed().map(|object| object.leader().unwrap_or(object.id)));
    for object in constructed().filter(|object| !chosen.contains(&object.id)) {
        wholes.remove(&object.leader().unwrap_or(object.id));
    }
    let members: HashSet<ObjectId> = constructed()
        .filter(|object| object.leader().is_some_and(|leader| wholes.contains(&leader)))
        .map(|object| object.id)
        .collect();
    let mut inputs = Vec::new();
    for &id in ids.iter().filter(|id| !members.contains(id)) {
        let mut input = Input::new(id, None);
        (input.tool, input.is_whole) = (tool, wholes.contains(&id));
        inputs.push(input);
    }
    inputs
}

/// Returns the new objects.
pub fn add_constructions(
    document: &mut Document,
    operation: &'static Operation,
    values: &[Value],
    operands: &Operands,
) -> Vec<ObjectId> {
    let group_size = if operation.takes == Takes::EachCurve { 1 } else { operands.objects.len().max(1) };
    let takes_wholes = !matches!(operation.takes, Takes::EachCurve | Takes::Data | Takes::Surfaces);
    let mut objects = Vec::new();
    for (group, name) in operands.objects.chunks(group_size).zip(document.unused_names(operation.result)) {
        let place = document.object(group[0]).map_or(DVec3::ZERO, |input| input.bounds().centre());
        let mut inputs = inputs_for(document, group, None, takes_wholes);
        if operation.takes == Takes::Curves {
            inputs.extend(inputs_for(document, &surfaces_under(document, group), None, false));
        }
        for (number, tool) in operands.tools.iter().enumerate() {
            inputs.extend(inputs_for(document, tool, Some(number), true));
        }
        let recipe = Recipe::Construction(Construction::new(operation, values.to_vec(), inputs));
        let mut object = Object::derived(&name, recipe, place);
        object.marks.look = document.object(group[0]).map(|input| input.marks.look).unwrap_or_default();
        objects.push(object);
    }
    let ids = objects.iter().map(|object| object.id).collect();
    document.objects.append(&mut objects);
    ids
}

/// As the window does it: each new object has the values that its operation suggests.
pub fn add_suggested(document: &mut Document, operation: &'static Operation, operands: &Operands) -> Vec<ObjectId> {
    let ids = add_constructions(document, operation, &default_values(operation), operands);
    document.follow_inputs();
    for construction in
        document.objects.iter_mut().filter(|object| ids.contains(&object.id)).filter_map(Object::construction_mut)
    {
        for (name, value) in (operation.suggest)(construction) {
            construction.set_value(name, value);
        }
    }
    ids
}

/// The visible objects that can be the operation's tools, and that have this name, or whose part or layer has.
pub fn objects_named(document: &Document, name: &str, operation: &Operation) -> Result<Vec<ObjectId>, SolveFault> {
    let curves =
        || document.visible().filter(|object| object.curve().is_some() || operation.tools == Some(Tools::Cutters));
    let has_name =
        |object: &&Object| object.name == name || object.part.as_ref().is_some_and(|part| *part.name == *name);
    let by_name: Vec<ObjectId> = curves().filter(has_name).map(|object| object.id).collect();
    let on_layer = curves().filter(|object| object.layer().is_some_and(|layer| layer.eq_ignore_ascii_case(name)));
    let found = if by_name.is_empty() { on_layer.map(|object| object.id).collect() } else { by_name };
    if found.is_empty() {
        const MAX_NAMES: usize = 12;
        let names: Vec<&str> = curves().map(|object| object.name.as_str()).take(MAX_NAMES).collect();
        return Err(SolveFault::Unsuitable(format!(
            "nothing visible that suits is called {name:?}; there are {names:?}"
        )));
    }
    Ok(found)
}

/// As a subcommand does it: it works on all visible objects that suit and are no `tools`. They are hidden if the result
/// takes their place. Returns the new objects.
pub fn replace_inputs(
    document: &mut Document,
    operation: &'static Operation,
    values: &[Value],
    mut tools: Vec<Vec<ObjectId>>,
) -> Result<Vec<ObjectId>, SolveFault> {
    let has_plane = values.iter().any(|value| value.placed().is_some());
    if operation.tools == Some(Tools::Cutters) && tools.is_empty() && !has_plane {
        tools.push(document.visible().filter(|object| object.curve().is_some()).map(|object| object.id).collect());
    }
    let mut used: HashSet<ObjectId> = tools.iter().flatten().copied().collect();
    let others = document.visible().filter(|object| !used.contains(&object.id));
    let objects: Vec<ObjectId> = candidates(operation, others).iter().map(|object| object.id).collect();
    if objects.is_empty() {
        let what = match operation.takes {
            Takes::Data => "points, meshes or curves",
            Takes::Surfaces | Takes::Edges | Takes::Bodies | Takes::Traced => "surfaces",
            Takes::BodiesOrCurves => "surfaces or curves",
            Takes::Profiles if !tools.is_empty() => "curves but the rails",
            Takes::EachCurve | Takes::Curves | Takes::Profiles | Takes::Strokes => "curves",
        };
        return Err(SolveFault::Unsuitable(format!("there is nothing to {}: no {what} are visible", operation.name)));
    }
    if operation.takes.replaces_inputs() {
        used.extend(&objects);
    }
    for object in &mut document.objects {
        object.hidden |= used.contains(&object.id);
    }
    Ok(add_constructions(document, operation, values, &Operands { objects, tools }))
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
