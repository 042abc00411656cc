use super::Failure;
use super::arguments::FairArguments;
use super::report::Report;
use crate::formats::{self, Opened};
use crate::solve::fair::{FairOptions, Faired, fair, points_under};
use crate::surface::Surface;
use std::time::Instant;

pub fn run(arguments: &FairArguments) -> Result<(), Failure> {
    let FairArguments { method, hold, max_deviation, strength, .. } = *arguments;
    formats::check_extension(&arguments.output)?;
    let Opened { mut document, mut warnings, .. } = arguments.input.open()?;
    let (source, started) = (arguments.input.path.display(), Instant::now());
    let surfaces: Vec<Surface> = document.objects.iter().filter_map(|object| object.surface().cloned()).collect();
    let mut results: Vec<Faired> = Vec::new();
    for object in &mut document.objects {
        let Some(surface) = object.surface() else { continue };
        let locked = object.locked_control_points().chain(points_under(surface, &surfaces)).collect();
        let options = FairOptions { method, hold, max_deviation, strength, locked, spot: None };
        let faired = fair(surface, &options)
            .map_err(|error| Failure::Unusable(format!("{source}: {:?}: {error}", object.name)))?;
        warnings.extend(faired.warnings.iter().map(|warning| format!("{:?}: {warning}", object.name)));
        if object.film.is_some() {
            warnings.push(format!("{:?} was a film; once faired, it no longer follows its frame", object.name));
        }
        object.bake(faired.surface.clone());
        results.push(faired);
    }
    if results.is_empty() {
        return Err(Failure::Unusable(format!("{source}: there is no surface to fair")));
    }
    let seconds = started.elapsed().as_secs_f64();

    let worst = |value: fn(&Faired) -> f64| results.iter().map(value).fold(0.0, f64::max);
    Report::of_saved(&document, &arguments.output, None, warnings)?
        .with("max_deviation", worst(|faired| faired.max_deviation))
        .with("fairness_before", worst(|faired| faired.fairness_before))
        .with("fairness_after", worst(|faired| faired.fairness_after))
        .with("seconds", seconds)
        .print(arguments.input.json)
}
