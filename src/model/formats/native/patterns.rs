//! The `pattern` key of a document, and the `seams` and `eased` keys of a surface.

use crate::model::document::SeamLayout;
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::pattern::{PatternOptions, Seam};
use serde::Deserialize;
use serde_json::{Value, json};

pub fn read_options(node: &Node) -> Result<PatternOptions, Fault> {
    // Options that cannot be met are the user's all the same; cutting says what is wrong with them.
    PatternOptions::deserialize(node.value).map_err(|error| node.fault(error))
}

pub fn read_seam_layout(node: &Node, seam_layout: &mut SeamLayout) -> Result<(), Fault> {
    if let Some(seams) = node.optional("seams") {
        let seam = |item: &Node| {
            let plane = item.optional("plane").map(|normal| normal.point()).transpose()?;
            Ok(Seam { point: item.get("point")?.point()?, direction: item.get("direction")?.point()?, plane })
        };
        seam_layout.seams = Some(seams.list(seam)?);
    }
    if let Some(eased) = node.optional("eased") {
        seam_layout.eased = eased.list(|item| item.point())?;
    }
    Ok(())
}

pub fn write_seam_layout(seam_layout: &SeamLayout, value: &mut Value) {
    if let Some(seams) = &seam_layout.seams {
        let seam = |seam: &Seam| {
            let mut value = json!({"point": seam.point.to_array(), "direction": seam.direction.to_array()});
            seam.plane.inspect(|normal| value["plane"] = json!(normal.to_array()));
            value
        };
        value["seams"] = seams.iter().map(seam).collect();
    }
    if !seam_layout.eased.is_empty() {
        value["eased"] = seam_layout.eased.iter().map(|point| json!(point.to_array())).collect();
    }
}
