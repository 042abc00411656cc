//! Carries a net through a large change of shape, as a slightly elastic membrane.
//!
//! Where a film rolls over, moves along the normals alone bunch the net up until it folds. Here the
//! points move freely, and a neo-Hookean strain energy |J|²/2 − ln det keeps them spread.

use super::area::{AreaEnergy, Measure};
use super::frame::Frame;
use super::{Monitor, SolveError};
use crate::analysis::find_fold;
use crate::math::{Cholesky, OuterProducts, Rule};
use crate::patch::{Order, Sampler, Shapes};
use crate::surface::Surface;
use glam::DVec3;

/// The membrane's stiffness against the film's tension, stage by stage.
const STIFFNESSES: [f64; 5] = [0.3, 0.1, 0.03, 0.01, 0.003];
const MAX_STEPS_PER_STAGE: usize = 12;

struct Membrane<'a> {
    film: AreaEnergy,
    sampler: Sampler,
    rest: &'a [DVec3],
    /// The Hessian of |J|²/2, which does not change.
    springs: Vec<f64>,
    monitor: &'a Monitor,
}

struct State {
    film: Measure,
    strain: f64,
    area_vectors: Vec<DVec3>,
}

/// Of a larger net, only this many points move.
pub(super) const MAX_FREE_POINTS: usize = 900;

/// Holds the boundary, and the points far from where the net folded or deformed most on its way to `stuck`.
fn held_points(start: &Surface, stuck: &Surface) -> Vec<bool> {
    let nodes = &Rule::gauss(3).nodes;
    let samples = |surface: &Surface| {
        surface.patches().iter().flat_map(|patch| patch.grid(nodes, nodes, |jet| jet)).collect::<Vec<_>>()
    };
    let deformations = samples(start)
        .into_iter()
        .zip(samples(stuck))
        .map(|(old, new)| (old.position, old.area_vector().distance(new.area_vector()) / old.area_vector().length()));
    let trouble =
        find_fold(stuck).or_else(|| Some(deformations.max_by(|a, b| a.1.total_cmp(&b.1))?.0)).unwrap_or_default();
    let (points, mut held) = (start.points(), start.basis().boundary_points(0));
    let mut nearest: Vec<usize> = (0..points.len()).collect();
    nearest.sort_by(|&a, &b| points[a].distance(trouble).total_cmp(&points[b].distance(trouble)));
    nearest.into_iter().skip(MAX_FREE_POINTS).for_each(|point| held[point] = true);
    held
}

/// A net nearer to the film than `start`, whose moves along the normals led to `stuck`.
pub(super) fn settle(
    start: &Surface,
    stuck: &Surface,
    pressure: f64,
    monitor: &Monitor,
) -> Result<Surface, SolveError> {
    let (film, rest) = (AreaEnergy::new(start, &held_points(start, stuck), 3, pressure)?, start.points());
    let sampler = Sampler::new(start.basis(), Order::First, |degree| Rule::near_sides(degree + 1, 0.01));
    let membrane = Membrane { springs: film.stiffness(rest, monitor)?, film, sampler, rest, monitor };
    let mut state = membrane.state(start.points().to_vec())?;
    for stiffness in STIFFNESSES {
        for _ in 0..MAX_STEPS_PER_STAGE {
            let Some(next) = membrane.step(&state, stiffness)? else { break };
            let change = state
                .area_vectors
                .iter()
                .zip(&next.area_vectors)
                .map(|(old, new)| old.distance(*new) / old.length())
                .fold(0.0, f64::max);
            state = next;
            if change < 0.05 {
                break;
            }
        }
    }
    Ok(start.with_points(state.film.points))
}

