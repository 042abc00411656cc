//! The `solve` subcommand: makes a film of every surface with a boundary, or spans one on a file of curves.

use super::arguments::{Arguments, SolveArguments};
use super::failure::Failure;
use super::progress::watched;
use super::report::Report;
use crate::document::{Film, FilmFrame, Object, SolvedFilm};
use crate::film::{FilmNet, Method, SolveOptions};
use crate::formats::{self, Opened};
use crate::optimise::SolveError;
use clap::CommandFactory;
use std::time::Instant;

pub fn run(arguments: &SolveArguments) -> Result<(), Failure> {
    let options = SolveOptions {
        method: arguments.method,
        tolerance: arguments.tolerance,
        keep_net: arguments.keep_net,
        keep_pieces: arguments.keep_pieces,
        mean_curvature: arguments.mean_curvature,
        ..SolveOptions::default()
    };
    if let Err(error) = (SolveOptions { net: arguments.net, ..options.clone() }).check() {
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, error).exit();
    }
    formats::check_extension(&arguments.output)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open()?;
    let source = arguments.input.path.display();
    // Released programs read the net of a document, and expect a mesh there.
    let is_document = formats::has_extension(&arguments.output, "soapfilm");
    let net = arguments.net.or((!is_document).then_some(FilmNet::Face));
    let failure = |name: &str, error: SolveError| match error {
        SolveError::NoFilm(_) => Failure::Unsolved(format!("{source}: {name:?}: {error}; nothing was written")),
        _ => Failure::Unusable(format!("{source}: {name:?}: {error}")),
    };
    let started = Instant::now();
    if !document.objects.is_empty() && document.objects.iter().all(|object| object.curve().is_some()) {
        warnings.extend(document.span_copies(&options).map_err(|error| failure("Film", error))?);
    }
    let mut solutions = Vec::new();
    let mut shortfalls = Vec::new();
    let mut due = Vec::new();
    for object in &mut document.objects {
        due.extend(frame_to_solve(object, &options, &mut warnings).map(|frame| (frame, object)));
    }
    let count = due.len();
    for (index, (frame, object)) in due.into_iter().enumerate() {
        let film = Film::new(frame, options.clone());
        let outcome = watched("Solving", [index, count], |monitor| {
            let mut solved = object.locked_film(&film).solve(net, monitor)?;
            if solved.solution.error_estimate.is_none() {
                solved.solution.error_estimate = film.estimate_error(&solved.solution.surface, monitor);
            }
            Ok(solved)
        });
        let SolvedFilm { solution, fold_warning } = outcome.map_err(|error| failure(&object.name, error))?;
        let named = |text: &String| format!("{:?}: {text}", object.name);
        warnings.extend(solution.warnings.iter().chain(&fold_warning).map(named));
        shortfalls.extend(solution.shortfall.iter().map(named));
        object.take_solution(&film, &solution);
        solutions.push(solution);
    }
    let seconds = started.elapsed().as_secs_f64();
    if solutions.is_empty() {
        return Err(Failure::Unusable(format!("{source}: there is nothing to solve: no surface has a boundary")));
    }

    Report::of_saved(&document, &arguments.output, None, warnings)?
        .with("converged", shortfalls.is_empty())
        .with("iterations", solutions.iter().map(|solution| solution.iterations).sum::<usize>())
        .with(
            "error_estimate",
            solutions.iter().try_fold(0.0, |worst, solution| Some(solution.error_estimate?.max(worst))),
        )
        .with("seconds", seconds)
        .print(arguments.input.json)?;
    if shortfalls.is_empty() {
        return Ok(());
    }
    Err(Failure::Unsolved(format!(
        "{source}: {}; the best result was written to {}",
        shortfalls.join("; "),
        arguments.output.display()
    )))
}

/// Methods that keep the net keep the one that the file shows; the others go back to the frame.
fn frame_to_solve(object: &Object, options: &SolveOptions, warnings: &mut Vec<String>) -> Option<FilmFrame> {
    let surface = object.surface()?;
    if object.film.as_ref().is_some_and(Film::is_pending) {
        object.frame()
    } else if !surface.has_boundary() {
        warnings.push(format!("{:?} is closed, so it was left as it is", object.name));
        None
    } else if options.keep_net || options.method != Method::Minimal {
        Some(FilmFrame::Surface(surface.clone()))
    } else {
        object.frame()
    }
}
