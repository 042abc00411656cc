//! The subcommands: see `docs/command-line.md`.

mod arguments;
mod dents;
mod destination;
mod failure;
mod fair;
mod forces;
mod mending;
mod pattern;
mod progress;
mod report;
mod solve;
mod values;
#[cfg(feature = "gui")]
mod window;

use crate::document::traced;
use crate::formats::FileError;
use arguments::{Arguments, Subcommand};
use clap::Parser;
use destination::Destination;
use failure::Failure;
use report::Report;
use std::io::Write;
use std::process::ExitCode;

/// Runs the `soapfilm` program on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let Err(failure) = run(Arguments::parse()) else { return ExitCode::SUCCESS };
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
        Subcommand::Match(arguments) => mending::run_match(&arguments),
        Subcommand::Fill(arguments) => mending::run_fill(&arguments),
        Subcommand::Fit(arguments) => mending::run_fit(&arguments),
        Subcommand::Pattern(arguments) => pattern::run(&arguments),
        Subcommand::Render(arguments) => window::render(&arguments),
        Subcommand::Analyze(input) => {
            let opened = input.open()?;
            dents::with_dents_of(Report::new(&opened.document, opened.warnings), &opened.document)?.print(input.json)
        }
        Subcommand::Convert(arguments) => {
            let mut destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
            destination.chord = arguments.chord_tolerance;
            let mut opened = arguments.input.open()?;
            if let Some(field) = arguments.trace {
                let surfaces = opened.document.visible_surfaces();
                opened.document.objects =
                    traced(&surfaces, field, &field.round_levels(&surfaces, arguments.count.into()));
                if opened.document.objects.is_empty() {
                    return Err(FileError::new(
                        &arguments.input.path,
                        format!("there is nothing to trace: {} varies on no surface", field.symbol()),
                    )
                    .into());
                }
            }
            Report::of_saved(&opened.document, &destination, opened.warnings)?.print(arguments.input.json)
        }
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
