//! Fits a NURBS to another tensor surface, over its free points and their weights.

use crate::analysis::find_fold;
use crate::math::{Cholesky, OuterProducts, Rule};
use crate::optimise::{Assembler, Constraints, MatrixPart, Monitor, SolveError};
use crate::patch::{Order, Sampler, Shapes};
use crate::surface::{Surface, TensorNet};
use glam::{DVec2, DVec3};

/// A node's unknowns are its three coordinates and the logarithm of its weight.
const WIDTH: usize = 4;
const MAX_STEPS: usize = 80;
/// Marquardt's damping, as a share of the diagonal: its first value, its factors after a good and a bad step, and where
/// steps are too short to matter.
const FIRST_DAMPING: f64 = 1e-3;
const DAMPING_FALL: f64 = 5.0;
const DAMPING_RISE: f64 = 6.0;
const MAX_DAMPING: f64 = 1e4;
/// The fit has settled when a nearly undamped step gains less than this share.
const SETTLED_GAIN: f64 = 1e-4;
const SETTLED_DAMPING: f64 = 1e-2;
/// The misfit is far from quadratic in the weights, so their logarithms move by at most this in a step.
const MAX_WEIGHT_STEP: f64 = 0.5;
/// Weights that stray further from the given ones, by this factor, gain little and upset CAD programs.
const TAME_WEIGHTS: std::ops::Range<f64> = 0.01..100.0;

/// The squared distance, with its Gauss–Newton matrix and its downhill gradient.
struct Misfit {
    value: f64,
    matrix: Vec<f64>,
    descent: Vec<f64>,
}

/// Levenberg–Marquardt on the distance at equal parameters. `target` maps those to a point.
pub fn fit(
    start: &Surface,
    net: &TensorNet,
    constraints: &Constraints,
    target: impl Fn(DVec2) -> DVec3,
    monitor: &Monitor,
) -> Result<Surface, SolveError> {
    let assembler = Assembler::with_width(start.basis(), constraints, WIDTH)?;
    let pattern = &assembler.pattern;
    let mut best = start.clone();
    let mut least = misfit(start, &assembler, &target);
    let mut weights: Vec<f64> = (0..start.points().len()).map(|index| net.weight(index)).collect();
    let mut damping = FIRST_DAMPING;
    // The way to the best fit may lead through folded nets.
    let mut best_unfolded = None;
    for _ in 0..MAX_STEPS {
        monitor.check()?;
        let mut matrix = least.matrix.clone();
        let mut step = least.descent.clone();
        for unknown in 0..step.len() {
            // A weight's own diagonal may vanish, so all four unknowns take that of the node's x.
            matrix[pattern.diagonal_slot(unknown)] +=
                damping * least.matrix[pattern.diagonal_slot(unknown - unknown % WIDTH)];
        }
        let Some(factor) = Cholesky::new(pattern, &matrix) else { break };
        factor.solve(&mut step);

        let points = assembler.moved(best.points(), |node| DVec3::from_slice(&step[WIDTH * node..]));
        let mut trial_weights = weights.clone();
        for (weight, node) in trial_weights.iter_mut().zip(&assembler.nodes) {
            if let Some(node) = node {
                *weight *= step[WIDTH * node + 3].clamp(-MAX_WEIGHT_STEP, MAX_WEIGHT_STEP).exp();
            }
        }
        let trial = TensorNet::surface(net.knots.clone(), points, Some(trial_weights.clone()));
        let measured = misfit(&trial, &assembler, &target);
        let is_tame =
            (0..weights.len()).all(|index| TAME_WEIGHTS.contains(&(trial_weights[index] / net.weight(index))));
        if measured.value < least.value && is_tame {
            let has_settled = measured.value > (1.0 - SETTLED_GAIN) * least.value && damping < SETTLED_DAMPING;
            if find_fold(&trial).is_none() {
                best_unfolded = Some(trial.clone());
            }
            best = trial;
            least = measured;
            weights = trial_weights;
            damping /= DAMPING_FALL;
            if has_settled {
                break;
            }
        } else if damping > MAX_DAMPING {
            break;
        } else {
            damping *= DAMPING_RISE;
        }
    }
    Ok(best_unfolded.unwrap_or(best))
}

fn misfit(surface: &Surface, assembler: &Assembler, target: impl Fn(DVec2) -> DVec3) -> Misfit {
    let basis = surface.basis();
    // The target is of higher degree than the net, and a few large patches need the more nodes.
    let extra_nodes = 2 + 8 / basis.patches.len().isqrt();
    let sampler = Sampler::new(basis, Order::First, |degree| Rule::gauss(degree + extra_nodes).clone());
    let mut misfit =
        Misfit { value: 0.0, matrix: assembler.pattern.zeros(), descent: vec![0.0; assembler.unknown_count()] };
    let mut shapes = Shapes::default();
    let mut products = OuterProducts::default();
    for (index, patch) in basis.patches.iter().enumerate() {
        sampler.fill(index, &mut shapes);
        let size = shapes.size;
        let local: Vec<DVec3> = patch.stencil.iter().map(|&point| surface.points()[point]).collect();
        products.reset(WIDTH * size);
        for (sample, &(at, weight)) in shapes.samples.iter().enumerate() {
            let [values] = shapes.at(sample);
            let [position] = shapes.apply(sample, &local);
            let miss = target(patch.chart_at(at)) - position;
            let weight = weight * (patch.chart[2] - patch.chart[0]).element_product();
            misfit.value += weight * miss.length_squared();
            for axis in 0..3 {
                // ∂x/∂Pᵢ = Rᵢ, and ∂x/∂ln wᵢ = Rᵢ (Pᵢ − x).
                let slope = |k: usize, i: usize| {
                    values[i] * if k == 3 { (local[i] - position)[axis] } else { f64::from(k == axis) }
                };
                products.add_square(weight, (0..WIDTH * size).map(|entry| slope(entry / size, entry % size)));
                for (i, &point) in patch.stencil.iter().enumerate() {
                    let Some(node) = assembler.nodes[point] else { continue };
                    for k in [axis, 3] {
                        misfit.descent[WIDTH * node + k] += weight * miss[axis] * slope(k, i);
                    }
                }
            }
        }
        assembler.add_stencil_matrix(index, products.sum(), &mut MatrixPart::whole(&mut misfit.matrix));
    }
    misfit
}
