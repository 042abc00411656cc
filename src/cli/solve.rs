use super::Failure;
use super::arguments::{Arguments, SolveArguments};
use super::report::Report;
use crate::document::{Film, FilmState, Frame, Object};
use crate::formats::{self, Opened};
use crate::solve::{Method, Monitor, SolveError, SolveOptions, estimate_error, fold_warning};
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
    if let Err(error) = options.check() {
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, error).exit();
    }
    formats::check_extension(&arguments.output)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open()?;
    let (source, monitor) = (arguments.input.path.display(), Monitor::default());
    let (mut solutions, mut shortfalls, mut seconds) = (Vec::new(), Vec::new(), 0.0);
    let failure = |name: &str, error: SolveError| match error {
        SolveError::NoFilm(_) => Failure::Unsolved(format!("{source}: {name:?}: {error}; nothing was written")),
        _ => Failure::Unusable(format!("{source}: {name:?}: {error}")),
    };
    if !document.objects.is_empty() && document.objects.iter().all(|object| object.curve().is_some()) {
        let all: Vec<usize> = (0..document.objects.len()).collect();
        warnings.extend(document.span(&all, &options).map_err(|error| failure("Film", error))?);
    }
    for object in &mut document.objects {
        let Some(frame) = frame_to_solve(object, &options, &mut warnings) else { continue };
        let (film, started) = (Film::new(frame, options.clone()), Instant::now());
        let mut solution = object.locked_film(&film).solve(&monitor).map_err(|error| failure(&object.name, error))?;
        warnings.extend(solution.warnings.iter().map(|warning| format!("{:?}: {warning}", object.name)));
        seconds += started.elapsed().as_secs_f64();
        estimate_error(&mut solution, &options, &monitor);
        match &solution.shortfall {
            Some(reason) => shortfalls.push(format!("{:?}: {reason}", object.name)),
            None if options.method == Method::Minimal => {}
            None => {
                warnings.extend(fold_warning(&solution.surface).map(|warning| format!("{:?}: {warning}", object.name)))
            }
        }
        object.take_solution(&film, &solution);
        solutions.push(solution);
    }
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
fn frame_to_solve(object: &Object, options: &SolveOptions, warnings: &mut Vec<String>) -> Option<Frame> {
    let surface = object.surface()?;
    if object.film.as_ref().is_some_and(|film| film.state == FilmState::Pending) {
        object.frame()
    } else if !surface.has_boundary() {
        warnings.push(format!("{:?} is closed, so it was left as it is", object.name));
        None
    } else if options.keep_net || options.method != Method::Minimal {
        Some(Frame::Surface(surface.clone()))
    } else {
        object.frame()
    }
}
