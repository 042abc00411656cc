//! The `solve` subcommand: makes a film of every surface with a boundary, or spans the cells of a drawing.

use super::arguments::{Arguments, SolveArguments};
use super::destination::Destination;
use super::failure::Failure;
use super::progress::watched;
use super::report::{Report, print_warnings};
use crate::document::{Document, Film, FilmFrame, Object, SolvedFilm, Spanning};
use crate::film::{Cable, FilmNet, Method, Solution, SolveOptions};
use crate::formats::{self, LayerChoice, Opened};
use crate::math::describe_point;
use crate::optimise::{Monitor, SolveError};
use clap::CommandFactory;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

pub fn run(arguments: &SolveArguments) -> Result<(), Failure> {
    let options = SolveOptions {
        method: arguments.method,
        tolerance: arguments.tolerance,
        keep_net: arguments.keep_net,
        keep_pieces: arguments.keep_pieces,
        mean_curvature: arguments.mean_curvature.unwrap_or(0.0),
        prestress: arguments.prestress,
        stress_ratio: arguments.stress_ratio,
        warp: arguments.warp,
        ..SolveOptions::default()
    };
    if let Err(error) = (SolveOptions { net: arguments.net, ..options.clone() }).check() {
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, error).exit();
    }
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open()?;
    let source = arguments.input.path.display();
    let started = Instant::now();
    let outcome = solve_all(&mut document, arguments, &options, &mut warnings);
    let seconds = started.elapsed().as_secs_f64();
    let Solved { solutions, shortfalls } = outcome.map_err(|(name, error)| {
        print_warnings(&warnings);
        let name = name.map_or(String::new(), |name| format!("{name:?}: "));
        match error {
            SolveError::NoFilm(_) => Failure::Unsolved(format!("{source}: {name}{error}; nothing was written")),
            _ => Failure::Unusable(format!("{source}: {name}{error}")),
        }
    })?;

    Report::of_saved(&document, &destination, warnings)?
        .with("converged", shortfalls.is_empty())
        .with("iterations", solutions.iter().map(|solution| solution.iterations).sum::<usize>())
        .with(
            "error_estimate",
            solutions.iter().try_fold(0.0, |worst, solution| Some(solution.error_estimate?.max(worst))),
        )
        .with("seconds", seconds)
        .print(arguments.input.json)?;
    // The program ends here, which frees a large model at once.
    std::mem::forget((document, solutions));
    Failure::unless_none(&shortfalls, &arguments.input.path, &arguments.output)
}

#[derive(Default)]
struct Solved {
    solutions: Vec<Solution>,
    /// Why a film missed its goal, or a cell has none.
    shortfalls: Vec<String>,
}

/// The error comes with the name of its object. A cell of a drawing that fails is left out, unless all do.
fn solve_all(
    document: &mut Document,
    arguments: &SolveArguments,
    options: &SolveOptions,
    warnings: &mut Vec<String>,
) -> Result<Solved, (Option<String>, SolveError)> {
    let mut solved = Solved::default();
    cable_layers(document, arguments, warnings).map_err(|error| (None, error))?;
    let spanning = as_drawing(document, arguments, warnings).map_err(|error| (None, error))?;
    let is_drawing = spanning.is_some();
    if let Some(spanning) = spanning {
        warnings.extend(spanning.warnings().into_iter().chain(spanning.reading("--separate")));
        solved.shortfalls.extend(spanning.network.faults.iter().map(SolveError::to_string));
        warnings.extend_from_slice(&solved.shortfalls);
        spanning.add_films_on_copies(document, options);
    } else if arguments.separate {
        warnings.push("the file holds surfaces, so no curves are spanned and --separate changes nothing".into());
    }
    // Released programs read the net of a document, and expect a mesh there.
    let is_document = formats::has_extension(&arguments.output, "soapfilm");
    let net = arguments.net.or((!is_document).then_some(FilmNet::Face));
    for object in &mut document.objects {
        make_due(object, options, arguments.mean_curvature, warnings);
    }
    if let Some(sag) = arguments.sag.filter(|_| arguments.cable_layer.is_empty())
        && document.cable_outer_edges(Cable::Sag(sag)) == 0
    {
        warnings.push("no straight outer edge is left to become a cable, so --sag changes nothing".into());
    }
    document.update_frames();
    let due: Vec<_> = document
        .objects
        .iter_mut()
        .filter_map(|object| Some((object.film.clone().filter(Film::is_pending)?, object)))
        .collect();
    let count = due.len();
    let mut first_failure = None;
    let outcomes = watched("Solving", |monitor| solve_each(&due, net, monitor));
    for ((film, object), outcome) in due.into_iter().zip(outcomes) {
        let named = |text: &String| format!("{:?}: {text}", object.name);
        match outcome {
            Ok(SolvedFilm { solution, fold_warning }) => {
                warnings.extend(solution.warnings.iter().chain(&fold_warning).map(named));
                solved.shortfalls.extend(solution.shortfall.iter().map(named));
                object.take_solution(&film, &solution);
                solved.solutions.push(solution);
            }
            Err(error) if is_drawing && count > 1 => {
                let place = describe_point(film.frame.bounds().centre());
                let text = named(&format!("the cell around {place} was left out: {error}"));
                warnings.push(text.clone());
                solved.shortfalls.push(text);
                first_failure.get_or_insert((Some(object.name.clone()), error));
            }
            Err(error) => return Err((Some(object.name.clone()), error)),
        }
    }
    if solved.solutions.is_empty() {
        let nothing = SolveError::Unsuitable("there is nothing to solve: no surface has a boundary".into());
        return Err(first_failure.unwrap_or((None, nothing)));
    }
    document.objects.retain(|object| !(is_drawing && object.film.as_ref().is_some_and(Film::is_pending)));
    Ok(solved)
}

