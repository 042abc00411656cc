//! Fairing by samples of the Gaussian curvature, as published and with nothing else mixed in.
//!
//! Wang Xiuli and Ning Zhengyuan, "Research on Fairing Algorithm Based on Gaussian Curvature".
//!
//! K is sampled on a grid with more samples than control points. A sample that stands out from its four neighbours
//! gets their mean as its target, and every other sample keeps its value. A Gauss–Newton step on Σ (K − target)²,
//! with the analytic Jacobian J of K, then moves the control points, and this is repeated.
//!
//! JᵀJ is singular, so points move along their normals, and the step is damped towards the given surface (Tikhonov
//! regularisation). All samples that stand out are treated in one round, not only the worst.

use super::moves::NormalMoves;
use super::site::{PatchPlace, Site};
use crate::geometry::analysis::Curvature;
use crate::geometry::math::{Cholesky, NormalMatrix, median, transposed_product};
use crate::geometry::math::{Rule, SparseRow};
use crate::geometry::patch::{Edge, Side};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{GaussNewton, LeastSquares, Monitor, Next, Safeguard, SolveFault, StepTaken};
use glam::{DVec3, dvec2};

/// Twice the resolution of the net along each axis, so that a ripple of one point shows between the samples.
const SAMPLES_PER_POINT: usize = 4;
/// What the strength, from −1 to 1, divides the threshold by at its top.
const STRENGTH_RANGE: f64 = 10.0;
/// A sample stands out by this share of the surface's typical squared curvature. The undamaged test panels stay under it.
const THRESHOLD: f64 = 0.003;
/// As a share of JᵀJ at a usual point. A hundredth of it removes as much, but moves the surface twice as far.
const DAMPING: f64 = 1e-2;
/// On a surface that is mostly flat, JᵀJ is zero at a usual point.
const LEAST_DAMPING: f64 = 1e-11;
/// Each round smooths K over one sample's width, so this many reach across a dent and its surroundings.
const MAX_ROUNDS: usize = 100;
/// J changes slowly, and factorising it costs far more than sampling K.
const DRIVER: GaussNewton = GaussNewton {
    max_factorisations: MAX_ROUNDS,
    steps_per_factor: 10,
    safeguard: Safeguard::Halving { times: 2, least_gain: 1e-3 },
};

/// The samples: a square of them in each patch, row by row.
struct SampleGrid {
    nodes: Vec<f64>,
    /// For each sample, the share of each neighbour in their mean. Empty if no two lie on opposite sides of it.
    neighbours: Vec<Vec<(usize, f64)>>,
}

impl SampleGrid {
    fn new(surface: &Surface) -> Self {
        let per_patch = (SAMPLES_PER_POINT * surface.points().len()) as f64 / surface.patches().len() as f64;
        let mut grid =
            Self { nodes: Rule::midpoints(per_patch.sqrt().round().max(2.0) as usize).nodes, neighbours: Vec::new() };
        let mut positions: Vec<DVec3> = Vec::new();
        for patch in surface.patches() {
            positions.extend(patch.grid(&grid.nodes, &grid.nodes, |jet| jet.position));
        }
        for sample in 0..positions.len() {
            let mut shares = Vec::new();
            for sides in [[Side::Left, Side::Right], [Side::Bottom, Side::Top]] {
                let [Some(a), Some(b)] = sides.map(|side| grid.beside(surface, sample, side)) else { continue };
                // On an even grid this is the plain mean. On an uneven one it keeps a steady rise of K from standing out.
                let [to_a, to_b] = [a, b].map(|other| positions[other].distance(positions[sample]));
                if to_a + to_b > 0.0 {
                    shares.extend([(a, to_b / (to_a + to_b)), (b, to_a / (to_a + to_b))]);
                }
            }
            let pairs = (shares.len() / 2) as f64;
            grid.neighbours.push(shares.into_iter().map(|(other, share)| (other, share / pairs)).collect());
        }
        grid
    }

    /// The patch of a sample, and its row and column there.
    fn cell(&self, sample: usize) -> (usize, [usize; 2]) {
        let count = self.nodes.len();
        (sample / (count * count), [sample / count % count, sample % count])
    }

    fn place(&self, sample: usize) -> PatchPlace {
        let (patch, [row, column]) = self.cell(sample);
        (patch, dvec2(self.nodes[row], self.nodes[column]))
    }

    /// The next sample towards a side of the patch, across the seam if need be.
    fn beside(&self, surface: &Surface, sample: usize, towards: Side) -> Option<usize> {
        let count = self.nodes.len();
        let last = count - 1;
        let (patch, [row, column]) = self.cell(sample);
        let (along, depth) = match towards {
            Side::Bottom => (row, column),
            Side::Right => (column, last - row),
            Side::Top => (last - row, last - column),
            Side::Left => (last - column, row),
        };
        if depth > 0 {
            return Some(patch * count * count + towards.coefficient([last; 2], along, depth - 1));
        }
        match surface.basis().patches[patch].edges[towards as usize] {
            Edge::Seam { patch, side } => Some(patch * count * count + side.coefficient([last; 2], last - along, 0)),
            Edge::Boundary | Edge::Pole => None,
        }
    }

