//! Curves and surfaces that are displaced from another by a vector at each parameter: offsets, and the paths of a sweep.
//!
//! The vectors are interpolated in the original's own rational spline space, which is refined only where they need it. So
//! the result has the same parameters, and that of a line, a circle, a sphere, a cone or a torus is exact.

use super::{Curve, Surface};
use crate::geometry::spline::{Collocation, KnotVector};
use glam::{DVec2, DVec3, dvec2};

/// A space that has to be refined gets at least this degree first.
const LEAST_DEGREE: usize = 3;
/// The error peaks between the nodes, at about these shares of a span.
const CHECKS: [f64; 3] = [0.17, 0.53, 0.81];
/// Where the vectors jump, as at a singular corner, halving would never end.
const MAX_CURVE_HALVINGS: usize = 14;
const MAX_SURFACE_HALVINGS: usize = 7;
const MAX_CURVE_POINTS: usize = 2000;
const MAX_SURFACE_POINTS: usize = 12_000;

/// The denominator of a rational spline along one axis.
fn weight_at(knots: &KnotVector, t: f64, weight: impl Fn(usize) -> f64) -> f64 {
    knots.values(t).apply(weight)
}

impl Curve {
    /// A clamped curve with new ends. Each move fades out within `fading` times its length, or at the other end.
    pub(crate) fn bent_to_ends(&self, ends: [DVec3; 2], fading: f64) -> Self {
        let gaps = [0, 1].map(|end| ends[end] - self.ends()[end]);
        if gaps.iter().all(|gap| gap.length() <= self.bounds().resolution()) {
            return self.clone();
        }
        let mut lengths = vec![0.0];
        for leg in self.points().windows(2) {
            lengths.push(lengths[lengths.len() - 1] + leg[0].distance(leg[1]));
        }
        let whole = lengths[lengths.len() - 1];
        let mut points = self.points().to_vec();
        for (point, length) in points.iter_mut().zip(lengths) {
            for (gap, distance) in gaps.into_iter().zip([length, whole - length]) {
                let reach = (fading * gap.length()).min(whole);
                if distance < reach {
                    *point += (1.0 - distance / reach) * gap;
                }
            }
        }
        self.with_points(points)
    }

    /// One curve for each of the vectors that `shifts` gives at a parameter. They all have the same knots and weights. Also
    /// returns the error that is left.
    pub(crate) fn displaced(&self, shifts: impl Fn(f64) -> Vec<DVec3>, tolerance: f64) -> (Vec<Self>, f64) {
        let mut base = self.refined(&[], 0);
        let mut halvings = 0;
        loop {
            let (knots, collocation) = (base.knots(), Collocation::new(base.knots()));
            let wanted: Vec<Vec<DVec3>> = collocation.nodes.iter().map(|&t| shifts(t)).collect();
            let weights: Vec<f64> =
                collocation.nodes.iter().map(|&t| weight_at(knots, t, |index| base.weight(index))).collect();
            let mut curves = Vec::new();
            for which in 0..wanted[0].len() {
                let mut values: Vec<DVec3> =
                    wanted.iter().zip(&weights).map(|(row, weight)| *weight * row[which]).collect();
                collocation.solve(&mut values);
                let moved = |index: usize| base.points()[index] + values[index] / base.weight(index);
                curves.push(base.with_points((0..values.len()).map(moved).collect()));
            }
            let mut middles = Vec::new();
            let mut error: f64 = 0.0;
            for span in base.breaks().windows(2) {
                let mut worst: f64 = 0.0;
                for t in CHECKS.map(|share| span[0] + share * (span[1] - span[0])) {
                    let point = base.position(t);
                    for (curve, shift) in curves.iter().zip(shifts(t)) {
                        worst = worst.max(curve.position(t).distance(point + shift));
                    }
                }
                error = error.max(worst);
                middles.extend((worst > tolerance).then(|| span[0].midpoint(span[1])));
            }
            if middles.is_empty() || halvings == MAX_CURVE_HALVINGS || knots.count() > MAX_CURVE_POINTS {
                return (curves, error);
            }
            base = base.refined(&middles, LEAST_DEGREE.saturating_sub(knots.degree()));
            halvings += 1;
        }
    }
}

