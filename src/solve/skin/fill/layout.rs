//! The chart of a fill, and a first sheet over it.

use super::rim::{CORNER, Rim, RimPoint};
use crate::geometry::analysis::Continuity;
use crate::geometry::math::polygon::{self, Plane};
use crate::geometry::math::{SparseRow, least_squares};
use crate::solve::sheet::Roughness;
use crate::solve::sheet::{ORDER, STENCIL, Sheet, System, add_squares};
use crate::solve::skin::base::Base;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// The cosine of 55°. If a neighbour is steeper against the hole's plane, the fill is not laid over that plane.
const LEAST_FLATNESS: f64 = 0.57;
/// Along the longer side of a trimmed sheet, at first.
const FIRST_SPANS: f64 = 4.0;
/// An edge's own parameter serves a side if it strays no further than this from the share of its length.
const EVEN_PARAMETER: f64 = 0.12;
/// The first sheet of an unrolled hole holds the rim's place and its slope with these weights, against the integral of its
/// squared third derivatives.
const FIRST_PENALTIES: [f64; 2] = [1e7, 1e4];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A graph over the hole's plane.
    Flat,
    /// Over the hole's outline, rolled out along its neighbours.
    Unrolled,
    /// Untrimmed, with the hole's four sides as its own.
    FourSided,
}

#[derive(Clone)]
pub struct Layout {
    pub kind: Kind,
    pub base: Base,
    /// In the base's coordinates.
    pub sheet: Sheet,
    /// Where each point of the rim lies in the chart.
    pub places: Vec<DVec2>,
    /// On a four-sided sheet, the side of each point of the rim: counter-clockwise from v = 0.
    pub sides: Vec<usize>,
}

/// The axis that runs along a side, and the end of the other axis at which the side lies.
pub fn side_axis(side: usize) -> (usize, usize) {
    (side % 2, usize::from(side == 1 || side == 2))
}

fn first_spans(base: &Base) -> [usize; 2] {
    /// A narrow hole gets more spans across it than its width alone would give.
    const EVENING: f64 = 0.7;
    let counts = (FIRST_SPANS * (base.extent() / base.extent().max_element()).powf(EVENING)).ceil();
    [counts.x as usize, counts.y as usize]
}

fn is_simple(rim: &Rim, places: &[DVec2]) -> bool {
    // The last point of each edge is all but the first of the next.
    let corners = |range: &std::ops::Range<usize>| {
        range.clone().filter(|&index| rim.points[index].share < 1.0).map(|index| places[index].extend(0.0)).collect()
    };
    let outlines: Vec<Vec<DVec3>> = rim.loops.iter().map(|(_, range)| corners(range)).collect();
    polygon::crossings(&outlines, Plane::across(DVec3::Z)).next().is_none()
}

/// The way in which the rim encloses most area. The fill faces that way.
pub fn mean_normal(rim: &Rim) -> DVec3 {
    polygon::area_vector(&rim.points[rim.loops[0].1.clone()].iter().map(|point| point.point).collect::<Vec<_>>())
        .normalize_or_zero()
}

impl Layout {
    /// `None` if the rim passes over itself as seen from the front. Also returns whether no neighbour is too steep for it.
    pub fn flat(rim: &Rim) -> Option<(Self, bool)> {
        let (points, normal): (Vec<DVec3>, _) =
            (rim.points.iter().map(|point| point.point).collect(), mean_normal(rim));
        let base = Base::across(normal, &points)?;
        let places: Vec<DVec2> = points.iter().map(|&point| base.enter(point).truncate()).collect();
        let mut neighbours = rim
            .points
            .iter()
            .filter(|point| point.continuity > Continuity::Position)
            .filter_map(|point| point.neighbour);
        let is_gentle = neighbours.all(|neighbour| neighbour.curvature.normal.dot(normal) > LEAST_FLATNESS);
        let sheet = base.flat_sheet(first_spans(&base), false).filter(|_| is_simple(rim, &places))?;
        Some((Self { kind: Kind::Flat, base, sheet, places, sides: Vec::new() }, is_gentle))
    }

