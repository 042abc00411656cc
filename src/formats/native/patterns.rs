//! The `pattern` key of a document, and the `seams` and `eased` keys of a surface.

use crate::document::Tailoring;
use crate::formats::Fault;
use crate::formats::json::Node;
use crate::pattern::{PatternOptions, Seam};
use serde::Deserialize;
use serde_json::{Value, json};

pub fn read_options(node: &Node) -> Result<PatternOptions, Fault> {
    // Options that cannot be met are the user's all the same; cutting says what is wrong with them.
    PatternOptions::deserialize(node.value).map_err(|error| node.fault(error))
}

pub fn read_tailoring(node: &Node, tailoring: &mut Tailoring) -> Result<(), Fault> {
    if let Some(seams) = node.optional("seams") {
        let seam =
            |item: &Node| Ok(Seam { point: item.get("point")?.point()?, direction: item.get("direction")?.point()? });
        tailoring.seams = Some(seams.list(seam)?);
    }
    if let Some(eased) = node.optional("eased") {
        tailoring.eased = eased.list(|item| item.point())?;
    }
    Ok(())
}

pub fn write_tailoring(tailoring: &Tailoring, value: &mut Value) {
    if let Some(seams) = &tailoring.seams {
        let seam = |seam: &Seam| json!({"point": seam.point.to_array(), "direction": seam.direction.to_array()});
        value["seams"] = seams.iter().map(seam).collect();
    }
    if !tailoring.eased.is_empty() {
        value["eased"] = tailoring.eased.iter().map(|point| json!(point.to_array())).collect();
    }
}
