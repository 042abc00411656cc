//! A curve's roughness: the first and second difference of its curvature from anchor to anchor, across the curve.

use crate::geometry::math::{Rule, divided_difference_weights};
use crate::geometry::surface::Curve;
use crate::solve::fair::local::{Problem, Role, Row};
use glam::DVec3;

/// As a share of the size, the rounding of a file.
const RESOLUTION: f64 = 1e-8;
/// Samples to a span, for the fairness number.
const SAMPLES: usize = 8;

/// √(L³ ∫ |dκ/ds|² ds), by differences. The turn of the curvature vector along the tangent is no unfairness.
pub fn fairness(curve: &Curve) -> f64 {
    let mut length = 0.0;
    let mut energy = 0.0;
    for piece in curve.smooth_pieces() {
        let knots = piece.knots();
        let stops = knots.spans().into_iter().flat_map(|span| Rule::midpoints(SAMPLES).nodes_in(knots.interval(span)));
        let stations: Vec<Station> = stops.filter_map(|t| Station::new(&piece, t)).collect();
        for pair in stations.windows(2) {
            let chord = pair[1].position - pair[0].position;
            let change = (pair[1].curvature - pair[0].curvature).reject_from(pair[0].tangent + pair[1].tangent);
            if chord.length() > 0.0 && change.is_finite() {
                length += chord.length();
                energy += change.length_squared() / chord.length();
            }
        }
    }
    (length.powi(3) * energy).sqrt()
}

/// The points that a knot of full multiplicity puts on the curve. It may have a corner there.
pub fn joints(curve: &Curve) -> Vec<usize> {
    let (knots, degree) = (curve.knots().knots(), curve.knots().degree());
    (0..curve.points().len()).filter(|&point| knots[point + 1] == knots[point + degree]).collect()
}

/// The curve at one parameter.
struct Station {
    position: DVec3,
    tangent: DVec3,
    curvature: DVec3,
    /// For each control point that shapes it, the second derivative of its basis function by arc length.
    bends: Vec<(usize, f64)>,
}

impl Station {
    fn new(curve: &Curve, t: f64) -> Option<Self> {
        let [position, velocity, acceleration] = curve.derivatives(t);
        let tangent = velocity.try_normalize()?;
        let curvature = acceleration.reject_from_normalized(tangent) / velocity.length_squared();
        Some(Self { position, tangent, curvature, bends: Vec::new() })
    }

    fn with_bends(curve: &Curve, t: f64) -> Option<Self> {
        let [_, velocity, acceleration] = curve.derivatives(t);
        let speeding = acceleration.dot(velocity) / velocity.length_squared();
        let bend = |(point, [_, first, second]): (usize, [f64; 3])| {
            (point, (second - speeding * first) / velocity.length_squared())
        };
        Some(Self { bends: curve.shares_at(t).into_iter().map(bend).collect(), ..Self::new(curve, t)? })
    }
}

/// One component of a difference.
pub struct Difference {
    /// The first of its anchors.
    first: usize,
    pub order: usize,
    /// For a first difference, the factor that makes its square a part of ∫ |dκ/ds|² ds.
    pub weight: f64,
    pub row: Row,
}

pub struct Roughness {
    stations: Vec<Option<Station>>,
    /// In the order of their first anchors. The two components of each follow each other.
    pub differences: Vec<Difference>,
    degree: usize,
    size: f64,
}

impl Roughness {
    pub fn of(curve: &Curve) -> Self {
        let [start, end] = curve.knots().domain();
        let anchors = curve.knots().greville().into_iter().map(|t| t.clamp(start, end));
        let mut stations: Vec<Option<Station>> = anchors.map(|t| Station::with_bends(curve, t)).collect();
        for joint in joints(curve).into_iter().filter(|&joint| 0 < joint && joint + 1 < curve.points().len()) {
            stations[joint] = None;
        }
        let mut differences = Vec::new();
        for first in 0..stations.len() {
            for window in [1, 2].into_iter().filter_map(|order| stations.get(first..=first + order)) {
                if let Some(window) = window.iter().map(Option::as_ref).collect::<Option<Vec<_>>>() {
                    differences.extend(differences_over(first, &window));
                }
            }
        }
        Self { stations, differences, degree: curve.knots().degree(), size: curve.bounds().diagonal() }
    }

