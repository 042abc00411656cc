//! Whether two sails pass through each other.

use crate::geometry::analysis::{Projector, normal_at};
use crate::geometry::math::{Bounds, polygon};
use crate::geometry::mesh::Tessellation;
use crate::geometry::surface::Surface;
use glam::DVec3;

const CELLS: usize = 900;
/// Sails that share an edge or an anchor touch within this share of their size.
const TOUCHING: f64 = 5e-4;
/// A point lies over the other sail if the way to it is within this cosine of that sail's normal.
const SQUARE_ON: f64 = 0.999;

/// A place where an edge of one's mesh runs from one side of the other to its other side.
pub fn clash(first: &Surface, second: &Surface) -> Option<DVec3> {
    if !first.bounds().meets(second.bounds(), 0.0) {
        return None;
    }
    let reach = TOUCHING * first.bounds().union(second.bounds()).diagonal();
    let (mesh, projector) = (Tessellation::even(first, CELLS), Projector::new(second));
    let sides = || mesh.triangles.iter().flat_map(|triangle| polygon::sides(&triangle.vertices));
    let lengths = sides().map(|[from, to]| mesh.vertices[from].position.distance(mesh.vertices[to].position));
    // Both ends of an edge that passes through lie within its length of the other sail.
    let (bounds, farthest) = (second.bounds(), lengths.fold(0.0, f64::max) / SQUARE_ON);
    let height = |point: DVec3| {
        if !bounds.meets(Bounds::of([point]), farthest) {
            return None;
        }
        let found = projector.closest(point);
        let height = (point - found.position).dot(normal_at(&second.patches()[found.patch], found.at)?);
        (height.abs() > reach && height.abs() > SQUARE_ON * point.distance(found.position)).then_some(height)
    };
    let heights: Vec<Option<f64>> = mesh.vertices.iter().map(|vertex| height(vertex.position)).collect();
    for [from, to] in sides() {
        let (Some(above), Some(below)) = (heights[from], heights[to]) else { continue };
        let [start, end] = [from, to].map(|vertex| mesh.vertices[vertex].position);
        if above > 0.0 && below < 0.0 && above - below <= start.distance(end) {
            return Some(start.lerp(end, above / (above - below)));
        }
    }
    None
}
