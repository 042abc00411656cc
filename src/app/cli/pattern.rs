//! The `pattern` subcommand: cuts every surface into flat panels.

use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::membrane_arguments::PatternArguments;
use super::report::Report;
use crate::geometry::analysis::Projector;
use crate::geometry::math::significant;
use crate::model::document::Units;
use crate::model::formats::{self, Opened};
use crate::model::recipes::with_faces;
use crate::solve::pattern::{Blank, Pattern, cut};
use clap::error::ErrorKind;
use glam::DVec3;
use serde_json::{Value, json};
use std::fmt::Write;
use std::time::Instant;

pub fn run(arguments: &PatternArguments, caller: &Caller) -> Result<(), Failure> {
    formats::check_pattern_extension(&arguments.output)?;
    if arguments.model_scale.is_some() && !formats::has_extension(&arguments.output, "pdf") {
        return Err(Failure::of_usage(ErrorKind::ArgumentConflict, "only a PDF takes a --model-scale"));
    }
    let destination = Destination::new(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { document, mut warnings, .. } = arguments.input.open_current(caller)?;
    let source = &arguments.input.path;
    let Some(options) = arguments.cutting.options(&document) else {
        return Err(Failure::of_usage(
            ErrorKind::MissingRequiredArgument,
            "--roll-width is needed, since the file has none saved",
        ));
    };
    let document = caller.watched("Solving", |monitor| with_faces(&document, &mut warnings, monitor));
    let document = document.map_err(|error| Failure::of_work(source, &error))?;
    let (_, mut blanks) = document.blanks();
    ease(&mut blanks, &arguments.ease);
    if arguments.cutting.panels.is_some() {
        for blank in &mut blanks {
            blank.seams = None;
        }
    }
    let started = Instant::now();
    let pattern = caller.watched("Cutting", |monitor| cut(&blanks, &options, monitor)).map_err(|error| {
        caller.warn(&warnings);
        Failure::of_work(source, &error)
    })?;
    let seconds = started.elapsed().as_secs_f64();
    let is_svg = formats::has_extension(&arguments.output, "svg");
    let written = if is_svg { Units::Millimetres } else { destination.units.unwrap_or(document.units) };
    warnings.extend(formats::save_pattern_as(
        &pattern,
        [document.units, written],
        destination.path,
        arguments.model_scale,
    )?);
    warnings.extend(destination.warnings());
    warnings.extend_from_slice(&pattern.warnings);
    Report::new(&document, warnings)
        .with_table("panels", panels(&pattern), &panels_as_text(&pattern, document.units.symbol()))
        .with_table("seams", seams(&pattern), "")
        .with("shapes", pattern.shape_count())
        .with("seam_length", pattern.seam_length())
        .with("roll_length", pattern.roll_length())
        .with("waste", pattern.waste())
        .with("written_as", written.symbol())
        .with("seconds", seconds)
        .tell(caller, arguments.input.json)?;
    Failure::unless_none(pattern.shortfalls(), source, &arguments.output)
}

/// Gives each point to the blank that is nearest.
fn ease(blanks: &mut [Blank], points: &[[f64; 3]]) {
    for point in points.iter().copied().map(DVec3::from) {
        let distances = blanks.iter_mut().map(|blank| (Projector::new(&blank.surface).distance(point), blank));
        if let Some((_, blank)) = distances.min_by(|a, b| a.0.total_cmp(&b.0)) {
            blank.eased.push(point);
        }
    }
}

fn panels(pattern: &Pattern) -> Vec<Value> {
    let mut all = Vec::new();
    for panel in pattern.panels() {
        let [low, high] = panel.cut_box();
        all.push(json!({
                   "name": panel.name,
                   "area": panel.area,
                   "flat_area": panel.flat_area(),
                   "width": high.y - low.y,
                   "length": high.x - low.x,
                   "max_strain": panel.max_strain,
        "same_as": pattern.panels[panel.same_as].name,
        "mirror_of": panel.mirror_of.map(|other| &pattern.panels[other].name),
               }));
    }
    all
}

fn panels_as_text(pattern: &Pattern, unit: &str) -> String {
    let mut text = String::new();
    for panel in pattern.panels() {
        let [low, high] = panel.cut_box();
        let [length, width] = (high - low).to_array().map(|side| significant(side, 5));
        let _ = writeln!(
            text,
            "panel {:?}: {length} × {width} {unit}, strain {:.3}%",
            panel.name,
            100.0 * panel.max_strain
        );
    }
    text
}

fn seams(pattern: &Pattern) -> Vec<Value> {
    let side = |[panel, edge]: [usize; 2]| {
        let panel = &pattern.panels[panel];
        (&panel.name, panel.length_of(&panel.edges[edge]))
    };
    let seam = |sides: [[usize; 2]; 2]| json!({"panels": sides.map(|own| side(own).0), "lengths": sides.map(|own| side(own).1)});
    pattern.sewn_pairs().into_iter().map(seam).collect()
}
