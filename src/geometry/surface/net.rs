//! The three ways in which control points are arranged, as plain data. `tensor`, `triangle` and `mesh` have their methods.

use super::cage::Cage;
use crate::geometry::spline::KnotVector;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// How a surface's control points are arranged. Only structural edits and files look at this.
#[derive(Clone, Debug, PartialEq)]
pub enum Net {
    Tensor(TensorNet),
    Triangle(TriangleNet),
    Mesh(MeshNet),
}

impl Net {
    /// Whether the two differ at most in their weights.
    pub fn has_layout_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Tensor(a), Self::Tensor(b)) => a.knots == b.knots,
            _ => self == other,
        }
    }
}

/// A grid of control points, stored in rows of constant u.
#[derive(Clone, Debug, PartialEq)]
pub struct TensorNet {
    pub knots: [KnotVector; 2],
    pub weights: Option<Vec<f64>>,
    /// Whether the surface closes on itself along each axis.
    pub closed: [bool; 2],
}

/// The point (i, j) is the coefficient of uⁱ vʲ (1 − u − v)ⁿ⁻ⁱ⁻ʲ; they are stored in rows of constant i.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TriangleNet {
    pub degree: usize,
}

/// How a mesh's surface is built around irregular vertices.
/// Elsewhere both give the uniform bicubic B-spline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// Tangent-continuous everywhere, at any valence
    #[default]
    Smooth,
    /// The published rational bicubic patches: up to valence 8, with slight kinks at irregular vertices
    RationalBicubic,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MeshNet {
    pub cage: Cage,
    pub scheme: Scheme,
    /// For each corner of several faces, the angle that they fill, in degrees. A tangent plane
    /// there is spanned by the two boundary curves; this says on which side of them it lies.
    pub openings: BTreeMap<usize, u16>,
    /// The inner edges along which the surface is sharp, each with its lower vertex first.
    pub creases: BTreeSet<[usize; 2]>,
}
