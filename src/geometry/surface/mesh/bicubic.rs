//! Bicubic Bézier coefficients on a quad cage: the uniform B-spline's where the cage is regular,
//! and elsewhere Loop and Schaefer's approximation of the Catmull–Clark surface.

use super::blend::{Blend, scaled};
use crate::geometry::patch::{Extraction, Side};
use crate::geometry::surface::Cage;
use std::sync::{Arc, LazyLock};

/// The four coefficients at a face's corner: on the vertex, along the half-edge,
/// back along the previous one, and inside.
pub type CornerBlock = [Blend; 4];

/// Where each of a [`CornerBlock`] lies: along the corner's side, and rows in from it.
pub const BLOCK_PLACES: [[usize; 2]; 4] = [[0, 0], [1, 0], [0, 1], [1, 1]];

pub fn corner_block(cage: &Cage, edge: usize) -> CornerBlock {
    let (vertex, previous) = (cage.origin(edge), cage.previous(edge));
    [on_vertex(cage, vertex), on_edge(cage, edge, false), on_edge(cage, previous, true), inside(cage, edge)]
}

fn inside(cage: &Cage, edge: usize) -> Blend {
    let vertex = cage.origin(edge);
    let n = match cage.valence(vertex) {
        _ if cage.is_corner(vertex) => 4,
        faces if cage.is_on_boundary(vertex) => 2 * faces,
        faces => faces,
    } as f64;
    let shares = [
        (vertex, n),
        (cage.target(edge), 2.0),
        (cage.origin(cage.previous(edge)), 2.0),
        (cage.target(cage.next(edge)), 1.0),
    ];
    scaled(&shares, 1.0 / (n + 5.0)).collect()
}

/// The coefficient on a half-edge next to its origin or, with `far`, to its target.
pub fn on_edge(cage: &Cage, edge: usize, far: bool) -> Blend {
    let Some(twin) = cage.twin(edge) else {
        let near_share = if far { 1.0 / 3.0 } else { 2.0 / 3.0 };
        return vec![(cage.origin(edge), near_share), (cage.target(edge), 1.0 - near_share)];
    };
    let corners = if far { [cage.next(edge), twin] } else { [edge, cage.next(twin)] };
    corners.into_iter().flat_map(|corner| inside(cage, corner)).map(|(vertex, share)| (vertex, 0.5 * share)).collect()
}

pub fn on_vertex(cage: &Cage, vertex: usize) -> Blend {
    match cage.boundary_neighbours(vertex) {
        _ if cage.is_corner(vertex) => vec![(vertex, 1.0)],
        Some([before, after]) => vec![(vertex, 4.0 / 6.0), (before, 1.0 / 6.0), (after, 1.0 / 6.0)],
        None => {
            let n = cage.valence(vertex) as f64;
            let unit = 1.0 / (n * (n + 5.0));
            let around = cage
                .fan(vertex)
                .flat_map(|edge| [(cage.target(edge), 4.0 * unit), (cage.target(cage.next(edge)), unit)]);
            [(vertex, n * n * unit)].into_iter().chain(around).collect()
        }
    }
}

/// The stencil and the map of a face whose vertices are all regular. Past the
/// boundary the stencil repeats a vertex, to which the map gives no share.
pub fn regular_patch(cage: &Cage, face: usize) -> (Vec<usize>, Extraction) {
    static MATRICES: LazyLock<[[Arc<[f64]>; 2]; 2]> = LazyLock::new(|| {
        let ends = [[1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0, 0.0], [0.0, 1.0, 0.0, 0.0]];
        let middle = [0.0, 2.0 / 3.0, 1.0 / 3.0, 0.0, 0.0, 1.0 / 3.0, 2.0 / 3.0, 0.0];
        ends.map(|first| ends.map(|last| first.into_iter().chain(middle).chain(last.into_iter().rev()).collect()))
    });
    let mut stencil = vec![cage.face(face)[0]; 16];
    let mut is_open = [0; 4];
    for (side, edge) in Side::ALL.into_iter().zip(cage.half_edges(face)) {
        let mut place = |along, depth, vertex| stencil[side.coefficient([3, 3], along, depth)] = vertex;
        place(1, 1, cage.origin(edge));
        let Some(twin) = cage.twin(edge) else {
            is_open[side as usize] = 1;
            continue;
        };
        place(1, 0, cage.target(cage.next(twin)));
        place(2, 0, cage.origin(cage.previous(twin)));
        if let Some(diagonal) = cage.twin(cage.next(twin)) {
            place(0, 0, cage.origin(cage.previous(diagonal)));
        }
    }
    let [bottom, right, top, left] = is_open;
    (stencil, Extraction::Tensor([MATRICES[left][right].clone(), MATRICES[bottom][top].clone()]))
}