impl Membrane<'_> {
    /// Calls `visit` with each sample of a patch that can move: its area at rest, and the tangents and the shape
    /// functions' slopes along two directions that are orthonormal at rest.
    fn for_samples(
        &self,
        patch: usize,
        points: &[DVec3],
        shapes: &mut Shapes,
        mut visit: impl FnMut(f64, [DVec3; 2], &dyn Fn(usize) -> [f64; 2]),
    ) {
        if self.film.system.unknowns(patch).rows.is_empty() {
            return;
        }
        self.sampler.fill(patch, shapes);
        let stencil = &self.sampler.basis().patches[patch].stencil;
        let [rest, local] = [self.rest, points].map(|all| stencil.iter().map(|&point| all[point]).collect::<Vec<_>>());
        for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
            let Some(Frame { area, along, skew, across, .. }) = Frame::new(&shapes.apply(sample, &rest)) else {
                continue;
            };
            let [_, ru, rv] = shapes.at(sample);
            let [_, du, dv] = shapes.apply(sample, &local);
            visit(weight * area, [along * du, skew * du + across * dv], &|k| {
                [along * ru[k], skew * ru[k] + across * rv[k]]
            });
        }
    }

    fn state(&self, points: Vec<DVec3>) -> Result<State, SolveError> {
        let (mut strain, mut area_vectors, mut shapes) = (0.0, Vec::new(), Shapes::default());
        for patch in 0..self.sampler.basis().patches.len() {
            self.for_samples(patch, &points, &mut shapes, |area, [a, b], _| {
                strain += area * (0.5 * (a.length_squared() + b.length_squared()) - a.cross(b).length().ln());
                area_vectors.push(a.cross(b));
            });
        }
        Ok(State { film: self.film.measure(points, self.monitor)?, strain, area_vectors })
    }

    /// The strain's gradient, and the convex part of its Hessian.
    fn slopes(&self, points: &[DVec3]) -> (Vec<DVec3>, Vec<f64>) {
        let system = &self.film.system;
        let (mut gradient, mut matrix) = (vec![DVec3::ZERO; system.node_count], self.springs.clone());
        let (mut shapes, mut products, mut growths) = (Shapes::default(), OuterProducts::default(), Vec::new());
        for (index, patch) in self.sampler.basis().patches.iter().enumerate() {
            if system.unknowns(index).rows.is_empty() {
                continue;
            }
            let size = patch.stencil.len();
            products.reset(3 * size);
            self.for_samples(index, points, &mut shapes, |area, [a, b], slopes| {
                let dual = a.cross(b) / a.cross(b).length_squared();
                growths.clear();
                for (k, &point) in patch.stencil.iter().enumerate() {
                    let [first, second] = slopes(k);
                    growths.push(first * b.cross(dual) + second * dual.cross(a));
                    if let Some(node) = system.nodes[point] {
                        gradient[node] += area * (first * a + second * b - growths[k]);
                    }
                }
                products.add_square(area, (0..3 * size).map(|entry| growths[entry % size][entry / size]));
            });
            system.scatter(index, products.sum(), &mut matrix);
        }
        (gradient, matrix)
    }

    /// `None` if no step lowers the energy without turning a normal far.
    fn step(&self, state: &State, stiffness: f64) -> Result<Option<State>, SolveError> {
        let (system, points) = (&self.film.system, &state.film.points);
        let (gradient, elastic) = self.slopes(points);
        let hessian = self.film.hessian(points, &DVec3::AXES.repeat(system.node_count), self.monitor)?;
        let factored = |damping: i32| {
            let share = stiffness * 3.0_f64.powi(damping);
            let matrix: Vec<f64> = hessian.iter().zip(&elastic).map(|(film, elastic)| film + share * elastic).collect();
            Cholesky::new(&system.pattern, &matrix)
        };
        let Some(factor) = (0..10).find_map(factored) else { return Ok(None) };
        let mut moves: Vec<f64> = state
            .film
            .gradient
            .iter()
            .zip(gradient)
            .flat_map(|(&film, strain)| (-film - stiffness * strain).to_array())
            .collect();
        factor.solve(&mut moves);
        let energy = |state: &State| state.film.energy + stiffness * state.strain;
        for halvings in 0..12 {
            let trial = self
                .state(system.moved(points, |node| 0.5_f64.powi(halvings) * DVec3::from_slice(&moves[3 * node..])))?;
            let is_sound =
                |(old, new): (&DVec3, &DVec3)| old.dot(*new) > 0.3 * old.length() * new.length().max(old.length());
            if energy(&trial) < energy(state) && state.area_vectors.iter().zip(&trial.area_vectors).all(is_sound) {
                return Ok(Some(trial));
            }
        }
        Ok(None)
    }
}
