//! Meshes a surface without a trim: a grid on each patch, with as many cells as its neighbours along each side.

use super::tessellation::{MAX_TRIANGLES, Tessellation, Triangle, Vertex};
use crate::geometry::math::{Rule, UnionFind};
use crate::geometry::patch::{BezierPatch, Side};
use crate::geometry::surface::Surface;
use glam::{DVec2, dvec2};

/// The cells along u and v that keep a patch's triangles within `tolerance` of it.
pub fn needed_cells(patch: &BezierPatch, tolerance: f64) -> [usize; 2] {
    let (nodes, mut bend) = (Rule::trapezoid(patch.degree[0].max(patch.degree[1]) + 1).nodes, DVec2::ZERO);
    patch.for_grid(&nodes, &nodes, |_, _, jet| {
        bend = bend.max(dvec2(jet.duu.length(), jet.dvv.length()) + jet.duv.length())
    });
    bend.to_array().map(|bend| ((bend / (4.0 * tolerance)).sqrt().ceil() as usize).clamp(1, MAX_TRIANGLES))
}

pub fn grid_mesh(surface: &Surface, cells: &[[usize; 2]]) -> Tessellation {
    let mut starts = vec![0];
    cells.iter().for_each(|[u, v]| starts.push(starts[starts.len() - 1] + (u + 1) * (v + 1)));
    let along =
        |patch: usize, side: Side| side.row(cells[patch], 0).map(|node| starts[patch] + node).collect::<Vec<_>>();
    let mut classes = UnionFind::new(starts[cells.len()]);
    for [(a, side_a), (b, side_b)] in surface.basis().seams() {
        along(a, side_a).into_iter().zip(along(b, side_b).into_iter().rev()).for_each(|(a, b)| classes.join(a, b));
    }
    for (index, side) in
        surface.patches().iter().enumerate().filter_map(|(index, patch)| Some((index, patch.collapsed?)))
    {
        along(index, side).windows(2).for_each(|pair| classes.join(pair[0], pair[1]));
    }
    let (mut numbers, mut mesh) = (classes.into_leaders(), Tessellation::default());
    for (patch, bezier) in surface.patches().iter().enumerate() {
        let [us, vs] = cells[patch].map(|cells| Rule::trapezoid(cells).nodes);
        let node = |i: usize, j: usize| starts[patch] + i * vs.len() + j;
        bezier.for_grid(&us, &vs, |i, j, jet| {
            let own = node(i, j);
            numbers[own] = if numbers[own] == own { mesh.vertices.len() } else { numbers[numbers[own]] };
            if numbers[own] == mesh.vertices.len() {
                mesh.vertices.push(Vertex { position: jet.position, patch, at: dvec2(us[i], vs[j]) });
            }
        });
        for (i, j) in (1..us.len()).flat_map(|i| (1..vs.len()).map(move |j| (i, j))) {
            for corners in [[(i - 1, j - 1), (i, j - 1), (i, j)], [(i - 1, j - 1), (i, j), (i - 1, j)]] {
                let vertices @ [a, b, c] = corners.map(|(i, j)| numbers[node(i, j)]);
                if a != b && b != c && c != a {
                    mesh.triangles.push(Triangle {
                        vertices,
                        patch: Some(patch),
                        at: corners.map(|(i, j)| dvec2(us[i], vs[j])),
                    });
                }
            }
        }
    }
    mesh
}

/// Gives every strip of patches the most cells that any of them needs across it.
pub fn agreed(surface: &Surface, needed: Vec<[usize; 2]>) -> Vec<[usize; 2]> {
    let mut strips = UnionFind::new(2 * needed.len());
    surface
        .basis()
        .seams()
        .for_each(|[(a, side_a), (b, side_b)]| strips.join(2 * a + side_a.axis(), 2 * b + side_b.axis()));
    let (leaders, mut most) = (strips.into_leaders(), vec![1; 2 * needed.len()]);
    needed.as_flattened().iter().zip(&leaders).for_each(|(&cells, &leader)| most[leader] = most[leader].max(cells));
    leaders.chunks_exact(2).map(|pair| [most[pair[0]], most[pair[1]]]).collect()
}
