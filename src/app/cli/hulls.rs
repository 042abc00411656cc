//! The `lines` subcommand, and the hydrostatics in a report.

use super::arguments::LinesArguments;
use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::report::Report;
use crate::geometry::math::{describe_point, significant};
use crate::model::document::Document;
use crate::model::formats::{Opened, check_lines_extension, save_lines};
use crate::model::recipes::{lines_of, section_positions};
use crate::solve::intersect::Accuracy;
use crate::solve::solid::hydrostatics;
use serde_json::json;
use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

pub fn run_lines(arguments: &LinesArguments, caller: &Caller) -> Result<(), Failure> {
    check_lines_extension(&arguments.output)?;
    let destination = Destination::new(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { document, mut warnings, .. } = arguments.input.open_current(caller)?;
    let mut positions = section_positions(&document);
    for (own, stated) in positions.iter_mut().zip([&arguments.stations, &arguments.buttocks, &arguments.waterlines]) {
        if let Some(stated) = stated {
            *own = stated.levels().to_vec();
        }
    }
    let started = Instant::now();
    let plan = caller.watched("Cutting sections", |monitor| lines_of(&document, &positions, &mut warnings, monitor));
    let plan = plan.map_err(|error| Failure::of_work(&arguments.input.path, &error))?;
    let seconds = started.elapsed().as_secs_f64();
    let title = arguments.input.path.file_stem().unwrap_or_default().to_string_lossy();
    warnings.extend(save_lines(
        &plan,
        &title,
        [document.units, destination.units.unwrap_or(document.units)],
        &arguments.output,
    )?);
    warnings.extend(destination.warnings());
    let mut report = Report::new(&document, warnings);
    for (key, sections) in ["stations", "buttocks", "waterlines"].into_iter().zip(&plan.sections) {
        let levels: Vec<f64> = sections.iter().map(|(level, _)| *level).collect();
        let listed: Vec<String> = levels.iter().map(|&level| significant(level, 5)).collect();
        report = report.with_table(key, levels, &format!("{key:<22}{}\n", listed.join(", ")));
    }
    report.with("seconds", seconds).tell(caller, arguments.input.json)
}

pub fn with_hydrostatics(
    mut report: Report,
    document: &Document,
    level: f64,
    source: &Path,
    caller: &Caller,
) -> Result<Report, Failure> {
    let afloat = caller
        .watched("Floating", |monitor| hydrostatics(&document.visible_surfaces(), level, Accuracy::Full, monitor));
    let afloat = afloat.map_err(|error| Failure::of_work(source, &error))?;
    let unit = document.units.symbol();
    let mut table = json!({
        "centre_of_buoyancy": afloat.centre_of_buoyancy.to_array(),
        "centre_of_flotation": afloat.centre_of_flotation.to_array(),
    });
    let mut text = format!("afloat at z = {level} {unit}\n");
    for (key, value, unit) in [
        ("volume", afloat.volume, format!("{unit}³")),
        ("waterplane_area", afloat.waterplane_area, format!("{unit}²")),
        ("wetted_area", afloat.wetted_area, format!("{unit}²")),
        ("waterline_length", afloat.length, unit.into()),
        ("waterline_breadth", afloat.breadth, unit.into()),
        ("draught", afloat.draught, unit.into()),
        ("transverse_bm", afloat.transverse_bm, unit.into()),
        ("longitudinal_bm", afloat.longitudinal_bm, unit.into()),
        ("block_coefficient", afloat.block_coefficient, String::new()),
        ("prismatic_coefficient", afloat.prismatic_coefficient, String::new()),
    ] {
        table[key] = value.into();
        let _ =
            writeln!(text, "  {:<23}{}", key.replace('_', " "), format!("{} {unit}", significant(value, 6)).trim_end());
    }
    let _ = writeln!(text, "  centre of buoyancy     {}", describe_point(afloat.centre_of_buoyancy));
    let _ = writeln!(text, "  centre of flotation    {}", describe_point(afloat.centre_of_flotation));
    report.warnings.extend(afloat.warnings);
    Ok(report.with_table("hydrostatics", table, &text))
}
