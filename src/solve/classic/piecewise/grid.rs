//! The control points of all the Bézier sub-patches, as one grid in which neighbours share their seams.

use super::hybrid;
use crate::geometry::patch::Side;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Surface, TensorNet};
use crate::solve::optimise::Constraints;
use glam::DVec3;
use std::iter::repeat_n;

/// Half the degree of the pieces. The publication starts at 3; past 8, rounding outweighs the gain.
const HALF_DEGREES: std::ops::RangeInclusive<usize> = 3..=8;

pub struct PieceGrid {
    degree: usize,
    knots: [KnotVector; 2],
    counts: [usize; 2],
    points: Vec<DVec3>,
}

impl PieceGrid {
    /// Raises the degree until the boundary is within the tolerance, or as near as it gets.
    pub fn on_boundary(surface: &Surface, net: &TensorNet, tolerance: f64) -> Self {
        let (mut best, mut least_error) = Self::of_degree(surface, net, *HALF_DEGREES.start());
        for half in HALF_DEGREES.skip(1) {
            if least_error <= tolerance {
                break;
            }
            let (grid, error) = Self::of_degree(surface, net, half);
            if error < least_error {
                best = grid;
                least_error = error;
            }
        }
        best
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
        let mut points = vec![DVec3::ZERO; counts[0] * counts[1]];
        let mut error = 0.0_f64;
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

    /// Holds the points that bound a sub-patch.
    pub fn holding_seams(&self) -> Constraints {
        Constraints::holding(self.places().map(|place| place.iter().any(|index| index.is_multiple_of(self.degree))))
    }

    pub fn with_straight_seams(&self) -> Surface {
        let [us, vs] = self.knots.each_ref().map(KnotVector::relative_greville);
        let [rows, columns] = self.counts;
        let point = |i: usize, j: usize| self.points[i * columns + j];
        let placed = self.places().map(|[i, j]| {
            let along_u = point(0, j).lerp(point(rows - 1, j), us[i]);
            let along_v = point(i, 0).lerp(point(i, columns - 1), vs[j]);
            match self.inner_seams([i, j]) {
                [true, true] => along_u.midpoint(along_v),
                [true, false] => along_v,
                [false, true] => along_u,
                [false, false] => point(i, j),
            }
        });
        TensorNet::surface(self.knots.clone(), placed.collect(), None)
    }

    pub fn with_averaged_seams(&self, pieces: &Surface) -> Surface {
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
