//! The subcommands: see `docs/command-line.md`.

mod arguments;
mod caller;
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
use crate::solve::optimise::Monitor;
use arguments::{Arguments, Subcommand};
use caller::{Caller, Told};
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Subcommand as _};
use failure::Failure;
use report::Report;
use std::cell::RefCell;
use std::ffi::OsString;
use std::process::ExitCode;

/// Why [`run_subcommand`] did not succeed.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct SubcommandError {
    /// The cause.
    pub message: String,
    /// As the program's: 1 for unusable input or output, and for cancelling; 2 for wrong usage; 3 for a goal not reached.
    pub exit_code: u8,
    /// The report as JSON, if a best result was written all the same.
    pub report: Option<String>,
    /// What was doubtful up to then.
    pub warnings: Vec<String>,
}

/// Runs the `soapfilm` program on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let Err(failure) = run(std::env::args_os(), &Caller::Shell) else { return ExitCode::SUCCESS };
    let exit_code = failure.exit_code();
    match failure {
        Failure::Usage(error) => error.format(&mut Arguments::command()).exit(),
        Failure::Unusable(message) | Failure::Unsolved(message) => Caller::Shell.mention(&format!("error: {message}")),
    }
    ExitCode::from(exit_code)
}

/// Runs any subcommand with its flags, within this process, and returns what `--json` would print. It prints nothing.
///
/// ```
/// use soapfilm::{Monitor, run_subcommand};
///
/// let report = run_subcommand(["analyze", "tests/cases/mesh-cube.soapfilm"], &Monitor::default())?;
/// let report: serde_json::Value = serde_json::from_str(&report)?;
/// assert_eq!(report["parts"][0]["closed"], true);
///
/// let refusal = run_subcommand(["analyze", "--no-such-flag"], &Monitor::default()).err();
/// assert_eq!(refusal.map(|error| error.exit_code), Some(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run_subcommand(
    words: impl IntoIterator<Item = impl Into<OsString>>,
    monitor: &Monitor,
) -> Result<String, SubcommandError> {
    let told = RefCell::default();
    let words = ["soapfilm".into()].into_iter().chain(words.into_iter().map(Into::into));
    let outcome = run(words, &Caller::Program { monitor, told: &told });
    let Told { warnings, report } = told.into_inner();
    let Err(failure) = outcome else { return Ok(report.unwrap_or_default()) };
    let exit_code = failure.exit_code();
    let message = match failure {
        Failure::Usage(error) => error.format(&mut Arguments::command()).to_string(),
        Failure::Unusable(message) | Failure::Unsolved(message) => message,
    };
    Err(SubcommandError { message, exit_code, report, warnings })
}

fn run(words: impl Iterator<Item = OsString>, caller: &Caller) -> Result<(), Failure> {
    let matches = operations::with_operations(Arguments::command()).try_get_matches_from(words)?;
    let generic = matches.subcommand().filter(|(name, _)| !Subcommand::has_subcommand(name));
    if let Some((operation, matches)) = generic.and_then(|(name, matches)| Some((operation_named(name)?, matches))) {
        return operations::run(operation, matches, caller);
    }
    let arguments = Arguments::from_arg_matches(&matches)?;
    let Some(subcommand) = arguments.subcommand else {
        return match caller {
            Caller::Shell => window::open(arguments.files),
            Caller::Program { .. } => {
                Err(Failure::of_usage(ErrorKind::MissingSubcommand, "the first word names no subcommand"))
            }
        };
    };
    match subcommand {
        Subcommand::Solve(arguments) => solve::run(&arguments, caller),
        Subcommand::Fair(arguments) => fair::run(&arguments, caller),
        Subcommand::Match(arguments) => skins::run_match(&arguments, caller),
        Subcommand::Fill(arguments) => skins::run_fill(&arguments, caller),
        Subcommand::Fit(arguments) => skins::run_fit(&arguments, caller),
        Subcommand::Pattern(arguments) => pattern::run(&arguments, caller),
        Subcommand::Load(arguments) => load::run_load(&arguments, caller),
        Subcommand::Report(arguments) => load::run_report(&arguments, caller),
        Subcommand::Shade(arguments) => shade::run(&arguments, caller),
        Subcommand::Render(arguments) => window::render(&arguments, caller),
        Subcommand::Lines(arguments) => hulls::run_lines(&arguments, caller),
        Subcommand::Analyze(arguments) => {
            let opened = arguments.input.open_current(caller)?;
            let mut report =
                dents::with_dents_of(Report::new(&opened.document, opened.warnings), &opened.document, caller)?;
            if let Some(level) = arguments.waterline {
                report = hulls::with_hydrostatics(report, &opened.document, level, &arguments.input.path, caller)?;
            }
            report.tell(caller, arguments.input.json)
        }
        Subcommand::Convert(arguments) => convert::run(&arguments, caller),
    }
}

#[cfg(not(feature = "gui"))]
mod window {
    use super::Failure;

    pub fn open(_: Vec<std::path::PathBuf>) -> Result<(), Failure> {
        Err(Failure::Unusable("this build has no graphics; build it with the `gui` feature".into()))
    }

    pub fn render(_: &super::arguments::RenderArguments, _: &super::Caller) -> Result<(), Failure> {
        open(Vec::new())
    }
}
