//! Takes the folds out of a flat net, and lifts it onto a boundary in space.
//!
//! The distortion (|J|² + λ(det² + 1)) / det is finite only without folds. As in Garanzha's
//! method, det in the denominator is replaced by a positive stand-in that tends to it.

use super::linear::LinearFill;
use super::system::System;
use super::{Monitor, SolveError};
use crate::analysis::find_fold;
use crate::math::{Cholesky, OuterProducts, Rule};
use crate::patch::{Order, Sampler, Shapes};
use crate::surface::Surface;
use glam::{DVec2, DVec3};

const MAX_STEPS: usize = 60;
/// The square root of λ: how much cells keep their size, against their shape.
const SIZE_WEIGHT: f64 = 0.3;
/// A cell that shrinks further, against its patch's mean, counts as all but folded.
const LEAST_DETERMINANT: f64 = 2e-3;

struct Distortion {
    sampler: Sampler,
    system: System,
    /// For each patch, the lengths along u and v that count as undistorted.
    scales: Vec<DVec2>,
}

#[derive(Default)]
struct Measured {
    value: f64,
    least_determinant: f64,
    matrix: Vec<f64>,
    descent: Vec<f64>,
}

/// `flat` lies in the plane z = 0, with its boundary running counter-clockwise. `None` if folds remain.
pub fn untangle(flat: &Surface, held: &[bool], monitor: &Monitor) -> Result<Option<Surface>, SolveError> {
    let is_upright = |surface: &Surface| {
        surface.patches().iter().all(|patch| patch.jet(DVec2::splat(0.5)).area_vector().z > 0.0)
            && find_fold(surface).is_none()
    };
    if is_upright(flat) {
        return Ok(Some(flat.clone()));
    }
    let distortion = Distortion::new(flat, held)?;
    let (system, mut points) = (&distortion.system, flat.points().to_vec());
    let (mut least, mut clear_steps) = (distortion.measure(&points, 1.0, false).least_determinant, 0);
    let mut softness = 0.3 * (-least).max(0.1);
    for _ in 0..MAX_STEPS {
        monitor.check()?;
        let Measured { value, matrix, mut descent, .. } = distortion.measure(&points, softness, true);
        let Some(factor) = Cholesky::new(&system.pattern, &matrix) else { break };
        factor.solve(&mut descent);
        let trial = |length: f64| {
            let moved = system.moved(&points, |node| length * DVec2::from_slice(&descent[2 * node..]).extend(0.0));
            let measured = distortion.measure(&moved, softness, false);
            (measured.value < value).then_some((moved, measured.least_determinant))
        };
        let Some(better) = (0..10).find_map(|halvings| trial(0.5_f64.powi(halvings))) else { break };
        (points, least) = better;
        softness = (0.7 * softness).max(1e-4);
        clear_steps += usize::from(least > LEAST_DETERMINANT);
        if clear_steps == 3 {
            break;
        }
    }
    Ok(Some(flat.with_points(points)).filter(|surface| least > 0.0 && is_upright(surface)))
}

/// The map from `flat` onto the held ones of `points` that is harmonic. If `flat` is their
/// shadow, the result is a graph over it, and so has no fold.
pub fn lift(flat: &Surface, held: &[bool], mut points: Vec<DVec3>) -> Result<Surface, SolveError> {
    LinearFill::harmonic_on(flat, held)?.extend(&mut points);
    Ok(flat.with_points(points))
}

impl Distortion {
    fn new(flat: &Surface, held: &[bool]) -> Result<Self, SolveError> {
        // Folds begin at a patch's sides, where Gauss nodes do not look.
        let extra = 12 / flat.patches().len().isqrt();
        let sampler =
            Sampler::new(flat.basis(), Order::First, |degree| Rule::near_sides((degree + 1).max(extra), 1e-3));
        let nodes = [0.1, 0.5, 0.9];
        let speeds = |jet: crate::patch::Jet| DVec2::new(jet.du.length(), jet.dv.length());
        let scales = flat
            .patches()
            .iter()
            .map(|patch| patch.grid(&nodes, &nodes, speeds).iter().sum::<DVec2>() / 9.0 + 1e-12)
            .collect();
        Ok(Self { sampler, system: System::new(flat.basis(), held, 2)?, scales })
    }

    /// The distortion is |Z|²/χ(det). Holding det linear makes that convex, with this matrix.
    fn measure(&self, points: &[DVec3], softness: f64, with_slopes: bool) -> Measured {
        let (system, mut measured) =
            (&self.system, Measured { least_determinant: f64::INFINITY, ..Measured::default() });
        if with_slopes {
            (measured.matrix, measured.descent) = (system.pattern.zeros(), vec![0.0; 2 * system.node_count]);
        }
        let (mut shapes, mut products) = (Shapes::default(), OuterProducts::default());
        for (index, (patch, scale)) in self.sampler.basis().patches.iter().zip(&self.scales).enumerate() {
            self.sampler.fill(index, &mut shapes);
            let (size, local) = (shapes.size, patch.stencil.iter().map(|&point| points[point]).collect::<Vec<_>>());
            products.reset(2 * size);
            for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
                let [_, du, dv] = shapes.apply(sample, &local);
                let (du, dv) = (du.truncate() / scale.x, dv.truncate() / scale.y);
                let determinant = du.perp_dot(dv);
                let root = softness.hypot(determinant);
                let positive = if determinant > 0.0 {
                    0.5 * (determinant + root)
                } else {
                    0.5 * softness * softness / (root - determinant)
                };
                let terms = [du.x, du.y, dv.x, dv.y, SIZE_WEIGHT * determinant, SIZE_WEIGHT];
                let (square, weight) = (terms.iter().map(|term| term * term).sum::<f64>(), weight / positive);
                measured.value += weight * square;
                measured.least_determinant = measured.least_determinant.min(determinant);
                if !with_slopes {
                    continue;
                }
                let [_, ru, rv] = shapes.at(sample);
                let slopes = |entry: usize| {
                    let (axis, ru, rv) =
                        (DVec2::AXES[entry / size], ru[entry % size] / scale.x, rv[entry % size] / scale.y);
                    let growth = ru * axis.perp_dot(dv) + rv * du.perp_dot(axis);
                    ([ru * axis.x, ru * axis.y, rv * axis.x, rv * axis.y, SIZE_WEIGHT * growth, 0.0], growth / root)
                };
                let rows: Vec<([f64; 6], f64)> = (0..2 * size).map(slopes).collect();
                for (k, term) in terms.iter().enumerate() {
                    products.add_square(2.0 * weight, rows.iter().map(|(slopes, rate)| slopes[k] - term * rate));
                }
                for (entry, (slopes, rate)) in rows.iter().enumerate() {
                    if let Some(node) = system.nodes[patch.stencil[entry % size]] {
                        let rise: f64 = slopes.iter().zip(terms).map(|(slope, term)| 2.0 * slope * term).sum();
                        measured.descent[2 * node + entry / size] -= weight * (rise - square * rate);
                    }
                }
            }
            if with_slopes {
                system.scatter(index, products.sum(), &mut measured.matrix);
            }
        }
        measured
    }
}
