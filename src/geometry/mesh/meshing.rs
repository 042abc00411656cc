//! The ways to ask for a mesh: within a tolerance, or of about so many cells; of one surface, or of faces sewn together.

use super::grid::{agreed, grid_mesh, needed_cells};
use super::interior::{Chords, mesh_face};
use super::lattice::Lattice;
use super::rims::EdgePolylines;
use super::sewing::Sewing;
use super::tessellation::{MAX_TRIANGLES, Tessellation};
use crate::geometry::math::Rule;
use crate::geometry::patch::BezierPatch;
use crate::geometry::surface::Surface;
use glam::DVec2;
use std::slice;

impl Tessellation {
    /// `None` if it would take more than `limit` triangles to stay within `tolerance`.
    pub fn within(surface: &Surface, tolerance: f64, limit: usize) -> Option<Self> {
        if surface.trim().is_some() {
            return Self::sewn(slice::from_ref(surface), tolerance, limit)?.pop();
        }
        let cells = agreed(surface, surface.patches().iter().map(|patch| needed_cells(patch, tolerance)).collect());
        (cells.iter().map(|[u, v]| 2.0 * *u as f64 * *v as f64).sum::<f64>() <= limit as f64)
            .then(|| grid_mesh(surface, &cells))
    }

    /// As [`Self::within`], a mesh for each of these faces, which must have loops. Along an edge that two of them share,
    /// they have the same vertices to the last bit. Where a file's edge lies off its faces, the mesh follows the edge.
    pub fn sewn(faces: &[Surface], tolerance: f64, limit: usize) -> Option<Vec<Self>> {
        let mut lattices = Vec::new();
        let mut allowed = limit;
        for face in faces {
            let lattice = Lattice::within(face, tolerance, allowed / 2)?;
            allowed = allowed.checked_sub(lattice.cell_count())?;
            lattices.push(lattice);
        }
        mesh_faces(faces, &lattices, tolerance, Some(tolerance), limit)
    }

    /// As [`Self::even`], with up to three times the rows where the normal would turn by more than `turn` radians in one.
    pub fn even_within_turn(surface: &Surface, wanted: usize, turn: f64) -> Self {
        if surface.trim().is_some() {
            return Self::even(surface, wanted);
        }
        let least = (wanted / surface.patches().len()).isqrt().max(2);
        let stops = Rule::midpoints(least + 2).nodes;
        let needed = |patch: &BezierPatch, axis: usize| {
            let normal = |along: f64, across: f64| {
                let jet = patch.jet(DVec2::AXES[axis] * along + DVec2::AXES[1 - axis] * across);
                jet.du.cross(jet.dv).try_normalize()
            };
            let mut most = 0.0_f64;
            for across in [0.2, 0.5, 0.8] {
                let normals: Vec<_> = stops.iter().filter_map(|&along| normal(along, across)).collect();
                most = normals.windows(2).map(|pair| pair[0].angle_between(pair[1])).fold(most, f64::max);
            }
            ((most * stops.len() as f64 / turn) as usize).clamp(least, 3 * least)
        };
        let cells = surface.patches().iter().map(|patch| [0, 1].map(|axis| needed(patch, axis))).collect();
        grid_mesh(surface, &agreed(surface, cells))
    }

    /// About `wanted` squares, and at least four to a curved patch.
    pub fn even(surface: &Surface, wanted: usize) -> Self {
        if surface.trim().is_none() {
            let count = surface.patches().len();
            return grid_mesh(surface, &vec![[(wanted / count).isqrt().max(2); 2]; count]);
        }
        // A circle as large as the face then has about as many sides as the grid's border.
        let edge_tolerance = 0.25 * surface.bounds().diagonal() / wanted.max(1) as f64;
        let lattice = Lattice::even(surface, wanted);
        let meshes = mesh_faces(slice::from_ref(surface), &[lattice], edge_tolerance, None, MAX_TRIANGLES);
        meshes.and_then(|mut meshes| meshes.pop()).unwrap_or_default()
    }
}

fn mesh_faces(
    faces: &[Surface],
    lattices: &[Lattice],
    edge_tolerance: f64,
    inner_tolerance: Option<f64>,
    limit: usize,
) -> Option<Vec<Tessellation>> {
    let sewing = Sewing::of(faces);
    let rims = EdgePolylines::new(&sewing, lattices, edge_tolerance, limit)?;
    let mut chords = Chords::default();
    for edge in 0..sewing.edges.len() {
        for side in rims.positions(edge).windows(2) {
            chords.claim([side[0], side[1]]);
        }
    }
    let mut meshes = Vec::new();
    let mut allowed = limit;
    for (index, (face, lattice)) in faces.iter().zip(lattices).enumerate() {
        let mesh = mesh_face(face, lattice, &rims.outline(index), inner_tolerance, &mut chords, allowed)?;
        allowed = allowed.checked_sub(mesh.triangles.len())?;
        meshes.push(mesh);
    }
    Some(meshes)
}
