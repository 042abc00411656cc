//! Edits that change how many control points a curve or a NURBS surface has.

use super::{Curve, Net, Surface, TensorNet};
use crate::geometry::math::{Rule, SparseRow, least_squares};
use crate::geometry::spline::{GeometryError, KnotVector, MAX_DEGREE, require};
use glam::DVec3;

/// Edits stop here, so that no click can make a net too large to handle.
pub(super) const MAX_EDITED_POINTS: usize = 250_000;

/// The middle of the span at a control point, or of the longest span.
fn new_knot(knots: &KnotVector, near: Option<usize>) -> f64 {
    let width = |span: &usize| knots.interval(*span)[1] - knots.interval(*span)[0];
    let span = near
        .map(|point| knots.span_at(knots.greville()[point]))
        .or_else(|| knots.spans().into_iter().max_by(|a, b| width(a).total_cmp(&width(b))));
    let [start, end] = knots.interval(span.unwrap_or(knots.degree()));
    start.midpoint(end)
}

/// Clamped, without the inner knot nearest to a control point, or to the middle.
fn without_knot(knots: &KnotVector, near: Option<usize>) -> Result<KnotVector, GeometryError> {
    let ([start, end], clamped) = (knots.domain(), knots.restricted(knots.domain()));
    let (target, mut values) =
        (near.map_or(start.midpoint(end), |point| knots.greville()[point]), clamped.knots().to_vec());
    let nearest = (knots.degree() + 1..clamped.count())
        .min_by(|&a, &b| (values[a] - target).abs().total_cmp(&(values[b] - target).abs()));
    values.remove(nearest.ok_or_else(|| GeometryError("there is no inner knot to remove".into()))?);
    KnotVector::new(knots.degree(), values)
}

/// Where a spline on these knots is sampled to be fitted, as shares of its domain.
fn fitting_shares(knots: &KnotVector) -> Vec<f64> {
    let unit = knots.normalised();
    let inner = unit.spans().into_iter().flat_map(|span| Rule::gauss(knots.degree() + 2).nodes_in(unit.interval(span)));
    [0.0].into_iter().chain(inner).chain([1.0]).collect()
}

/// The control points that best match `values` at the [`fitting_shares`], and meet both ends.
fn fit(knots: &KnotVector, values: &[DVec3]) -> Result<Vec<DVec3>, GeometryError> {
    let (unit, last, ends) = (knots.normalised(), knots.count() - 1, [values[0], values[values.len() - 1]]);
    let equation = |(share, &value): (f64, &DVec3)| {
        let basis = unit.values(share);
        let terms: Vec<(usize, f64)> = (basis.first..).zip(basis.shares).collect();
        let known: DVec3 = terms.iter().filter(|term| term.0 == last).map(|term| term.1 * (ends[1] - ends[0])).sum();
        (
            SparseRow::gather(
                terms
                    .into_iter()
                    .filter(|term| (1..last).contains(&term.0))
                    .map(|(index, share)| (index - 1, share))
                    .collect(),
            ),
            value - ends[0] - known,
        )
    };
    let equations: Vec<_> = fitting_shares(knots).into_iter().zip(values).map(equation).collect();
    let inner = if last == 1 { Some(Vec::new()) } else { least_squares(&equations, last - 1) };
    let inner = inner.ok_or_else(|| GeometryError("the degree is too high to fit".into()))?;
    Ok([ends[0]].into_iter().chain(inner.into_iter().map(|offset| ends[0] + offset)).chain([ends[1]]).collect())
}

impl Surface {
    pub(crate) fn editable_tensor(&self) -> Result<&TensorNet, GeometryError> {
        require!(
            self.points().len() < MAX_EDITED_POINTS,
            "the net has reached the limit of {MAX_EDITED_POINTS} points"
        );
        self.tensor().ok_or_else(|| GeometryError("only a NURBS surface has knots".into()))
    }

    /// The same shape. `near` is a control point.
    pub(crate) fn with_knot(&self, axis: usize, near: Option<usize>) -> Result<Self, GeometryError> {
        let net = self.editable_tensor()?;
        let knot = [new_knot(&net.knots[axis], near.map(|point| net.place(point)[axis]))];
        Ok(net.refined(self.points(), [0, 1].map(|own| if own == axis { &knot[..] } else { &[] }), [0, 0]))
    }

    /// The nearest shape with one knot less.
    pub(crate) fn without_knot(&self, axis: usize, near: Option<usize>) -> Result<Self, GeometryError> {
        let net = self.editable_tensor()?;
        let mut knots = net.knots.each_ref().map(|knots| knots.restricted(knots.domain()));
        knots[axis] = without_knot(&net.knots[axis], near.map(|point| net.place(point)[axis]))?;
        let Some(weights) = &net.weights else { return self.fitted_to(knots) };
        // In homogeneous form the surface is polynomial, so a knot that is not needed goes without a trace.
        let origin = self.points()[0];
        let part = |value: &dyn Fn(DVec3, f64) -> DVec3| {
            TensorNet::surface(
                net.knots.clone(),
                self.points().iter().zip(weights).map(|(&point, &weight)| value(point, weight)).collect(),
                None,
            )
            .fitted_to(knots.clone())
        };
        let (top, bottom) =
            (part(&|point, weight| weight * (point - origin))?, part(&|_, weight| DVec3::splat(weight))?);
        let points = top.points().iter().zip(bottom.points()).map(|(top, bottom)| origin + top / bottom).collect();
        Self::nurbs(knots, points, Some(bottom.points().iter().map(|weight| weight.x).collect()))
    }

