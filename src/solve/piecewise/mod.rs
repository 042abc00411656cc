//! The published piecewise Bézier method for NURBS boundaries: see `docs/methods.md`.

mod fit;
mod hybrid;

use super::linear::{Energy, LinearFill};
use super::{Goal, Monitor, Solution, SolveError};
use crate::analysis::{area, find_fold};
use crate::basis::KnotVector;
use crate::math::Rule;
use crate::patch::Side;
use crate::surface::{Surface, TensorNet};
use glam::{DVec2, DVec3};
use std::iter::repeat_n;

const MAX_ROUNDS: usize = 12;
const HALF_DEGREES: std::ops::RangeInclusive<usize> = 3..=8;
/// Each sub-patch has up to 17 × 17 points, all coupled.
const MAX_SUB_PATCHES: usize = 400;
/// The method's own error is far larger, so a closer boundary or a smaller change would gain nothing.
const FINEST_TOLERANCE: f64 = 1e-3;

pub(super) fn solve(
    surface: &Surface,
    goal: Goal,
    keep_pieces: bool,
    monitor: &Monitor,
) -> Result<Solution, SolveError> {
    let is_four_sided = |net: &&TensorNet| net.closed == [false; 2];
    let net = surface
        .tensor()
        .filter(is_four_sided)
        .ok_or_else(|| SolveError::Unsuitable("the piecewise method needs a four-sided NURBS net".into()))?;
    let count = surface.basis().patches.len();
    if count > MAX_SUB_PATCHES {
        return Err(SolveError::Unsuitable(format!(
            "the piecewise method takes up to {MAX_SUB_PATCHES} knot spans, and this net has {count}; use the minimal method"
        )));
    }
    let tolerance = goal.tolerance.max(FINEST_TOLERANCE);
    let grid = Grid::on_boundary(surface, net, tolerance);
    let (mut pieces, seams) = (grid.with_straight_seams(), grid.seams());
    pieces = LinearFill::new(&pieces, &seams, Energy::DIRICHLET)?.apply(&pieces);
    let (mut history, mut is_folded) = (vec![area(&pieces)], find_fold(&pieces).is_some());
    for round in 0..if goal.is_draft { 2 } else { MAX_ROUNDS } {
        monitor.check()?;
        monitor.report(round as f64 / MAX_ROUNDS as f64);
        let Ok(fill) = LinearFill::harmonic_on(&pieces, &seams) else { break };
        let next = fill.apply(&grid.with_averaged_seams(&pieces));
        // The first rounds start from straight seams, and may have to pass through a fold.
        let (folds, next_area) = (find_fold(&next).is_some(), area(&next));
        let last_area = history[history.len() - 1];
        if next_area > 1.01 * last_area || (folds && !is_folded && next_area > 0.99 * last_area) {
            break;
        }
        let change = root_mean_square_distance(&pieces, &next);
        history.push(next_area);
        (pieces, is_folded) = (next, folds);
        if change < tolerance {
            break;
        }
    }
    if let (false, Some(own)) = (keep_pieces, pieces.tensor()) {
        let target = |parameters: DVec2| {
            let (patch, at) = own.locate(parameters);
            pieces.patches()[patch].position(at)
        };
        let held = surface.basis().boundary_points(0);
        let start = LinearFill::new(surface, &held, Energy::DIRICHLET)?.apply(surface);
        pieces = fit::fit(&start, net, &held, target, monitor)?;
    }
    Ok(Solution { iterations: history.len(), history, ..Solution::direct(pieces) })
}

/// The control points of all sub-patches, which share their seams.
struct Grid {
    degree: usize,
    knots: [KnotVector; 2],
    counts: [usize; 2],
    points: Vec<DVec3>,
}

impl Grid {
    /// Raises the degree until the boundary is within the tolerance, or as near as it gets.
    fn on_boundary(surface: &Surface, net: &TensorNet, tolerance: f64) -> Self {
        let mut best = Self::of_degree(surface, net, *HALF_DEGREES.start());
        for half in HALF_DEGREES.skip(1) {
            if best.1 > tolerance {
                best = Some(Self::of_degree(surface, net, half)).filter(|trial| trial.1 < best.1).unwrap_or(best);
            }
        }
        best.0
    }

