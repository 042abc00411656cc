//! Turns a loft's ends square to a mirror plane, or tangent to a neighbour, while it still passes through its sections.

use super::gordon::Net;
use super::spline::DEGREE;
use crate::geometry::analysis::{Projector, normal_at};
use crate::geometry::math::{SparseRow, least_squares};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Surface;
use glam::DVec3;
use std::iter::repeat_n;

/// An end lies in a plane, or on a neighbour, to this share of the size.
const TOUCHING: f64 = 1e-3;

/// Returns how many ends lie in the plane where this coordinate is zero.
pub fn square_to(net: &mut Net, stations: &[f64], axis: usize, size: f64) -> usize {
    let mut count = 0;
    for end in 0..2 {
        let (points, slopes) = end_of(net, end);
        if points.iter().all(|point| point[axis].abs() < TOUCHING * size) {
            let changes: Vec<DVec3> = slopes.iter().map(|slope| slope[axis] * DVec3::AXES[axis] - slope).collect();
            count += usize::from(change_slopes(net, stations, end, &changes).is_some());
        }
    }
    count
}

/// Returns, for each end that lies on the neighbours, the sharpest kink that is left there, in degrees.
pub fn tangent_to(net: &mut Net, stations: &[f64], neighbours: &[Surface], size: f64) -> Vec<f64> {
    let projectors: Vec<Projector> = neighbours.iter().map(Projector::new).collect();
    let normal_near = |point: &DVec3| {
        let found = projectors.iter().map(|projector| projector.closest(*point)).zip(neighbours);
        let (place, surface) =
            found.min_by(|a, b| a.0.position.distance(*point).total_cmp(&b.0.position.distance(*point)))?;
        normal_at(&surface.patches()[place.patch], place.at)
            .filter(|_| place.position.distance(*point) < TOUCHING * size)
    };
    let mut kinks = Vec::new();
    for end in 0..2 {
        let (points, slopes) = end_of(net, end);
        let Some(normals) = net.spaces[0].values(&points).iter().map(normal_near).collect::<Option<Vec<_>>>() else {
            continue;
        };
        // The slope keeps its length, so that the loft does not flatten where it has far to turn.
        let change = |(slope, normal): (&DVec3, &DVec3)| {
            slope.reject_from_normalized(*normal).normalize_or_zero() * slope.length() - slope
        };
        let changes: Vec<DVec3> = net.spaces[0].values(&slopes).iter().zip(&normals).map(change).collect();
        let changes = net.spaces[0].fit(&changes);
        if change_slopes(net, stations, end, &changes).is_some() {
            let sines = net.spaces[0]
                .values(&end_of(net, end).1)
                .into_iter()
                .zip(normals)
                .map(|(slope, normal)| slope.normalize_or(normal).dot(normal).abs());
            kinks.push(sines.fold(0.0, f64::max).min(1.0).asin().to_degrees());
        }
    }
    kinks
}

/// The control points of an end, and of the derivative that leads inward from it.
fn end_of(net: &Net, end: usize) -> (Vec<DVec3>, Vec<DVec3>) {
    let knots = &net.spaces[1].knots;
    let ([outer, inner], reach) = first_leg(knots, end);
    net.rows.iter().map(|row| (row[outer], (row[inner] - row[outer]) / reach)).unzip()
}

/// The two control points at an end, and their distance in the parameter.
fn first_leg(knots: &KnotVector, end: usize) -> ([usize; 2], f64) {
    let (places, last) = (knots.greville(), knots.count() - 1);
    let leg = if end == 0 { [0, 1] } else { [last, last - 1] };
    (leg, (places[leg[1]] - places[leg[0]]).abs())
}

/// Adds to each row its change times the cubic spline that is zero at every section, and has a slope at this end alone.
fn change_slopes(net: &mut Net, stations: &[f64], end: usize, changes: &[DVec3]) -> Option<()> {
    let knots = KnotVector::new(
        DEGREE,
        repeat_n(0.0, DEGREE).chain(stations.iter().copied()).chain(repeat_n(1.0, DEGREE)).collect(),
    )
    .ok()?;
    let mut equations = Vec::new();
    for &station in stations {
        let values = knots.values(station);
        equations.push((SparseRow::gather((values.first..).zip(values.shares).collect()), DVec3::ZERO));
    }
    for side in 0..2 {
        let ([outer, inner], reach) = first_leg(&knots, side);
        equations.push((
            SparseRow::gather(vec![(outer, -1.0), (inner, 1.0)]),
            if side == end { reach * DVec3::X } else { DVec3::ZERO },
        ));
    }
    let coefficients = least_squares(&equations, knots.count())?;
    let space = &net.spaces[1];
    let shares = space.fit_numbers(space.samples.iter().map(|&t| knots.values(t).apply(|point| coefficients[point].x)));
    for (row, change) in net.rows.iter_mut().zip(changes) {
        for (point, share) in row.iter_mut().zip(&shares) {
            *point += share * change;
        }
    }
    Some(())
}
