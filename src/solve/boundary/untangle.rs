//! Takes the folds out of a flat net, and lifts it onto a boundary in space.
//!
//! The distortion (|J|² + λ(det² + 1)) / det is finite only without folds. As in Garanzha's method, det in the
//! denominator is replaced by χ = (det + √(ε² + det²)) / 2, which is positive and tends to det as the softness ε falls.

use crate::geometry::analysis::find_fold;
use crate::geometry::math::{OuterProducts, Rule};
use crate::geometry::patch::{Jet, Order, Sampler, Shapes};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{
    Assembler, Constraints, Evaluation, Freedom, LinearFill, MatrixPart, Monitor, Newton, NodeSums, Problem, Reading,
    SolveFault, Stepping, Term, TermInput,
};
use glam::{DVec2, DVec3};

const MAX_STEPS: usize = 60;
const MAX_HALVINGS: i32 = 10;
/// The square root of λ: how much cells keep their size, against their shape.
const SIZE_WEIGHT: f64 = 0.3;
/// A cell that shrinks further, against its patch's mean, counts as all but folded.
const LEAST_DETERMINANT: f64 = 2e-3;
/// The first steps that are clear of folds still spread the net, which the solve is glad of.
const CLEAR_STEPS: usize = 3;
/// ε starts at this share of the deepest fold's determinant, so that the barrier is felt but can be crossed,
const FIRST_SOFTNESS: f64 = 0.3;
/// taking any fold as at least this deep,
const LEAST_FOLD_DEPTH: f64 = 0.1;
/// and falls by this factor at each step, down to where χ is det to rounding.
const SOFTNESS_FALL: f64 = 0.7;
const LEAST_SOFTNESS: f64 = 1e-4;
/// Folds begin at a patch's sides, where Gauss nodes do not look. So the outer samples lie this near to them,
const SIDE_MARGIN: f64 = 1e-3;
/// and there are at least this many cells across the whole net.
const LEAST_CELLS_ACROSS: usize = 12;

/// `flat` lies in the plane z = 0, with its boundary running counter-clockwise. `None` if folds remain.
pub fn untangle(flat: &Surface, constraints: &Constraints, monitor: &Monitor) -> Result<Option<Surface>, SolveFault> {
    if is_upright(flat) {
        return Ok(Some(flat.clone()));
    }
    let assembler = Assembler::new(&[flat], &[], &constraints.with_freedom(Freedom::Across(DVec3::Z)))?;
    let mut distortion = Distortion::new(flat);
    let mut points = flat.points().to_vec();
    let mut least = least_determinant(&distortion.problem(&assembler, monitor).evaluate(points.clone())?);
    let mut clear_steps = 0;
    distortion.softness = FIRST_SOFTNESS * (-least).max(LEAST_FOLD_DEPTH);
    for _ in 0..MAX_STEPS {
        let stepping = Stepping::LineSearch { max_halvings: MAX_HALVINGS };
        let mut newton = Newton::new(distortion.problem(&assembler, monitor), points.clone(), stepping)?;
        if newton.step(|_, _| true)?.is_none() {
            break;
        }
        least = least_determinant(&newton.state);
        points = newton.state.points;
        distortion.softness = (SOFTNESS_FALL * distortion.softness).max(LEAST_SOFTNESS);
        clear_steps += usize::from(least > LEAST_DETERMINANT);
        if clear_steps == CLEAR_STEPS {
            break;
        }
    }
    let untangled = flat.with_points(points);
    Ok((least > 0.0 && is_upright(&untangled)).then_some(untangled))
}

/// The map from `flat` onto the held ones of `points` that is harmonic. If `flat` is their
/// shadow, the result is a graph over it, and so has no fold.
pub fn lift(flat: &Surface, constraints: &Constraints, mut points: Vec<DVec3>) -> Result<Surface, SolveFault> {
    LinearFill::harmonic_on(flat, constraints)?.extend(&mut points);
    Ok(flat.with_points(points))
}

fn is_upright(flat: &Surface) -> bool {
    flat.patches().iter().all(|patch| patch.jet(DVec2::splat(0.5)).area_vector().z > 0.0) && find_fold(flat).is_none()
}

fn least_determinant(evaluation: &Evaluation) -> f64 {
    evaluation.readings[0].area_vectors.iter().map(|vector| vector.z).fold(f64::INFINITY, f64::min)
}

/// The distortion term. It is written |Z|² / χ(det), with Z the entries of J followed by √λ · det and √λ.
struct Distortion {
    sampler: Sampler,
    /// For each patch, the lengths along u and v that count as undistorted.
    scales: Vec<DVec2>,
    softness: f64,
}

/// The distortion at one sample.
struct LocalDistortion {
    /// The columns of J.
    du: DVec2,
    dv: DVec2,
    z: [f64; 6],
    /// √(ε² + det²)
    root: f64,
    /// The quadrature weight over χ.
    weight: f64,
}

impl LocalDistortion {
    /// The derivatives of Z and of ln χ, as a point moves along `direction`. `slope` is its basis function's gradient.
    fn derivatives(&self, slope: DVec2, direction: DVec2) -> ([f64; 6], f64) {
        let du = slope.x * direction;
        let dv = slope.y * direction;
        let growth = slope.x * direction.perp_dot(self.dv) + slope.y * self.du.perp_dot(direction);
        ([du.x, du.y, dv.x, dv.y, SIZE_WEIGHT * growth, 0.0], growth / self.root)
    }
}

