//! The `smooth` scheme: the biquintic correction that takes the kinks out around an irregular vertex.
//!
//! Across each inner edge out of the vertex (a *spoke*), with t running from 0 at the vertex,
//! the two patches must satisfy
//!
//! ```text
//! ∂across(left) + ∂across(right) = 2 cos θ (1 − t)² ∂along,
//! ```
//!
//! where θ is the angle that one face takes up. The cap is the correction of least bending that
//! achieves this. It vanishes with its first derivatives on the faces' outer sides, so caps never
//! disturb each other, provided that no spoke ends at another irregular vertex.

use super::bicubic;
use super::blend::{Blend, scaled};
use crate::geometry::math::{Cholesky, Rule, SparsityPattern};
use crate::geometry::spline::bernstein;
use crate::geometry::surface::Cage;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// The weight of a jump in second derivative at the cap's rim, against its bending.
const RIM_WEIGHT: f64 = 4.0;
const PENALTY: f64 = 1e7;

/// The faces around a vertex. An open fan has an angle in degrees.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fan {
    faces: usize,
    opening: Option<u16>,
}

impl Fan {
    fn spokes(self) -> usize {
        self.faces + usize::from(self.opening.is_some())
    }

    fn cosine(self) -> f64 {
        (f64::from(self.opening.unwrap_or(360)).to_radians() / self.faces as f64).cos()
    }

    fn is_inner(self, spoke: usize) -> bool {
        self.opening.is_none() || !spoke.is_multiple_of(self.faces)
    }

    fn unknown_count(self) -> usize {
        1 + 3 * self.spokes() + 9 * self.faces
    }

    /// The number of a face's coefficient `i` along its first spoke and `j` along its second,
    /// unless it lies on the boundary.
    fn unknown(self, face: usize, [i, j]: [usize; 2]) -> Option<usize> {
        let on_spoke = |spoke: usize, step: usize| self.is_inner(spoke).then(|| 3 * (spoke % self.faces) + step);
        match (i, j) {
            (0, 0) => self.opening.is_none().then_some(0),
            (_, 0) => on_spoke(face, i),
            (0, _) => on_spoke(face + 1, j),
            _ => Some(3 * self.spokes() + 9 * face + 3 * (i - 1) + j),
        }
    }
}

fn block() -> impl Iterator<Item = [usize; 2]> {
    (0..16).map(|index| [index / 4, index % 4])
}

/// A G1 condition at one point of a spoke: a blend of the unknowns must equal a blend of the inputs.
struct Condition {
    unknowns: Blend,
    inputs: Blend,
}

/// The inputs are, for each spoke, the first and the second step between its cubic coefficients.
/// The third step is taken to equal the second; [`Cap::correction`] makes up the difference.
fn conditions(fan: Fan) -> Vec<Condition> {
    let condition = |spoke: usize, t: f64| {
        let (basis, glue) = (bernstein::at(5, t), 2.0 * fan.cosine() * (1.0 - t).powi(2));
        let (before, after) = ((spoke + fan.spokes() - 1) % fan.spokes(), (spoke + 1) % fan.spokes());
        let terms = (0..4).flat_map(|i| {
            let [value, slope, _] = basis[i];
            [
                (fan.unknown(spoke, [i, 1]), 5.0 * value),
                (fan.unknown(before, [1, i]), 5.0 * value),
                (fan.unknown(spoke, [i, 0]), -10.0 * value - glue * slope),
            ]
        });
        let (kink, first) = (-3.0 * (1.0 - t).powi(3), (1.0 - t).powi(2));
        Condition {
            unknowns: terms.filter_map(|(unknown, share)| Some((unknown?, share))).collect(),
            inputs: vec![
                (2 * before, kink),
                (2 * after, kink),
                (2 * spoke, 3.0 * glue * first),
                (2 * spoke + 1, 3.0 * glue * (1.0 - first)),
            ],
        }
    };
    // Both sides are of degree 6 with a double root at 1, so five points settle the identity.
    (0..fan.spokes())
        .filter(|&spoke| fan.is_inner(spoke))
        .flat_map(|spoke| [0.0, 0.12, 0.33, 0.58, 0.8].map(|t| condition(spoke, t)))
        .collect()
}

/// The bending energy between two coefficients of one face.
fn bending([i, j]: [usize; 2], [k, l]: [usize; 2]) -> f64 {
    static GRAM: LazyLock<[[[f64; 4]; 4]; 4]> = LazyLock::new(|| {
        let (rule, rim) = (Rule::gauss(6), bernstein::at(5, 1.0));
        let table = bernstein::table(5, &rule.nodes);
        let product = |a: usize, b: usize, order: usize| match order {
            3 => rim[a][2] * rim[b][2],
            _ => table
                .chunks_exact(6)
                .zip(&rule.weights)
                .map(|(row, weight)| weight * row[a][order] * row[b][order])
                .sum(),
        };
        std::array::from_fn(|a| std::array::from_fn(|b| std::array::from_fn(|order| product(a, b, order))))
    });
    let (u, v) = (GRAM[i][k], GRAM[j][l]);
    (u[2] + RIM_WEIGHT * u[3]) * v[0] + 2.0 * u[1] * v[1] + u[0] * (v[2] + RIM_WEIGHT * v[3])
}

