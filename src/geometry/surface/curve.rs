use super::validate;
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::spline::{GeometryError, KnotVector, bernstein};
use glam::{DVec3, DVec4};

/// A Bézier, B-spline or NURBS curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    knots: KnotVector,
    points: Vec<DVec3>,
    weights: Option<Vec<f64>>,
}

impl Curve {
    /// `points` are not multiplied by their weights, which must be positive.
    pub fn new(knots: KnotVector, points: Vec<DVec3>, weights: Option<Vec<f64>>) -> Result<Self, GeometryError> {
        validate::control_points(&points, weights.as_deref(), knots.count(), |index| format!("[{index}]"))?;
        Ok(Self { knots, points, weights })
    }

    /// The degree and the knots.
    pub fn knots(&self) -> &KnotVector {
        &self.knots
    }

    /// The control points.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The weights, if the curve is rational.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The point at parameter `t`.
    pub fn position(&self, t: f64) -> DVec3 {
        let origin = self.points[self.knots.span_at(t)];
        let sum = self.knots.values(t).apply(|index| self.homogeneous(index, origin));
        origin + sum.truncate() / sum.w
    }

    /// The point at parameter `t`, and its first and second derivative.
    pub fn derivatives(&self, t: f64) -> [DVec3; 3] {
        let (degree, span) = (self.knots.degree(), self.knots.span_at(t));
        let (origin, [start, end]) = (self.points[span], self.knots.interval(span));
        let basis = bernstein::at(degree, (t - start) / (end - start));
        let mut sums = [DVec4::ZERO; 3];
        for (shares, values) in self.knots.extraction(span).chunks_exact(degree + 1).zip(basis) {
            let coefficient: DVec4 =
                shares.iter().zip(span - degree..).map(|(&share, i)| share * self.homogeneous(i, origin)).sum();
            for order in 0..3 {
                sums[order] += values[order] / (end - start).powi(order as i32) * coefficient;
            }
        }
        let [h, dh, ddh] = sums;
        let x = h.truncate() / h.w;
        let dx = (dh.truncate() - dh.w * x) / h.w;
        [origin + x, dx, (ddh.truncate() - 2.0 * dh.w * dx - ddh.w * x) / h.w]
    }

    /// The control points that shape the curve at `t`: each with its basis function there, and that function's first and
    /// second derivative.
    pub(crate) fn shares_at(&self, t: f64) -> Vec<(usize, [f64; 3])> {
        let (degree, span) = (self.knots.degree(), self.knots.span_at(t));
        let [start, end] = self.knots.interval(span);
        let basis = bernstein::at(degree, (t - start) / (end - start));
        let mut weighted = vec![DVec3::ZERO; degree + 1];
        for (shares, values) in self.knots.extraction(span).chunks_exact(degree + 1).zip(basis) {
            let by_order = DVec3::from([0, 1, 2].map(|order| values[order] / (end - start).powi(order as i32)));
            for (index, share) in shares.iter().enumerate() {
                weighted[index] += share * self.weight(span - degree + index) * by_order;
            }
        }
        let total: DVec3 = weighted.iter().sum();
        let rational = |own: DVec3| {
            let value = own.x / total.x;
            let first = (own.y - total.y * value) / total.x;
            [value, first, (own.z - 2.0 * total.y * first - total.z * value) / total.x]
        };
        (span - degree..).zip(weighted.into_iter().map(rational)).collect()
    }

    fn homogeneous(&self, index: usize, origin: DVec3) -> DVec4 {
        (self.points[index] - origin).extend(1.0) * self.weight(index)
    }

