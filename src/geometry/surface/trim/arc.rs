//! A rational Bézier curve in the chart.

use crate::geometry::spline::MAX_DEGREE;
use crate::geometry::surface::Curve;
use glam::{DVec2, DVec3};

/// Enough for bisection alone to reach rounding; Newton's steps usually end it within five.
const MAX_ROOT_STEPS: usize = 60;
/// In the chart, nearer coordinates are one.
pub const CHART_ROUNDING: f64 = 1e-12;

/// The coefficients are homogeneous: (w u, w v, w).
#[derive(Clone, Debug)]
pub struct PlaneArc(pub Vec<DVec3>);

impl PlaneArc {
    pub fn line(from: DVec2, to: DVec2) -> Self {
        Self(vec![from.extend(1.0), to.extend(1.0)])
    }

    /// One for each span of a curve in the plane z = 0.
    pub fn of_curve(curve: &Curve) -> Vec<Self> {
        let knots = curve.knots();
        let degree = knots.degree();
        let homogeneous = |index: usize| curve.points()[index].with_z(1.0) * curve.weight(index);
        let mut arcs = Vec::new();
        for span in knots.spans() {
            let blend =
                |shares: &[f64]| shares.iter().zip(span - degree..).map(|(&share, i)| share * homogeneous(i)).sum();
            arcs.push(Self(knots.extraction(span).chunks_exact(degree + 1).map(blend).collect()));
        }
        arcs
    }

    pub fn ends(&self) -> [DVec2; 2] {
        [self.0[0], self.0[self.0.len() - 1]].map(|end| end.truncate() / end.z)
    }

    /// The point and the derivative, by de Casteljau's algorithm.
    pub fn at(&self, t: f64) -> [DVec2; 2] {
        // Clearing room for the highest degree would take longer than evaluating a usual arc.
        if self.0.len() <= 6 { self.at_with_room::<6>(t) } else { self.at_with_room::<{ MAX_DEGREE + 1 }>(t) }
    }

    fn at_with_room<const N: usize>(&self, t: f64) -> [DVec2; 2] {
        let degree = self.0.len() - 1;
        let mut values = [DVec3::ZERO; N];
        values[..=degree].copy_from_slice(&self.0);
        for level in (2..=degree).rev() {
            for k in 0..level {
                values[k] = values[k].lerp(values[k + 1], t);
            }
        }
        let value = values[0].lerp(values[1], t);
        let slope = degree as f64 * (values[1] - values[0]);
        let point = value.truncate() / value.z;
        [point, (slope.truncate() - slope.z * point) / value.z]
    }

    /// The part between two parameters, which may run backwards.
    pub fn part(&self, [from, to]: [f64; 2]) -> Self {
        let degree = self.0.len() - 1;
        // Coefficient k is the blossom at `to`, k times, and at `from` for the rest.
        let blossom = |k: usize| {
            let mut values = self.0.clone();
            for level in (1..=degree).rev() {
                let t = if level <= k { to } else { from };
                for index in 0..level {
                    values[index] = values[index].lerp(values[index + 1], t);
                }
            }
            values[0]
        };
        Self((0..=degree).map(blossom).collect())
    }

    /// The same curve in parts along which neither coordinate turns back.
    pub fn monotone_parts(self) -> Vec<Self> {
        if self.0.len() == 2 {
            return vec![self];
        }
        // A derivative changes sign fewer than twice the degree times, and rarely twice between two of these samples.
        let cells = 2 * self.0.len();
        let slopes: Vec<DVec2> = (0..=cells).map(|k| self.at(k as f64 / cells as f64)[1]).collect();
        let mut turns = Vec::new();
        for axis in [0, 1] {
            let mut last_sure: Option<usize> = None;
            for k in (0..=cells).filter(|&k| slopes[k][axis].abs() > CHART_ROUNDING) {
                if let Some(before) = last_sure.filter(|&before| slopes[before][axis] * slopes[k][axis] < 0.0) {
                    let [mut low, mut high] = [before, k].map(|sample| sample as f64 / cells as f64);
                    // At a turn the coordinate is stationary, so half the digits of t give all of its own.
                    for _ in 0..MAX_ROOT_STEPS / 2 {
                        let middle = low.midpoint(high);
                        if self.at(middle)[1][axis] * slopes[k][axis] < 0.0 { low = middle } else { high = middle }
                    }
                    turns.push(low);
                }
                last_sure = Some(k);
            }
        }
        self.split_at(turns)
    }

    pub fn split_at(self, mut parameters: Vec<f64>) -> Vec<Self> {
        if parameters.is_empty() {
            return vec![self];
        }
        parameters.extend([0.0, 1.0]);
        parameters.sort_by(f64::total_cmp);
        parameters.dedup();
        parameters.windows(2).map(|pair| self.part([pair[0], pair[1]])).collect()
    }

    /// Where a monotone arc's coordinate has this value, or else its nearer end: Newton's method within a bracket.
    pub fn parameter_at(&self, axis: usize, value: f64) -> f64 {
        let [start, end] = self.ends().map(|end| end[axis]);
        let mut t = (value - start) / (end - start);
        if !(t > 0.0 && t < 1.0) {
            return if t >= 1.0 { 1.0 } else { 0.0 };
        }
        let [mut low, mut high] = [0.0, 1.0];
        for _ in 0..MAX_ROOT_STEPS {
            let [point, slope] = self.at(t);
            let miss = point[axis] - value;
            if miss.abs() <= f64::EPSILON {
                break;
            }
            if (miss < 0.0) == (start < end) {
                low = t
            } else {
                high = t
            }
            let newton = t - miss / slope[axis];
            t = if low < newton && newton < high { newton } else { f64::midpoint(low, high) };
        }
        t
    }

    /// The v of a monotone arc at this u.
    pub fn height_at(&self, u: f64) -> f64 {
        self.at(self.parameter_at(0, u))[0].y
    }
}
