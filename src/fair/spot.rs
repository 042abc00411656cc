//! Giving one spot a chosen Gaussian curvature: the method of `samples`, with the designer setting the target.
//!
//! Gauss–Newton on Σ weight² (K − target)², over the spot and the sites around it, damped towards the given surface.

use super::moves::NormalMoves;
use super::neighbourhood::ring;
use super::options::Spot;
use super::site::{PatchPlace, Quantity, Site};
use super::tikhonov::{Linearised, Tikhonov};
use crate::math::describe_point;
use crate::optimise::SolveError;
use crate::surface::Surface;

/// How much more the spot counts than each site around it.
const SPOT_WEIGHT: f64 = 300.0;
/// A spot is smoothed to the mean of K within this many edges of the net: the reach of one bicubic point.
const MEAN_DEPTH: usize = 2;
/// Around a typed value, the sites within this many edges try to keep their K.
const KEPT_DEPTH: usize = 3;
const STEPS: usize = 12;
/// Against a site's slope of about 1. It spreads the move over several points, and costs the spot under 1e-4 of its change.
const DAMPING: f64 = 2.0;
/// A spot whose K has a smaller slope, on a surface of size 1, is flat or held.
const LEAST_SLOPE: f64 = 1e-6;
/// The target counts as reached within this share of the curvatures involved.
const REACHED: f64 = 0.01;

struct WantedCurvature {
    place: PatchPlace,
    gaussian: f64,
    weight: f64,
}

/// Each node's move along its normal.
pub fn moves(surface: &Surface, unknowns: &NormalMoves, spot: Spot) -> Result<Vec<f64>, SolveError> {
    let centre = if spot.place.0 < surface.patches().len() { Site::new(surface, spot.place) } else { None };
    let centre = centre.ok_or_else(|| SolveError::Unsuitable("the curvature is undefined at this spot".into()))?;
    let targets = targets(surface, spot, &centre);
    let refusal = |cause: &str| {
        SolveError::Unsuitable(format!(
            "no small move of the free points gives that curvature at {}: {cause}",
            describe_point(centre.position)
        ))
    };
    let out_of_reach = || refusal("the value is too far off");

    let mut moves = vec![0.0; unknowns.node_count];
    for _ in 0..STEPS {
        let mut problem = linearise(&unknowns.apply(surface, &moves), unknowns, &targets).ok_or_else(out_of_reach)?;
        let slope = problem.rows[0].norm() / SPOT_WEIGHT;
        if slope * surface.bounds().diagonal().powi(3) < LEAST_SLOPE {
            return Err(refusal("the spot is flat, or lies where the edge holds it"));
        }
        // As residuals of the given surface, in units of length.
        for (row, residual) in problem.rows.iter_mut().zip(&mut problem.residuals) {
            *residual = (*residual - row.dot(&moves)) / slope;
            for value in &mut row.values {
                *value /= slope;
            }
        }
        let mut solver = Tikhonov::new(problem, unknowns.node_count)?;
        solver.damping = DAMPING;
        moves = solver.solve();
    }

    let reached = Site::new(&unknowns.apply(surface, &moves), spot.place).ok_or_else(out_of_reach)?;
    let miss = reached.value(Quantity::Gaussian) - targets[0].gaussian;
    let size = targets[0].gaussian.abs() + centre.value(Quantity::Gaussian).abs();
    if miss.abs() <= REACHED * size { Ok(moves) } else { Err(out_of_reach()) }
}

/// The spot's own comes first. Around a spot that is smoothed, K is as damaged as there, and is free to change.
fn targets(surface: &Surface, spot: Spot, centre: &Site) -> Vec<WantedCurvature> {
    let strongest = centre.influences.iter().max_by(|a, b| a.value.total_cmp(&b.value));
    let nearest_point = strongest.map_or(0, |own| surface.basis().leaders[own.point]);
    let anchors = surface.anchors();
    let depth = if spot.gaussian.is_some() { KEPT_DEPTH } else { MEAN_DEPTH };
    let mut around = Vec::new();
    for &point in &ring(&surface.neighbours(), nearest_point, depth)[1..] {
        if let Some(place) = anchors[point]
            && let Some(site) = Site::new(surface, place)
        {
            around.push(WantedCurvature { place, gaussian: site.value(Quantity::Gaussian), weight: 1.0 });
        }
    }
    let mean = around.iter().map(|own| own.gaussian).sum::<f64>() / around.len().max(1) as f64;
    let mut targets =
        vec![WantedCurvature { place: spot.place, gaussian: spot.gaussian.unwrap_or(mean), weight: SPOT_WEIGHT }];
    if spot.gaussian.is_some() {
        targets.extend(around);
    }
    targets
}

/// `None` if the surface has lost its normal at a target.
fn linearise(surface: &Surface, unknowns: &NormalMoves, targets: &[WantedCurvature]) -> Option<Linearised> {
    let mut problem = Linearised { rows: Vec::new(), residuals: Vec::new() };
    for target in targets {
        let site = Site::new(surface, target.place)?;
        problem.rows.push(unknowns.gaussian_row(&site, target.weight));
        problem.residuals.push(target.weight * (site.value(Quantity::Gaussian) - target.gaussian));
    }
    Some(problem)
}