    pub(crate) fn weight(&self, index: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[index])
    }

    pub(crate) fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.with_points(self.points.iter().copied().map(map).collect())
    }

    pub(crate) fn ends(&self) -> [DVec3; 2] {
        self.knots.domain().map(|t| self.position(t))
    }

    /// The curve, clamped, with its first and last point replaced.
    pub(crate) fn with_ends(&self, [start, end]: [DVec3; 2]) -> Self {
        let mut curve = if self.knots.is_clamped() { self.clone() } else { self.refined(&[], 0) };
        let last = curve.points.len() - 1;
        (curve.points[0], curve.points[last]) = (start, end);
        curve
    }

    /// Whether it has a length, and lies on its chord to a millionth of that.
    pub(crate) fn is_straight(&self) -> bool {
        let [start, end] = self.ends();
        let chord = end - start;
        chord != DVec3::ZERO
            && self.points().iter().all(|point| (point - start).reject_from(chord).length() <= 1e-6 * chord.length())
    }

    pub(crate) fn reversed(&self) -> Self {
        let weights = self.weights.as_ref().map(|weights| weights.iter().rev().copied().collect());
        Self { knots: self.knots.reversed(), points: self.points.iter().rev().copied().collect(), weights }
    }

    /// The part between two parameters.
    pub(crate) fn trimmed(&self, range: [f64; 2]) -> Self {
        self.converted(self.knots.restricted(range))
    }

    /// The same shape, with its parameter stretched to run over another domain.
    pub(crate) fn on_domain(&self, [start, end]: [f64; 2]) -> Self {
        // In this form, the ends land exactly on those of the domain.
        let knots = self.knots.normalised().mapped(|share| start * (1.0 - share) + end * share);
        Self { knots, ..self.clone() }
    }

    /// The line between two points, over this domain.
    pub(crate) fn line(ends: [DVec3; 2], domain: [f64; 2]) -> Self {
        Self { knots: KnotVector::uniform(1, 2), points: ends.into(), weights: None }.on_domain(domain)
    }

    /// The unit tangent. Where the curve stands still, it is that of a place close by.
    pub(crate) fn heading(&self, t: f64) -> DVec3 {
        const NUDGE: f64 = 1e-6;
        let [start, end] = self.knots.domain();
        let tangent = self.derivatives(t)[1];
        if tangent.length() * (end - start) > self.bounds().resolution() {
            return tangent.normalize();
        }
        self.derivatives(t + NUDGE * (start.midpoint(end) - t))[1].normalize_or_zero()
    }

    /// The curve clamped, and cut wherever its knots let it jump.
    pub(crate) fn unbroken_pieces(&self) -> Vec<Self> {
        let ranges = self.knots.unbroken_ranges();
        if ranges.len() == 1 && self.knots.is_clamped() {
            vec![self.clone()]
        } else {
            ranges.into_iter().map(|range| self.trimmed(range)).collect()
        }
    }

    /// The same clamped curve on the domain from 0 to 1, with weights of 1 at both ends.
    pub(crate) fn standardised(&self) -> Self {
        let (unit, degree) = (self.knots.normalised(), self.knots.degree());
        let Some(weights) = &self.weights else { return Self { knots: unit, ..self.clone() } };
        let ratio = (weights[weights.len() - 1] / weights[0]).powf(1.0 / degree as f64);
        let stretch = |t: f64| (ratio - 1.0) * t + 1.0;
        let weight = |(index, weight): (usize, &f64)| {
            weight / weights[0] / unit.knots()[index + 1..=index + degree].iter().map(|&t| stretch(t)).product::<f64>()
        };
        Self {
            weights: Some(weights.iter().enumerate().map(weight).collect()),
            knots: unit.mapped(|t| if t == 1.0 { t } else { ratio * t / stretch(t) }),
            points: self.points.clone(),
        }
    }

    /// Takes on those of the other's knots that differ from its own only by rounding.
    pub(crate) fn with_knots_snapped_to(self, other: &KnotVector) -> Self {
        Self {
            knots: self
                .knots
                .mapped(|t| other.knots().iter().copied().find(|knot| (knot - t).abs() < 1e-10).unwrap_or(t)),
            ..self
        }
    }

    pub(crate) fn with_points(&self, points: Vec<DVec3>) -> Self {
        assert_eq!(points.len(), self.points.len());
        Self { knots: self.knots.clone(), points, weights: self.weights.clone() }
    }

    /// The box around the control points.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().copied())
    }

    /// The same curve, clamped, with `added` knots and its degree raised by `raise`.
    pub(crate) fn refined(&self, added: &[f64], raise: usize) -> Self {
        let raised = (0..raise).fold(self.clone(), |curve, _| curve.converted(curve.knots.refined(&[], 1, false)));
        raised.converted(raised.knots.refined(added, 0, false))
    }

    pub(super) fn converted(&self, knots: KnotVector) -> Self {
        let origin = self.bounds().centre();
        let values: Vec<DVec4> = self
            .knots
            .conversion_to(&knots)
            .iter()
            .map(|row| row.apply(|index| self.homogeneous(index, origin)))
            .collect();
        Self {
            knots,
            points: values.iter().map(|value| origin + value.truncate() / value.w).collect(),
            weights: self.weights.is_some().then(|| values.iter().map(|value| value.w).collect()),
        }
    }

    /// The same two curves with one degree, on the domain from 0 to 1, and with each other's knots.
    pub(crate) fn on_shared_knots(curves: [Self; 2]) -> [Self; 2] {
        Self::merging_knots(curves.map(|curve| curve.standardised()))
    }

    /// The same for two curves on one domain, whose parameters stay as they are.
    pub(crate) fn merging_knots(curves: [Self; 2]) -> [Self; 2] {
        let degree = curves[0].knots().degree().max(curves[1].knots().degree());
        let [first, second] = curves.map(|curve| curve.refined(&[], degree - curve.knots().degree()));
        let second = second.with_knots_snapped_to(first.knots());
        let lacking = |own: &Self, other: &Self| -> Vec<f64> {
            let count = |knot: f64| own.knots().knots().iter().filter(|&&own| own == knot).count();
            other
                .knots()
                .knots()
                .chunk_by(|a, b| a == b)
                .flat_map(|run| run.iter().skip(count(run[0])))
                .copied()
                .collect()
        };
        [first.refined(&lacking(&first, &second), 0), second.refined(&lacking(&second, &first), 0)]
    }

    /// With one coordinate of every point replaced.
    pub(crate) fn with_coordinate(&self, axis: usize, value: f64) -> Self {
        self.mapped(|mut point| {
            point[axis] = value;
            point
        })
    }

    /// The curve clamped, and cut at its corners. Many knots that all allow a corner stand for a smooth curve.
    pub(crate) fn smooth_pieces(&self) -> Vec<Self> {
        const MAX_CORNERS: usize = 24;
        const LEAST_TURN: f64 = 1e-3;
        let spans = self.knots.spans();
        // At such a knot the curve passes through the last point of the span before.
        let turns_after = |span: usize| {
            let [before, at, after] = [span - 1, span, span + 1].map(|point| self.points[point]);
            (at - before).cross(after - at).length() > LEAST_TURN * at.distance(before) * at.distance(after)
        };
        let runs: Vec<&[usize]> =
            spans.chunk_by(|&span, &next| next - span < self.knots.degree() || !turns_after(span)).collect();
        if runs.len() == 1 || runs.len() > MAX_CORNERS {
            return self.unbroken_pieces();
        }
        runs.iter()
            .map(|run| self.trimmed([self.knots.interval(run[0])[0], self.knots.interval(run[run.len() - 1])[1]]))
            .collect()
    }

    /// Parameters that cut each span into equal parts, with both ends.
    pub(crate) fn even_parameters(&self, per_span: usize) -> Vec<f64> {
        let breaks = self.knots.breaks();
        let mut parameters = vec![breaks[0]];
        for span in breaks.windows(2) {
            parameters.extend((1..per_span).map(|step| span[0] + (span[1] - span[0]) * step as f64 / per_span as f64));
            parameters.push(span[1]);
        }
        parameters
    }

    /// Parameters whose points make a polyline within about `tolerance` of the curve.
    pub(crate) fn chord_parameters(&self, tolerance: f64) -> Vec<f64> {
        let mut parameters = vec![self.knots.domain()[0]];
        for span in self.knots.spans() {
            let interval = self.knots.interval(span);
            let bend = |&t: &f64| self.derivatives(t)[2].length() * (interval[1] - interval[0]).powi(2);
            let cells = match self.knots.degree() {
                1 => 1.0,
                _ => {
                    (Rule::gauss(5).nodes_in(interval).iter().map(bend).fold(0.0, f64::max) / (8.0 * tolerance)).sqrt()
                }
            };
            parameters.extend(&Rule::trapezoid((cells.ceil() as usize).clamp(1, 1024)).nodes_in(interval)[1..]);
        }
        parameters
    }

    /// A polyline within about `tolerance` of the curve.
    pub(crate) fn polyline(&self, tolerance: f64) -> Vec<DVec3> {
        self.chord_parameters(tolerance).into_iter().map(|t| self.position(t)).collect()
    }
}