impl Distortion {
    fn new(flat: &Surface) -> Self {
        let least_cells = LEAST_CELLS_ACROSS / flat.patches().len().isqrt();
        let sampler = Sampler::new(flat.basis(), Order::First, |degree| {
            Rule::near_sides((degree + 1).max(least_cells), SIDE_MARGIN)
        });
        let nodes = [0.1, 0.5, 0.9];
        let speeds = |jet: Jet| DVec2::new(jet.du.length(), jet.dv.length());
        let mut scales = Vec::new();
        for patch in flat.patches() {
            let mean = patch.grid(&nodes, &nodes, speeds).iter().sum::<DVec2>() / (nodes.len() * nodes.len()) as f64;
            // A collapsed patch must not divide by zero.
            scales.push(mean + 1e-12);
        }
        Self { sampler, scales, softness: 1.0 }
    }

    fn problem<'a>(&'a self, assembler: &'a Assembler, monitor: &'a Monitor) -> Problem<'a> {
        Problem { assembler, terms: vec![(1.0, self)], monitor }
    }

    /// Fills `shapes` for the patch too.
    fn cells(&self, patch: usize, points: &[DVec3], shapes: &mut Shapes) -> Vec<LocalDistortion> {
        self.sampler.fill(patch, shapes);
        let local: Vec<DVec3> =
            self.sampler.basis().patches[patch].stencil.iter().map(|&point| points[point]).collect();
        let mut cells = Vec::new();
        for (sample, &(_, weight)) in shapes.samples.iter().enumerate() {
            let [_, du, dv] = shapes.apply(sample, &local);
            let du = du.truncate() / self.scales[patch].x;
            let dv = dv.truncate() / self.scales[patch].y;
            let determinant = du.perp_dot(dv);
            let root = self.softness.hypot(determinant);
            // Two forms of χ, each free of cancellation on its side.
            let chi = if determinant > 0.0 {
                0.5 * (determinant + root)
            } else {
                0.5 * self.softness * self.softness / (root - determinant)
            };
            let z = [du.x, du.y, dv.x, dv.y, SIZE_WEIGHT * determinant, SIZE_WEIGHT];
            cells.push(LocalDistortion { du, dv, z, root, weight: weight / chi });
        }
        cells
    }

    fn slope(&self, patch: usize, shapes: &Shapes, sample: usize, local: usize) -> DVec2 {
        let [_, du, dv] = shapes.at(sample);
        DVec2::new(du[local], dv[local]) / self.scales[patch]
    }
}

impl Term for Distortion {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        let mut reading = Reading::default();
        let mut shapes = Shapes::default();
        for (index, patch) in self.sampler.basis().patches.iter().enumerate() {
            input.monitor.check()?;
            for (sample, cell) in self.cells(index, input.points, &mut shapes).iter().enumerate() {
                let square: f64 = cell.z.iter().map(|entry| entry * entry).sum();
                reading.value += cell.weight * square;
                reading.area_vectors.push(cell.du.perp_dot(cell.dv) * DVec3::Z);
                for (local, &point) in patch.stencil.iter().enumerate() {
                    let Some(node) = input.assembler.nodes[point] else { continue };
                    for (axis, direction) in DVec2::AXES.into_iter().enumerate() {
                        let (of_z, of_log_chi) = cell.derivatives(self.slope(index, &shapes, sample, local), direction);
                        let of_square: f64 = of_z.iter().zip(cell.z).map(|(slope, entry)| 2.0 * slope * entry).sum();
                        sums.gradient[node][axis] += input.weight * cell.weight * (of_square - square * of_log_chi);
                    }
                }
            }
        }
        Ok(reading)
    }

    /// With Z and χ taken as linear in the move, |Z|² / χ is convex, and its Hessian is 2/χ · Σₖ (Zₖ′ − Zₖ χ′/χ)².
    fn add_hessian(&self, input: &TermInput, directions: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        let mut shapes = Shapes::default();
        let mut products = OuterProducts::default();
        let mut rows = Vec::new();
        for patch in 0..self.scales.len() {
            input.monitor.check()?;
            let unknowns = input.assembler.unknowns_of_patch(patch);
            let count = unknowns.numbers.len();
            products.reset(count);
            for (sample, cell) in self.cells(patch, input.points, &mut shapes).iter().enumerate() {
                rows.clear();
                for (&(local, _), &number) in unknowns.sources.iter().zip(&unknowns.numbers) {
                    rows.push(
                        cell.derivatives(self.slope(patch, &shapes, sample, local), directions[number].truncate()),
                    );
                }
                for (k, entry) in cell.z.iter().enumerate() {
                    let weight = 2.0 * input.weight * cell.weight;
                    products.add_square(weight, rows.iter().map(|(of_z, of_log_chi)| of_z[k] - entry * of_log_chi));
                }
            }
            let block = products.sum();
            unknowns.add_entries(|a, b| block[a * count + b], &mut MatrixPart::whole(matrix));
        }
        Ok(())
    }

    fn is_convex(&self) -> bool {
        true
    }
}
