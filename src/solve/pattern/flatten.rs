//! Lays triangles flat with the least strain energy, Σ area · ((σ₁ − 1)² + (σ₂ − 1)²) over their principal stretches.
//!
//! The start is a least-squares conformal map (Lévy and others). Each Gauss–Newton step is then linear elasticity in the
//! triangles' turned frames.

use crate::geometry::math::{Cholesky, SparsityPattern, narrow_ranks};
use crate::solve::optimise::{Ending, GaussNewton, LeastSquares, Monitor, Next, SolveFault, StepTaken};
use glam::{DVec2, dvec2};
use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

/// A panel needs three or four.
const MAX_STEPS: usize = 12;
/// A triangle is taken to be at least this share of its longest side high.
const LEAST_HEIGHT: f64 = 1e-5;
/// The stiffness of the pins and of a tie, where that of a well-shaped triangle is about 1.
const PIN: f64 = 1e2;
const TIE: f64 = 1e5;

/// A triangle's six coordinates, each with its factor.
type Row = [f64; 6];

struct Element {
    /// By rising rank, each with the gradient of its hat function in the triangle at rest.
    corners: [(usize, DVec2); 3],
    area: f64,
}

impl Element {
    /// The images of the two axes at rest.
    fn deformation(&self, flat: &[DVec2]) -> [DVec2; 2] {
        let origin = flat[self.corners[0].0];
        [0, 1].map(|axis| self.corners.iter().map(|&(vertex, gradient)| gradient[axis] * (flat[vertex] - origin)).sum())
    }

    /// That of a · (the image of x) + b · (the image of y).
    fn row(&self, a: DVec2, b: DVec2) -> Row {
        std::array::from_fn(|k| self.corners[k / 2].1.dot(dvec2(a[k % 2], b[k % 2])))
    }

    fn unknowns(&self, ranks: &[usize]) -> [usize; 6] {
        std::array::from_fn(|k| 2 * ranks[self.corners[k / 2].0] + k % 2)
    }
}

/// An edge that must have a given length.
pub struct Tie {
    pub ends: [usize; 2],
    pub length: f64,
}

pub struct Flattening {
    elements: Vec<Element>,
    /// Each vertex's place among the unknowns. In this order, a strip's matrix is a narrow band.
    ranks: Vec<usize>,
    pattern: Arc<SparsityPattern>,
    slots: Vec<u32>,
}

/// A matrix and a right-hand side.
struct Equations {
    values: Vec<f64>,
    side: Vec<f64>,
}

impl Flattening {
    /// `length` gives that of an edge at rest.
    pub fn new(vertices: usize, triangles: &[[usize; 3]], length: impl Fn([usize; 2]) -> f64) -> Option<Self> {
        let ranks = narrow_ranks(vertices, triangles);
        let mut elements = Vec::with_capacity(triangles.len());
        for &triangle in triangles {
            // With the longest side as the base, the apex is found without cancellation.
            let [mut a, mut b, mut c] = triangle;
            let mut sides = [length([a, b]), length([b, c]), length([c, a])];
            while sides[0] < sides[1].max(sides[2]) {
                sides.rotate_left(1);
                [a, b, c] = [b, c, a];
            }
            let [base, opposite, near] = sides;
            let along = 0.5 * (base + (near - opposite) * (near + opposite) / base);
            let height = ((near - along) * (near + along)).max(0.0).sqrt().max(LEAST_HEIGHT * base);
            let [second, third] = [dvec2(1.0, -along / height) / base, dvec2(0.0, 1.0 / height)];
            let mut corners = [(a, -second - third), (b, second), (c, third)];
            corners.sort_by_key(|corner| ranks[corner.0]);
            elements.push(Element { corners, area: 0.5 * base * height });
        }
        let groups: Vec<[usize; 6]> = elements.iter().map(|element| element.unknowns(&ranks)).collect();
        let pattern = Arc::new(SparsityPattern::of_groups(2 * vertices, &groups)?);
        let mut slots = Vec::new();
        for group in &groups {
            pattern.extend_with_slots(group, &mut slots);
        }
        Some(Self { elements, ranks, pattern, slots })
    }

    pub fn area(&self) -> f64 {
        self.elements.iter().map(|element| element.area).sum()
    }

