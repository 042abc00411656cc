//! The `load` and `report` subcommands.

use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::input::Input;
use super::membrane_arguments::{LoadArguments, ReportArguments};
use super::report::Report;
use crate::geometry::math::significant;
use crate::model::document::{Document, Object, Spanning};
use crate::model::formats::{self, DEFLECTED_FORMATS, FileError, Job, Opened, has_extension};
use crate::model::recipes::{Loaded, with_forces};
use crate::solve::film::SolveOptions;
use crate::solve::loads::{CaseResult, LoadCase, Rope, Weather, envelope};
use crate::solve::optimise::SolveFault;
use clap::error::ErrorKind;
use serde_json::{Value, json};
use std::time::Instant;

/// The input with its form found, as `solve` would find it.
fn found_form(input: &Input, caller: &Caller) -> Result<(Document, Vec<String>), Failure> {
    let Opened { mut document, mut warnings, .. } = input.open()?;
    let failure = |error: SolveFault| Failure::of_work(&input.path, &error);
    if document.visible().all(|object| object.film().is_none()) {
        let is_open = |object: &&mut Object| {
            !object.hidden
                && !object.marks.is_surroundings
                && object.layer().is_none()
                && object.surface().is_some_and(|surface| surface.has_boundary())
        };
        let count = document
            .objects
            .iter_mut()
            .filter(is_open)
            .map(|object| object.become_film(SolveOptions::default()))
            .count();
        if count == 0 {
            let spanning = Spanning::of_document(&document, None, false).map_err(failure)?;
            spanning.network.faults.first().map_or(Ok(()), |fault| Err(failure(fault.clone())))?;
            warnings.extend(spanning.warnings().into_iter().chain(spanning.reading("solve --separate")));
            spanning.add_films_on_copies(&mut document, &SolveOptions::default());
        }
    }
    let document =
        caller.watched("Solving", |monitor| with_forces(&document, &mut warnings, monitor)).map_err(failure)?;
    Ok((document, warnings))
}

/// The saved materials and cases with the flags laid over them, and the number of the case that is meant.
fn weather_of(arguments: &LoadArguments, document: &Document) -> Result<(Weather, usize), Failure> {
    let lacks_rope = arguments.cable_stiffness.is_none() && !document.loads().cables.is_empty();
    if document.weather.is_none() && (arguments.fabric.is_none() || lacks_rope) {
        return Err(Failure::of_usage(
            ErrorKind::MissingRequiredArgument,
            "--fabric and --cable-stiffness are needed, since the file has no materials saved",
        ));
    }
    let mut weather = document.weather.clone().unwrap_or_default();
    // A stated stiffness is that of another material, whose weight and strength are not known.
    let is_same = |cloth: &crate::solve::loads::Cloth| {
        let old = weather.cloth;
        document.weather.is_some()
            && [cloth.warp, cloth.weft, cloth.poisson, cloth.shear] == [old.warp, old.weft, old.poisson, old.shear]
    };
    weather.cloth = arguments.fabric.filter(|cloth| !is_same(cloth)).unwrap_or(weather.cloth);
    if let Some(stiffness) =
        arguments.cable_stiffness.filter(|&own| document.weather.is_none() || own != weather.rope.stiffness)
    {
        weather.rope = Rope { stiffness, weight: 0.0, strength: None };
    }
    [weather.cloth.weight, weather.rope.weight] =
        arguments.self_weight.unwrap_or([weather.cloth.weight, weather.rope.weight]);
    [weather.cloth_safety, weather.steel_safety] =
        arguments.safety.unwrap_or([weather.cloth_safety, weather.steel_safety]);
    weather.cloth.strength = arguments.fabric_strength.or(weather.cloth.strength);
    weather.rope.strength = arguments.cable_strength.or(weather.rope.strength);
    weather.anchor_strength = arguments.anchor_strength.or(weather.anchor_strength);
    weather.warp = arguments.warp.or(weather.warp);

    let case = LoadCase {
        name: arguments.case.clone().unwrap_or("Load".into()),
        uplift: arguments.uplift.unwrap_or(0.0),
        snow: arguments.snow.unwrap_or(0.0),
        self_weight: arguments.self_weight.is_some(),
        coefficients: arguments.coefficient.clone(),
        zones: arguments.zone.clone(),
        parts: arguments.combine.clone(),
    };
    if arguments.uplift.is_none() && !(case.coefficients.is_empty() && case.zones.is_empty()) {
        return Err(Failure::of_usage(
            ErrorKind::MissingRequiredArgument,
            "--coefficient and --zone multiply the wind, so they need an --uplift",
        ));
    }
    let is_stated =
        arguments.uplift.is_some() || arguments.snow.is_some() || case.self_weight || !case.parts.is_empty();
    let number = match weather.cases.iter().position(|saved| saved.name == case.name) {
        Some(number) if is_stated => {
            weather.cases[number] = case;
            number
        }
        None if is_stated || weather.cases.is_empty() => {
            weather.cases.push(case);
            weather.cases.len() - 1
        }
        None if arguments.case.is_some() => {
            return Err(Failure::of_usage(
                ErrorKind::InvalidValue,
                format!("the file has no load case called {:?}", case.name),
            ));
        }
        number => number.unwrap_or(0),
    };
    Ok((weather, number))
}

