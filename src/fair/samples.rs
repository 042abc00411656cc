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
use super::tikhonov::{Linearised, Tikhonov};
use crate::analysis::Curvature;
use crate::math::median;
use crate::math::{Rule, SparseRow};
use crate::optimise::{Monitor, SolveError};
use crate::patch::{Edge, Side};
use crate::surface::Surface;
use glam::{DVec3, dvec2};

/// Twice the resolution of the net along each axis, so that a ripple of one point shows between the samples.
const SAMPLES_PER_POINT: usize = 4;
/// J changes slowly, and factorising it costs far more than sampling K.
const ROUNDS_PER_JACOBIAN: usize = 10;
/// What the strength, from −1 to 1, divides the threshold by at its top.
const STRENGTH_RANGE: f64 = 10.0;
/// A sample stands out by this share of the surface's typical squared curvature. The undamaged test panels stay under it.
const THRESHOLD: f64 = 0.003;
/// As a share of JᵀJ at a usual point. A hundredth of it removes as much, but moves the surface twice as far.
const DAMPING: f64 = 1e-2;
/// Each round smooths K over one sample's width, so this many reach across a dent and its surroundings.
const MAX_ROUNDS: usize = 100;
/// A step is shortened to these shares until it removes at least this share of the squared excess.
const STEP_SHARES: [f64; 3] = [1.0, 0.5, 0.25];
const LEAST_GAIN: f64 = 1e-3;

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
        let on_patch =
            |patch: &crate::patch::BezierPatch| patch.grid(&self.nodes, &self.nodes, |jet| Curvature::of(&jet));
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

/// JᵀJ with its damping, factorised at one surface. `unit` is the K that counts as 1.
fn factorised(
    surface: &Surface,
    grid: &SampleGrid,
    unknowns: &NormalMoves,
    unit: f64,
    monitor: &Monitor,
) -> Result<Tikhonov, SolveError> {
    let mut rows = Vec::new();
    for sample in 0..grid.neighbours.len() {
        monitor.check()?;
        let site = Site::new(surface, grid.place(sample));
        rows.push(site.map_or_else(SparseRow::default, |site| unknowns.gaussian_row(&site, 1.0 / unit)));
    }
    let mut solver = Tikhonov::new(Linearised { residuals: vec![0.0; rows.len()], rows }, unknowns.node_count)?;
    solver.damping = DAMPING * solver.typical_stiffness();
    solver.solve();
    Ok(solver)
}

/// Each node's move along its normal.
pub fn moves(
    surface: &Surface,
    unknowns: &NormalMoves,
    strength: f64,
    monitor: &Monitor,
) -> Result<Vec<f64>, SolveError> {
    let grid = SampleGrid::new(surface);
    let mut moves = vec![0.0; unknowns.node_count];
    let typical = median(grid.curvatures(surface).iter().flatten().map(|own| own.magnitude().powi(2)).collect());
    if typical == 0.0 {
        return Ok(moves);
    }
    // In this unit J has entries of 1 or more, whatever the model's size.
    let unit = typical.sqrt() / surface.bounds().diagonal().powi(2);
    let threshold = THRESHOLD * typical / STRENGTH_RANGE.powf(strength);
    let excess_after = |moves: &[f64]| -> Vec<f64> {
        let departures = grid.departures(&unknowns.apply(surface, moves));
        departures.into_iter().map(|own| if own.abs() > threshold { own / unit } else { 0.0 }).collect()
    };
    let squares = |excess: &[f64]| excess.iter().map(|own| own * own).sum::<f64>();

    let mut excess = excess_after(&moves);
    let mut round = 0;
    while round < MAX_ROUNDS && squares(&excess) > 0.0 {
        let solver = factorised(&unknowns.apply(surface, &moves), &grid, unknowns, unit, monitor)?;
        let first_round = round;
        while round < first_round + ROUNDS_PER_JACOBIAN {
            monitor.check()?;
            monitor.report(round as f64 / MAX_ROUNDS as f64);
            let full = solver.corrected(&moves, &excess);
            let trial = |share: f64| {
                let next: Vec<f64> = moves.iter().zip(&full).map(|(old, new)| old + share * (new - old)).collect();
                let left = excess_after(&next);
                (squares(&left) < (1.0 - LEAST_GAIN) * squares(&excess)).then_some((next, left))
            };
            let Some(better) = STEP_SHARES.into_iter().find_map(trial) else { break };
            (moves, excess) = better;
            round += 1;
        }
        if round == first_round {
            break;
        }
    }
    Ok(moves)
}
