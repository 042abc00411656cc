//! The `recipe` key of version 3, and the `fill` key, in which version 2 holds a plain fill.

use super::references::References;
use super::{checksum, state};
use crate::geometry::analysis::Continuity;
use crate::model::document::{self, Construction, EdgeInput, Input, Object, ObjectId, Parameter, Recipe, RecipeState};
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::model::recipes::{FILL, operation_named};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use std::collections::HashMap;

fn read_continuity(edge: &Node) -> Result<Continuity, Fault> {
    Continuity::deserialize(edge.get("continuity")?.value).map_err(|error| edge.fault(error))
}

pub fn read(
    node: &Node,
    object: &mut Object,
    references: &mut References,
    warnings: &mut Vec<String>,
) -> Result<(), Fault> {
    if let Some(edges) = node.optional("fill") {
        let middles = edges.list(|edge| Ok((edge.get("point")?.point()?, read_continuity(edge)?)))?;
        references.expect_fill(object.id, middles);
    }
    let Some(recipe) = node.optional("recipe") else { return Ok(()) };
    if !object.scan().is_empty() || node.optional("film").is_some() {
        return Err(recipe.fault("only a curve, or a surface that is no film, can have a recipe"));
    }
    if let Some(leader) = recipe.optional("member_of") {
        let leader = references.id(leader.whole()?);
        if recipe
            .optional("checksum")
            .map(|stated| stated.point())
            .transpose()?
            .is_some_and(|stated| checksum::differs(object.geometry(), stated))
        {
            warnings
                .push(format!("{recipe}: the shape was changed after it was made, so it no longer follows its inputs"));
            references.cut_loose(leader);
        }
        object.recipe = Some(Recipe::Member(leader));
        return Ok(());
    }
    recipe.warn_of_other_keys(
        &[&["operation", "values", "inputs", "piece", "pending", "shortfall", "checksum"]],
        warnings,
    );
    let name = recipe.get("operation")?.text()?.to_string();
    let Some(operation) = operation_named(&name) else {
        warnings.push(format!(
            "{recipe}: this Soapfilm has no operation {name:?}, so the surface no longer follows its inputs"
        ));
        return Ok(());
    };
    if let Some(stated) = recipe.optional("checksum")
        && checksum::differs(object.geometry(), stated.point()?)
    {
        warnings
            .push(format!("{recipe}: the surface was changed after it was made, so it no longer follows its inputs"));
        return Ok(());
    }
    let stated = recipe.get("values")?;
    let names: Vec<&str> = operation.parameters.iter().map(|parameter| parameter.name).collect();
    stated.warn_of_other_keys(&[&names], warnings);
    let values =
        operation.parameters.iter().map(|parameter| read_value(&stated, parameter)).collect::<Result<_, _>>()?;
    let inputs = recipe.get("inputs")?.list(|item| {
        let id = references.id(item.get("id")?.whole()?);
        if let Some(stated) = item.optional("checksum") {
            references.expect_shape(object.id, id, stated.point()?);
        }
        let mut input = Input::new(id, item.optional("edge").map(|edge| read_edge(&edge)).transpose()?);
        input.tool = item.optional("tool").map(|tool| tool.whole()).transpose()?;
        input.is_whole = item.optional("whole").map(|whole| whole.flag()).transpose()?.unwrap_or(false);
        Ok(input)
    })?;
    if inputs.is_empty() {
        return Err(recipe.fault("a recipe needs at least one input"));
    }
    let mut construction = Construction::new(operation, values, inputs);
    construction.piece = recipe.optional("piece").map(|piece| piece.whole()).transpose()?;
    construction.state = state::read(&recipe, warnings)?;
    object.recipe = Some(Recipe::Construction(construction));
    Ok(())
}

