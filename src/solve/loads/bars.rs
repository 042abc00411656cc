//! The strain energy of cables, links, struts and guys. At the stretch λ, each has the force (T₀ + EA · E) λ.

use super::elements::BarSample;
use super::scatter::{Blocks, Work, outer};
use crate::solve::optimise::{NodeSums, Reading, SolveFault, Term, TermInput};
use glam::{DMat3, DVec3};

#[derive(Clone, Copy, PartialEq)]
pub enum Law {
    /// It cannot push. As in the cloth, a barrier rounds that off.
    Cable,
    /// The same with no barrier, since its prestress may be zero.
    Guy,
    Strut,
}

pub struct Bar {
    /// Its number among the assembler's elements.
    pub element: usize,
    pub nodes: Vec<usize>,
    pub samples: Vec<BarSample>,
    pub stiffness: f64,
    pub law: Law,
}

pub struct BarTerm<'a> {
    pub bars: &'a [Bar],
    pub softness: f64,
}

struct State {
    image: DVec3,
    /// The second Piola–Kirchhoff force, and its derivative by the strain.
    force: f64,
    tangent: f64,
    energy: f64,
}

impl BarTerm<'_> {
    fn state(&self, bar: &Bar, sample: &BarSample, moves: &[DVec3]) -> State {
        let change: DVec3 = sample.shapes.iter().zip(&bar.nodes).map(|(shape, &node)| shape.1 * moves[node]).sum();
        let (image, stiffness) = (sample.tangent + change, bar.stiffness);
        let stretching = stiffness * change.dot(sample.tangent + 0.5 * change);
        if bar.law != Law::Cable {
            let is_slack = bar.law == Law::Guy && sample.prestress + stretching < 0.0;
            let (force, tangent) = if is_slack { (0.0, 0.0) } else { (sample.prestress + stretching, stiffness) };
            return State { image, force, tangent, energy: 0.5 * force * force / stiffness };
        }
        // The force N solves N − b / N = n, for the elastic force n and the barrier b.
        let barrier = self.softness * sample.prestress.powi(2);
        let elastic = (1.0 - self.softness) * sample.prestress + stretching;
        let root = (elastic * elastic + 4.0 * barrier).sqrt();
        let force = if elastic > 0.0 { 0.5 * (elastic + root) } else { 2.0 * barrier / (root - elastic) };
        let energy = (force * (elastic - 0.5 * force) + barrier * force.ln()) / stiffness;
        State { image, force, tangent: stiffness * force / root, energy }
    }

    /// The true force at each Gauss point.
    pub fn forces<'a>(&'a self, bar: &'a Bar, moves: &'a [DVec3]) -> impl Iterator<Item = f64> + 'a {
        bar.samples.iter().map(|sample| self.state(bar, sample, moves)).map(|state| state.force * state.image.length())
    }

    pub fn work(&self, moves: &[DVec3]) -> Work {
        let of_bar = |bar: &Bar| {
            let (mut energy, mut gradient) = (0.0, vec![DVec3::ZERO; bar.nodes.len()]);
            for sample in &bar.samples {
                let state = self.state(bar, sample, moves);
                energy += sample.length * state.energy;
                for (sum, shape) in gradient.iter_mut().zip(&sample.shapes) {
                    *sum += sample.length * state.force * shape.1 * state.image;
                }
            }
            (energy, gradient)
        };
        Work::of(moves.len(), self.bars.iter().map(|bar| (&bar.nodes[..], of_bar(bar))))
    }
}

impl Term for BarTerm<'_> {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        Ok(self.work(input.points).add_to(input, sums))
    }

    fn add_hessian(&self, input: &TermInput, _: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        for bar in self.bars {
            let mut blocks = Blocks::zeros(bar.nodes.len());
            for sample in &bar.samples {
                let State { image, force, tangent, .. } = self.state(bar, sample, input.points);
                let stiffness =
                    (outer(tangent * image, image) + DMat3::from_diagonal(DVec3::splat(force))) * sample.length;
                blocks.add(bar.nodes.len(), |i, j| stiffness * (sample.shapes[i].1 * sample.shapes[j].1));
            }
            blocks.add_to(input, bar.element, matrix);
        }
        Ok(())
    }

    /// A strut in compression is not, but one with its guys is. A mechanism is found before any load goes on.
    fn is_convex(&self) -> bool {
        true
    }
}