    /// The polynomial surface on these clamped knots that is nearest at equal parameters.
    pub(crate) fn fitted_to(&self, knots: [KnotVector; 2]) -> Result<Self, GeometryError> {
        let [us, vs] = knots.each_ref().map(fitting_shares);
        let samples: Vec<DVec3> = self
            .editable_tensor()?
            .locate_grid([&us, &vs])
            .into_iter()
            .map(|(patch, at)| self.patches()[patch].position(at))
            .collect();
        let rows: Vec<Vec<DVec3>> =
            samples.chunks(vs.len()).map(|row| fit(&knots[1], row)).collect::<Result<_, _>>()?;
        let columns: Vec<Vec<DVec3>> = (0..knots[1].count())
            .map(|j| fit(&knots[0], &rows.iter().map(|row| row[j]).collect::<Vec<_>>()))
            .collect::<Result<_, _>>()?;
        let points = (0..knots[0].count()).flat_map(|i| columns.iter().map(move |column| column[i])).collect();
        Self::nurbs(knots, points, None)
    }

    /// The same shape, one degree higher.
    pub(crate) fn raised(&self) -> Result<Self, GeometryError> {
        require!(
            self.basis().patches[0].degree.iter().all(|&degree| degree < MAX_DEGREE),
            "the degree has reached the limit of {MAX_DEGREE}"
        );
        match self.net() {
            Net::Tensor(_) => Ok(self.editable_tensor()?.refined(self.points(), [&[], &[]], [1, 1])),
            Net::Triangle(net) => Ok(net.elevated(self.points(), net.degree + 1)),
            Net::Mesh(_) => Err(GeometryError("a mesh has a fixed degree; subdivide it instead".into())),
        }
    }
}

impl Curve {
    /// How many points a closed curve repeats at its end.
    fn repeated_points(&self) -> usize {
        self.knots()
            .overlap()
            .filter(|&count| self.points()[..count] == self.points()[self.points().len() - count..])
            .unwrap_or(0)
    }

    /// The same shape with one more control point near `near`, or else one degree higher.
    pub(crate) fn enriched(&self, near: Option<usize>, raise: bool) -> Result<Self, GeometryError> {
        require!(!raise || self.knots().degree() < MAX_DEGREE, "the degree has reached the limit of {MAX_DEGREE}");
        require!(
            self.points().len() < MAX_EDITED_POINTS,
            "the curve has reached the limit of {MAX_EDITED_POINTS} points"
        );
        let (added, is_closed) = ([new_knot(self.knots(), near)], self.repeated_points() > 0);
        let curve = self.converted(self.knots().refined(if raise { &[] } else { &added }, raise.into(), is_closed));
        // Points that are tied, within the curve or to the next one, must stay equal to the last bit.
        let (mut points, count) = (curve.points().to_vec(), curve.points().len());
        if self.knots().is_clamped() {
            (points[0], points[count - 1]) = (self.points()[0], self.points()[self.points().len() - 1]);
        } else if let Some(repeated) = curve.knots().overlap().filter(|_| is_closed) {
            points.copy_within(..repeated, count - repeated);
        }
        Ok(curve.with_points(points))
    }

    pub(crate) fn without_point(&self, point: usize) -> Result<Self, GeometryError> {
        let (degree, repeated) = (self.knots().degree(), self.repeated_points());
        let distinct = self.points().len() - repeated;
        require!(distinct > if repeated > 0 { repeated.max(3) } else { 2 }, "the curve has no point to spare");
        let kept: Vec<usize> =
            (0..distinct).filter(|&index| index != point % distinct).cycle().take(distinct - 1 + repeated).collect();
        let knots = match without_knot(self.knots(), Some(point)) {
            _ if repeated > 1 => KnotVector::new(degree, (0..=kept.len() + degree).map(|knot| knot as f64).collect())?,
            Ok(knots) if knots.count() == kept.len() => knots,
            _ => KnotVector::uniform(degree.min(kept.len() - 1), kept.len()),
        };
        Self::new(
            knots,
            kept.iter().map(|&index| self.points()[index]).collect(),
            self.weights().map(|weights| kept.iter().map(|&index| weights[index]).collect()),
        )
    }

    /// The polynomial curve on these clamped knots that is nearest at equal parameters.
    pub(crate) fn fitted_to(&self, knots: KnotVector) -> Result<Self, GeometryError> {
        let [start, end] = self.knots().domain();
        let mut samples: Vec<DVec3> =
            fitting_shares(&knots).into_iter().map(|share| self.position(start + share * (end - start))).collect();
        let last = samples.len() - 1;
        if self.repeated_points() > 0 {
            samples[last] = samples[0];
        } else if self.knots().is_clamped() {
            (samples[0], samples[last]) = (self.points()[0], self.points()[self.points().len() - 1]);
        }
        Self::new(knots.clone(), fit(&knots, &samples)?, None)
    }
}