fn read_value(values: &Node, parameter: &Parameter) -> Result<document::Value, Fault> {
    if let (None, Some(default)) = (values.optional(parameter.name), parameter.default_value()) {
        return Ok(default);
    }
    let node = values.get(parameter.name)?;
    if let document::ParameterKind::Picks(_) = parameter.kind {
        let pick = |item: &Node| {
            let is_in_front = item.optional("in_front").map(|side| side.flag()).transpose()?;
            Ok(document::PickedPoint { point: item.get("point")?.point()?, is_in_front })
        };
        return Ok(document::Value::Picks(node.list(pick)?));
    }
    let text = match node.value {
        Value::String(word) => word.clone(),
        Value::Array(numbers) => numbers.iter().map(Value::to_string).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    };
    parameter.parse(&text, None).map_err(|expected| node.fault(expected))
}

fn read_edge(edge: &Node) -> Result<EdgeInput, Fault> {
    let [from, to] = edge.get("range")?.array("two shares", |share| share.number())?;
    if !(0.0 <= from && from < to && to <= 1.0) {
        return Err(edge.fault("its range must rise, from 0 at least to 1 at most"));
    }
    Ok(EdgeInput {
        number: edge.get("number")?.whole()?,
        out_of: edge.get("out_of")?.whole()?,
        range: [from, to],
        point: edge.get("point")?.point()?,
        continuity: read_continuity(edge)?,
    })
}

/// Whether the `fill` key says all of it, so that a document need not be of version 3 for its sake.
pub fn fits_version_2(construction: &Construction) -> bool {
    construction.operation.name == FILL.name
        && construction.piece.is_none()
        && construction.state == RecipeState::Solved { error_estimate: None, shortfall: None }
        && construction.values.iter().all(|value| *value == document::Value::Unset)
        && construction.inputs.iter().all(|input| input.edge.is_some())
}

fn write_pick(pick: &document::PickedPoint) -> Value {
    let mut value = json!({"point": pick.point.to_array()});
    pick.is_in_front.inspect(|side| value["in_front"] = json!(side));
    value
}

pub fn write(object: &Object, numbers: &HashMap<ObjectId, usize>, value: &mut Value) {
    if let Some(leader) = object.leader() {
        value["recipe"] =
            json!({"member_of": numbers[&leader], "checksum": checksum::of(object.geometry()).to_array()});
    }
    let Some(construction) = object.construction() else { return };
    if fits_version_2(construction) {
        let edges = construction.inputs.iter().filter_map(|input| input.edge);
        value["fill"] =
            edges.map(|edge| json!({"point": edge.point.to_array(), "continuity": edge.continuity})).collect();
        return;
    }
    let mut values = Map::new();
    for (parameter, value) in construction.operation.parameters.iter().zip(&construction.values) {
        let written = match value {
            document::Value::Unset => continue,
            document::Value::Offset(vector) | document::Value::Direction(vector) => json!(vector.to_array()),
            document::Value::Placed(point, direction) => json!([point.to_array(), direction.to_array()].concat()),
            document::Value::Levels(levels) => json!(levels),
            document::Value::Picks(picks) => picks.iter().map(write_pick).collect(),
            document::Value::Length(number) | document::Value::Number(number) => json!(number),
            document::Value::Switch(is_on) => json!(is_on),
            document::Value::Choice(word) => json!(word),
        };
        values.insert(parameter.name.into(), written);
    }
    let mut inputs = Vec::new();
    for input in &construction.inputs {
        let mut item =
            json!({"id": numbers[&input.id], "checksum": input.geometry().map(|shape| checksum::of(shape).to_array())});
        if let Some(EdgeInput { number, out_of, range, point, continuity }) = input.edge {
            item["edge"] = json!({"number": number, "out_of": out_of, "range": range, "point": point.to_array(), "continuity": continuity});
        }
        input.tool.inspect(|tool| item["tool"] = json!(tool));
        if input.is_whole {
            item["whole"] = json!(true);
        }
        inputs.push(item);
    }
    let mut recipe = json!({"operation": construction.operation.name, "values": values, "inputs": inputs});
    if let Some(piece) = construction.piece {
        recipe["piece"] = json!(piece);
    }
    state::write(&construction.state, &mut recipe);
    recipe["checksum"] = json!(checksum::of(object.geometry()).to_array());
    value["recipe"] = recipe;
}
