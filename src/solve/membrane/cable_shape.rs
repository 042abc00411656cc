//! One cable's shape under the pull of the fabric, in the space where that is 1 in every direction.
//!
//! The cable is a quintic x(t) of constant speed, and obeys q x″ + M × x′ = 0. M is the sum of the normals of the films on
//! it, and q is its force over its length, the *force density*. Galerkin's method gives x = chord + d / q, with K d = the
//! load. That is repeated with the new x′, while q is chosen to meet the force, the sag or the length.

use super::layout::{Cable, ends_of};
use super::stretch::Stretch;
use crate::geometry::math::Rule;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Curve;
use glam::DVec3;
use nalgebra::DMatrix;
use std::sync::Arc;

const DEGREE: usize = 5;
/// Shorter at the ends, where the film's normal changes fastest.
const FIRST_BREAKS: [f64; 3] = [0.2, 0.5, 0.8];
const GAUSS_POINTS: usize = 5;
/// An edge cable of usual sag gains a digit in each round, and one near a semicircle needs them all.
const MAX_ROUNDS: usize = 200;
/// As a share of the chord.
const PRECISION: f64 = 1e-10;
const NEWTON_STEPS: usize = 3;
/// A cable whose force is less than this share of the fabric's pull over its length has no definite shape.
const LEAST_TAUTNESS: f64 = 0.01;

/// The basis functions at the Gauss points.
struct Tables {
    knots: KnotVector,
    shares: Vec<f64>,
    weights: Vec<f64>,
    /// For each Gauss point, each function's value and slope.
    functions: Vec<Vec<[f64; 2]>>,
    /// K, and the inverse of its part for the inner points.
    stiffness: DMatrix<f64>,
    compliance: DMatrix<f64>,
}

impl Tables {
    fn new(knots: KnotVector) -> Option<Self> {
        let (count, rule) = (knots.count(), Rule::gauss(GAUSS_POINTS));
        let mut nodes = Vec::new();
        let mut weights = Vec::new();
        for span in knots.breaks().windows(2) {
            nodes.extend(rule.nodes_in([span[0], span[1]]));
            weights.extend(rule.weights.iter().map(|weight| weight * (span[1] - span[0])));
        }
        let mut functions = vec![Vec::new(); nodes.len()];
        for index in 0..count {
            let bump = (0..count).map(|other| DVec3::X * f64::from(other == index)).collect();
            let function = Curve::new(knots.clone(), bump, None).ok()?;
            let support = knots.knots()[index]..knots.knots()[index + DEGREE + 1];
            for (row, &t) in functions.iter_mut().zip(&nodes) {
                let [value, slope, _] = if support.contains(&t) { function.derivatives(t) } else { [DVec3::ZERO; 3] };
                row.push([value.x, slope.x]);
            }
        }
        let entry = |i: usize, j: usize| {
            functions.iter().zip(&weights).map(|(row, weight)| weight * row[i][1] * row[j][1]).sum()
        };
        let stiffness: DMatrix<f64> = DMatrix::from_fn(count, count, entry);
        let compliance = stiffness.view((1, 1), (count - 2, count - 2)).into_owned().try_inverse()?;
        Some(Self { shares: knots.greville(), knots, weights, functions, stiffness, compliance })
    }

    /// x, or with `order` 1 x′, at the Gauss points.
    fn sampled(&self, points: &[DVec3], order: usize) -> Vec<DVec3> {
        self.functions
            .iter()
            .map(|row| row.iter().zip(points).map(|(function, point)| function[order] * point).sum())
            .collect()
    }
}

#[derive(Clone)]
pub struct CableShape {
    tables: Arc<Tables>,
    pub ends: [DVec3; 2],
    /// How far each control point lies from its place on the chord.
    pub offsets: Vec<DVec3>,
    density: f64,
    /// What it pulls on its two anchors with.
    pub pulls: [DVec3; 2],
}

/// Why a cable has no shape.
pub enum CableError {
    TooWeak,
    Unloaded,
}

impl CableShape {
    /// Near the curve as it was drawn.
    pub fn along(drawn: &Curve) -> Option<Self> {
        let knots = [&[0.0; DEGREE + 1][..], &FIRST_BREAKS, &[1.0; DEGREE + 1]].concat();
        let tables = Arc::new(Tables::new(KnotVector::new(DEGREE, knots).ok()?)?);
        let (ends, [start, end]) = (ends_of(drawn), drawn.knots().domain());
        let offset = |&share: &f64| drawn.position(start + share * (end - start)) - ends[0].lerp(ends[1], share);
        let mut offsets: Vec<DVec3> = tables.shares.iter().map(offset).collect();
        let last = offsets.len() - 1;
        (offsets[0], offsets[last]) = (DVec3::ZERO, DVec3::ZERO);
        Some(Self { tables, ends, offsets, density: 0.0, pulls: [DVec3::ZERO; 2] })
    }

    pub fn spans(&self) -> usize {
        self.offsets.len() - DEGREE
    }

    /// The same shape with each span halved.
    pub fn halved(&self) -> Option<Self> {
        let middles: Vec<f64> = self.tables.knots.breaks().windows(2).map(|span| span[0].midpoint(span[1])).collect();
        let finer = Curve::new(self.tables.knots.clone(), self.offsets.clone(), None).ok()?.refined(&middles, 0);
        Some(Self {
            tables: Arc::new(Tables::new(finer.knots().clone())?),
            offsets: finer.points().to_vec(),
            ..self.clone()
        })
    }

    fn chord(&self) -> DVec3 {
        self.ends[1] - self.ends[0]
    }

    /// From its first end.
    fn relative_points(&self) -> Vec<DVec3> {
        self.tables.shares.iter().zip(&self.offsets).map(|(share, offset)| share * self.chord() + offset).collect()
    }

