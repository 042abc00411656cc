//! The subcommands that `recipes::OPERATIONS` gives. Each adds its results to the file's objects, and hides their inputs.

use super::arguments::{Input, OperationArguments};
use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::report::Report;
use std::path::{Path, PathBuf};

use crate::model::document::{Document, Object, ObjectId, Operation, Parameter, ParameterKind, Takes, Tools, Value};
use crate::model::formats::{Assumptions, FileError, Opened, open_assuming};
use crate::model::recipes::{OPERATIONS, Outcome, evaluate, objects_named, replace_inputs};
use crate::solve::film::FilmNet;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use std::time::Instant;

/// Adds a subcommand for each operation that has none of its own.
pub fn with_operations(mut program: Command) -> Command {
    for operation in OPERATIONS {
        if program.find_subcommand(operation.name).is_none() {
            let subcommand = OperationArguments::augment_args(Command::new(operation.name));
            program = program.subcommand(
                subcommand
                    .about(operation.help)
                    .args(operation.parameters.iter().map(flag))
                    .args(operation.tools.map(tool_flag)),
            );
        }
    }
    program
}

fn flag(parameter: &'static Parameter) -> Arg {
    let flag = Arg::new(parameter.name).long(parameter.name).help(parameter.help);
    let (value_name, default) = match parameter.kind {
        ParameterKind::Switch => return flag.action(ArgAction::SetTrue),
        ParameterKind::Offset => ("X,Y,Z", None),
        ParameterKind::OptionalDirection(default) => ("X,Y,Z", Some(default.to_string())),
        ParameterKind::Length => ("D", None),
        ParameterKind::Plane(default) => ("X,Y,Z,NX,NY,NZ", default.map(String::from)),
        ParameterKind::Axis => ("X,Y,Z,DX,DY,DZ", None),
        ParameterKind::Picks(_) => ("X,Y,Z", Some("none; may be repeated".into())),
        ParameterKind::Levels(default) => ("A,B,...", Some(default.to_string())),
        ParameterKind::OptionalLength(default) => ("D", Some(default.to_string())),
        ParameterKind::OptionalNumber(_, default) => ("N", Some(default.to_string())),
        ParameterKind::Choice(words) => ("WORD", Some(format!("{}; or {}", words[0], words[1..].join(", ")))),
    };
    let action = if let ParameterKind::Picks(_) = parameter.kind { ArgAction::Append } else { ArgAction::Set };
    let flag = flag
        .value_name(value_name)
        .action(action)
        .allow_hyphen_values(true)
        .value_parser(|text: &str| parameter.parse(text, None));
    match default {
        Some(default) => flag.help(format!("{} [default: {default}]", parameter.help)),
        None => flag.required(true),
    }
}

fn tool_flag(tools: Tools) -> Arg {
    let flag = Arg::new(tools.flag()).long(tools.flag());
    match tools {
        Tools::Cutters => flag
            .value_name("FILE")
            .value_parser(clap::value_parser!(PathBuf))
            .help("Use the surfaces or the curves of this file [default: the input's own curves]"),
        Tools::Rails => flag
            .value_name("NAME")
            .action(ArgAction::Append)
            .required(true)
            .help("The curve or the layer that is the rail; give it twice for two rails"),
    }
}

fn value_of(parameter: &Parameter, matches: &ArgMatches) -> Value {
    match parameter.kind {
        ParameterKind::Switch => Value::Switch(matches.get_flag(parameter.name)),
        ParameterKind::Picks(_) => Value::Picks(
            matches.get_many(parameter.name).into_iter().flatten().flat_map(Value::picks).copied().collect(),
        ),
        _ => matches.get_one(parameter.name).cloned().or(parameter.default_value()).unwrap_or(Value::Unset),
    }
}

/// Adds the visible shapes of another file to the document, in its unit.
fn add_cutters(
    path: &Path,
    input: &Input,
    document: &mut Document,
    warnings: &mut Vec<String>,
) -> Result<Vec<ObjectId>, FileError> {
    // A file that states no unit is taken to be in the input's.
    let assumptions = Assumptions { units: Some(input.units.unwrap_or(document.units)), ..Assumptions::default() };
    let opened = open_assuming(path, &assumptions)?;
    warnings.extend(opened.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
    let other = opened.document.in_units(document.units).map_err(|error| FileError::new(path, error))?;
    let mut ids = Vec::new();
    for cutter in other.visible().filter(|object| object.scan().is_empty()) {
        let copy = Object { part: cutter.part.clone(), ..Object::new(cutter.name.clone(), cutter.geometry.clone()) };
        ids.push(copy.id);
        document.objects.push(copy);
    }
    if ids.is_empty() {
        return Err(FileError::new(path, "there is no visible surface or curve to cut with"));
    }
    Ok(ids)
}

fn tools_of(
    operation: &Operation,
    matches: &ArgMatches,
    input: &Input,
    document: &mut Document,
    warnings: &mut Vec<String>,
) -> Result<Vec<Vec<ObjectId>>, Failure> {
    let mut tools = Vec::new();
    match operation.tools {
        Some(Tools::Cutters) => {
            if let Some(path) = matches.get_one::<PathBuf>(Tools::Cutters.flag()) {
                tools.push(add_cutters(path, input, document, warnings)?);
            }
        }
        Some(Tools::Rails) => {
            for name in matches.get_many::<String>(Tools::Rails.flag()).into_iter().flatten() {
                tools.push(
                    objects_named(document, name, operation).map_err(|error| Failure::of_work(&input.path, &error))?,
                );
            }
        }
        None => {}
    }
    Ok(tools)
}

pub fn run(operation: &'static Operation, matches: &ArgMatches, caller: &Caller) -> Result<(), Failure> {
    let mut arguments = OperationArguments::from_arg_matches(matches)?;
    arguments.input.takes_tips = operation.takes == Takes::Curves;
    let values: Vec<Value> = operation.parameters.iter().map(|parameter| value_of(parameter, matches)).collect();
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open_current(caller)?;
    let (source, started) = (&arguments.input.path, Instant::now());
    let tools = tools_of(operation, matches, &arguments.input, &mut document, &mut warnings)?;
    let evaluated = replace_inputs(&mut document, operation, &values, tools)
        .and_then(|_| caller.watched(operation.label, |monitor| evaluate(&mut document, Some(FilmNet::Face), monitor)));
    let mut shortfalls = Vec::new();
    let mut lengths: Vec<(&str, f64)> = Vec::new();
    for object in evaluated.map_err(|error| Failure::of_work(source, &error))? {
        let outcome = object.result.map_err(|error| {
            caller.warn(&warnings);
            Failure::of_work(source, &error)
        })?;
        warnings.extend(outcome.warnings());
        shortfalls.extend(outcome.shortfall().cloned());
        if let Outcome::Construction(made) = outcome {
            lengths.extend(&made.lengths);
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let mut report = Report::of_saved(&document, &destination, warnings, caller)?;
    // Of several results, the greatest under each key is the one that stays.
    lengths.sort_by(|a, b| a.1.total_cmp(&b.1));
    for (key, length) in lengths {
        report = report.with(key, length);
    }
    report.with("converged", shortfalls.is_empty()).with("seconds", seconds).tell(caller, arguments.input.json)?;
    Failure::unless_none(&shortfalls, source, &arguments.output)
}