impl Surface {
    /// A clamped NURBS, displaced at each point of its chart. Only the part within its trim must meet the `tolerance`. The
    /// result has no trim.
    pub(crate) fn displaced(&self, shift: impl Fn(DVec2) -> DVec3, tolerance: f64) -> Self {
        let mut base = self.untrimmed();
        let mut halvings = 0;
        loop {
            let result = base.interpolating(&shift);
            let Some(net) = base.tensor() else { return result };
            let breaks = net.knots.each_ref().map(KnotVector::breaks);
            let mut is_off = [vec![false; breaks[0].len() - 1], vec![false; breaks[1].len() - 1]];
            for (index, layout) in result.basis().patches.iter().enumerate() {
                let cell = [index / is_off[1].len(), index % is_off[1].len()];
                let miss = |at: DVec2| {
                    let fitted = result.patches()[index].position(at) - base.patches()[index].position(at);
                    fitted - shift(layout.chart_at(at))
                };
                let is_needed = |at: &DVec2| {
                    let (patch, at) = self.locate(layout.chart_at(*at));
                    self.holds(patch, at)
                };
                let [low, middle, high] = CHECKS;
                let places = [
                    dvec2(middle, middle),
                    dvec2(low, middle),
                    dvec2(middle, low),
                    dvec2(high, middle),
                    dvec2(middle, high),
                ];
                // A face within one patch may hold none of these places.
                if result.patches().len() > 1 && !places.iter().any(is_needed) {
                    continue;
                }
                let misses = places.map(miss);
                if misses.iter().any(|miss| miss.length() > tolerance) {
                    // The error changes along an axis whose span is at fault.
                    let changes = [1, 2].map(|k| misses[k].distance(misses[0]).max(misses[k + 2].distance(misses[0])));
                    for axis in 0..2 {
                        is_off[axis][cell[axis]] |= changes[axis] >= 0.3 * changes[1 - axis];
                    }
                }
            }
            let added = [0, 1].map(|axis| {
                let spans = breaks[axis].windows(2).zip(&is_off[axis]).filter(|(_, is_off)| **is_off);
                spans.map(|(span, _)| span[0].midpoint(span[1])).collect::<Vec<f64>>()
            });
            let is_done = added.iter().all(Vec::is_empty);
            if is_done || halvings == MAX_SURFACE_HALVINGS || base.points().len() > MAX_SURFACE_POINTS {
                return result;
            }
            let raise = [0, 1]
                .map(|axis| if added[axis].is_empty() { 0 } else { LEAST_DEGREE.saturating_sub(net.degree()[axis]) });
            base = net.refined(base.points(), [&added[0], &added[1]], raise);
            halvings += 1;
        }
    }

    /// The same without any refinement, so it is exact only at the Greville points.
    pub(crate) fn interpolating(&self, shift: impl Fn(DVec2) -> DVec3) -> Self {
        let Some(net) = self.tensor() else { return self.clone() };
        let knots = net.knots.each_ref().map(KnotVector::normalised);
        let [along_u, along_v] = knots.each_ref().map(Collocation::new);
        let columns = along_v.nodes.len();
        let mut values = Vec::new();
        for &u in &along_u.nodes {
            let weights: Vec<f64> =
                (0..columns).map(|j| weight_at(&knots[0], u, |i| net.weight(i * columns + j))).collect();
            let weighted = |&v: &f64| weight_at(&knots[1], v, |j| weights[j]) * shift(dvec2(u, v));
            let mut row: Vec<DVec3> = along_v.nodes.iter().map(weighted).collect();
            along_v.solve(&mut row);
            values.extend(row);
        }
        let mut points = self.points().to_vec();
        for j in 0..columns {
            let mut column: Vec<DVec3> = values[j..].iter().step_by(columns).copied().collect();
            along_u.solve(&mut column);
            for (i, value) in column.into_iter().enumerate() {
                points[i * columns + j] += value / net.weight(i * columns + j);
            }
        }
        self.with_points(points)
    }
}
