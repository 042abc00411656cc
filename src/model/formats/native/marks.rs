//! The keys of an object that say what the user has marked it as.

use crate::model::document::{CornerNames, Marks};
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::fair::SeamMark;
use crate::solve::loads::{Support, SupportKind};
use serde_json::{Value, json};

pub fn read(node: &Node, marks: &mut Marks) -> Result<(), Fault> {
    if let Some(list) = node.optional("seam_marks") {
        marks.seam_continuity = list
            .list(|item| Ok(SeamMark { point: item.get("point")?.point()?, is_smooth: item.get("smooth")?.flag()? }))?;
    }
    if let Some(list) = node.optional("corner_names") {
        let named = |item: &Node| Ok((item.get("name")?.text()?.to_string(), item.get("point")?.point()?));
        marks.corner_names = CornerNames::of(list.list(named)?);
    }
    marks.is_surroundings = node.optional("surroundings").map(|flag| flag.flag()).transpose()? == Some(true);
    marks.look = node.optional("look").map(|look| look.parsed()).transpose()?.unwrap_or_default();
    for kind in SupportKind::ALL {
        let Some(item) = node.optional(kind.name()) else { continue };
        let positive = |value: Node| {
            Some(value.number()?)
                .filter(|&number| number > 0.0)
                .ok_or_else(|| value.fault("expected a number above zero"))
        };
        let stiffness =
            if kind == SupportKind::Post { kind.usual_stiffness() } else { positive(item.get("stiffness")?)? };
        let strength = item.optional("strength").map(positive).transpose()?;
        if marks.support.replace(Support { kind, stiffness, strength }).is_some() || marks.cable.is_some() {
            return Err(item.fault("a curve can be only one of cable, strut, guy and post"));
        }
    }
    Ok(())
}

pub fn write(marks: &Marks, value: &mut Value) {
    if !marks.seam_continuity.is_empty() {
        let written = |mark: &SeamMark| json!({"point": mark.point.to_array(), "smooth": mark.is_smooth});
        value["seam_marks"] = marks.seam_continuity.iter().map(written).collect();
    }
    if !marks.corner_names.all().is_empty() {
        let names = marks.corner_names.all().iter();
        value["corner_names"] = names.map(|(name, point)| json!({"name": name, "point": point.to_array()})).collect();
    }
    if marks.look != Default::default() {
        value["look"] = json!(marks.look);
    }
    if marks.is_surroundings {
        value["surroundings"] = json!(true);
    }
    if let Some(Support { kind, stiffness, strength }) = marks.support {
        value[kind.name()] = if kind == SupportKind::Post { json!({}) } else { json!({"stiffness": stiffness}) };
        strength.inspect(|strength| value[kind.name()]["strength"] = json!(strength));
    }
}
