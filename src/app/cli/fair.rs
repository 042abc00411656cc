use super::arguments::FairArguments;
use super::caller::Caller;
use super::dents::with_dents;
use super::destination::Destination;
use super::failure::Failure;
use super::report::Report;
use super::values::SpotRequest;
use crate::geometry::analysis::{Projector, curvature_at};
use crate::geometry::surface::Surface;
use crate::model::document::{Document, Geometry, ObjectId};
use crate::model::formats::Opened;
use crate::solve::fair::{FairOptions, Faired, FairedCurve, SeamMark, Spot, fair_lines, fair_model};
use std::time::Instant;

pub fn run(arguments: &FairArguments, caller: &Caller) -> Result<(), Failure> {
    let FairArguments { method, hold, max_deviation, strength, smooth_under, .. } = *arguments;
    let regions = arguments.region.clone();
    let options =
        FairOptions { method, hold, max_deviation, strength, smooth_under, regions, ..FairOptions::default() };
    let destination = Destination::for_model(&arguments.input, &arguments.output, &arguments.writing)?;
    let opened = arguments.input.open_current(caller)?;
    let has_surface = opened.document.objects.iter().any(|object| object.surface().is_some());
    let is_for_surfaces = arguments.spot.is_some() || method != Default::default();
    if arguments.curves || !(has_surface || is_for_surfaces) {
        fair_curves(arguments, &options, opened, &destination, caller)
    } else {
        fair_surfaces(arguments, &options, opened, &destination, caller)
    }
}

fn fair_curves(
    arguments: &FairArguments,
    options: &FairOptions,
    opened: Opened,
    destination: &Destination,
    caller: &Caller,
) -> Result<(), Failure> {
    let Opened { mut document, mut warnings, .. } = opened;
    let (source, started) = (arguments.input.path.display(), Instant::now());
    let followed: Vec<ObjectId> = document.objects.iter().flat_map(|object| object.followed_curves()).collect();
    let mut objects = Vec::new();
    let mut orders = Vec::new();
    for object in document.objects.iter_mut().filter(|object| !object.hidden) {
        let Some(curve) = object.curve() else { continue };
        if followed.contains(&object.id) {
            warnings.push(format!("{:?} holds a film, so it was left as it is", object.name));
            continue;
        }
        orders
            .push((curve.clone(), FairOptions { locked: object.locked.iter().copied().collect(), ..options.clone() }));
        objects.push(object);
    }
    if orders.is_empty() {
        let kinds = if arguments.curves { "free, visible curve" } else { "surface or curve" };
        return Err(Failure::Unusable(format!("{source}: there is no {kinds} to fair")));
    }
    let results = caller
        .watched("Fairing", |monitor| fair_lines(&orders, monitor))
        .map_err(|error| Failure::Unusable(format!("{source}: {error}")))?;
    for (object, faired) in objects.into_iter().zip(&results) {
        warnings.extend(faired.warnings.iter().map(|warning| format!("{:?}: {warning}", object.name)));
        object.geometry = Geometry::Curve(faired.curve.clone());
    }
    warnings.extend(FairedCurve::notable_moves(&results, document.units.symbol()).into_iter().map(|shift| shift.1));
    let seconds = started.elapsed().as_secs_f64();
    let worst = |value: fn(&FairedCurve) -> f64| results.iter().map(value).fold(0.0, f64::max);
    Report::of_saved(&document, destination, warnings, caller)?
        .with("max_deviation", worst(|faired| faired.max_deviation))
        .with("fairness_before", worst(|faired| faired.fairness_before))
        .with("fairness_after", worst(|faired| faired.fairness_after))
        .with("seconds", seconds)
        .tell(caller, arguments.input.json)
}

