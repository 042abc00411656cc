//! The `solve` subcommand: makes a film of every surface with a boundary, or spans the cells of a drawing.

use super::arguments::SolveArguments;
use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::report::Report;
use super::values::StressRatio;
use crate::geometry::math::describe_point;
use crate::model::document::{Document, Film, FilmFrame, Object, ObjectId, Spanning};
use crate::model::formats::{self, LayerChoice, Opened};
use crate::model::recipes::{Evaluated, Outcome, evaluate};
use crate::solve::film::{FilmNet, Inflation, Method, Solution, SolveOptions};
use crate::solve::membrane::Cable;
use crate::solve::optimise::SolveFault;
use std::time::Instant;

pub fn run(arguments: &SolveArguments, caller: &Caller) -> Result<(), Failure> {
    let options = SolveOptions {
        method: arguments.method,
        tolerance: arguments.tolerance,
        keep_net: arguments.keep_net,
        keep_pieces: arguments.keep_pieces,
        mean_curvature: arguments.mean_curvature.unwrap_or(0.0),
        prestress: arguments.prestress,
        stress_ratio: if let Some(StressRatio::Stated(ratio)) = arguments.stress_ratio { Some(ratio) } else { None },
        finds_ratio: arguments.stress_ratio == Some(StressRatio::Auto),
        inflation: arguments.pressure.map(Inflation::Pressure).or(arguments.rise.map(Inflation::Rise)),
        take_off: arguments.take_off.filter(|&length| length > 0.0),
        corner_plate: arguments.corner_plate.filter(|&length| length > 0.0),
        warp: arguments.warp,
        cage_by_name: arguments.net == Some(FilmNet::Cage),
        ..SolveOptions::default()
    };
    if let Err(error) = (SolveOptions { net: arguments.net, ..options.clone() }).check() {
        return Err(Failure::of_usage(clap::error::ErrorKind::ArgumentConflict, error));
    }
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let Opened { mut document, mut warnings, misclosure, .. } = arguments.input.open()?;
    let source = arguments.input.path.display();
    let started = Instant::now();
    let outcome = solve_all(&mut document, arguments, &options, &mut warnings, caller);
    let seconds = started.elapsed().as_secs_f64();
    let Solved { solutions, shortfalls } = outcome.map_err(|(name, error)| {
        caller.warn(&warnings);
        let name = name.map_or(String::new(), |name| format!("{name:?}: "));
        match error {
            _ if error.is_unattainable() => Failure::Unsolved(format!("{source}: {name}{error}; nothing was written")),
            _ => Failure::Unusable(format!("{source}: {name}{error}")),
        }
    })?;

    warnings.extend(document.clashes().into_iter().map(|clash| clash.0).chain(document.idle_take_off()));
    let report = Report::of_saved(&document, &destination, warnings, caller)?;
    misclosure
        .into_iter()
        .fold(report, |report, misclosure| report.with("misclosure", misclosure))
        .with("converged", shortfalls.is_empty())
        .with("iterations", solutions.iter().map(|solution| solution.iterations).sum::<usize>())
        .with(
            "error_estimate",
            solutions.iter().try_fold(0.0, |worst, solution| Some(solution.error_estimate?.max(worst))),
        )
        .with("seconds", seconds)
        .tell(caller, arguments.input.json)?;
    if matches!(caller, Caller::Shell) {
        // The process ends here, which frees a large model at once.
        std::mem::forget((document, solutions));
    }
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
    caller: &Caller,
) -> Result<Solved, (Option<String>, SolveFault)> {
    let mut solved = Solved::default();
    cable_layers(document, arguments, warnings).map_err(|error| (None, error))?;
    let spanning = as_drawing(document, arguments, warnings).map_err(|error| (None, error))?;
    let is_drawing = spanning.is_some();
    if let Some(spanning) = spanning {
        warnings.extend(spanning.warnings().into_iter().chain(spanning.reading("--separate")));
        solved.shortfalls.extend(spanning.network.faults.iter().map(SolveFault::to_string));
        warnings.extend_from_slice(&solved.shortfalls);
        spanning.add_films_on_copies(document, options);
    } else if arguments.separate {
        warnings.push("the file holds surfaces, so no curves are spanned and --separate changes nothing".into());
    }
    // Released programs read the net of a document, and expect a mesh there.
    let is_document = formats::has_extension(&arguments.output, "soapfilm");
    let net = arguments.net.or((!is_document).then_some(FilmNet::Face));
    for object in &mut document.objects {
        make_due(object, options, arguments, warnings);
    }
    if let Some(sag) = arguments.sag.filter(|_| arguments.cable_layer.is_empty())
        && document.cable_outer_edges(Cable::Sag(sag)) == 0
    {
        warnings.push("no straight outer edge is left to become a cable, so --sag changes nothing".into());
    }
    let films: Vec<(ObjectId, &Film)> =
        document.objects.iter().filter_map(|object| Some((object.id, object.film()?))).collect();
    let has_lengths = options.take_off.is_some() || options.corner_plate.is_some();
    if has_lengths && films.iter().all(|(_, film)| !film.frame.has_cables()) {
        warnings.push("there is no cable, so --take-off and --corner-plate change nothing; give a --sag".into());
    }
    let cushions: Vec<ObjectId> =
        films.iter().filter(|(_, film)| film.options.inflation.is_some()).map(|own| own.0).collect();
    if arguments.two_layers && cushions.is_empty() {
        return Err((
            None,
            SolveFault::Unsuitable("--two-layers needs a cushion; give a --pressure or a --rise".into()),
        ));
    }
    cushions.into_iter().filter(|_| arguments.two_layers).for_each(|id| document.add_lower_layer(id));
    let evaluated =
        caller.watched("Solving", |monitor| evaluate(document, net, monitor)).map_err(|error| (None, error))?;
    let count = evaluated.len();
    let mut first_failure = None;
    let mut left_out = Vec::new();
    for Evaluated { id, name, result } in evaluated {
        let named = |text: &String| format!("{name:?}: {text}");
        match (result, document.object(id).and_then(Object::film)) {
            (Ok(outcome), _) => {
                warnings.extend(outcome.warnings().iter().map(named));
                solved.shortfalls.extend(outcome.shortfall().map(named));
                if let Outcome::Film(film) = outcome {
                    solved.solutions.push(film.solution);
                }
            }
            (Err(error), None) => solved.shortfalls.push(named(&format!("it keeps its last shape: {error}"))),
            (Err(error), Some(film)) if is_drawing && count > 1 => {
                let place = describe_point(film.frame.bounds().centre());
                let text = named(&format!("the cell around {place} was left out: {error}"));
                warnings.push(text.clone());
                solved.shortfalls.push(text);
                left_out.push(id);
                first_failure.get_or_insert((Some(name), error));
            }
            (Err(error), Some(_)) => return Err((Some(name), error)),
        }
    }
    if solved.solutions.is_empty() {
        let nothing = SolveFault::Unsuitable("there is nothing to solve: no surface has a boundary".into());
        return Err(first_failure.unwrap_or((None, nothing)));
    }
    document.objects.retain(|object| !left_out.contains(&object.id));
    Ok(solved)
}