    /// Only the outer points are set. Also returns the boundary's error bound.
    fn of_degree(surface: &Surface, net: &TensorNet, half: usize) -> (Self, f64) {
        let degree = 2 * half;
        let knots = net.knots.each_ref().map(|knots| {
            let ([start, end], spans) = (knots.domain(), knots.spans());
            let breaks =
                spans.iter().map(|&span| knots.interval(span)[0]).chain([end]).flat_map(|knot| repeat_n(knot, degree));
            KnotVector::new(degree, [start].into_iter().chain(breaks).chain([end]).collect())
                .expect("the breaks of sound knots are sound")
        });
        let counts = knots.each_ref().map(KnotVector::count);
        let (mut points, mut error) = (vec![DVec3::ZERO; counts[0] * counts[1]], 0.0_f64);
        let cells = counts.map(|count| count / degree);
        for (index, patch) in surface.patches().iter().enumerate() {
            let (row, column) = (index / cells[1], index % cells[1]);
            let is_outer = [column == 0, row + 1 == cells[0], column + 1 == cells[1], row == 0];
            for side in Side::ALL.into_iter().filter(|&side| is_outer[side as usize]) {
                let (curve, bound) = hybrid::approximate(
                    &side.row(patch.degree, 0).map(|k| patch.coefficients[k]).collect::<Vec<_>>(),
                    half,
                );
                error = error.max(bound);
                for (k, point) in side.row([degree; 2], 0).zip(curve) {
                    points[(row * degree + k / (degree + 1)) * counts[1] + column * degree + k % (degree + 1)] =
                        patch.origin + point;
                }
            }
        }
        (Self { degree, knots, counts, points }, error)
    }

    fn places(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        (0..self.points.len()).map(|index| [index / self.counts[1], index % self.counts[1]])
    }

    /// Whether a point lies on a line between sub-patches of constant u, and of constant v.
    /// Boundary points lie on neither.
    fn inner_seams(&self, place: [usize; 2]) -> [bool; 2] {
        let is_inner = (0..2).all(|axis| place[axis] > 0 && place[axis] + 1 < self.counts[axis]);
        place.map(|index| is_inner && index.is_multiple_of(self.degree))
    }

    /// The points that bound a sub-patch.
    fn seams(&self) -> Vec<bool> {
        self.places().map(|place| place.iter().any(|index| index.is_multiple_of(self.degree))).collect()
    }

    fn with_straight_seams(&self) -> Surface {
        let ([us, vs], [rows, columns]) = (self.knots.each_ref().map(KnotVector::relative_greville), self.counts);
        let point = |i: usize, j: usize| self.points[i * columns + j];
        let placed = self.places().map(|[i, j]| {
            let (along_u, along_v) =
                (point(0, j).lerp(point(rows - 1, j), us[i]), point(i, 0).lerp(point(i, columns - 1), vs[j]));
            match self.inner_seams([i, j]) {
                [true, true] => along_u.midpoint(along_v),
                [true, false] => along_v,
                [false, true] => along_u,
                [false, false] => point(i, j),
            }
        });
        TensorNet::surface(self.knots.clone(), placed.collect(), None)
    }

    fn with_averaged_seams(&self, pieces: &Surface) -> Surface {
        let point = |i: usize, j: usize| pieces.points()[i * self.counts[1] + j];
        let across_u = |i: usize, j: usize| point(i - 1, j).midpoint(point(i + 1, j));
        let averaged = self.places().map(|[i, j]| match self.inner_seams([i, j]) {
            [true, true] => across_u(i, j - 1).midpoint(across_u(i, j + 1)),
            [true, false] => across_u(i, j),
            [false, true] => point(i, j - 1).midpoint(point(i, j + 1)),
            [false, false] => point(i, j),
        });
        pieces.with_points(averaged.collect())
    }
}

fn root_mean_square_distance(first: &Surface, second: &Surface) -> f64 {
    let (rule, mut sum) = (Rule::gauss(6), 0.0);
    for (a, b) in first.patches().iter().zip(second.patches()) {
        let others = b.grid(&rule.nodes, &rule.nodes, |jet| jet.position);
        a.for_grid(&rule.nodes, &rule.nodes, |i, j, jet| {
            sum += rule.weights[i] * rule.weights[j] * jet.position.distance_squared(others[6 * i + j])
        });
    }
    (sum / first.patches().len() as f64).sqrt()
}
