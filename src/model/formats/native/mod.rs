//! The `.soapfilm` document: see `docs/document-format.md`.

mod aids;
mod cables;
mod checksum;
mod faces;
mod film;
mod geometry;
mod marks;
mod patterns;
mod recipe;
mod references;
mod state;
mod unmade;

pub use unmade::write_within_limits;

use super::budget::Budget;
use super::json::{self, Node};
use super::{Fault, text};
use crate::geometry::math::parallel;
use crate::geometry::surface::check_points;
use crate::model::document::FrameCurve;
use crate::model::document::Recipe;
use crate::model::document::{Document, Object, ObjectId, Units};
use crate::solve::membrane::segments;
use faces::Tables;
use references::References;
use serde_json::{Value, json};
use std::collections::HashMap;

/// The newest. A document is written in the lowest version that holds it.
const VERSION: usize = 3;

pub fn read(value: &Value, warnings: &mut Vec<String>) -> Result<Document, Fault> {
    let root = Node::root(value);
    if value.get("format").and_then(Value::as_str) != Some("soapfilm") {
        return Err(Fault("this is JSON, but not a Soapfilm document: it lacks \"format\": \"soapfilm\"".into()));
    }
    match root.get("version")?.whole()? {
        1..=VERSION => {}
        0 => return Err(Fault("version: there is no version 0".into())),
        newer => {
            return Err(Fault(format!(
                "this document has format version {newer} and needs a newer Soapfilm; this one reads up to version {VERSION}"
            )));
        }
    }
    root.warn_of_other_keys(
        &[&[
            "format",
            "version",
            "units",
            "objects",
            "parts",
            "edges",
            "pattern",
            "waterline",
            "pictures",
            "force_unit",
            "weather",
            "sun",
        ]],
        warnings,
    );
    let units = root.get("units")?;
    let units = Units::from_symbol(units.text()?)
        .ok_or_else(|| units.fault(format!("{} is none of mm, cm, m, in and ft", units.value)))?;
    let mut budget = Budget::default();
    let mut references = References::default();
    let tables = Tables::read(&root, warnings)?;
    let objects = root.get("objects")?.list(|node| {
        let object = read_object(node, &tables, &mut references, warnings)
            .and_then(|object| budget.charge(&object).map(|()| object));
        object.map_err(|fault| match node.value.get("name") {
            Some(Value::String(name)) => Fault(format!("{fault} (in {name:?})")),
            _ => fault,
        })
    })?;
    let mut document = Document::new(units, objects);
    document.cutting = root.optional("pattern").map(|node| patterns::read_options(&node)).transpose()?;
    document.aids = aids::read(&root)?;
    document.weather = root.optional("weather").map(|node| node.parsed()).transpose()?;
    references.resolve(&mut document, warnings)?;
    Ok(document)
}

fn read_object(
    node: &Node,
    tables: &Tables,
    references: &mut References,
    warnings: &mut Vec<String>,
) -> Result<Object, Fault> {
    let geometry = geometry::read(
        node,
        &[
            "name",
            "film",
            "hidden",
            "layer",
            "cable",
            "locked",
            "curve_id",
            "id",
            "recipe",
            "part",
            "trim",
            "seams",
            "eased",
            "fill",
            "seam_marks",
            "corner_names",
            "surroundings",
            "look",
            "strut",
            "guy",
            "post",
        ],
        warnings,
    )?;
    let mut object = Object::new(node.get("name")?.text()?, geometry);
    tables.complete(node, &mut object, warnings)?;
    if let Some(number) = node.optional("curve_id") {
        object.curve().ok_or_else(|| number.fault("only a curve can be followed"))?;
    }
    if let Some(number) = node.optional("curve_id").or(node.optional("id")) {
        match references.claim(number.whole()?) {
            Some(id) => object.id = id,
            None => warnings.push(format!("{number}: an earlier curve has this id too, so no film follows this one")),
        }
    }
    if let Some(cable) = node.optional("cable") {
        object.curve().ok_or_else(|| cable.fault("only a curve can be a cable"))?;
        object.marks.cable = Some(cables::read(&cable)?);
    }
    patterns::read_seam_layout(node, &mut object.marks.seam_layout)?;
    marks::read(node, &mut object.marks)?;
    if object.marks.support.is_some() && object.curve().is_none_or(|curve| !curve.is_straight()) {
        return Err(node.fault("only a straight curve can be a strut, a guy or a post"));
    }
    recipe::read(node, &mut object, references, warnings)?;
    if let Some(hidden) = node.optional("hidden") {
        object.hidden = hidden.flag()?;
    }
    if let Some(layer) = node.optional("layer") {
        object.layer = Some(layer.text()?.into());
    }
    if let Some(film) = node.optional("film") {
        let surface = object.surface().ok_or_else(|| film.fault("only a surface can be a film"))?;
        object.recipe = film::read(&film, surface, references, warnings)?.map(Recipe::from);
        if object.film().is_none() {
            // The locks counted the frame's points.
            return Ok(object);
        }
    }
    if let Some(locked) = node.optional("locked") {
        let count = object.handles().points.len();
        let index = |item: &Node| {
            Some(item.whole()?)
                .filter(|&index| index < count)
                .ok_or_else(|| item.fault(format!("there are only {count} points")))
        };
        object.locked = locked.list(index)?.into_iter().collect();
    }
    Ok(object)
}

