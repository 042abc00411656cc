//! Shrinks a draft mesh to the film, by Pinkall and Polthier's iteration: each step replaces the mesh with the harmonic
//! map of itself, which never has more area. The mesh is remeshed between the steps.

use super::laplace::{self, Laplacian};
use super::mesh::DraftMesh;
use super::sizing::Fineness;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// A roll-over takes about a dozen rounds to form. A mesh that still creeps after this many is near enough.
const MAX_ROUNDS: usize = 40;
/// The first triangles are creased, which says nothing of the film's curvature.
const COARSE_ROUNDS: usize = 1;
/// The mesh is at rest when no vertex moves by more than this share of its size,
const RESTING_MOVE: f64 = 0.04;
/// and remeshing adds less than this share of the vertices.
const RESTING_GROWTH: f64 = 0.02;
/// Ten times what a frame of twenty reflex corners takes.
const MAX_VERTICES: usize = 20_000;
/// A film this far from the centre of its frame, in unit space, is bursting.
const BURST_DISTANCE: f64 = 3.0;
/// In one round.
const WORK_PER_VERTEX: f64 = 4.0;
/// A true film bends most at its frame. So many times as much inside means a neck that is closing.
const NECKING: f64 = 8.0;

/// `pressure` is 2H, positive where it pushes along the normal. Returns false if the mesh tears or bursts.
pub fn relax(mesh: &mut DraftMesh, fineness: Fineness, pressure: f64, monitor: &Monitor) -> Result<bool, SolveFault> {
    mesh.grade_sizes();
    for round in 0..MAX_ROUNDS {
        monitor.spend(WORK_PER_VERTEX * mesh.vertices.len() as f64)?;
        let added = mesh.remesh(MAX_VERTICES);
        let Some(largest_move) = harmonic_step(mesh, pressure) else { return Ok(false) };
        if mesh.vertices.len() > MAX_VERTICES
            || mesh.vertices.iter().any(|vertex| vertex.point.length() > BURST_DISTANCE)
        {
            return Ok(false);
        }
        if round < COARSE_ROUNDS {
            continue;
        }
        if is_necking(mesh, fineness) {
            return Ok(false);
        }
        let is_shrinking = mesh.size_for_shape(fineness);
        let has_grown = added as f64 > RESTING_GROWTH * mesh.vertices.len() as f64;
        if round > COARSE_ROUNDS && !is_shrinking && !has_grown && largest_move < RESTING_MOVE {
            break;
        }
    }
    // Sliding the vertices took them a little off the film.
    Ok(harmonic_step(mesh, pressure).is_some())
}

/// Solves L x = pressure · area vector. Returns the largest move across the film, as a share of the size there.
pub(super) fn harmonic_step(mesh: &mut DraftMesh, pressure: f64) -> Option<f64> {
    let weights = laplace::weights(mesh);
    let laplacian = Laplacian::of_free(mesh, &weights, |vertex| mesh.vertices[vertex].place.is_none())?;
    let area_vectors = mesh.vertex_area_vectors();
    let mut forces: Vec<DVec3> = area_vectors.iter().map(|area| pressure * area).collect();
    for edge in mesh.edges() {
        let [from, to] = mesh.ends(edge);
        let pull = weights[edge] * mesh.vector(edge);
        forces[from] += pull;
        forces[to] -= pull;
    }
    let [x, y, z] = [0, 1, 2].map(|axis| laplacian.solve(|vertex| forces[vertex][axis]));
    let mut largest: f64 = 0.0;
    for (index, vertex) in mesh.vertices.iter_mut().enumerate() {
        let shift = DVec3::new(x[index], y[index], z[index]);
        if !shift.is_finite() {
            return None;
        }
        vertex.point += shift;
        largest = largest.max(shift.dot(area_vectors[index].normalize_or_zero()).abs() / vertex.size);
    }
    Some(largest)
}

/// Only a film on several loops has a neck.
fn is_necking(mesh: &DraftMesh, fineness: Fineness) -> bool {
    if mesh.paths.len() == 1 {
        return false;
    }
    let (rim, inside): (Vec<_>, Vec<_>) = mesh.vertices.iter().copied().partition(|vertex| vertex.place.is_some());
    let Some(finest) = inside.iter().min_by(|a, b| a.size.total_cmp(&b.size)) else { return false };
    let is_far = |distance: f64| rim.iter().all(|vertex| vertex.point.distance(finest.point) > distance);
    finest.size <= 2.0 * fineness.least_size && is_far(NECKING * finest.size)
}
