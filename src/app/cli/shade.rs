//! The `shade` subcommand.

use super::caller::Caller;
use super::failure::Failure;
use super::report::Report;
use super::sun_arguments::ShadeArguments;
use crate::geometry::math::significant;
use crate::model::formats::{FileError, Opened};
use crate::solve::sun::{Day, casters_of, describe_time};
use serde_json::json;
use std::fmt::Write;

pub fn run(arguments: &ShadeArguments, caller: &Caller) -> Result<(), Failure> {
    let source = &arguments.input.path;
    let Opened { document, mut warnings, .. } = arguments.input.open_current(caller)?;
    let sun = arguments.sun.sun(&document, source, &mut warnings)?;
    if !document.has_visible_surface() {
        return Err(
            FileError::new(source, "it has no surface to cast a shadow; `soapfilm solve` spans its curves").into()
        );
    }
    let areas = document.shade_areas();
    if areas.is_empty() {
        warnings.push("there is no area to give the shade of; draw a closed, level curve around one".into());
    }
    let casters: Vec<_> =
        document.visible_surfaces().iter().map(|own| casters_of(own, document.shadow_tolerance())).collect();
    let (day, [azimuth, elevation], unit) = (Day::of(&sun), sun.angles(), document.units.symbol());
    let mut text = format!(
        "sun at {} on {}: azimuth {azimuth:.1}°, elevation {elevation:.1}°, {:.1} h of daylight\n",
        describe_time(sun.time),
        sun.date,
        day.daylight()
    );
    let mut rows = Vec::new();
    for area in &areas {
        let share = area.shares(sun.direction().as_slice(), &casters).pop();
        let hours = Day::hours(&area.shares(&day.suns, &casters));
        let now = share.map_or("dark".into(), |share| format!("{:.1}% shaded", 100.0 * share));
        let _ = writeln!(
            text,
            "  {:?}, {} {unit}²: {now}, and shaded for {hours:.1} h on average",
            area.name,
            significant(area.size(), 4)
        );
        rows.push(json!({"name": area.name, "area": area.size(), "shaded_share": share, "shaded_hours": hours}));
    }
    let table = json!({"azimuth": azimuth, "elevation": elevation, "daylight_hours": day.daylight(), "areas": rows});
    Report::new(&document, warnings).with_table("shade", table, &text).tell(caller, arguments.input.json)
}
