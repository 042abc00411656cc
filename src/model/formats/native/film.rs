//! The optional `film` key: the frame and the settings that a surface came from.

use super::references::References;
use super::{cables, checksum, geometry, state};
use crate::geometry::surface::Surface;
use crate::model::document::{Film, FilmFrame, FrameCurve, Geometry, ObjectId};
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::film::SolveOptions;
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::HashMap;

/// `None`, with a warning, if another program has changed the surface: its change must not be
/// overwritten by solving the old frame again.
pub fn read(
    node: &Node,
    surface: &Surface,
    references: &mut References,
    warnings: &mut Vec<String>,
) -> Result<Option<Film>, Fault> {
    node.warn_of_other_keys(
        &[&["options", "frame", "pending", "error_estimate", "shortfall", "checksum", "loads", "lower_layer"]],
        warnings,
    );
    let settings = node.get("options")?;
    settings.warn_of_other_keys(
        &[&[
            "method",
            "tolerance",
            "keep_net",
            "keep_pieces",
            "mean_curvature",
            "prestress",
            "stress_ratio",
            "warp",
            "cage_by_name",
            "finds_ratio",
            "inflation",
            "take_off",
            "corner_plate",
            "separate",
        ]],
        warnings,
    );
    let options = SolveOptions::deserialize(settings.value).map_err(|error| settings.fault(error))?;
    options.check().map_err(|error| settings.fault(error))?;
    let frame = match node.optional("frame") {
        None => FilmFrame::Surface(surface.clone()),
        Some(frame) => read_frame(&frame, references, warnings)?,
    };
    if let Some(stated) = node.optional("checksum")
        && checksum::differs(&Geometry::Surface(surface.clone()), stated.point()?)
    {
        warnings
            .push(format!("{node}: the surface was changed after it was solved, so it no longer follows its frame"));
        return Ok(None);
    }
    let is_lower = node.optional("lower_layer").map(|flag| flag.flag()).transpose()?;
    let mut film = Film::new(frame, options).in_layer(is_lower == Some(true));
    film.state = state::read(node, warnings)?;
    film.loads = node
        .optional("loads")
        .map(|loads| cables::read_loads(&loads, film.options.corner_plate, warnings).map(Into::into))
        .transpose()?;
    Ok(Some(film))
}

fn read_frame(node: &Node, references: &mut References, warnings: &mut Vec<String>) -> Result<FilmFrame, Fault> {
    if node.value.is_array() {
        let curves = node.list(|item| match geometry::read(item, &["follows", "cable", "name"], warnings)? {
            Geometry::Curve(curve) => {
                let number = item.optional("follows").map(|number| number.whole()).transpose()?;
                let cable = item.optional("cable").map(|cable| cables::read(&cable)).transpose()?;
                let name =
                    item.optional("name").map(|name| name.text().map(String::from)).transpose()?.unwrap_or_default();
                Ok(FrameCurve { follows: number.map(|number| references.id(number)), curve, cable, name })
            }
            _ => Err(item.fault("expected a curve")),
        })?;
        return if curves.is_empty() {
            Err(node.fault("a frame needs at least one curve"))
        } else {
            Ok(FilmFrame::Curves(curves))
        };
    }
    match geometry::read(node, &[], warnings)? {
        Geometry::Surface(surface) => Ok(FilmFrame::Surface(surface)),
        _ => Err(node.fault("expected a surface or a list of curves")),
    }
}

pub fn write(film: &Film, surface: &Surface, numbers: &HashMap<ObjectId, usize>) -> Value {
    let mut value = json!({"options": film.options});
    let written = |kind: &str, shape: Geometry| {
        let mut value = json!({"kind": kind});
        geometry::write(&shape, &mut value);
        value
    };
    match &film.frame {
        FilmFrame::Surface(frame) if frame == surface => {}
        FilmFrame::Surface(frame) => value["frame"] = written(frame.kind(), Geometry::Surface(frame.clone())),
        FilmFrame::Curves(curves) => {
            let mut list = Vec::new();
            for part in curves {
                let mut item = written("curve", Geometry::Curve(part.curve.clone()));
                if let Some(id) = part.follows {
                    item["follows"] = json!(numbers[&id]);
                }
                if let Some(cable) = part.cable {
                    item["cable"] = json!(cable);
                }
                if film.is_membrane() {
                    item["name"] = json!(part.name);
                }
                list.push(item);
            }
            value["frame"] = Value::Array(list);
        }
    }
    if film.is_lower {
        value["lower_layer"] = json!(true);
    }
    state::write(&film.state, &mut value);
    if let Some(loads) = &film.loads {
        value["loads"] = cables::write_loads(loads);
    }
    value["checksum"] = json!(checksum::of(&Geometry::Surface(surface.clone())).to_array());
    value
}