    fn curvatures(&self, surface: &Surface) -> Vec<Option<Curvature>> {
        let on_patch = |patch: &crate::geometry::patch::BezierPatch| {
            patch.grid(&self.nodes, &self.nodes, |jet| Curvature::of(&jet))
        };
        let mut curvatures: Vec<Option<Curvature>> = surface.patches().iter().flat_map(on_patch).collect();
        for (sample, curvature) in curvatures.iter_mut().enumerate() {
            let (patch, at) = self.place(sample);
            curvature.take_if(|_| !surface.holds(patch, at));
        }
        curvatures
    }

    /// How far each sample's K lies above the mean of its neighbours; zero where either is undefined.
    fn departures(&self, surface: &Surface) -> Vec<f64> {
        let curvatures = self.curvatures(surface);
        let departure = |sample: usize| {
            let own = curvatures[sample]?.gaussian;
            let mut sum = 0.0;
            for &(other, share) in &self.neighbours[sample] {
                sum += share * (own - curvatures[other]?.gaussian);
            }
            Some(sum)
        };
        (0..curvatures.len()).map(|sample| departure(sample).unwrap_or(0.0)).collect()
    }
}

struct Samples<'a> {
    surface: &'a Surface,
    unknowns: &'a NormalMoves,
    grid: SampleGrid,
    /// The K that counts as 1, and by how much a sample must stand out.
    unit: f64,
    threshold: f64,
    /// J and the damping, as last factorised.
    rows: Vec<SparseRow>,
    damping: f64,
    rounds: usize,
    monitor: &'a Monitor,
}

struct State {
    moves: Vec<f64>,
    /// K − target at each sample.
    excess: Vec<f64>,
}

impl Samples<'_> {
    fn state(&self, moves: Vec<f64>) -> State {
        let departures = self.grid.departures(&self.unknowns.apply(self.surface, &moves));
        let excess = |departure: f64| if departure.abs() > self.threshold { departure / self.unit } else { 0.0 };
        State { moves, excess: departures.into_iter().map(excess).collect() }
    }
}

impl LeastSquares for Samples<'_> {
    type State = State;

    fn linearise(&mut self, state: &mut State, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        let surface = self.unknowns.apply(self.surface, &state.moves);
        self.rows.clear();
        for sample in 0..self.grid.neighbours.len() {
            self.monitor.check()?;
            let site = Site::new(&surface, self.grid.place(sample));
            self.rows
                .push(site.map_or_else(SparseRow::default, |site| self.unknowns.gaussian_row(&site, 1.0 / self.unit)));
        }
        let Some(matrix) = NormalMatrix::of(&self.rows, state.moves.len()) else { return Ok(None) };
        self.damping = (DAMPING * matrix.typical_stiffness()).max(LEAST_DAMPING);
        Ok(matrix.factor(self.damping))
    }

    fn sum(&self, state: &State) -> f64 {
        state.excess.iter().map(|excess| excess * excess).sum()
    }

    /// As published, the targets count as fixed during a step.
    fn gradient(&self, state: &State) -> Vec<f64> {
        let product = transposed_product(&self.rows, &state.excess, state.moves.len());
        product.iter().zip(&state.moves).map(|(slope, shift)| slope + self.damping * shift).collect()
    }

    fn moved(&self, state: &State, step: &[f64]) -> Option<State> {
        Some(self.state(state.moves.iter().zip(step).map(|(old, step)| old + step).collect()))
    }

    fn after_step(&mut self, taken: StepTaken<State>) -> Next {
        self.rounds += 1;
        self.monitor.report(self.rounds as f64 / MAX_ROUNDS as f64);
        if self.rounds == MAX_ROUNDS || self.sum(taken.after) == 0.0 { Next::Stop } else { Next::Step }
    }
}

/// Each node's move along its normal.
pub fn moves(
    surface: &Surface,
    unknowns: &NormalMoves,
    strength: f64,
    monitor: &Monitor,
) -> Result<Vec<f64>, SolveFault> {
    let grid = SampleGrid::new(surface);
    let moves = vec![0.0; unknowns.node_count];
    let typical = median(grid.curvatures(surface).iter().flatten().map(|own| own.magnitude().powi(2)).collect());
    if typical == 0.0 {
        return Ok(moves);
    }
    // In this unit J has entries of 1 or more, whatever the model's size.
    let unit = typical.sqrt() / surface.bounds().diagonal().powi(2);
    let threshold = THRESHOLD * typical / STRENGTH_RANGE.powf(strength);
    let mut problem =
        Samples { surface, unknowns, grid, unit, threshold, rows: Vec::new(), damping: 0.0, rounds: 0, monitor };
    let mut state = problem.state(moves);
    if problem.sum(&state) > 0.0 {
        DRIVER.minimise(&mut problem, &mut state, monitor)?;
    }
    Ok(state.moves)
}
