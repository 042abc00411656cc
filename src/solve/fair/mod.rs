//! Fairing: taking dents and noise out of a surface. See `docs/methods.md`.

mod damage;
mod diagnosis;
mod flaws;
mod limit;
mod site;
mod spot;

#[cfg(test)]
pub use site::{Quantity, Site};
pub use spot::Spot;

use super::{Monitor, SolveError};
use crate::analysis::{Fairness, Projector, find_fold};
use crate::math::Rule;
use crate::patch::Shapes;
use crate::surface::Surface;
use flaws::{Flaws, Model};
use glam::DVec3;

const MAX_POINTS: usize = 100_000;

/// What fairing smooths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum FairMethod {
    /// Evens out ripples in the curvature and keeps the intended shape
    #[default]
    Variation,
    /// The published method: brings each sample of K to the mean of its neighbours
    Gaussian,
    /// Lowers the bending energy, which also flattens the shape a little
    Bending,
}

/// What fairing keeps along the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Hold {
    /// The edge itself
    #[default]
    Position,
    /// The edge and the slope across it
    Tangent,
    /// The edge, the slope and the curvature
    Curvature,
}

/// How to fair. Start from `default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FairOptions {
    /// What to smooth.
    pub method: FairMethod,
    /// What to keep along the boundary.
    pub hold: Hold,
    /// A hard cap on how far the surface moves.
    pub max_deviation: Option<f64>,
    /// From −1 to 1. Zero is the strength that the surface's own damage calls for.
    pub strength: f64,
    /// Control points that stay, beside the boundary's.
    pub(crate) locked: Vec<usize>,
    /// Only change K here.
    pub(crate) spot: Option<Spot>,
}

/// A faired surface, and how it differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Faired {
    /// The same net, with its free points moved.
    pub surface: Surface,
    /// No point of the surface moved further.
    pub max_deviation: f64,
    /// The fairness number before: lower is fairer, and zero means constant mean curvature.
    pub fairness_before: f64,
    /// The fairness number after.
    pub fairness_after: f64,
    /// Why the result is less than was asked for.
    pub warnings: Vec<String>,
}

/// Moves the inner control points along their normals to take out dents and noise.
pub fn fair(surface: &Surface, options: &FairOptions) -> Result<Faired, SolveError> {
    fair_monitored(surface, options, &Monitor::default())
}

pub fn fair_monitored(surface: &Surface, options: &FairOptions, monitor: &Monitor) -> Result<Faired, SolveError> {
    let unsuitable = |reason: String| Err(SolveError::Unsuitable(reason));
    if options.max_deviation.is_some_and(|cap| cap.is_nan() || cap < 0.0) || !(-1.0..=1.0).contains(&options.strength) {
        return unsuitable("the deviation must not be negative, and the strength must lie from -1 to 1".into());
    } else if surface.points().len() > MAX_POINTS {
        return unsuitable(format!("the net has {} points; fairing takes up to {MAX_POINTS}", surface.points().len()));
    }
    let held = surface.basis().held_points(options.hold as usize, &options.locked);
    let (cap, mut warnings) = (options.max_deviation.unwrap_or(f64::INFINITY), Vec::new());
    let found = match options.spot {
        Some(spot) => {
            let (flaws, _) = Flaws::new(surface, &held, Model::Flat, monitor)?;
            Some(flaws.shifts(&spot::moves(surface, &flaws, spot)?))
        }
        None => diagnosis::shifts(surface, &held, options, monitor)?,
    };
    warnings.extend(
        found.is_none().then(|| "the net has too few free points to fair, so it was left as it is".to_string()),
    );
    let mut shifts = found.unwrap_or_else(|| vec![DVec3::ZERO; held.len()]);
    let mut max_deviation = limit::largest_move(surface, &shifts);
    // Adding a shift to a coordinate rounds it.
    let allowed =
        (cap * (1.0 - 1e-9) - 1e-15 * (surface.bounds().centre().length() + surface.bounds().diagonal())).max(0.0);
    let mut share = if max_deviation > allowed { allowed / max_deviation } else { 1.0 };
    let folds = |share: f64| {
        find_fold(&shifted(surface, &shifts.iter().map(|&shift| share * shift).collect::<Vec<_>>())).is_some()
    };
    if max_deviation > 0.0 && folds(share) && !folds(0.0) {
        share = [0.5, 0.25, 0.1].map(|part| part * share).into_iter().find(|&share| !folds(share)).unwrap_or(0.0);
        warnings.push("the full correction would fold the surface, so less of it was made".into());
    }
    shifts.iter_mut().for_each(|shift| *shift *= share);
    max_deviation *= share;
    monitor.check()?;
    let faired = shifted(surface, &shifts);
    Ok(Faired {
        max_deviation,
        fairness_before: Fairness::of(surface).number,
        fairness_after: Fairness::of(&faired).number,
        surface: faired,
        warnings,
    })
}

fn shifted(surface: &Surface, shifts: &[DVec3]) -> Surface {
    surface.with_points(surface.points().iter().zip(shifts).map(|(&point, &shift)| point + shift).collect())
}

/// The control points that must stay so that the `others`' boundaries still lie on this surface.
pub fn points_under(surface: &Surface, others: &[Surface]) -> Vec<usize> {
    let (bounds, mut projector, mut points) = (surface.bounds(), None, Vec::new());
    let reach = 1e-5 * bounds.diagonal();
    for other in others.iter().filter(|other| !other.is(surface)) {
        let nodes = Rule::midpoints((3 * surface.patches().len().isqrt() / other.patches().len().isqrt()).max(4)).nodes;
        let samples = other
            .basis()
            .boundary()
            .flat_map(|(patch, side)| nodes.iter().map(move |&t| other.patches()[patch].position(side.point(t, 0.0))));
        for sample in samples.filter(|sample| sample.clamp(bounds.min, bounds.max).distance(*sample) <= reach) {
            let found = projector.get_or_insert_with(|| Projector::new(surface)).closest(sample);
            if found.position.distance(sample) <= reach {
                let patch = &surface.basis().patches[found.patch];
                let shapes = Shapes::at_point(surface.basis(), patch, found.at);
                let [values] = shapes.at(0);
                points.extend(
                    patch.stencil.iter().zip(values).filter(|(_, value)| **value > 1e-4).map(|(&point, _)| point),
                );
            }
        }
    }
    points
}