/// The unknowns for each unit input in turn. Some conditions repeat others,
/// which an iterated penalty takes in its stride.
fn solve(fan: Fan) -> Option<Vec<f64>> {
    let (size, conditions) = (fan.unknown_count(), conditions(fan));
    let mut groups: Vec<Vec<usize>> =
        (0..fan.faces).map(|face| block().filter_map(|place| fan.unknown(face, place)).collect()).collect();
    groups.extend(conditions.iter().map(|condition| condition.unknowns.iter().map(|term| term.0).collect()));
    let pattern = Arc::new(SparsityPattern::of_groups(size, &groups)?);
    let mut matrix = pattern.zeros();
    let mut add = |row: Option<usize>, column: Option<usize>, value: f64| {
        if let Some(slot) = row.zip(column).and_then(|(row, column)| pattern.slot(row, column)) {
            matrix[slot] += value;
        }
    };
    (0..size).for_each(|index| add(Some(index), Some(index), 1e-9));
    for (face, a) in (0..fan.faces).flat_map(|face| block().map(move |a| (face, a))) {
        block().for_each(|b| add(fan.unknown(face, a), fan.unknown(face, b), bending(a, b)));
    }
    for Condition { unknowns, .. } in &conditions {
        for &(row, share) in unknowns {
            unknowns.iter().for_each(|&(column, other)| add(Some(row), Some(column), PENALTY * share * other));
        }
    }
    let factor = Cholesky::new(&pattern, &matrix)?;
    let mut solutions = vec![0.0; size * 2 * fan.spokes()];
    for _ in 0..4 {
        let mut steps = vec![0.0; solutions.len()];
        for (input, (step, solution)) in steps.chunks_exact_mut(size).zip(solutions.chunks_exact(size)).enumerate() {
            for condition in &conditions {
                let wanted: f64 = condition.inputs.iter().filter(|term| term.0 == input).map(|term| term.1).sum();
                let miss =
                    wanted - condition.unknowns.iter().map(|&(unknown, share)| share * solution[unknown]).sum::<f64>();
                condition.unknowns.iter().for_each(|&(unknown, share)| step[unknown] += PENALTY * share * miss);
            }
        }
        factor.solve(&mut steps);
        solutions.iter_mut().zip(steps).for_each(|(solution, step)| *solution += step);
    }
    Some(solutions)
}

fn cached_solution(fan: Fan) -> Arc<[f64]> {
    static SOLVED: LazyLock<Mutex<HashMap<Fan, Arc<[f64]>>>> = LazyLock::new(Mutex::default);
    let mut solved = SOLVED.lock().unwrap_or_else(PoisonError::into_inner);
    solved.entry(fan).or_insert_with(|| solve(fan).expect("a cap's system is positive definite").into()).clone()
}

/// The correction around one vertex of a quad cage.
pub struct Cap {
    fan: Fan,
    edges: Vec<usize>,
    unknowns: Vec<Blend>,
    /// For each inner spoke, by how much its third step exceeds its second.
    excess: Vec<Blend>,
}

impl Cap {
    /// `opening` is the angle in degrees that the faces fill at a boundary vertex.
    pub fn new(cage: &Cage, vertex: usize, opening: Option<u16>) -> Self {
        let edges: Vec<usize> = cage.fan(vertex).collect();
        let fan = Fan { faces: edges.len(), opening };
        let difference = |to: &Blend, from: &Blend| to.iter().copied().chain(scaled(from, -1.0)).collect::<Blend>();
        let centre = bicubic::on_vertex(cage, vertex);
        let (mut inputs, mut excess) = (Vec::new(), Vec::new());
        for spoke in 0..fan.spokes() {
            let (edge, reversed) =
                edges.get(spoke).map_or((cage.previous(edges[fan.faces - 1]), true), |&edge| (edge, false));
            let [near, far] = [reversed, !reversed].map(|far| bicubic::on_edge(cage, edge, far));
            inputs.extend([difference(&near, &centre), difference(&far, &near)]);
            let third = || difference(&bicubic::on_vertex(cage, cage.target(edge)), &far);
            excess.push(if fan.is_inner(spoke) { difference(&third(), &inputs[2 * spoke + 1]) } else { Vec::new() });
        }
        let mut ring: Vec<usize> = Vec::new();
        let mut local = |vertex: usize| {
            ring.iter().position(|&own| own == vertex).unwrap_or_else(|| {
                ring.push(vertex);
                ring.len() - 1
            })
        };
        inputs.iter_mut().flatten().for_each(|term| term.0 = local(term.0));
        let (solutions, size) = (cached_solution(fan), fan.unknown_count());
        let unknown = |index: usize| {
            let mut blend: Blend = ring.iter().map(|&vertex| (vertex, 0.0)).collect();
            for (input, solution) in inputs.iter().zip(solutions.chunks_exact(size)) {
                input.iter().for_each(|&(local, share)| blend[local].1 += share * solution[index]);
            }
            blend
        };
        Self { fan, edges, unknowns: (0..size).map(unknown).collect(), excess }
    }

    /// Visits the terms to add to the biquintic coefficients of the face of `edge`, a half-edge
    /// out of the vertex: the place along that side and in from it, a blend and its factor.
    pub fn correction(&self, edge: usize, mut add: impl FnMut([usize; 2], &Blend, f64)) {
        let face = self.edges.iter().position(|&own| own == edge).unwrap_or(0);
        for place in block() {
            if let Some(unknown) = self.fan.unknown(face, place) {
                add(place, &self.unknowns[unknown], 1.0);
            }
        }
        // Each side's slope across the spoke gains 3 cos θ t²(1 − t)² times the excess.
        for (along, depth) in [(2, 1), (3, 1), (2, 2), (3, 2)] {
            let factor = 0.06 * self.fan.cosine() / depth as f64;
            add([along, depth], &self.excess[face], factor);
            add([depth, along], &self.excess[(face + 1) % self.fan.spokes()], factor);
        }
    }
}
