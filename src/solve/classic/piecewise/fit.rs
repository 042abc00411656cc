//! Fits a NURBS to another tensor surface, over its free points and their weights.

use crate::geometry::analysis::find_fold;
use crate::geometry::math::{Cholesky, OuterProducts, Rule};
use crate::geometry::patch::{Order, Sampler, Shapes};
use crate::geometry::surface::{Surface, TensorNet};
use crate::solve::optimise::{
    Assembler, Constraints, GaussNewton, LeastSquares, MatrixPart, Monitor, Next, Safeguard, SolveFault, StepTaken,
};
use glam::{DVec2, DVec3};

/// A node's unknowns are its three coordinates and the logarithm of its weight.
const WIDTH: usize = 4;
const DRIVER: GaussNewton =
    GaussNewton { max_factorisations: 80, steps_per_factor: 1, safeguard: Safeguard::Marquardt };
/// The fit has settled when a nearly undamped step gains less than this share.
const SETTLED_GAIN: f64 = 1e-4;
const SETTLED_DAMPING: f64 = 1e-2;
/// The misfit is far from quadratic in the weights, so their logarithms move by at most this in a step.
const MAX_WEIGHT_STEP: f64 = 0.5;
/// Weights that stray further from the given ones, by this factor, gain little and upset CAD programs.
const TAME_WEIGHTS: std::ops::Range<f64> = 0.01..100.0;

/// A surface and its squared distance from the target, with the Gauss–Newton matrix and half the gradient of that.
struct Misfit {
    surface: Surface,
    value: f64,
    matrix: Vec<f64>,
    gradient: Vec<f64>,
}

/// Levenberg–Marquardt on the distance at equal parameters. `target` maps those to a point.
pub fn fit(
    start: &Surface,
    net: &TensorNet,
    constraints: &Constraints,
    target: impl Fn(DVec2) -> DVec3,
    monitor: &Monitor,
) -> Result<Surface, SolveFault> {
    let assembler = Assembler::with_width(start.basis(), constraints, WIDTH)?;
    let mut best = misfit(start, &assembler, &target);
    let mut problem = Fit { net, assembler, target, best_unfolded: None };
    DRIVER.minimise(&mut problem, &mut best, monitor)?;
    Ok(problem.best_unfolded.unwrap_or(best.surface))
}

struct Fit<'a, Target> {
    net: &'a TensorNet,
    assembler: Assembler,
    target: Target,
    /// The way to the best fit may lead through folded nets.
    best_unfolded: Option<Surface>,
}

impl<Target: Fn(DVec2) -> DVec3> LeastSquares for Fit<'_, Target> {
    type State = Misfit;

    fn linearise(&mut self, state: &mut Misfit, damping: f64) -> Result<Option<Cholesky>, SolveFault> {
        let (pattern, mut matrix) = (&self.assembler.pattern, state.matrix.clone());
        for unknown in 0..pattern.size() {
            // A weight's own diagonal may vanish, so all four unknowns take that of the node's x.
            matrix[pattern.diagonal_slot(unknown)] +=
                damping * state.matrix[pattern.diagonal_slot(unknown - unknown % WIDTH)];
        }
        Ok(Cholesky::new(pattern, &matrix))
    }

    fn sum(&self, state: &Misfit) -> f64 {
        state.value
    }

    fn gradient(&self, state: &Misfit) -> Vec<f64> {
        state.gradient.clone()
    }

    fn moved(&self, Misfit { surface, .. }: &Misfit, step: &[f64]) -> Option<Misfit> {
        let points = self.assembler.moved(surface.points(), |node| DVec3::from_slice(&step[WIDTH * node..]));
        let mut weights = Vec::new();
        for (point, node) in self.assembler.nodes.iter().enumerate() {
            let logarithm = node.map_or(0.0, |node| step[WIDTH * node + 3].clamp(-MAX_WEIGHT_STEP, MAX_WEIGHT_STEP));
            let weight = surface.tensor()?.weight(point) * logarithm.exp();
            if !TAME_WEIGHTS.contains(&(weight / self.net.weight(point))) {
                return None;
            }
            weights.push(weight);
        }
        Some(misfit(&TensorNet::surface(self.net.knots.clone(), points, Some(weights)), &self.assembler, &self.target))
    }

    fn after_step(&mut self, StepTaken { before, after, damping, .. }: StepTaken<Misfit>) -> Next {
        if find_fold(&after.surface).is_none() {
            self.best_unfolded = Some(after.surface.clone());
        }
        if after.value > (1.0 - SETTLED_GAIN) * before.value && damping < SETTLED_DAMPING {
            Next::Stop
        } else {
            Next::Step
        }
    }
}

fn misfit(surface: &Surface, assembler: &Assembler, target: impl Fn(DVec2) -> DVec3) -> Misfit {
    let basis = surface.basis();
    // The target is of higher degree than the net, and a few large patches need the more nodes.
    let extra_nodes = 2 + 8 / basis.patches.len().isqrt();
    let sampler = Sampler::new(basis, Order::First, |degree| Rule::gauss(degree + extra_nodes).clone());
    let mut misfit = Misfit {
        surface: surface.clone(),
        value: 0.0,
        matrix: assembler.pattern.zeros(),
        gradient: vec![0.0; assembler.unknown_count()],
    };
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
                        misfit.gradient[WIDTH * node + k] -= weight * miss[axis] * slope(k, i);
                    }
                }
            }
        }
        assembler.add_stencil_matrix(index, products.sum(), &mut MatrixPart::whole(&mut misfit.matrix));
    }
    misfit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::optimise::gradient_error;

    #[test]
    fn the_gradient_by_points_and_weights_is_that_of_the_differences() {
        let wave = crate::tests::surface("rational-wave-5x5");
        let assembler =
            Assembler::with_width(wave.basis(), &Constraints::holding_boundary(&wave), WIDTH).expect("it is small");
        let target = |at: DVec2| at.extend(at.x * at.y);
        let start = misfit(&wave, &assembler, target);
        let mut problem = Fit { net: wave.tensor().expect("it is a NURBS"), assembler, target, best_unfolded: None };
        assert!(gradient_error(&mut problem, start, 1e-5) < 1e-6);
    }
}