/// `None` if the file's surfaces are to be solved instead. Meshes on a drawing's layers are walls or ground: they are left
/// out if its curves close.
fn as_drawing(
    document: &mut Document,
    arguments: &SolveArguments,
    warnings: &mut Vec<String>,
) -> Result<Option<Spanning>, SolveFault> {
    let is_backdrop = |object: &Object| object.kind() == "mesh" && object.layer().is_some() && object.film().is_none();
    let own = || document.objects.iter().filter(|object| !object.marks.is_surroundings);
    let curves = own().filter(|object| object.curve().is_some()).count();
    let meshes = own().filter(|object| is_backdrop(object)).count();
    if curves == 0 || curves + meshes < own().count() {
        return Ok(None);
    }
    let spanning = Spanning::of_document(document, arguments.tolerance, arguments.separate);
    if meshes == 0 {
        return spanning.map(Some);
    }
    if spanning.is_ok() {
        document.objects.retain(|object| object.marks.is_surroundings || !is_backdrop(object));
        warnings.push(format!(
            "the curves were spanned, and meshes were left out (--layer chooses them instead, and --surroundings keeps them): {meshes}"
        ));
    }
    Ok(spanning.ok())
}

fn cable_layers(
    document: &mut Document,
    arguments: &SolveArguments,
    warnings: &mut Vec<String>,
) -> Result<(), SolveFault> {
    if arguments.cable_layer.is_empty() {
        return Ok(());
    }
    let choice = LayerChoice::new(&arguments.cable_layer);
    let curves = document.objects.iter().filter(|object| object.curve().is_some());
    choice.check(curves.filter_map(Object::layer)).map_err(|fault| SolveFault::Unsuitable(fault.to_string()))?;
    let has_films = document.objects.iter().any(|object| object.film().is_some());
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
        lacks_sag |= object.marks.cable.is_none() && arguments.sag.is_none();
        object.marks.cable = Some(wanted(object.marks.cable));
    }
    warnings.extend(lacks_sag.then(|| "no --sag was given, so the cables have a sag of 8%".into()));
    let has_surfaces = document.objects.iter().any(|object| object.surface().is_some() && object.layer().is_none());
    if (has_films || has_surfaces) && !document.cable_along(&curves, wanted) {
        warnings.push("no film has an edge on those layers, so --cable-layer changes nothing".into());
    }
    Ok(())
}

