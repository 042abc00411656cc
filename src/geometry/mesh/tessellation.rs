//! A triangle mesh that remembers where on its surface each part lies.

use glam::{DVec2, DVec3};
use std::collections::HashMap;

pub const MAX_TRIANGLES: usize = 4_000_000;
/// A mesh is tested at a few points of each side and triangle, and may stray a little more between them. So those points
/// are held to this share of the tolerance.
pub const TESTED_SHARE: f64 = 0.85;

/// A point of the surface that neighbouring patches share.
pub struct Vertex {
    pub position: DVec3,
    pub patch: usize,
    pub at: DVec2,
}

pub struct Triangle {
    pub vertices: [usize; 3],
    /// `None` on a trimmed face, whose triangles may reach over several patches. Then `at` is in the chart.
    pub patch: Option<usize>,
    pub at: [DVec2; 3],
}

/// The stretch of a trim that a triangle's side stands for.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The loop, and the place in it, among `Surface::edges`.
    pub source: [usize; 2],
    /// The parameters at the side's start and end.
    pub range: [f64; 2],
}

#[derive(Default)]
pub struct Tessellation {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
    /// The sides along a trim, by the vertices that they run from and to.
    pub rim: HashMap<[usize; 2], Stretch>,
}