    pub fn curve(&self) -> Option<Curve> {
        let points = self.relative_points().into_iter().map(|point| self.ends[0] + point).collect();
        Some(Curve::new(self.tables.knots.clone(), points, None).ok()?.with_ends(self.ends))
    }

    /// Its points and tangents where the fabric's pull is needed.
    pub fn samples(&self) -> impl Iterator<Item = (DVec3, DVec3)> + '_ {
        let [points, tangents] = [0, 1].map(|order| self.tables.sampled(&self.relative_points(), order));
        points.into_iter().map(|point| self.ends[0] + point).zip(tangents)
    }

    /// How far it lies from another between the same ends, on the same knots.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let moves: Vec<DVec3> = self.offsets.iter().zip(&other.offsets).map(|(own, other)| own - other).collect();
        self.tables.sampled(&moves, 0).iter().map(|shift| shift.length()).fold(0.0, f64::max)
    }

    fn speeds(&self, stretch: Stretch) -> Vec<f64> {
        self.tables
            .sampled(&self.relative_points(), 1)
            .into_iter()
            .map(|tangent| stretch.vector(tangent).length())
            .collect()
    }

    pub fn length(&self, stretch: Stretch) -> f64 {
        self.speeds(stretch).iter().zip(&self.tables.weights).map(|(speed, weight)| speed * weight).sum()
    }

    /// The mean and the greatest, over the fabric's stress.
    pub fn forces(&self, stretch: Stretch) -> [f64; 2] {
        [self.length(stretch), self.speeds(stretch).into_iter().fold(0.0, f64::max)].map(|speed| self.density * speed)
    }

    pub fn sag(&self, stretch: Stretch) -> f64 {
        let chord = stretch.vector(self.chord());
        let across: Vec<DVec3> = self.offsets.iter().map(|&offset| stretch.vector(offset).reject_from(chord)).collect();
        let Ok(curve) = Curve::new(self.tables.knots.clone(), across.clone(), None) else { return f64::NAN };
        let furthest = (0..across.len()).max_by(|&a, &b| across[a].length().total_cmp(&across[b].length()));
        let mut t = self.tables.shares[furthest.unwrap_or(0)];
        // Newton's method on the squared distance.
        for _ in 0..2 * NEWTON_STEPS {
            let [point, slope, bend] = curve.derivatives(t);
            let curvature = slope.dot(slope) + point.dot(bend);
            if curvature < 0.0 {
                t = (t - (point.dot(slope) / curvature).clamp(-FIRST_BREAKS[0], FIRST_BREAKS[0])).clamp(0.0, 1.0);
            }
        }
        curve.position(t).length() / chord.length()
    }

    /// At rest under the `normals`, which are M at each of the [`Self::samples`]. A force is given over the fabric's stress.
    pub fn under(&self, normals: &[DVec3], cable: Cable, stretch: Stretch) -> Result<Self, CableError> {
        let tables = &self.tables;
        let mut next = self.clone();
        for _ in 0..MAX_ROUNDS {
            let mut loads = vec![DVec3::ZERO; self.offsets.len()];
            for (sample, tangent) in tables.sampled(&next.relative_points(), 1).into_iter().enumerate() {
                let pull = tables.weights[sample] * normals[sample].cross(tangent);
                for (load, function) in loads.iter_mut().zip(&tables.functions[sample]) {
                    *load += function[0] * pull;
                }
            }
            let mut shape = Self { offsets: vec![DVec3::ZERO; loads.len()], ..next.clone() };
            for (offset, row) in shape.offsets[1..].iter_mut().zip(tables.compliance.row_iter()) {
                *offset = row.iter().zip(&loads[1..]).map(|(entry, load)| entry * load).sum();
            }
            shape.density = match cable {
                Cable::Force(force) => force / next.length(stretch),
                Cable::Sag(sag) => shape.sag(stretch) / sag,
                Cable::Length(length) => shape.density_for(length, stretch),
            };
            if shape.density.is_nan() || shape.density < LEAST_TAUTNESS {
                return Err(if matches!(cable, Cable::Force(_)) { CableError::TooWeak } else { CableError::Unloaded });
            }
            for offset in &mut shape.offsets {
                *offset /= shape.density;
            }
            let is_at_rest = shape.distance_to(&next) < PRECISION * self.chord().length();
            next = shape;
            if is_at_rest {
                // The reactions of the discrete equations, which balance the load exactly.
                let points = next.relative_points();
                let stiff = |end: usize| {
                    tables.stiffness.row(end).iter().zip(&points).map(|(entry, point)| entry * point).sum::<DVec3>()
                };
                next.pulls = [0, loads.len() - 1].map(|end| loads[end] - next.density * stiff(end));
                return Ok(next);
            }
        }
        Err(CableError::TooWeak)
    }

    /// What the offsets must be divided by to give this length. Newton's method, from the parabola's 8 s² / 3c of slack.
    fn density_for(&self, length: f64, stretch: Stretch) -> f64 {
        let chord = stretch.vector(self.chord());
        let slopes: Vec<DVec3> =
            self.tables.sampled(&self.offsets, 1).into_iter().map(|slope| stretch.vector(slope)).collect();
        let mut scale = (0.375 * (length / chord.length() - 1.0)).sqrt() / self.sag(stretch);
        for _ in 0..2 * NEWTON_STEPS {
            let mut excess = -length;
            let mut growth = 0.0;
            for (slope, weight) in slopes.iter().zip(&self.tables.weights) {
                let tangent = chord + scale * slope;
                excess += weight * tangent.length();
                growth += weight * tangent.normalize_or_zero().dot(*slope);
            }
            scale -= excess / growth;
        }
        1.0 / scale
    }
}