/// Fails if the reader would refuse the text, since a file that does not open is no save at all.
pub fn write(document: &Document) -> Result<String, Fault> {
    // A caller of the library may have taken followed curves out of the list.
    let mut document = document.clone();
    document.follow_inputs();
    let constructions = document.objects.iter().filter_map(Object::construction);
    let new_recipes: Vec<_> = constructions.filter(|construction| !recipe::fits_version_2(construction)).collect();
    let inputs = new_recipes.iter().flat_map(|construction| &construction.inputs).map(|input| input.id);
    let inputs = inputs.chain(document.objects.iter().filter_map(Object::leader));
    let numbers = references::numbers(document.objects.iter().flat_map(Object::followed_curves).chain(inputs));
    let mut tables = Tables::default();
    let mut objects =
        parallel::each(&document.objects, json::ITEMS_TO_A_PIECE, |object| write_object(object, &numbers));
    for (object, value) in document.objects.iter().zip(&mut objects) {
        tables.write_object(object, value);
    }
    let has_faces = objects.iter().any(|object| object.get("part").is_some() || object.get("trim").is_some());
    let needs_version_2 = |object: &Object| {
        let is_membrane = object.marks.cable.is_some() || object.film().is_some_and(|film| film.is_membrane());
        is_membrane
            || !(object.marks.seam_layout.is_empty()
                && object.marks.seam_continuity.is_empty()
                && object.scan().is_empty())
    };
    let has_creases =
        objects.iter().any(|object| object.get("creases").is_some() || object.pointer("/film/frame/creases").is_some());
    let version = if !new_recipes.is_empty() || has_creases || needs_version_3(&document) {
        3
    } else if has_faces || document.cutting.is_some() || document.objects.iter().any(needs_version_2) {
        2
    } else {
        1
    };
    let mut root = json!({"format": "soapfilm", "version": version, "units": document.units});
    if let Some(options) = &document.cutting {
        root["pattern"] = json!(options);
    }
    aids::write(&document.aids, &mut root);
    document.weather.as_ref().inspect(|weather| root["weather"] = json!(weather));
    root["objects"] = Value::Array(objects);
    if has_faces {
        tables.write(&mut root);
    }
    let text = json::to_text(&root);
    check_limits(&document, &text).map_err(|fault| {
        fault.at("it could not be opened again; delete or coarsen something, or export it to another format")
    })?;
    Ok(text)
}

/// Whether a reader of version 2 would misread its settings or its marks. The names of corners are only lost on it.
fn needs_version_3(document: &Document) -> bool {
    let is_new = |object: &Object| {
        let is_ring = |part: &FrameCurve| {
            part.cable.is_some()
                && segments(&part.curve).iter().any(|piece| piece.points().first() == piece.points().last())
        };
        object.marks.support.is_some()
            || object.marks.is_surroundings
            || object.marks.look != Default::default()
            || object.marks.seam_layout.seams.iter().flatten().any(|seam| seam.plane.is_some())
            || object.film().is_some_and(|film| {
                film.options.has_details() || film.is_lower || film.frame.curves().iter().any(is_ring)
            })
    };
    document.aids != Default::default()
        || document.weather.is_some()
        || document.cutting.as_ref().is_some_and(|cutting| !cutting.hems.is_empty())
        || document.objects.iter().any(is_new)
}

/// Every limit that is applied on the way in, beyond those that a shape meets when it is made.
fn check_limits(document: &Document, written: &str) -> Result<(), Fault> {
    let mut budget = Budget::default();
    for object in &document.objects {
        budget.charge(object)?;
        // A solver may bulge a film beyond the limit of coordinates.
        check_points(object.control_points())?;
    }
    text::check_size(written.len() as u64)?;
    text::check_words(written)
}

fn write_object(object: &Object, numbers: &HashMap<ObjectId, usize>) -> Value {
    let mut value = json!({"kind": object.kind(), "name": object.name});
    if let Some(number) = numbers.get(&object.id) {
        value[if object.curve().is_some() { "curve_id" } else { "id" }] = json!(number);
    }
    if let Some(layer) = object.layer() {
        value["layer"] = json!(layer);
    }
    geometry::write(object.geometry(), &mut value);
    if let Some(cable) = object.marks.cable {
        value["cable"] = json!(cable);
    }
    patterns::write_seam_layout(&object.marks.seam_layout, &mut value);
    recipe::write(object, numbers, &mut value);
    marks::write(&object.marks, &mut value);
    if object.hidden {
        value["hidden"] = json!(true);
    }
    if !object.locked.is_empty() {
        value["locked"] = json!(object.locked);
    }
    if let Some((film, surface)) = object.film().zip(object.surface()) {
        value["film"] = film::write(film, surface, numbers);
    }
    value
}
