//! The `seam_marks` key of a surface.

use crate::model::document::Marks;
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::fair::SeamMark;
use serde_json::{Value, json};

pub fn read(node: &Node, marks: &mut Marks) -> Result<(), Fault> {
    if let Some(list) = node.optional("seam_marks") {
        marks.seam_continuity = list
            .list(|item| Ok(SeamMark { point: item.get("point")?.point()?, is_smooth: item.get("smooth")?.flag()? }))?;
    }
    Ok(())
}

pub fn write(marks: &Marks, value: &mut Value) {
    if !marks.seam_continuity.is_empty() {
        let written = |mark: &SeamMark| json!({"point": mark.point.to_array(), "smooth": mark.is_smooth});
        value["seam_marks"] = marks.seam_continuity.iter().map(written).collect();
    }
}
