//! Well-shaped triangles on a known film, between boundary vertices that its neighbours have too.

use super::mesh::{DraftMesh, DraftVertex};
use super::relax::harmonic_step;
use super::start::Start;
use crate::geometry::math::polygon;
use crate::solve::boundary::path::Path;
use crate::solve::boundary::rim::FramePlace;
use glam::DVec3;

/// The first rounds find the film, and the others even out the triangles.
const ROUNDS: usize = 6;
const HARMONIC_ROUNDS: usize = 3;
const MAX_VERTICES: usize = 20_000;

/// Each point goes to the path that is nearest.
fn vertices_along(paths: &[Path], rim: &[DVec3]) -> Vec<Vec<DraftVertex>> {
    let outlines: Vec<Vec<(f64, DVec3)>> = paths.iter().map(|path| path.outline().collect()).collect();
    let mut loops = vec![Vec::new(); paths.len()];
    for &point in rim {
        let mut nearest = (f64::INFINITY, FramePlace { path: 0, at: 0.0 });
        for (path, outline) in outlines.iter().enumerate() {
            for [(start, from), (end, to)] in polygon::sides(outline) {
                let share = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
                let distance = point.distance(from.lerp(to, share));
                if distance < nearest.0 {
                    let at = (start + share * paths[path].ahead(start, end)).rem_euclid(paths[path].length);
                    nearest = (distance, FramePlace { path, at });
                }
            }
        }
        loops[nearest.1.path].push(DraftVertex { point, place: Some(nearest.1), size: 0.0, greatest_size: 0.0 });
    }
    for vertices in &mut loops {
        let at = |vertex: &DraftVertex| vertex.place.map_or(0.0, |place| place.at);
        vertices.sort_by(|a, b| at(a).total_cmp(&at(b)));
        let lengths: Vec<f64> = polygon::sides(vertices).map(|[from, to]| from.point.distance(to.point)).collect();
        for (index, vertex) in vertices.iter_mut().enumerate() {
            vertex.greatest_size = lengths[index].midpoint(lengths[(index + lengths.len() - 1) % lengths.len()]);
        }
    }
    loops
}

/// The `rim` points stay to the last bit, and no edge inside is much longer than the `size`. `project` gives the film's
/// nearest point.
pub fn cover(start: &Start, rim: &[DVec3], size: f64, project: impl Fn(DVec3) -> DVec3) -> Option<DraftMesh> {
    let mut mesh = start.triangulate_on(|paths| vertices_along(paths, rim))?;
    mesh.holds_boundary = true;
    for round in 0..ROUNDS {
        for vertex in &mut mesh.vertices {
            vertex.size = vertex.greatest_size.min(size);
        }
        mesh.grade_sizes();
        mesh.remesh(MAX_VERTICES);
        if round < HARMONIC_ROUNDS {
            harmonic_step(&mut mesh, 0.0)?;
        }
        for vertex in mesh.vertices.iter_mut().filter(|vertex| vertex.place.is_none()) {
            vertex.point = project(vertex.point);
        }
    }
    Some(mesh)
}
