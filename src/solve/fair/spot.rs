//! Giving one spot a chosen Gaussian curvature: the method of `samples`, with the designer setting the target.
//!
//! Gauss–Newton on Σ weight² (K − target)², over the spot and the sites around it, damped towards the given surface.

use super::moves::NormalMoves;
use super::neighbourhood::ring;
use super::options::Spot;
use super::site::{PatchPlace, Quantity, Site};
use crate::geometry::math::{Cholesky, Linearised, NormalMatrix, describe_point};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Ending, GaussNewton, LeastSquares, Monitor, SolveFault};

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
pub fn moves(surface: &Surface, unknowns: &NormalMoves, spot: Spot, monitor: &Monitor) -> Result<Vec<f64>, SolveFault> {
    let centre = if spot.place.0 < surface.patches().len() { Site::new(surface, spot.place) } else { None };
    let centre = centre.ok_or_else(|| SolveFault::Unsuitable("the curvature is undefined at this spot".into()))?;
    let targets = targets(surface, spot, &centre);
    let refusal = |cause: &str| {
        SolveFault::Unsuitable(format!(
            "no small move of the free points gives that curvature at {}: {cause}",
            describe_point(centre.position)
        ))
    };
    let out_of_reach = || refusal("the value is too far off");

    let mut problem = SpotProblem { surface, unknowns, targets: &targets, slope: 1.0 };
    let mut state = problem.state(vec![0.0; unknowns.node_count]).ok_or_else(out_of_reach)?;
    if GaussNewton::plain(STEPS).minimise(&mut problem, &mut state, monitor)? == Ending::Singular {
        return Err(if problem.is_flat() {
            refusal("the spot is flat, or lies where the edge holds it")
        } else {
            out_of_reach()
        });
    }
    let moves = state.moves;

    let reached = Site::new(&unknowns.apply(surface, &moves), spot.place).ok_or_else(out_of_reach)?;
    let miss = reached.value(Quantity::Gaussian) - targets[0].gaussian;
    let size = targets[0].gaussian.abs() + centre.value(Quantity::Gaussian).abs();
    if miss.abs() <= REACHED * size { Ok(moves) } else { Err(out_of_reach()) }
}

/// The spot's own comes first. Around a spot that is smoothed, K is as damaged as there, and is free to change.
fn targets(surface: &Surface, spot: Spot, centre: &Site) -> Vec<WantedCurvature> {
    let strongest = centre.influences.iter().max_by(|a, b| a.value.total_cmp(&b.value));
    let nearest_point = strongest.map_or(0, |strongest| surface.basis().leaders[strongest.point]);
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

struct SpotProblem<'a> {
    surface: &'a Surface,
    unknowns: &'a NormalMoves,
    targets: &'a [WantedCurvature],
    /// That of K at the spot. The moves are multiplied by it, which makes them curvatures like the misses.
    slope: f64,
}

struct State {
    moves: Vec<f64>,
    misses: Linearised,
}

impl SpotProblem<'_> {
    /// `None` if the surface has lost its normal at a target.
    fn state(&self, moves: Vec<f64>) -> Option<State> {
        let (surface, mut misses) = (self.unknowns.apply(self.surface, &moves), Linearised::default());
        for target in self.targets {
            let site = Site::new(&surface, target.place)?;
            misses.push(
                self.unknowns.gaussian_row(&site, target.weight),
                target.weight * (site.value(Quantity::Gaussian) - target.gaussian),
            );
        }
        Some(State { moves, misses })
    }

    fn is_flat(&self) -> bool {
        self.slope * self.surface.bounds().diagonal().powi(3) < LEAST_SLOPE
    }

    fn damping(&self) -> f64 {
        DAMPING * self.slope * self.slope
    }
}

impl LeastSquares for SpotProblem<'_> {
    type State = State;

    fn linearise(&mut self, state: &mut State, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        self.slope = state.misses.rows[0].norm() / SPOT_WEIGHT;
        let matrix = NormalMatrix::of(&state.misses.rows, state.moves.len()).filter(|_| !self.is_flat());
        Ok(matrix.and_then(|matrix| matrix.factor(self.damping())))
    }

    fn sum(&self, state: &State) -> f64 {
        state.misses.sum() + self.damping() * state.moves.iter().map(|shift| shift * shift).sum::<f64>()
    }

    fn gradient(&self, state: &State) -> Vec<f64> {
        let of_misses = state.misses.gradient(state.moves.len());
        of_misses.iter().zip(&state.moves).map(|(slope, shift)| slope + self.damping() * shift).collect()
    }

    fn moved(&self, state: &State, step: &[f64]) -> Option<State> {
        self.state(state.moves.iter().zip(step).map(|(old, step)| old + step).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::optimise::gradient_error;

    #[test]
    fn the_gradient_of_the_gaussian_curvatures_is_that_of_the_differences() {
        let hood = crate::tests::surface("fair-hood-true");
        let constraints = crate::solve::optimise::Constraints::holding_boundary(&hood);
        let unknowns = NormalMoves::new(&hood, &constraints, &Monitor::default()).expect("nothing cancels it");
        let spot = Spot { place: hood.locate(glam::dvec2(0.4, 0.55)), gaussian: Some(1e-5) };
        let targets = targets(&hood, spot, &Site::new(&hood, spot.place).expect("it has a normal"));
        let mut problem = SpotProblem { surface: &hood, unknowns: &unknowns, targets: &targets, slope: 1.0 };
        let start =
            problem.state((0..unknowns.node_count).map(|node| (node % 3) as f64).collect()).expect("it has normals");
        assert!(gradient_error(&mut problem, start, 1e-4) < 1e-6);
    }
}
