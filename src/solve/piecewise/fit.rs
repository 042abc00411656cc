//! Fits a NURBS to another tensor surface, over its free points and their weights.

use crate::analysis::find_fold;
use crate::math::{Cholesky, OuterProducts, Rule};
use crate::patch::{Order, Sampler, Shapes};
use crate::solve::system::System;
use crate::solve::{Monitor, SolveError};
use crate::surface::{Surface, TensorNet};
use glam::{DVec2, DVec3};

/// The squared distance, with its Gauss–Newton matrix and gradient.
/// A node's unknowns are its coordinates and the logarithm of its weight.
struct Misfit {
    value: f64,
    matrix: Vec<f64>,
    descent: Vec<f64>,
}

/// Levenberg–Marquardt on the distance at equal parameters. `target` maps those to a point.
pub fn fit(
    start: &Surface,
    net: &TensorNet,
    held: &[bool],
    target: impl Fn(DVec2) -> DVec3,
    monitor: &Monitor,
) -> Result<Surface, SolveError> {
    let system = System::new(start.basis(), held, 4)?;
    let mut best = (start.clone(), misfit(start, &system, &target));
    let mut weights: Vec<f64> = (0..held.len()).map(|index| net.weight(index)).collect();
    // The way to the best fit may lead through folded nets.
    let (mut damping, mut unfolded) = (1e-3, None);
    for _ in 0..80 {
        monitor.check()?;
        let (mut matrix, mut step) = (best.1.matrix.clone(), best.1.descent.clone());
        for index in 0..step.len() {
            let slot = system.pattern.diagonal_slot(index);
            matrix[slot] += damping * best.1.matrix[system.pattern.diagonal_slot(index - index % 4)];
        }
        let Some(factor) = Cholesky::new(&system.pattern, &matrix) else { break };
        factor.solve(&mut step);
        let (mut points, mut trial_weights) = (best.0.points().to_vec(), weights.clone());
        for (index, node) in system.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, (*node)?))) {
            points[index] += DVec3::from_slice(&step[4 * node..]);
            trial_weights[index] *= step[4 * node + 3].clamp(-0.5, 0.5).exp();
        }
        let trial = TensorNet::surface(net.knots.clone(), points, Some(trial_weights.clone()));
        let measured = misfit(&trial, &system, &target);
        let is_tame = (0..held.len()).all(|index| (0.01..100.0).contains(&(trial_weights[index] / net.weight(index))));
        if measured.value < best.1.value && is_tame {
            let has_settled = measured.value > (1.0 - 1e-4) * best.1.value && damping < 1e-2;
            unfolded = Some(trial.clone()).filter(|trial| find_fold(trial).is_none()).or(unfolded);
            (best, weights, damping) = ((trial, measured), trial_weights, damping / 5.0);
            if has_settled {
                break;
            }
        } else if damping > 1e4 {
            break;
        } else {
            damping *= 6.0;
        }
    }
    Ok(unfolded.unwrap_or(best.0))
}

fn misfit(surface: &Surface, system: &System, target: impl Fn(DVec2) -> DVec3) -> Misfit {
    let basis = surface.basis();
    let sampler =
        Sampler::new(basis, Order::First, |degree| Rule::gauss(degree + 2 + 8 / basis.patches.len().isqrt()).clone());
    let mut misfit = Misfit { value: 0.0, matrix: system.pattern.zeros(), descent: vec![0.0; 4 * system.node_count] };
    let (mut shapes, mut products) = (Shapes::default(), OuterProducts::default());
    for (index, patch) in basis.patches.iter().enumerate() {
        sampler.fill(index, &mut shapes);
        let (size, local) =
            (shapes.size, patch.stencil.iter().map(|&point| surface.points()[point]).collect::<Vec<_>>());
        products.reset(4 * size);
        for (sample, &(at, weight)) in shapes.samples.iter().enumerate() {
            let ([values], [position]) = (shapes.at(sample), shapes.apply(sample, &local));
            let (miss, weight) =
                (target(patch.chart_at(at)) - position, weight * (patch.chart[2] - patch.chart[0]).element_product());
            misfit.value += weight * miss.length_squared();
            for axis in 0..3 {
                let slope = |k: usize, i: usize| {
                    values[i] * if k == 3 { (local[i] - position)[axis] } else { f64::from(k == axis) }
                };
                products.add_square(weight, (0..4 * size).map(|entry| slope(entry / size, entry % size)));
                for (i, node) in
                    patch.stencil.iter().enumerate().filter_map(|(i, &point)| Some((i, system.nodes[point]?)))
                {
                    [axis, 3]
                        .into_iter()
                        .for_each(|k| misfit.descent[4 * node + k] += weight * miss[axis] * slope(k, i));
                }
            }
        }
        system.scatter(index, products.sum(), &mut misfit.matrix);
    }
    misfit
}