/// Makes the object a pending film, if it has a boundary. A saved film keeps its fabric and its pressure, unless a flag
/// states others. A fill stays a fill, and follows the films around it.
fn make_due(object: &mut Object, options: &SolveOptions, arguments: &SolveArguments, warnings: &mut Vec<String>) {
    if object.marks.is_surroundings
        || object.construction().is_some_and(|construction| construction.operation.takes.joins_inputs())
    {
        return;
    }
    let Some(frame) = frame_to_solve(object, options, warnings) else { return };
    let mut options = options.clone();
    if let Some(saved) = object.film().map(|film| &film.options) {
        options.prestress = options.prestress.or(saved.prestress);
        if arguments.stress_ratio.is_none() {
            (options.stress_ratio, options.finds_ratio) = (saved.stress_ratio, saved.finds_ratio);
        }
        options.inflation = options.inflation.or(saved.inflation.filter(|_| arguments.mean_curvature.is_none()));
        options.take_off = options.take_off.or(saved.take_off.filter(|_| arguments.take_off.is_none()));
        options.corner_plate = options.corner_plate.or(saved.corner_plate.filter(|_| arguments.corner_plate.is_none()));
        options.separate = saved.separate;
        options.warp = options.warp.or(saved.warp);
        options.cage_by_name |= saved.cage_by_name && arguments.net.is_none();
        if options.inflation.is_some() {
            options.mean_curvature = 0.0;
        } else if options.method == Method::Minimal {
            options.mean_curvature = arguments.mean_curvature.unwrap_or(saved.mean_curvature);
        } else if saved.mean_curvature != 0.0 {
            warnings.push(format!("{:?} had a pressure, which only the minimal method keeps", object.name));
        }
    }
    // The locks counted another net's points.
    if object.frame().as_ref() != Some(&frame) || object.is_trimmed() {
        object.locked.clear();
    }
    let is_lower = object.film().is_some_and(|film| film.is_lower);
    object.recipe = Some(Film::new(frame, options).in_layer(is_lower).into());
}

/// Methods that keep the net keep the one that the file shows; the others go back to the frame.
fn frame_to_solve(object: &Object, options: &SolveOptions, warnings: &mut Vec<String>) -> Option<FilmFrame> {
    let surface = object.surface()?;
    if object.film().is_some_and(|film| film.is_pending() || film.is_membrane()) {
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