fn figures(weather: &Weather, result: &CaseResult) -> Value {
    let ponds = result
        .ponds
        .iter()
        .map(|pond| json!({"point": pond.point.to_array(), "depth": pond.depth, "volume": pond.volume}));
    json!({
        "max_deflection": result.max_deflection,
        "mean_warp_stress": result.mean_stress[0],
        "mean_weft_stress": result.mean_stress[1],
        "peak_warp_stress": result.peak_stress[0],
        "peak_weft_stress": result.peak_stress[1],
        "peaks_averaged_over": result.averaged_over,
        "wrinkled_share": result.wrinkled,
        "fabric_use": weather.use_of_cloth(result.peak_stress),
        "error_estimate": result.error_estimate,
        "total_load": result.total_load.to_array(),
        "ponds": ponds.collect::<Vec<_>>(),
    })
}

/// Adds `cases` and `envelope`. The report must still have the forces of prestress.
fn with_cases(report: Report, document: &Document, Loaded { structure, weather, analysis }: &Loaded) -> Report {
    let mut cases = Vec::new();
    for (case, result) in weather.cases.iter().zip(&analysis.cases) {
        let mut value = json!({"name": case.name});
        let parts = match result {
            Ok(result) => {
                [figures(weather, result), json!(report.forces.as_ref().map(|forces| forces.under(&case.name, result)))]
            }
            Err(reason) => [json!({"failure": reason}), Value::Null],
        };
        for (key, entry) in parts.iter().filter_map(Value::as_object).flatten() {
            value[key] = entry.clone();
        }
        cases.push(value);
    }
    let (unit, mut rows, mut text) = (document.aids.force_unit, Vec::new(), String::new());
    for demand in envelope(structure, weather, analysis) {
        rows.push(json!({"kind": demand.kind, "name": demand.name, "least": demand.range[0], "greatest": demand.range[1], "use": demand.used}));
        let used = demand.used.map_or(String::new(), |used| format!(", which uses {}%", significant(100.0 * used, 3)));
        let [least, greatest] = demand.range.map(|force| unit.describe(force, 0, 4));
        text += &format!("envelope of {} {:?}: {least} to {greatest}{used}\n", demand.kind, demand.name);
    }
    report.with("cases", cases).with_table("envelope", rows, &text)
}

