//! One part of an energy.
//!
//! A new term is one file with a type that implements [`Term`], and an entry in the list of the [`Problem`] that uses
//! it. `film/volume.rs` is one to copy.
//!
//! [`Problem`]: super::Problem

use super::assembler::Assembler;
use super::error::SolveFault;
use super::monitor::Monitor;
use glam::DVec3;

/// A function of the control points and of any further points, with its first and second derivatives.
pub trait Term {
    /// Returns the term's own value, and adds its gradient, times the weight, to `sums`.
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault>;

    /// Adds the Hessian, times the weight, for moves along `directions`: one to an unknown.
    fn add_hessian(&self, input: &TermInput, directions: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault>;

    /// Whether what [`Self::add_hessian`] gives is never indefinite. A line search leans on such terms.
    fn is_convex(&self) -> bool {
        false
    }

    /// Adds a positive definite matrix that says how large a move is. Damped steps are short in it.
    fn add_metric(&self, _input: &TermInput, _matrix: &mut [f64]) -> Result<(), SolveFault> {
        Ok(())
    }
}

/// Where a term is asked about.
pub struct TermInput<'a> {
    pub assembler: &'a Assembler,
    pub points: &'a [DVec3],
    /// The term's factor in the sum.
    pub weight: f64,
    pub monitor: &'a Monitor,
}

/// What the terms add up at each node.
pub struct NodeSums {
    pub gradient: Vec<DVec3>,
    /// ∫ R n dA, with R the node's basis function: the direction of `Freedom::Normal`. A term that integrates over the
    /// surface has it almost for free, so one such term must add it if any node has that freedom.
    pub normals: Vec<DVec3>,
}

impl NodeSums {
    pub fn zeros(count: usize) -> Self {
        Self { gradient: vec![DVec3::ZERO; count], normals: vec![DVec3::ZERO; count] }
    }
}

/// A term's value, and what it saw of the surface at its samples. Steps are judged by comparing two readings.
#[derive(Default)]
pub struct Reading {
    pub value: f64,
    /// x. May be empty.
    pub positions: Vectors,
    /// xᵤ × xᵥ. May be empty.
    pub area_vectors: Vectors,
}

/// A list of vectors, stored by coordinate so that vector instructions can fill it.
#[derive(Default)]
pub struct Vectors(pub [Vec<f64>; 3]);

impl Vectors {
    pub fn zeros(count: usize) -> Self {
        Self([vec![0.0; count], vec![0.0; count], vec![0.0; count]])
    }

    /// Its coordinates, in consecutive parts of these lengths.
    pub fn split(&mut self, lengths: &[usize]) -> impl Iterator<Item = [&mut [f64]; 3]> {
        let [x, y, z] =
            self.0.each_mut().map(|own| crate::geometry::math::parallel::split(own, lengths.iter().copied()));
        x.into_iter().zip(y).zip(z).map(|((x, y), z)| [x, y, z])
    }

    pub fn push(&mut self, vector: DVec3) {
        for axis in 0..3 {
            self.0[axis].push(vector[axis]);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = DVec3> + '_ {
        let [x, y, z] = &self.0;
        x.iter().zip(y).zip(z).map(|((&x, &y), &z)| DVec3::new(x, y, z))
    }
}
