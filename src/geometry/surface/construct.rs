//! Curves from what people draw: polylines, arcs, and splines through points.

use super::Curve;
use crate::geometry::math::{Bounds, Rule, SparseRow, least_squares};
use crate::geometry::patch::project_onto_curve;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use glam::DVec3;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::iter::repeat_n;

/// How a spline through points ends.
#[derive(Clone, Copy)]
pub enum Ends {
    Closed,
    /// Along the given directions, or else without curvature.
    Open([Option<DVec3>; 2]),
}

/// How far the parameter of a spline through points runs from one to the next.
#[derive(Clone, Copy)]
pub enum Spacing {
    /// As far as they lie apart.
    Chord,
    /// By the square root of that. The curve slows down where points huddle, and so stays near the long sides.
    Centripetal,
}

impl Curve {
    pub(crate) fn polygon(points: Vec<DVec3>) -> Result<Self, GeometryError> {
        require!(points.len() >= 2, "a polyline needs at least two points");
        Self::new(KnotVector::uniform(1, points.len()), points, None)
    }

    /// The points `centre + cos t · axes[0] + sin t · axes[1]`, as t runs from `start` through `sweep`.
    pub(crate) fn arc(centre: DVec3, axes: [DVec3; 2], start: f64, sweep: f64) -> Result<Self, GeometryError> {
        require!(
            start.is_finite() && sweep.abs() <= TAU * (1.0 + 1e-9),
            "an arc's angles must be finite and span at most a full turn"
        );
        let pieces = (sweep.abs() / FRAC_PI_2 - 1e-9).ceil().max(1.0) as usize;
        let half = 0.5 * sweep / pieces as f64;
        let weights: Vec<f64> = (0..=2 * pieces).map(|k| if k % 2 == 0 { 1.0 } else { half.cos() }).collect();
        let point = |(k, weight): (usize, &f64)| {
            centre + ((start + k as f64 * half).cos() * axes[0] + (start + k as f64 * half).sin() * axes[1]) / weight
        };
        let mut points: Vec<DVec3> = weights.iter().enumerate().map(point).collect();
        if sweep.abs() >= TAU * (1.0 - 1e-12) {
            points[2 * pieces] = points[0];
        }
        let knots = (1..2 * pieces + 5).map(|k| ((k.max(2) / 2 - 1).min(pieces)) as f64 / pieces as f64);
        Self::new(KnotVector::new(2, knots.collect())?, points, Some(weights))
    }

    /// The arc from the first point through the second to the third.
    pub(crate) fn arc_through([from, through, to]: [DVec3; 3]) -> Result<Self, GeometryError> {
        let (a, b) = (through - from, to - from);
        let normal = a.cross(b);
        require!(
            normal.length() > 1e-6 * a.length() * b.length(),
            "the three points of an arc must not lie on one line"
        );
        let radial = -(b.length_squared() * normal.cross(a) + a.length_squared() * b.cross(normal))
            / (2.0 * normal.length_squared());
        let axes = [radial, normal.normalize().cross(radial)];
        let sweep = (b + radial).dot(axes[1]).atan2((b + radial).dot(axes[0])).rem_euclid(TAU);
        Ok(Self::arc(from - radial, axes, 0.0, sweep)?.with_ends([from, to]))
    }

    /// The cubic spline through the points, parametrised by chord length.
    pub(crate) fn through(points: &[DVec3], ends: Ends) -> Result<Self, GeometryError> {
        Self::spaced_through(points, ends, Spacing::Chord)
    }

