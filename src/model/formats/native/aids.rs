//! The `waterline`, `force_unit`, `sun` and `pictures` keys.

use crate::model::document::{Aids, Picture};
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::sun::Sun;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

/// A picture's file is written in lines of so many bytes, which keeps each word of the document short.
const LINE: usize = 3000;

fn read_picture(node: &Node) -> Result<Picture, Fault> {
    let lines = node
        .get("file")?
        .list(|line| BASE64_STANDARD.decode(line.text()?).map_err(|_| line.fault("expected Base64")))?;
    let sides = node.get("sides")?.array("two sides", |side| side.point())?;
    if sides[0].cross(sides[1]).try_normalize().is_none() {
        return Err(node.fault("its sides enclose no area"));
    }
    Ok(Picture {
        name: node.get("name")?.text()?.into(),
        file: lines.concat().into(),
        corner: node.get("corner")?.point()?,
        sides,
    })
}

fn read_sun(node: Node) -> Result<Sun, Fault> {
    let sun: Sun = node.parsed()?;
    sun.fault().map_or(Ok(sun), |cause| Err(node.fault(cause)))
}

pub fn read(root: &Node) -> Result<Aids, Fault> {
    Ok(Aids {
        sun: root.optional("sun").map(read_sun).transpose()?,
        waterline: root.optional("waterline").map(|level| level.number()).transpose()?,
        force_unit: root.optional("force_unit").map(|unit| unit.parsed()).transpose()?.unwrap_or_default(),
        pictures: root.optional("pictures").map(|list| list.list(read_picture)).transpose()?.unwrap_or_default(),
    })
}

pub fn write(aids: &Aids, root: &mut Value) {
    aids.waterline.inspect(|level| root["waterline"] = json!(level));
    aids.sun.inspect(|sun| root["sun"] = json!(sun));
    if aids.force_unit != Default::default() {
        root["force_unit"] = json!(aids.force_unit);
    }
    let picture = |picture: &Picture| {
        let lines: Vec<String> = picture.file.chunks(LINE).map(|line| BASE64_STANDARD.encode(line)).collect();
        json!({"name": picture.name, "corner": picture.corner.to_array(), "sides": picture.sides.map(|side| side.to_array()), "file": lines})
    };
    if !aids.pictures.is_empty() {
        root["pictures"] = aids.pictures.iter().map(picture).collect();
    }
}
