//! The subcommands that `recipes::OPERATIONS` gives. Each adds its results to the file's objects, and hides their inputs.

use super::arguments::OperationArguments;
use super::destination::Destination;
use super::failure::Failure;
use super::progress::watched;
use super::report::{Report, print_warnings};
use crate::model::document::Takes;
use crate::model::document::{Operation, Parameter, ParameterKind, Value};
use crate::model::formats::Opened;
use crate::model::recipes::{OPERATIONS, Outcome, evaluate, replace_inputs};
use crate::solve::film::FilmNet;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use std::time::Instant;

/// Adds a subcommand for each operation that has none of its own.
pub fn with_operations(mut program: Command) -> Command {
    for operation in OPERATIONS {
        if program.find_subcommand(operation.name).is_none() {
            let subcommand = OperationArguments::augment_args(Command::new(operation.name));
            program = program.subcommand(subcommand.about(operation.help).args(operation.parameters.iter().map(flag)));
        }
    }
    program
}

fn flag(parameter: &'static Parameter) -> Arg {
    let flag = Arg::new(parameter.name).long(parameter.name).help(parameter.help);
    let (value_name, default) = match parameter.kind {
        ParameterKind::Switch => return flag.action(ArgAction::SetTrue),
        ParameterKind::Offset => ("X,Y,Z", None),
        ParameterKind::OptionalLength(default) => ("D", Some(default.to_string())),
        ParameterKind::OptionalNumber(_, default) => ("N", Some(default.to_string())),
        ParameterKind::Choice(words) => ("WORD", Some(format!("{}; or {}", words[0], words[1..].join(", ")))),
    };
    let flag =
        flag.value_name(value_name).allow_hyphen_values(true).value_parser(|text: &str| parameter.parse(text, None));
    match default {
        Some(default) => flag.help(format!("{} [default: {default}]", parameter.help)),
        None => flag.required(true),
    }
}

fn value_of(parameter: &Parameter, matches: &ArgMatches) -> Value {
    if parameter.kind == ParameterKind::Switch {
        return Value::Switch(matches.get_flag(parameter.name));
    }
    matches.get_one(parameter.name).copied().or(parameter.default_value()).unwrap_or(Value::Unset)
}

pub fn run(operation: &'static Operation, matches: &ArgMatches) -> Result<(), Failure> {
    let mut arguments = OperationArguments::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
    arguments.input.takes_tips = operation.takes == Takes::Curves;
    let values: Vec<Value> = operation.parameters.iter().map(|parameter| value_of(parameter, matches)).collect();
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open_current()?;
    let (source, started) = (&arguments.input.path, Instant::now());
    let evaluated = replace_inputs(&mut document, operation, &values)
        .and_then(|_| watched(operation.label, |monitor| evaluate(&mut document, Some(FilmNet::Face), monitor)));
    let mut shortfalls = Vec::new();
    let mut lengths: Vec<(&str, f64)> = Vec::new();
    for object in evaluated.map_err(|error| Failure::of_work(source, &error))? {
        let outcome = object.result.map_err(|error| {
            print_warnings(&warnings);
            Failure::of_work(source, &error)
        })?;
        warnings.extend(outcome.warnings());
        shortfalls.extend(outcome.shortfall().cloned());
        if let Outcome::Construction(made) = outcome {
            lengths.extend(&made.lengths);
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let mut report = Report::of_saved(&document, &destination, warnings)?;
    // Of several results, the greatest under each key is the one that stays.
    lengths.sort_by(|a, b| a.1.total_cmp(&b.1));
    for (key, length) in lengths {
        report = report.with(key, length);
    }
    report.with("converged", shortfalls.is_empty()).with("seconds", seconds).print(arguments.input.json)?;
    Failure::unless_none(&shortfalls, source, &arguments.output)
}