    /// For each triangle, σ − 1 of the principal stretch that is further from 1.
    pub fn strains(&self, flat: &[DVec2]) -> Vec<f64> {
        let strain = |element: &Element| {
            let [x, y] = element.deformation(flat);
            let mean = 0.5 * (x - y.perp()).length() - 1.0;
            mean + (0.5 * (x + y.perp()).length()).copysign(mean)
        };
        self.elements.iter().map(strain).collect()
    }

    /// `rows` gives each element's rows and their residuals.
    fn assemble<const N: usize>(&self, rows: impl Fn(&Element) -> [(Row, f64); N]) -> Equations {
        let mut equations = Equations { values: self.pattern.zeros(), side: vec![0.0; self.pattern.size()] };
        let mut slots = self.slots.iter();
        for element in &self.elements {
            let rows = rows(element);
            for (column, unknown) in element.unknowns(&self.ranks).into_iter().enumerate() {
                equations.side[unknown] -=
                    element.area * rows.iter().map(|(row, residual)| row[column] * residual).sum::<f64>();
                for (other, &slot) in (0..=column).zip(&mut slots) {
                    equations.values[slot as usize] +=
                        element.area * rows.iter().map(|(row, _)| row[column] * row[other]).sum::<f64>();
                }
            }
        }
        equations
    }

    /// Adds the square of a linear residual in some vertices, which must share a triangle.
    fn add(&self, equations: &mut Equations, weight: f64, factors: &[(usize, DVec2)], residual: f64) {
        let entries = || {
            let ranked = factors.iter().map(|&(vertex, factor)| (self.ranks[vertex], factor));
            ranked.flat_map(|(rank, factor)| [(2 * rank, factor.x), (2 * rank + 1, factor.y)])
        };
        for (column, factor) in entries() {
            equations.side[column] -= weight * factor * residual;
            for (row, other) in entries() {
                if let Some(slot) = self.pattern.slot(row, column) {
                    equations.values[slot] += weight * factor * other;
                }
            }
        }
    }

    fn by_vertex(&self, unknowns: &[f64]) -> Vec<DVec2> {
        self.ranks.iter().map(|rank| DVec2::from_slice(&unknowns[2 * rank..])).collect()
    }

    fn solve(&self, mut equations: Equations) -> Option<Vec<DVec2>> {
        Cholesky::new(&self.pattern, &equations.values)?.solve(&mut equations.side);
        let solution = self.by_vertex(&equations.side);
        solution.iter().all(|own| own.is_finite()).then_some(solution)
    }

    /// With the true area. The `pins` should be far apart.
    pub fn conformal(&self, pins: [usize; 2]) -> Option<Vec<DVec2>> {
        let mut equations =
            self.assemble(|element| [(element.row(DVec2::X, -DVec2::Y), 0.0), (element.row(DVec2::Y, DVec2::X), 0.0)]);
        for (pin, place) in pins.into_iter().zip([DVec2::ZERO, DVec2::X]) {
            for axis in DVec2::AXES {
                self.add(&mut equations, PIN, &[(pin, axis)], -place.dot(axis));
            }
        }
        let flat = self.solve(equations)?;
        let area = |element: &Element| {
            let [x, y] = element.deformation(&flat);
            element.area * x.perp_dot(y).abs()
        };
        let scale = (self.area() / self.elements.iter().map(area).sum::<f64>()).sqrt();
        scale.is_finite().then(|| flat.iter().map(|place| scale * place).collect())
    }

    /// Steps until no vertex moves by more than `precision` of the size.
    pub fn relax(&self, flat: &mut [DVec2], ties: &[Tie], precision: f64) -> Option<()> {
        let pins = far_apart(flat.len(), |a, b| flat[a].distance(flat[b]));
        let mut problem =
            Relaxing { flattening: self, ties, pins, span: flat[pins[1]] - flat[pins[0]], precision, side: Vec::new() };
        let mut state = flat.to_vec();
        // A panel takes milliseconds, so cutting is cancelled between panels.
        let ending = GaussNewton::plain(MAX_STEPS).minimise(&mut problem, &mut state, &Monitor::default()).ok()?;
        flat.copy_from_slice(&state);
        (ending != Ending::Singular).then_some(())
    }
}

/// The state is the place of each vertex.
struct Relaxing<'a> {
    flattening: &'a Flattening,
    ties: &'a [Tie],
    /// They keep a step from shifting or turning the whole. The span runs from the first to the second.
    pins: [usize; 2],
    span: DVec2,
    precision: f64,
    /// −Jᵀr at the last linearisation.
    side: Vec<f64>,
}