/// `None` if the file's surfaces are to be solved instead. Meshes on a drawing's layers are walls or ground: they are left
/// out if its curves close.
fn as_drawing(
    document: &mut Document,
    arguments: &SolveArguments,
    warnings: &mut Vec<String>,
) -> Result<Option<Spanning>, SolveError> {
    let is_backdrop = |object: &Object| object.kind() == "mesh" && object.layer().is_some() && object.film.is_none();
    let curves = document.objects.iter().filter(|object| object.curve().is_some()).count();
    let meshes = document.objects.iter().filter(|object| is_backdrop(object)).count();
    if curves == 0 || curves + meshes < document.objects.len() {
        return Ok(None);
    }
    let spanning = Spanning::of_document(document, arguments.tolerance, arguments.separate);
    if meshes == 0 {
        return spanning.map(Some);
    }
    if spanning.is_ok() {
        document.objects.retain(|object| !is_backdrop(object));
        warnings.push(format!(
            "the curves were spanned, and meshes were left out (--layer chooses them instead): {meshes}"
        ));
    }
    Ok(spanning.ok())
}

/// Each film is solved on one thread, so the results are the same on any number of cores.
fn solve_each(
    due: &[(Film, &mut Object)],
    net: Option<FilmNet>,
    monitor: &Monitor,
) -> Vec<Result<SolvedFilm, SolveError>> {
    if let [(film, object)] = due {
        return vec![solve_one(object, film, net, monitor)];
    }
    let done = AtomicUsize::new(0);
    let solve = |(film, object): &(Film, &mut Object)| {
        let outcome = solve_one(object, film, net, &Monitor::default());
        monitor.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / due.len() as f64);
        outcome
    };
    due.par_iter().map(solve).collect()
}

fn solve_one(object: &Object, film: &Film, net: Option<FilmNet>, monitor: &Monitor) -> Result<SolvedFilm, SolveError> {
    let mut solved = object.locked_film(film).solve(net, monitor)?;
    if solved.solution.error_estimate.is_none() {
        solved.solution.error_estimate = film.estimate_error(&solved.solution.surface, monitor);
    }
    Ok(solved)
}

fn cable_layers(
    document: &mut Document,
    arguments: &SolveArguments,
    warnings: &mut Vec<String>,
) -> Result<(), SolveError> {
    if arguments.cable_layer.is_empty() {
        return Ok(());
    }
    let choice = LayerChoice::new(&arguments.cable_layer);
    let curves = document.objects.iter().filter(|object| object.curve().is_some());
    choice.check(curves.filter_map(Object::layer)).map_err(|fault| SolveError::Unsuitable(fault.to_string()))?;
    let has_films = document.objects.iter().any(|object| object.film.is_some());
    // A sag that is asked for now replaces that of an earlier solve. A force or a length was set with more care.
    let wanted = |old: Option<Cable>| match (old, arguments.sag) {
        (None | Some(Cable::Sag(_)), Some(sag)) if old.is_none() || has_films => Cable::Sag(sag),
        _ => old.unwrap_or(Cable::USUAL),
    };
    let mut curves = Vec::new();
    let mut lacks_sag = false;
    for object in document.objects.iter_mut().filter(|object| object.layer().is_some_and(|layer| choice.names(layer))) {
        let Some(curve) = object.curve() else { continue };
        curves.push(curve.clone());
        lacks_sag |= object.cable.is_none() && arguments.sag.is_none();
        object.cable = Some(wanted(object.cable));
    }
    warnings.extend(lacks_sag.then(|| "no --sag was given, so the cables have a sag of 8%".into()));
    let has_surfaces = document.objects.iter().any(|object| object.surface().is_some() && object.layer().is_none());
    if (has_films || has_surfaces) && !document.cable_along(&curves, wanted) {
        warnings.push("no film has an edge on those layers, so --cable-layer changes nothing".into());
    }
    Ok(())
}

/// Makes the object a pending film, if it has a boundary. A saved film keeps its fabric and its pressure, unless a flag
/// states others.
fn make_due(object: &mut Object, options: &SolveOptions, mean_curvature: Option<f64>, warnings: &mut Vec<String>) {
    let Some(frame) = frame_to_solve(object, options, warnings) else { return };
    let mut options = options.clone();
    if let Some(saved) = object.film.as_ref().map(|film| &film.options) {
        options.prestress = options.prestress.or(saved.prestress);
        options.stress_ratio = options.stress_ratio.or(saved.stress_ratio);
        options.warp = options.warp.or(saved.warp);
        if options.method == Method::Minimal {
            options.mean_curvature = mean_curvature.unwrap_or(saved.mean_curvature);
        } else if saved.mean_curvature != 0.0 {
            warnings.push(format!("{:?} had a pressure, which only the minimal method keeps", object.name));
        }
    }
    // The locks counted another net's points.
    if object.frame().as_ref() != Some(&frame) || object.is_trimmed() {
        object.locked.clear();
    }
    object.film = Some(Film::new(frame, options));
}

/// Methods that keep the net keep the one that the file shows; the others go back to the frame.
fn frame_to_solve(object: &Object, options: &SolveOptions, warnings: &mut Vec<String>) -> Option<FilmFrame> {
    let surface = object.surface()?;
    if object.film.as_ref().is_some_and(|film| film.is_pending() || film.is_membrane()) {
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