pub fn run_load(arguments: &LoadArguments, caller: &Caller) -> Result<(), Failure> {
    let (source, output) = (&arguments.input.path, &arguments.output);
    if !["soapfilm", "csv"].iter().chain(&DEFLECTED_FORMATS).any(|extension| has_extension(output, extension)) {
        return Err(FileError::new(
            output,
            "the extension names no format for loads; use .soapfilm, .csv, .obj, .ply or .stl",
        )
        .into());
    }
    let destination = Destination::new(&arguments.input, output, &arguments.writing)?;
    if arguments.writing.write_as.is_some() && has_extension(output, "csv") {
        return Err(Failure::of_usage(
            ErrorKind::ArgumentConflict,
            "write the document with --write-as first, and then its schedule",
        ));
    }
    let (mut document, mut warnings) = found_form(&arguments.input, caller)?;
    let (weather, number) = weather_of(arguments, &document)?;
    document.weather = Some(weather.clone());
    let started = Instant::now();
    let loaded = caller.watched("Loading", |monitor| Loaded::new(document.structure()?, weather, monitor));
    let seconds = started.elapsed().as_secs_f64();
    let loaded = loaded.and_then(|loaded| match &loaded.analysis.cases[number] {
        Ok(_) => Ok(loaded),
        Err(reason) => Err(SolveFault::Unattainable(format!("{:?}: {reason}", loaded.weather.cases[number].name))),
    });
    let loaded = loaded.map_err(|error| {
        caller.warn(&warnings);
        Failure::of_work(source, &error)
    })?;
    warnings.extend_from_slice(&loaded.analysis.warnings);
    let (name, Ok(result)) = (&loaded.weather.cases[number].name, &loaded.analysis.cases[number]) else {
        return Ok(());
    };
    if has_extension(output, "soapfilm") {
        warnings.extend(destination.save(&document)?);
    } else if has_extension(output, "csv") {
        warnings.extend(formats::save_schedule(&document, &loaded, output)?.into_iter().chain(destination.warnings()));
    } else {
        formats::save_deflected(&result.shape, [document.units, destination.units.unwrap_or(document.units)], output)?;
        warnings.extend(destination.warnings());
    }
    let mut report = with_cases(Report::new(&document, warnings), &document, &loaded);
    report.forces = report.forces.take().map(|forces| forces.under(name, result));
    for (key, value) in figures(&loaded.weather, result).as_object().into_iter().flatten() {
        report = report.with(key, value.clone());
    }
    report.with("seconds", seconds).tell(caller, arguments.input.json)?;
    Failure::unless_none(&loaded.failures(), source, output)
}

pub fn run_report(arguments: &ReportArguments, caller: &Caller) -> Result<(), Failure> {
    let (source, output) = (&arguments.input.path, &arguments.output);
    if !has_extension(output, "pdf") {
        return Err(FileError::new(output, "a report is a PDF; end the name in .pdf").into());
    }
    let destination = Destination::new(&arguments.input, output, &arguments.writing)?;
    let (mut document, mut warnings) = found_form(&arguments.input, caller)?;
    let stated = arguments.cutting.options(&document);
    warnings.extend(
        stated.is_none().then(|| "no --roll-width was given, so the quantities are for a roll of 2.5 m".into()),
    );
    document.cutting = Some(stated.unwrap_or_else(|| arguments.cutting.over(document.pattern_options())));
    let job = caller.watched("Reporting", |monitor| Job::of(&document, monitor)).map_err(|error| {
        caller.warn(&warnings);
        Failure::of_work(source, &error)
    })?;
    warnings.extend(formats::save_report(&job, destination.units, output)?);
    let mut report = Report::new(&job.document, [warnings, job.warnings.clone(), destination.warnings()].concat());
    if let Some(loaded) = &job.loaded {
        report = with_cases(report, &job.document, loaded);
    }
    if let Some(pattern) = &job.pattern {
        report = report
            .with("roll_length", pattern.roll_length())
            .with("seam_length", pattern.seam_length())
            .with("waste", pattern.waste());
    }
    report.tell(caller, arguments.input.json)?;
    Failure::unless_none(&job.shortfalls, source, output)
}