    pub(crate) fn spaced_through(points: &[DVec3], ends: Ends, spacing: Spacing) -> Result<Self, GeometryError> {
        let (bounds, mut points, is_closed) =
            (Bounds::of(points.iter().copied()), points.to_vec(), matches!(ends, Ends::Closed));
        points.extend(points.first().copied().filter(|_| is_closed));
        points.dedup_by(|a, b| a.distance(*b) <= 100.0 * bounds.resolution());
        require!(
            points.len() >= if is_closed { 4 } else { 2 },
            "a spline needs two distinct points, and a closed one three"
        );
        let spans = points.len() - 1;
        let mut parameters = vec![0.0];
        for pair in points.windows(2) {
            let step = match spacing {
                Spacing::Chord => pair[0].distance(pair[1]),
                Spacing::Centripetal => pair[0].distance(pair[1]).sqrt(),
            };
            parameters.push(parameters[parameters.len() - 1] + step);
        }
        let knot = |k: isize| match is_closed {
            true => {
                parameters[k.rem_euclid(spans as isize) as usize]
                    + k.div_euclid(spans as isize) as f64 * parameters[spans]
            }
            false => parameters[k.clamp(0, spans as isize) as usize],
        };
        let knots = KnotVector::new(3, (-3..=spans as isize + 3).map(knot).collect())?;
        let count = if is_closed { spans } else { spans + 3 };
        let passes = |k: usize| {
            let values = knots.values(parameters[k]);
            (
                SparseRow::gather(
                    (values.first..).zip(values.shares).map(|(index, share)| (index % count, share)).collect(),
                ),
                points[k] - points[0],
            )
        };
        let mut equations: Vec<(SparseRow, DVec3)> = (0..count.min(spans + 1)).map(passes).collect();
        if let Ends::Open(directions) = ends {
            let end = |direction: Option<DVec3>, [a, b, c]: [usize; 3], [near, far]: [f64; 2]| match direction
                .and_then(DVec3::try_normalize)
            {
                Some(direction) => (SparseRow::gather(vec![(a, -1.0), (b, 1.0)]), direction * near / 3.0),
                None => (SparseRow::gather(vec![(a, 1.0), (b, -1.0 - near / far), (c, near / far)]), DVec3::ZERO),
            };
            equations.push(end(directions[0], [0, 1, 2], [knot(1), knot(2)]));
            equations.push(end(
                directions[1],
                [count - 1, count - 2, count - 3],
                [1, 2].map(|back| knot(spans as isize - back) - parameters[spans]),
            ));
        }
        let solved = least_squares(&equations, count)
            .ok_or_else(|| GeometryError("no spline passes through these points".into()))?;
        let curve = Self::new(knots, (0..spans + 3).map(|index| points[0] + solved[index % count]).collect(), None)?;
        Ok(if is_closed { curve } else { curve.with_ends([points[0], points[spans]]) })
    }

    /// One curve for each run of pieces that meet head to tail.
    pub(crate) fn joined(pieces: &[Self]) -> Vec<Self> {
        let reach = 100.0 * pieces.iter().map(Self::bounds).fold(Bounds::EMPTY, Bounds::union).resolution();
        let join = |run: &[Self]| {
            let degree = run.iter().map(|piece| piece.knots().degree()).max()?;
            let (mut knots, mut points, mut weights) = (vec![0.0], Vec::new(), Vec::new());
            for (index, piece) in run.iter().enumerate() {
                let piece = piece.refined(&[], degree - piece.knots().degree()).standardised();
                let skipped = usize::from(index > 0);
                knots.extend(piece.knots().knots()[1..piece.points().len()].iter().map(|knot| index as f64 + knot));
                points.extend(&piece.points()[skipped..]);
                weights.extend((skipped..piece.points().len()).map(|point| piece.weight(point)));
            }
            knots.extend(repeat_n(run.len() as f64, degree + 1));
            let is_rational = run.iter().any(|piece| piece.weights().is_some());
            Self::new(KnotVector::new(degree, knots).ok()?, points, is_rational.then_some(weights)).ok()
        };
        let runs = pieces.chunk_by(|a, b| a.ends()[1].distance(b.ends()[0]) <= reach);
        runs.flat_map(|run| {
            (run.len() > 1).then(|| join(run)).flatten().map_or_else(|| run.to_vec(), |whole| vec![whole])
        })
        .collect()
    }

    /// The parameter of the curve's point that is nearest to `target`.
    pub(crate) fn closest_parameter(&self, target: DVec3) -> f64 {
        let (rule, knots) = (Rule::trapezoid(2 * self.knots().degree()), self.knots());
        let distance = |t: f64| self.position(t).distance_squared(target);
        let samples =
            knots.spans().into_iter().flat_map(|span| rule.nodes_in(knots.interval(span))).map(|t| (distance(t), t));
        let first = samples.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(knots.domain()[0], |(_, t)| t);
        self.closest_parameter_from(target, first)
    }

    /// The same, downhill from `t`.
    pub(crate) fn closest_parameter_from(&self, target: DVec3, t: f64) -> f64 {
        /// As a share of the length of the control polygon's leg there. Convergence is so fast that little is left.
        const PRECISION: f64 = 1e-10;
        let point_at = |t: f64| {
            let [point, tangent, _] = self.derivatives(t);
            [point, tangent]
        };
        let span = self.knots().span_at(t);
        let leg = self.points()[span].distance(self.points()[span - 1]);
        project_onto_curve(point_at, self.knots().domain(), target, t, PRECISION * leg)
    }
}
