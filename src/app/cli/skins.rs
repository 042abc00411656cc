//! The `match`, `fill` and `fit` subcommands.

use super::arguments::{FillArguments, FitArguments, MatchArguments};
use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::report::Report;
use crate::geometry::math::{describe_length, describe_point};
use crate::model::document;
use crate::model::document::ObjectId;
use crate::model::document::{Document, Geometry, Object};
use crate::model::formats::{self, Opened};
use crate::model::recipes::{Evaluated, FIT, Outcome, add_fill, evaluate, guides_over, replace_inputs};
use crate::solve::fair::matched;
use crate::solve::film::FilmNet;
use crate::solve::optimise::SolveFault;
use crate::solve::skin::EdgeVerdict;
use crate::solve::skin::Hole;
use crate::solve::skin::holes;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Instant;

/// As a share of a matched surface's size. CAD programs sew across less.
const WIDEST_GAP: f64 = 2e-5;

pub fn run_match(arguments: &MatchArguments, caller: &Caller) -> Result<(), Failure> {
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open_current(caller)?;
    let (source, wanted) = (&arguments.input.path, &arguments.surface);
    let named: Vec<usize> =
        (0..document.objects.len()).filter(|&index| document.objects[index].name == *wanted).collect();
    let index = if let [only] = named[..] {
        Some(only)
    } else {
        wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1))
    };
    let Some((index, surface)) = index.and_then(|index| Some((index, document.objects.get(index)?.surface()?.clone())))
    else {
        return Err(Failure::Unusable(format!(
            "{}: {wanted:?} is neither the name nor the number of just one surface",
            source.display()
        )));
    };
    let mut neighbours = document.visible_surfaces();
    neighbours.retain(|other| !other.is(&surface));
    let locked: Vec<usize> = document.objects[index].locked_control_points().collect();
    let (surface, left) = caller
        .watched("Matching", |monitor| matched(&surface, &locked, &neighbours, arguments.continuity, monitor))
        .map_err(|error| Failure::of_work(source, &error))?;
    if left.gap > WIDEST_GAP * surface.bounds().diagonal() {
        warnings.push(format!(
            "a gap of {} is left, as where two edges overlap or one runs on past the other",
            describe_length(left.gap)
        ));
    }
    document.objects[index].bake(surface);
    Report::of_saved(&document, &destination, warnings, caller)?
        .with("gap", left.gap)
        .with("kink_degrees", left.kink_degrees)
        .with("curvature_jump", left.jump)
        .tell(caller, arguments.input.json)
}

pub fn run_fill(arguments: &FillArguments, caller: &Caller) -> Result<(), Failure> {
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open_current(caller)?;
    let (source, started) = (&arguments.input.path, Instant::now());
    let surfaces = document.visible_surfaces();
    let (mut holes, loose_ends) = holes(&surfaces);
    let has_outlines = !holes.is_empty();
    if arguments.hole.is_empty() {
        warnings.extend(
            loose_ends.iter().map(|&end| format!("open edges end at {} without closing a loop", describe_point(end))),
        );
        holes.retain(|hole| arguments.all || !hole.is_outer);
    } else {
        let nearest =
            |&point: &[f64; 3]| (0..holes.len()).min_by_key(|&hole| holes[hole].distance(point.into()).to_bits());
        let chosen: BTreeSet<usize> = arguments.hole.iter().filter_map(nearest).collect();
        holes = chosen.into_iter().map(|hole| holes[hole].clone()).collect();
    }
    let mut shortfalls = Vec::new();
    let mut rows = Vec::new();
    let mut text = String::new();
    let number = |limit: Option<f64>| limit.map_or(document::Value::Unset, document::Value::Number);
    let values = [
        arguments.tolerance.map_or(document::Value::Unset, document::Value::Length),
        number(arguments.max_kink),
        number(arguments.max_jump),
    ];
    let mut fills: Vec<(ObjectId, &Hole)> = Vec::new();
    for hole in &holes {
        let guides = guides_over(hole, document.visible().filter(|_| arguments.through));
        if arguments.through && guides.is_empty() {
            warnings.push(format!(
                "no curve or point lies over the hole around {}, so --through changes nothing there",
                describe_point(hole.centre())
            ));
        }
        fills.extend(
            add_fill(&mut document, hole, arguments.continuity, &values, &guides).into_iter().map(|id| (id, hole)),
        );
    }
    let evaluated = caller.watched("Filling", |monitor| evaluate(&mut document, Some(FilmNet::Face), monitor));
    for Evaluated { id, name, result } in evaluated.map_err(|error| Failure::of_work(source, &error))? {
        let Some((_, hole)) = fills.iter().find(|fill| fill.0 == id) else { continue };
        match result {
            Ok(Outcome::Construction(made)) => {
                warnings.extend(made.warnings.iter().map(|warning| format!("{name:?}: {warning}")));
                shortfalls.extend(made.shortfall.clone());
                rows.push(row_of(&name, &made.edges, &mut text));
            }
            Ok(Outcome::Film(_)) => {}
            Err(error) => {
                shortfalls.push(format!("the hole around {} was left open: {error}", describe_point(hole.centre())));
                document.objects.retain(|object| object.id != id);
            }
        }
    }
    if rows.is_empty() {
        caller.warn(&warnings);
        let error = if holes.is_empty() {
            let advice = if has_outlines { " around a hole; --all fills outlines too" } else { "" };
            SolveFault::Unsuitable(format!("there is nothing to fill: no open edges form a loop{advice}"))
        } else {
            SolveFault::Unattainable(shortfalls.join("; "))
        };
        return Err(Failure::of_work(source, &error));
    }
    let seconds = started.elapsed().as_secs_f64();
    Report::of_saved(&document, &destination, warnings, caller)?
        .with_table("fills", rows, &text)
        .with("converged", shortfalls.is_empty())
        .with("seconds", seconds)
        .tell(caller, arguments.input.json)?;
    Failure::unless_none(&shortfalls, source, &arguments.output)
}

