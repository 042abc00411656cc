//! The `fill` and `seam_marks` keys of a surface.

use crate::analysis::Continuity;
use crate::document::Object;
use crate::fair::SeamMark;
use crate::formats::Fault;
use crate::formats::json::Node;
use crate::heights::EdgeWish;
use serde::Deserialize;
use serde_json::{Value, json};

pub fn read(node: &Node, object: &mut Object) -> Result<(), Fault> {
    let wish = |item: &Node| {
        let continuity = Continuity::deserialize(item.get("continuity")?.value).map_err(|error| item.fault(error))?;
        Ok(EdgeWish { point: item.get("point")?.point()?, continuity })
    };
    object.fill = node.optional("fill").map(|edges| edges.list(wish)).transpose()?;
    if let Some(marks) = node.optional("seam_marks") {
        object.seam_marks = marks
            .list(|item| Ok(SeamMark { point: item.get("point")?.point()?, is_smooth: item.get("smooth")?.flag()? }))?;
    }
    Ok(())
}

pub fn write(object: &Object, value: &mut Value) {
    if let Some(wishes) = &object.fill {
        value["fill"] =
            wishes.iter().map(|wish| json!({"point": wish.point.to_array(), "continuity": wish.continuity})).collect();
    }
    if !object.seam_marks.is_empty() {
        value["seam_marks"] = object
            .seam_marks
            .iter()
            .map(|mark| json!({"point": mark.point.to_array(), "smooth": mark.is_smooth}))
            .collect();
    }
}