    /// Two for each point, at right angles to the curve.
    pub fn unknowns(&self, points: &[usize]) -> Vec<(usize, DVec3, bool)> {
        let mut unknowns = Vec::new();
        for &point in points {
            if let Some(station) = &self.stations[point] {
                let across: [DVec3; 2] = station.tangent.any_orthonormal_pair().into();
                unknowns.extend(across.map(|direction| (point, direction, false)));
            }
        }
        unknowns
    }

    /// The shifts that rebuild these points, and the evidence that they were a dent.
    pub fn fit(&self, points: &[usize]) -> Option<(Vec<(usize, DVec3)>, f64)> {
        let mut problem = Problem::new(self.unknowns(points), RESOLUTION * self.size);
        let (low, high) = (points.first()?.saturating_sub(self.degree + 2), points.last()? + self.degree);
        let onward = &self.differences[self.differences.partition_point(|difference| difference.first < low)..];
        for difference in onward.iter().take_while(|own| own.first <= high) {
            problem.add(&difference.row);
        }
        problem.solve().map(|fit| (fit.shifts.clone(), fit.evidence()))
    }

    /// The lengths of the second differences, each signed by whether it turns back from the one before.
    pub fn second_differences(&self) -> Vec<f64> {
        let rows: Vec<&Row> = self
            .differences
            .iter()
            .filter(|difference| difference.order == 2)
            .map(|difference| &difference.row)
            .collect();
        let mut values = Vec::new();
        let mut last = DVec3::ONE;
        let mut sign = 1.0;
        for pair in rows.chunks_exact(2) {
            let way = |row: &Row| row.gradient.first().map_or(DVec3::ZERO, |own| own.1.normalize_or_zero());
            let difference = pair[0].value * way(pair[0]) + pair[1].value * way(pair[1]);
            sign *= difference.dot(last).signum();
            values.push(sign * difference.length());
            last = difference;
        }
        values
    }
}

/// The two components of a divided difference of the curvature across the curve.
fn differences_over(first: usize, window: &[&Station]) -> Vec<Difference> {
    let order = window.len() - 1;
    let mut stops = vec![0.0];
    for pair in window.windows(2) {
        stops.push(stops[stops.len() - 1] + pair[0].position.distance(pair[1].position));
    }
    let weights = divided_difference_weights(&stops);
    let middle = window[window.len() / 2].tangent;
    let mut rows = Vec::new();
    for across in <[DVec3; 2]>::from(middle.any_orthonormal_pair()) {
        let mut value = 0.0;
        let mut gradient: Vec<(usize, DVec3)> = Vec::new();
        for (station, weight) in window.iter().zip(&weights) {
            // The direction is carried along the curve without twisting, so that a circle has no roughness.
            let carried = glam::DQuat::from_rotation_arc(middle, station.tangent) * across;
            value += weight * station.curvature.dot(carried);
            for &(point, bend) in &station.bends {
                match gradient.iter_mut().find(|own| own.0 == point) {
                    Some(entry) => entry.1 += weight * bend * carried,
                    None => gradient.push((point, weight * bend * carried)),
                }
            }
        }
        let norm = gradient.iter().map(|own| own.1.length_squared()).sum::<f64>().sqrt();
        if !(norm > 0.0 && norm.is_finite()) {
            return Vec::new();
        }
        gradient.retain(|own| own.1.length() > RESOLUTION * norm);
        gradient.iter_mut().for_each(|own| own.1 /= norm);
        let row = Row { role: Role::Roughness([0, order]), value: value / norm, gradient };
        rows.push(Difference { first, order, weight: norm * stops[order].sqrt(), row });
    }
    rows
}