impl Element {
    /// The stretches along the axes of the turned frame and the shear; and the turn itself, with this stiffness.
    fn strain_rows(&self, flat: &[DVec2], turning: f64) -> [(Row, f64); 4] {
        let [x, y] = self.deformation(flat);
        let first = (x - y.perp()).normalize_or(DVec2::X);
        let second = first.perp();
        [
            (self.row(first, DVec2::ZERO), first.dot(x) - 1.0),
            (self.row(DVec2::ZERO, second), second.dot(y) - 1.0),
            (self.row(FRAC_1_SQRT_2 * second, FRAC_1_SQRT_2 * first), FRAC_1_SQRT_2 * (second.dot(x) + first.dot(y))),
            (self.row(turning * second, -turning * first), 0.0),
        ]
    }
}

impl LeastSquares for Relaxing<'_> {
    type State = Vec<DVec2>;

    fn linearise(&mut self, flat: &mut Vec<DVec2>, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        let Self { flattening, pins, .. } = *self;
        // Stressed cloth resists turning, by about its strain. That keeps the step sound where the strain is large.
        let strains = flattening.elements.iter().zip(flattening.strains(flat));
        let turning = (0.5 * strains.map(|(element, strain)| element.area * strain.abs()).sum::<f64>()
            / flattening.area())
        .sqrt();
        let mut equations = flattening.assemble(|element| element.strain_rows(flat, turning));
        for factor in [(pins[0], DVec2::X), (pins[0], DVec2::Y), (pins[1], self.span.perp().normalize_or_zero())] {
            flattening.add(&mut equations, PIN, &[factor], 0.0);
        }
        for &Tie { ends: [from, to], length } in self.ties {
            let (along, now) = (flat[to] - flat[from]).normalize_and_length();
            flattening.add(&mut equations, TIE, &[(from, -along), (to, along)], now - length);
        }
        self.side = equations.side;
        Ok(Cholesky::new(&flattening.pattern, &equations.values))
    }

    fn sum(&self, flat: &Vec<DVec2>) -> f64 {
        let mut sum = 0.0;
        for element in &self.flattening.elements {
            sum += element.area * element.strain_rows(flat, 0.0).iter().map(|(_, strain)| strain * strain).sum::<f64>();
        }
        for &Tie { ends: [from, to], length } in self.ties {
            sum += TIE * (flat[to].distance(flat[from]) - length).powi(2);
        }
        sum
    }

    /// Each step has a linearisation of its own, so that is where the state still is.
    fn gradient(&self, _: &Vec<DVec2>) -> Vec<f64> {
        self.side.iter().map(|value| -value).collect()
    }

    fn moved(&self, flat: &Vec<DVec2>, step: &[f64]) -> Option<Vec<DVec2>> {
        let moved: Vec<DVec2> =
            flat.iter().zip(self.flattening.by_vertex(step)).map(|(place, step)| place + step).collect();
        moved.iter().all(|place| place.is_finite()).then_some(moved)
    }

    fn after_step(&mut self, taken: StepTaken<Vec<DVec2>>) -> Next {
        let is_short = |step: &[f64]| DVec2::from_slice(step).length() < self.precision * self.span.length();
        if taken.step.chunks(2).all(is_short) { Next::Stop } else { Next::Step }
    }
}

/// Two of `count` things that are nearly the furthest apart.
pub fn far_apart(count: usize, distance: impl Fn(usize, usize) -> f64) -> [usize; 2] {
    let furthest =
        |from: usize| (0..count).max_by(|&a, &b| distance(from, a).total_cmp(&distance(from, b))).unwrap_or(0);
    let first = furthest(0);
    [first, furthest(first)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::optimise::gradient_error;

    #[test]
    fn the_gradient_of_the_strain_is_that_of_the_differences() {
        let flat = vec![DVec2::ZERO, dvec2(1.2, 0.3), dvec2(0.9, 1.4), dvec2(-0.2, 0.8)];
        let flattening = Flattening::new(4, &[[0, 1, 2], [0, 2, 3]], |_| 1.0).expect("it is small");
        let ties = &[Tie { ends: [0, 1], length: 1.237 }];
        let mut problem =
            Relaxing { flattening: &flattening, ties, pins: [0, 2], span: flat[2], precision: 0.0, side: Vec::new() };
        assert!(gradient_error(&mut problem, flat, 1e-6) < 1e-6);
    }
}
