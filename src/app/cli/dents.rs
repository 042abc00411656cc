//! The dents in a report.

use super::caller::Caller;
use super::failure::Failure;
use super::report::Report;
use crate::geometry::math::{describe_length, describe_point, significant};
use crate::model::document::{Document, Object, Units};
use crate::solve::fair::{Dent, FairOptions, dents};
use std::fmt::Write;

/// The report with the dents of the visible surfaces. A film has the shape that its solver gave it, and is not searched.
pub fn with_dents_of(report: Report, document: &Document, caller: &Caller) -> Result<Report, Failure> {
    let mut objects: Vec<&Object> = Vec::new();
    let mut orders = Vec::new();
    for object in document.visible().filter(|object| object.film().is_none()) {
        let Some(surface) = object.surface() else { continue };
        let locked = object.locked_control_points().collect();
        orders.push((surface.clone(), FairOptions { locked, ..FairOptions::default() }));
        objects.push(object);
    }
    if let Some((_, options)) = orders.first_mut() {
        options.seam_marks = document.seam_marks();
    }
    let found = caller
        .watched("Looking for dents", |monitor| dents(&orders, monitor))
        .map_err(|error| Failure::Unusable(error.to_string()))?;
    let named = found.into_iter().map(|own| (objects[own.order()].name.clone(), own.dent));
    Ok(with_dents(report, named.collect(), document.units))
}

/// Each dent comes with its object's name.
pub fn with_dents(report: Report, mut dents: Vec<(String, Dent)>, units: Units) -> Report {
    dents.sort_by(|a, b| a.1.worst_first(&b.1));
    let unit = units.symbol();
    let mut rows = Vec::new();
    let mut text = String::new();
    for (name, dent) in dents {
        rows.push(serde_json::json!({
            "object": name,
            "point": dent.point.to_array(),
            "radius": dent.radius,
            "depth": dent.depth,
            "certain": dent.is_certain,
            "removed": dent.removed,
        }));
        let [depth, width] = [dent.depth, 2.0 * dent.radius].map(describe_length);
        let place = describe_point(dent.point);
        let _ = write!(text, "dent in {name:?} at {place}: {depth} {unit} deep, {width} {unit} wide; ");
        let region = [dent.point.x, dent.point.y, dent.point.z].map(|own| significant(own, 9)).join(",");
        text += &match (dent.removed, dent.is_certain) {
            (true, _) => "removed\n".into(),
            (false, true) => "certain\n".into(),
            (false, false) => format!("doubtful; fair --region={region},{} mends it\n", significant(dent.radius, 4)),
        };
    }
    report.with_table("dents", rows, &text)
}
