//! The schedule of a membrane's forces, as CSV, and its cables as curves for the other exports.

use super::Fault;
use crate::model::document::{Document, Geometry, Object, ObjectId};
use glam::DVec3;
use std::collections::HashSet;

/// A spreadsheet takes a cell that begins so for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// With the cables as they hang, in place of the curves that they were drawn as.
pub fn with_hanging_cables(document: &Document) -> Document {
    let mut shown = document.clone();
    let followed: HashSet<ObjectId> = document.visible().flat_map(Object::followed_curves).collect();
    shown.objects.retain(|object| object.marks.cable.is_none() || !followed.contains(&object.id));
    for cable in document.loads().cables {
        shown.objects.push(Object::new(cable.name, Geometry::Curve(cable.curve)));
    }
    shown
}

pub fn write(document: &Document) -> Result<Vec<u8>, Fault> {
    let loads = document.loads();
    if loads.is_empty() {
        return Err(Fault(
            "a CSV export is a schedule of forces, and no solved film has cables or a stated prestress".into(),
        ));
    }
    let unit = document.units.symbol();
    let header = format!(
        "item,name,x ({unit}),y ({unit}),z ({unit}),force (kN),Fx (kN),Fy (kN),Fz (kN),length ({unit}),sag (%),greatest load (kN/m)"
    );
    let mut rows: Vec<Vec<String>> = vec![header.split(',').map(String::from).collect()];
    let mut add = |item: &str, name: &str, pull: Option<[DVec3; 2]>, force: f64, rest: [Option<f64>; 3]| {
        let name = if name.starts_with(FORMULA_STARTS) { format!("'{name}") } else { name.into() };
        let [point, components] = [0, 1].map(|which| [0, 1, 2].map(|axis| pull.map(|pull| pull[which][axis])));
        let numbers = [&point[..], &[Some(force)], &components, &rest].concat();
        let written = |number: Option<f64>| {
            number.map_or(String::new(), |number| format!("{:.4}", (number * 1e4).round() / 1e4 + 0.0))
        };
        rows.push([item.into(), name].into_iter().chain(numbers.into_iter().map(written)).collect());
    };
    for (index, anchor) in loads.anchors().iter().enumerate() {
        add("anchor", &format!("A{}", index + 1), Some([anchor.point, anchor.force]), anchor.force.length(), [None; 3]);
    }
    for cable in &loads.cables {
        add("cable", &cable.name, None, cable.greatest_force, [Some(cable.length), Some(100.0 * cable.sag), None]);
    }
    for edge in &loads.edges {
        add(
            "edge",
            &edge.name,
            Some([edge.point, edge.force]),
            edge.force.length(),
            [Some(edge.length), None, Some(edge.greatest)],
        );
    }
    // Without the byte-order mark, Excel reads the names in the machine's own code page.
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::from("\u{feff}"));
    for row in rows {
        writer.write_record(row).map_err(|error| Fault(error.to_string()))?;
    }
    writer.into_inner().map_err(|error| Fault(error.to_string()))
}