    /// The outline turns in the chart as it does on its neighbours. What that lacks of a full turn, which is the hole's total
    /// curvature by the Gauss–Bonnet theorem, is spread along it.
    pub fn unrolled(rim: &Rim) -> Option<Self> {
        let mut base = Base::around(&rim.points.iter().map(|point| point.point).collect::<Vec<_>>());
        let front = mean_normal(rim);
        let normal = |point: &RimPoint| point.neighbour.map_or(front, |neighbour| neighbour.curvature.normal);
        let mut steps = Vec::new();
        for index in 0..rim.points.len() {
            let (from, to) = (&rim.points[index], &rim.points[(index + 1) % rim.points.len()]);
            let about = (normal(from) + normal(to)).normalize_or(front);
            let [arriving, leaving] = [from.tangent, to.tangent].map(|tangent| tangent.reject_from_normalized(about));
            steps.push((
                from.point.distance(to.point) / base.size,
                f64::atan2(arriving.cross(leaving).dot(about), arriving.dot(leaving)),
            ));
        }
        let (length, turning) = steps.iter().fold((0.0, 0.0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
        let (mut place, mut heading, mut travelled) = (DVec2::ZERO, 0.0, 0.0);
        let mut path = Vec::new();
        for (step, turn) in steps {
            path.push((place, travelled / length));
            let turn = turn + (TAU - turning) * step / length;
            place += step * DVec2::from_angle(heading + 0.5 * turn);
            (heading, travelled) = (heading + turn, travelled + step);
        }
        let mut places: Vec<DVec2> = path.iter().map(|(open, share)| open - share * place).collect();
        if rim.loops.len() > 1 || !is_simple(rim, &places) {
            return None;
        }
        base.cover(&mut places, false);
        let sheet = base.flat_sheet(first_spans(&base).map(|spans| spans.max(2)), false)?;
        let mut layout = Self { kind: Kind::Unrolled, base, sheet, places, sides: Vec::new() };
        layout.drape(rim)?;
        Some(layout)
    }

    /// Makes the sheet the smoothest one that meets the rim, and leaves it at unit speed along each neighbour.
    fn drape(&mut self, rim: &Rim) -> Option<()> {
        let sheet = &self.sheet;
        let system = System::new(sheet, sheet.cells())?;
        let (size, count) = (system.size(), rim.points.len());
        let mut rows = vec![Vec::new(); system.stencils.len()];
        let mut sides = vec![0.0; 3 * size];
        for (index, (point, &at)) in rim.points.iter().zip(&self.places).enumerate() {
            let cell = sheet.cell_at(at);
            let [u, v] = sheet.shapes(cell, at);
            let inward = (self.places[(index + 1) % count] - self.places[(index + count - 1) % count])
                .perp()
                .normalize_or_zero();
            let values: [f64; STENCIL] = std::array::from_fn(|k| u[0][k / ORDER] * v[0][k % ORDER]);
            let slopes = std::array::from_fn(|k| {
                inward.x * u[1][k / ORDER] * v[0][k % ORDER] + inward.y * u[0][k / ORDER] * v[1][k % ORDER]
            });
            let onward = point
                .neighbour
                .filter(|_| point.continuity > Continuity::Position)
                .map(|neighbour| (slopes, neighbour.curvature.normal.cross(point.tangent)));
            for ((row, target), penalty) in
                [(values, self.base.enter(point.point))].into_iter().chain(onward).zip(FIRST_PENALTIES)
            {
                let weight = penalty * point.length / self.base.size;
                for (&unknown, value) in system.stencils[sheet.cell_number(cell)].iter().zip(row) {
                    (0..3).for_each(|axis| sides[axis * size + unknown] += weight * value * target[axis]);
                }
                rows[sheet.cell_number(cell)].push(row.map(|value| weight.sqrt() * value));
            }
        }
        let (cells, roughness): (Vec<_>, _) = (sheet.cells().collect(), Roughness::of(sheet));
        let factor = system.factor(|index, block| {
            add_squares(block, &rows[index]);
            roughness.add(block, cells[index], sheet.widths(cells[index]), 3, 1.0);
            roughness.add(block, cells[index], sheet.widths(cells[index]), 2, 1.0);
        })?;
        factor.solve(&mut sides);
        system.set_points(&mut self.sheet, &sides);
        Some(())
    }

    /// `None` unless the rim is one loop with four corners, none of them reflex.
    pub fn four_sided(rim: &Rim) -> Option<Self> {
        let (points, count) = (&rim.points, rim.points.len());
        let turn = |index: usize| (points[(index + count - 1) % count].tangent, points[index].tangent);
        let corners: Vec<usize> = (0..count)
            .filter(|&index| points[index].share == 0.0 && turn(index).0.angle_between(turn(index).1) > CORNER)
            .collect();
        let front = |index: usize| {
            points[index]
                .neighbour
                .filter(|_| points[index].continuity > Continuity::Position)
                .map_or(mean_normal(rim), |neighbour| neighbour.curvature.normal)
        };
        if rim.loops.len() > 1
            || corners.len() != 4
            || corners.iter().any(|&corner| turn(corner).0.cross(turn(corner).1).dot(front(corner)) < CORNER.sin())
        {
            return None;
        }
        let (mut shares, mut sides, mut lengths) = (vec![0.0; count], vec![0; count], [0.0; 4]);
        for side in 0..4 {
            let run: Vec<usize> = (corners[side]
                ..corners[side] + (corners[(side + 1) % 4] + count - corners[side]) % count)
                .map(|index| index % count)
                .collect();
            for pair in run.windows(2) {
                lengths[side] += points[pair[0]].point.distance(points[pair[1]].point);
                shares[pair[1]] = lengths[side];
            }
            // A polynomial edge is met exactly by its own parameter.
            let is_even = run.iter().all(|&index| {
                (shares[index] / lengths[side] - points[index].share).abs() < EVEN_PARAMETER
                    && points[index].edge == points[run[0]].edge
            });
            for index in run {
                (shares[index], sides[index]) =
                    (if is_even { points[index].share } else { shares[index] / lengths[side] }, side);
            }
        }
        let mut base = Base::around(&points.iter().map(|point| point.point).collect::<Vec<_>>());
        base.range[1] = DVec2::new(lengths[0] + lengths[2], lengths[1] + lengths[3]) / (2.0 * base.size);
        let place = |(&side, &share): (&usize, &f64)| {
            base.range[1]
                * [
                    DVec2::new(share, 0.0),
                    DVec2::new(1.0, share),
                    DVec2::new(1.0 - share, 1.0),
                    DVec2::new(0.0, 1.0 - share),
                ][side]
        };
        let places = sides.iter().zip(&shares).map(place).collect();
        let mut layout = Self {
            kind: Kind::FourSided,
            base,
            sheet: Sheet::zero(base.flat_sheet([1, 1], false)?.axes),
            places,
            sides,
        };
        layout.pin_sides(rim)?;
        Some(layout)
    }

    /// Fits the sides of a four-sided sheet to the rim. The points between them follow as in a Coons patch.
    pub fn pin_sides(&mut self, rim: &Rim) -> Option<()> {
        /// Holds a point that too few samples reach.
        const RIDGE: f64 = 1e-7;
        let sheet = &self.sheet;
        let mut moves: Vec<Vec<DVec3>> = Vec::new();
        for side in 0..4 {
            let (axis, _) = side_axis(side);
            let knots = &sheet.axes[axis].knots;
            let mut equations: Vec<_> =
                (0..knots.count()).map(|point| (SparseRow::gather(vec![(point, RIDGE)]), DVec3::ZERO)).collect();
            for (point, &at) in rim
                .points
                .iter()
                .zip(&self.places)
                .zip(&self.sides)
                .filter(|entry| *entry.1 == side)
                .map(|entry| entry.0)
            {
                let values = knots.values(at[axis]);
                equations.push((
                    SparseRow::gather((values.first..).zip(values.shares).collect()),
                    self.base.enter(point.point) - sheet.jet(at).position,
                ));
            }
            moves.push(least_squares(&equations, knots.count())?);
        }
        let [rows, columns] = sheet.axes.each_ref().map(|axis| axis.count());
        let shares: Vec<DVec2> = sheet.greville_places().into_iter().map(|place| sheet.normalised(place)).collect();
        let [bottom, right, top, left] = [&moves[0], &moves[1], &moves[2], &moves[3]];
        // Two sides may disagree about their corner. Each then gives way by half.
        let corners = [
            [bottom[0].midpoint(left[0]), top[0].midpoint(left[columns - 1])],
            [bottom[rows - 1].midpoint(right[0]), top[rows - 1].midpoint(right[columns - 1])],
        ];
        for (index, (point, DVec2 { x: u, y: v })) in self.sheet.points.iter_mut().zip(shares).enumerate() {
            let (i, j) = (index / columns, index % columns);
            let bilinear = corners[0][0].lerp(corners[0][1], v).lerp(corners[1][0].lerp(corners[1][1], v), u);
            *point += bottom[i].lerp(top[i], v) + left[j].lerp(right[j], u) - bilinear;
        }
        Some(())
    }
}