/// Also adds the same to the `text`.
fn row_of(name: &str, verdicts: &[EdgeVerdict], text: &mut String) -> Value {
    let mut edges = Vec::new();
    for edge in verdicts {
        let (place, verdict) = (describe_point(edge.point), if edge.excess > 1.0 { "fails" } else { "passes" });
        let figures = [
            format!("gap {:.1e}", edge.gap),
            format!("kink {:.4}°", edge.kink_degrees),
            format!("jump in H {:.2}%", 100.0 * edge.jump),
        ];
        let _ = writeln!(text, "{name:?} at {place}: {}; {verdict}", figures[..=edge.continuity as usize].join(", "));
        edges.push(json!({"point": edge.point.to_array(), "gap": edge.gap, "kink_degrees": edge.kink_degrees, "jump": edge.jump, "reached": edge.reached, "passes": edge.excess <= 1.0}));
    }
    json!({"name": name, "edges": edges})
}

pub fn run_fit(arguments: &FitArguments, caller: &Caller) -> Result<(), Failure> {
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open_with(formats::open_scan)?;
    let (source, started) = (&arguments.input.path, Instant::now());
    let values = [
        arguments.tolerance.map_or(document::Value::Unset, document::Value::Length),
        document::Value::Switch(arguments.keep_holes),
    ];
    let made = replace_inputs(&mut document, &FIT, &values, Vec::new()).and_then(|added| {
        let evaluated = caller.watched("Fitting", |monitor| evaluate(&mut document, Some(FilmNet::Face), monitor))?;
        evaluated
            .into_iter()
            .find(|object| added.contains(&object.id))
            .map_or(Err(SolveFault::Cancelled), |object| object.result)
    });
    let outcome = made.map_err(|error| {
        caller.warn(&warnings);
        Failure::of_work(source, &error)
    })?;
    let seconds = started.elapsed().as_secs_f64();
    warnings.extend(outcome.warnings());
    // The output holds the face alone, since a scan may be far larger than it.
    let face =
        Document::new(document.units, vec![Object::new(FIT.result, Geometry::Surface(outcome.surfaces()[0].clone()))]);
    let mut report = Report::of_saved(&face, &destination, warnings, caller)?;
    if let Outcome::Construction(made) = &outcome
        && let Some((points, fitted)) = &made.fit
    {
        report = report.with("points", points.len()).with("strays", fitted.strays());
        report = report.with("rms_deviation", fitted.rms_deviation).with("max_deviation", fitted.max_deviation);
    }
    report.with("seconds", seconds).tell(caller, arguments.input.json)?;
    Failure::unless_none(&Vec::from_iter(outcome.shortfall().cloned()), source, &arguments.output)
}
