//! Carries a NURBS on past its sides, so that the skins of two faces can meet beyond a convex crease.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Surface, TensorNet};
use std::iter::repeat_n;

/// The last span's own polynomial serves up to this share of its width. Further out it would swing, and the surface goes on
/// along its tangents.
const NATURAL_REACH: f64 = 0.5;

/// A clamped NURBS with one end of one axis moved out by this `length` of its parameter.
pub fn extended(surface: &Surface, axis: usize, end: usize, length: f64) -> Option<Surface> {
    let net = surface.tensor()?;
    let (knots, sign) = (&net.knots[axis], if end == 0 { -1.0 } else { 1.0 });
    let (breaks, degree, last) = (knots.breaks(), knots.degree(), knots.count() - 1);
    let span = if end == 0 { breaks[1] - breaks[0] } else { breaks[breaks.len() - 1] - breaks[breaks.len() - 2] };
    let old = knots.domain()[end];
    if length <= NATURAL_REACH * span || (degree == 1 && net.weights.is_none()) {
        let mut ranges = net.knots.each_ref().map(KnotVector::domain);
        ranges[axis][end] += sign * length;
        return Some(net.trimmed(surface.points(), ranges));
    }
    let mut values = knots.knots().to_vec();
    let outer = repeat_n(old + sign * length, degree + 1);
    if end == 0 {
        values.splice(..1, outer);
    } else {
        values.splice(values.len() - 1.., outer);
    }
    let mut longer = TensorNet { weights: None, ..net.clone() };
    longer.knots[axis] = KnotVector::new(degree, values).ok()?;
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    for index in 0..longer.counts()[0] * longer.counts()[1] {
        let place = longer.place(index);
        let along = place[axis] as isize - if end == 0 { degree as isize } else { 0 };
        let row = along.clamp(0, last as isize) as usize;
        let [outer, inner] =
            [row, if end == 0 { 1 } else { last - 1 }].map(|along| net.index(axis, along, place[1 - axis]));
        let steps = along.abs_diff(row as isize) as f64 * length / span * net.weight(inner) / net.weight(outer);
        points.push(surface.points()[outer] + steps * (surface.points()[outer] - surface.points()[inner]));
        weights.push(net.weight(outer));
    }
    Surface::nurbs(longer.knots, points, net.weights.is_some().then_some(weights)).ok()
}