fn fair_surfaces(
    arguments: &FairArguments,
    options: &FairOptions,
    opened: Opened,
    destination: &Destination,
    caller: &Caller,
) -> Result<(), Failure> {
    let Opened { mut document, mut warnings, .. } = opened;
    let (source, started) = (arguments.input.path.display(), Instant::now());
    let surfaces: Vec<Surface> = document.objects.iter().filter_map(|object| object.surface().cloned()).collect();
    let spot = arguments.spot.and_then(|request| nearest_spot(&document, request));
    let mut seam_marks = document.seam_marks();
    for (points, is_smooth) in [(&arguments.smooth, true), (&arguments.knuckle, false)] {
        seam_marks.extend(points.iter().map(|&point| SeamMark { point: point.into(), is_smooth }));
    }
    let mut objects = Vec::new();
    let mut orders = Vec::new();
    for (index, object) in document.objects.iter_mut().enumerate() {
        let Some(surface) =
            object.surface().filter(|_| arguments.spot.is_none() || spot.is_some_and(|spot| spot.0 == index))
        else {
            continue;
        };
        let (locked, spot, seam_marks) =
            (object.locked_control_points().collect(), spot.map(|(_, spot)| spot), seam_marks.clone());
        orders.push((surface.clone(), FairOptions { locked, spot, seam_marks, ..options.clone() }));
        objects.push(object);
    }
    let results = caller
        .watched("Fairing", |monitor| fair_model(&orders, &surfaces, monitor))
        .map_err(|error| Failure::Unusable(format!("{source}: {error}")))?;
    let mut spot_report = None;
    let mut dents = Vec::new();
    for ((object, (surface, FairOptions { spot, .. })), faired) in objects.into_iter().zip(&orders).zip(&results) {
        warnings.extend(faired.warnings.iter().map(|warning| format!("{:?}: {warning}", object.name)));
        if let Some(Spot { place: (patch, at), .. }) = *spot {
            let gaussian = |surface: &Surface| curvature_at(&surface.patches()[patch], at).map(|own| own.gaussian);
            spot_report = Some(serde_json::json!({
                "object": object.name,
                "point": surface.patches()[patch].position(at).to_array(),
                "gaussian_before": gaussian(surface),
                "gaussian_after": gaussian(&faired.surface),
            }));
        }
        dents.extend(faired.dents.iter().map(|dent| (object.name.clone(), dent.clone())));
        if !options.regions.is_empty() && faired.surface.is(surface) {
            continue;
        }
        if object.film().is_some() {
            warnings.push(format!("{:?} was a film; once faired, it no longer follows its frame", object.name));
        }
        object.bake(faired.surface.clone());
    }
    if results.is_empty() {
        return Err(Failure::Unusable(format!("{source}: there is no surface to fair")));
    }
    warnings.extend(Faired::notable_moves(&results, document.units.symbol()).into_iter().map(|shift| shift.1));
    let seconds = started.elapsed().as_secs_f64();

    let worst = |value: fn(&Faired) -> f64| results.iter().map(value).fold(0.0, f64::max);
    let report = Report::of_saved(&document, destination, warnings, caller)?;
    let mut report = with_dents(report, dents, document.units)
        .with("max_deviation", worst(|faired| faired.max_deviation))
        .with("fairness_before", worst(|faired| faired.fairness_before))
        .with("fairness_after", worst(|faired| faired.fairness_after))
        .with("seconds", seconds);
    if let Some(spot) = spot_report {
        report = report.with("spot", spot);
    }
    // The program ends here, which frees a large model at once.
    std::mem::forget((document, surfaces, orders, results));
    report.tell(caller, arguments.input.json)
}

/// The nearest place on any visible surface, and the index of its object.
fn nearest_spot(document: &Document, request: SpotRequest) -> Option<(usize, Spot)> {
    let mut nearest = None;
    let mut least = f64::INFINITY;
    for (index, object) in document.objects.iter().enumerate() {
        let Some(surface) = object.surface().filter(|_| !object.hidden) else { continue };
        let found = Projector::new(surface).closest(request.near);
        if found.position.distance(request.near) < least {
            least = found.position.distance(request.near);
            nearest = Some((index, Spot { place: (found.patch, found.at), gaussian: request.gaussian }));
        }
    }
    nearest
}
