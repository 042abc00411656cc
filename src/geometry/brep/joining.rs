//! Sews faces that were made one by one, wherever their edges coincide.

use super::build::build_faces;
use super::carrier::Carrier;
use super::plan::{EdgeUse, FacePlan, LoopPlan};
use super::sewing::{orient_shells, share_edges};
use crate::geometry::analysis::area;
use crate::geometry::math::UnionFind;
use crate::geometry::surface::Surface;
use std::collections::HashMap;
use std::sync::Arc;

/// A face that is built anew on the shared edges must keep its area to this share. Its edges move by no more than its gaps.
const SAME_AREA: f64 = 1e-3;

/// Two or more faces that hang together.
pub struct SewnShell {
    /// Their places in the list that was given.
    pub members: Vec<usize>,
    /// The same faces with shared edges, and with normals that agree. `None` if one could not be built on them.
    pub faces: Option<Vec<Surface>>,
}

fn plan_of(face: &Surface) -> FacePlan {
    let mut loops = Vec::new();
    for edges in face.edges() {
        let curves = edges.iter().filter_map(|edge| edge.used_curve());
        loops.push(LoopPlan {
            edges: curves.map(|curve| EdgeUse { curve: Arc::new(curve), is_forward: true }).collect(),
            is_hole: false,
        });
    }
    if loops.is_empty() {
        loops.push(LoopPlan::around(face));
    }
    let tolerance = face.loops().map_or(0.0, |trim| trim.tolerance);
    FacePlan { is_oriented: true, tolerance, ..FacePlan::new(Carrier::Spline(face.untrimmed()), loops) }
}

/// The faces are NURBS. One that meets no other is in no shell.
pub fn sewn(faces: &[Surface]) -> Vec<SewnShell> {
    if faces.len() < 2 {
        return Vec::new();
    }
    let mut plans: Vec<FacePlan> = faces.iter().map(plan_of).collect();
    share_edges(&mut plans);
    let mut classes = UnionFind::new(faces.len());
    let mut first_users = HashMap::new();
    for (face, plan) in plans.iter().enumerate() {
        for edge in plan.edges() {
            classes.join(face, *first_users.entry(Arc::as_ptr(&edge.curve)).or_insert(face));
        }
    }
    let mut groups = vec![Vec::new(); faces.len()];
    for (face, leader) in classes.into_leaders().into_iter().enumerate() {
        groups[leader].push(face);
    }
    let mut shells = Vec::new();
    for members in groups.into_iter().filter(|members| members.len() > 1) {
        let built = build_faces(&members.iter().map(|&face| plans[face].clone()).collect::<Vec<_>>());
        let checked = |(new, &face): (Result<Surface, _>, &usize)| {
            new.ok().filter(|new| (area(new) / area(&faces[face]) - 1.0).abs() < SAME_AREA)
        };
        let mut faces: Option<Vec<Surface>> = built.into_iter().zip(&members).map(checked).collect();
        if let Some(faces) = &mut faces {
            orient_shells(faces);
        }
        shells.push(SewnShell { members, faces });
    }
    shells
}
