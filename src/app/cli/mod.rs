//! The subcommands: see `docs/command-line.md`.

mod arguments;
mod convert;
mod dents;
mod destination;
mod failure;
mod fair;
mod forces;
mod hulls;
mod input;
mod load;
mod membrane_arguments;
mod operations;
mod parts;
mod pattern;
mod progress;
mod report;
mod shade;
mod skins;
mod solve;
mod sun_arguments;
mod values;
#[cfg(feature = "gui")]
mod window;

use crate::model::recipes::operation_named;
use arguments::{Arguments, Subcommand};
use clap::{CommandFactory, FromArgMatches, Subcommand as _};

use failure::Failure;

use report::Report;
use std::io::Write;
use std::process::ExitCode;

/// Runs the `soapfilm` program on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let matches = operations::with_operations(Arguments::command()).get_matches();
    let generic = matches.subcommand().filter(|(name, _)| !Subcommand::has_subcommand(name));
    let outcome = match generic.and_then(|(name, matches)| Some((operation_named(name)?, matches))) {
        Some((operation, matches)) => operations::run(operation, matches),
        None => run(Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    let (code, message) = match failure {
        Failure::Unusable(message) => (1, message),
        Failure::Unsolved(message) => (3, message),
    };
    let _ = writeln!(std::io::stderr(), "error: {message}");
    ExitCode::from(code)
}

fn run(arguments: Arguments) -> Result<(), Failure> {
    let Some(subcommand) = arguments.subcommand else { return window::open(arguments.files) };
    match subcommand {
        Subcommand::Solve(arguments) => solve::run(&arguments),
        Subcommand::Fair(arguments) => fair::run(&arguments),
        Subcommand::Match(arguments) => skins::run_match(&arguments),
        Subcommand::Fill(arguments) => skins::run_fill(&arguments),
        Subcommand::Fit(arguments) => skins::run_fit(&arguments),
        Subcommand::Pattern(arguments) => pattern::run(&arguments),
        Subcommand::Load(arguments) => load::run_load(&arguments),
        Subcommand::Report(arguments) => load::run_report(&arguments),
        Subcommand::Shade(arguments) => shade::run(&arguments),
        Subcommand::Render(arguments) => window::render(&arguments),
        Subcommand::Lines(arguments) => hulls::run_lines(&arguments),
        Subcommand::Analyze(arguments) => {
            let opened = arguments.input.open_current()?;
            let mut report = dents::with_dents_of(Report::new(&opened.document, opened.warnings), &opened.document)?;
            if let Some(level) = arguments.waterline {
                report = hulls::with_hydrostatics(report, &opened.document, level, &arguments.input.path)?;
            }
            report.print(arguments.input.json)
        }
        Subcommand::Convert(arguments) => convert::run(&arguments),
    }
}

#[cfg(not(feature = "gui"))]
mod window {
    use super::Failure;

    pub fn open(_: Vec<std::path::PathBuf>) -> Result<(), Failure> {
        Err(Failure::Unusable("this build has no graphics; build it with the `gui` feature".into()))
    }

    pub fn render(_: &super::arguments::RenderArguments) -> Result<(), Failure> {
        open(Vec::new())
    }
}
