//! Quintic B-splines with simple knots along one axis, kept as polynomials so that they are quick to evaluate anywhere.

use crate::geometry::math::Rule;
use crate::geometry::spline::{KnotVector, bernstein::binomial};

pub const DEGREE: usize = 5;
/// How many B-splines reach into a span.
pub const ORDER: usize = DEGREE + 1;
/// Smoothing takes derivatives up to the third.
pub const GRAM_ORDERS: usize = 4;

/// A span's B-splines at one place, and their first and second derivatives.
pub type Shapes = [[f64; ORDER]; 3];
pub type Matrix = [[f64; ORDER]; ORDER];

#[derive(Clone, Debug)]
pub struct Axis {
    pub knots: KnotVector,
    pub breaks: Vec<f64>,
    /// If so, the last five control points repeat the first.
    pub is_periodic: bool,
    /// For each span and each power of its own parameter, the coefficients of its B-splines.
    powers: Vec<Matrix>,
}

impl Axis {
    /// `None` unless the breaks rise.
    pub fn new(breaks: &[f64], is_periodic: bool) -> Option<Self> {
        let [start, end] = [breaks[0], breaks[breaks.len() - 1]];
        if !breaks.is_sorted_by(|a, b| a < b) {
            return None;
        }
        let spans = breaks.len() as isize - 1;
        let knot = |index: isize| {
            if is_periodic && !(0..=spans).contains(&index) {
                breaks[index.rem_euclid(spans) as usize] + index.div_euclid(spans) as f64 * (end - start)
            } else {
                breaks[index.clamp(0, spans) as usize]
            }
        };
        let knots = KnotVector::new(DEGREE, (-(DEGREE as isize)..=spans + DEGREE as isize).map(knot).collect()).ok()?;
        let powers = (DEGREE..knots.count()).map(|span| in_powers(&knots.extraction(span))).collect();
        Some(Self { knots, breaks: breaks.to_vec(), is_periodic, powers })
    }

    pub fn spans(&self) -> usize {
        self.breaks.len() - 1
    }

    pub fn count(&self) -> usize {
        self.spans() + DEGREE
    }

    pub fn length(&self) -> f64 {
        self.breaks[self.spans()] - self.breaks[0]
    }

    pub fn width(&self, span: usize) -> f64 {
        self.breaks[span + 1] - self.breaks[span]
    }

    pub fn middle(&self, span: usize) -> f64 {
        self.breaks[span].midpoint(self.breaks[span + 1])
    }

    /// The control point that this one repeats, or itself.
    pub fn leader(&self, index: usize) -> usize {
        if self.is_periodic { index % self.spans() } else { index }
    }

    /// The span that holds a value, or the nearest.
    pub fn span_at(&self, value: f64) -> usize {
        let start = self.breaks[0];
        let value = if self.is_periodic { start + (value - start).rem_euclid(self.length()) } else { value };
        self.breaks[1..self.spans()].partition_point(|&border| border <= value)
    }

    /// A value as a span's own parameter, which runs from 0 to 1 inside it.
    pub fn share(&self, span: usize, value: f64) -> f64 {
        let mut offset = value - self.middle(span);
        if self.is_periodic {
            offset -= self.length() * (offset / self.length()).round();
        }
        0.5 + offset / self.width(span)
    }

    /// By Horner's rule. Outside the span, its polynomials go on.
    #[inline(always)]
    pub fn shapes(&self, span: usize, value: f64) -> Shapes {
        let t = self.share(span, value);
        let rate = self.width(span).recip();
        let [mut values, mut slopes, mut bends] = [[0.0; ORDER]; 3];
        for coefficients in self.powers[span].iter().rev() {
            for k in 0..ORDER {
                bends[k] = bends[k] * t + slopes[k];
                slopes[k] = slopes[k] * t + values[k];
                values[k] = values[k] * t + coefficients[k];
            }
        }
        [values, slopes.map(|slope| rate * slope), bends.map(|bend| 2.0 * rate * rate * bend)]
    }

    pub fn third_derivatives(&self, span: usize, value: f64) -> [f64; ORDER] {
        let t = self.share(span, value);
        let [.., cubic, quartic, quintic] = &self.powers[span];
        std::array::from_fn(|k| {
            (6.0 * cubic[k] + t * (24.0 * quartic[k] + 60.0 * t * quintic[k])) / self.width(span).powi(3)
        })
    }

    /// For each span and each order of derivative, the integrals of the products of its B-splines' derivatives, all in
    /// the span's own parameter.
    pub fn grams(&self) -> Vec<[Matrix; GRAM_ORDERS]> {
        let rule = Rule::gauss(ORDER);
        let gram = |powers: &Matrix, order: usize| {
            let mut sums = [[0.0; ORDER]; ORDER];
            for (&t, weight) in rule.nodes.iter().zip(&rule.weights) {
                let mut values = [0.0; ORDER];
                for power in (order..ORDER).rev() {
                    let factor = (power + 1 - order..=power).product::<usize>() as f64;
                    values = std::array::from_fn(|k| values[k] * t + factor * powers[power][k]);
                }
                for (row, own) in sums.iter_mut().zip(values) {
                    *row = std::array::from_fn(|k| row[k] + weight * own * values[k]);
                }
            }
            sums
        };
        self.powers.iter().map(|powers| std::array::from_fn(|order| gram(powers, order))).collect()
    }
}

/// From Bézier coefficients bₖ: the coefficient of tᵐ is C(5, m) times their m-th forward difference.
fn in_powers(bezier: &[f64]) -> Matrix {
    let mut differences: Matrix = std::array::from_fn(|row| std::array::from_fn(|k| bezier[row * ORDER + k]));
    let mut powers = [[0.0; ORDER]; ORDER];
    for (power, coefficients) in powers.iter_mut().enumerate() {
        *coefficients = differences[0].map(|difference| binomial(DEGREE, power) * difference);
        for row in 0..DEGREE - power {
            differences[row] = std::array::from_fn(|k| differences[row + 1][k] - differences[row][k]);
        }
    }
    powers
}
