//! Crack-free triangle meshes of a surface, and the curves that can be traced on them.

mod contours;

pub use contours::{Field, LevelCurve, level_curves, multiples};

use crate::math::{Classes, Rule};
use crate::patch::{BezierPatch, Side};
use crate::surface::Surface;
use glam::{DVec2, DVec3, dvec2};

pub const MAX_TRIANGLES: usize = 4_000_000;

/// A point of the surface that neighbouring patches share.
pub struct Vertex {
    pub position: DVec3,
    pub patch: usize,
    pub at: DVec2,
}

pub struct Triangle {
    pub vertices: [usize; 3],
    pub patch: usize,
    pub at: [DVec2; 3],
}

pub struct Tessellation {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
}

/// The cells along u and v that keep a patch's triangles within `tolerance` of it.
fn needed_cells(patch: &BezierPatch, tolerance: f64) -> [usize; 2] {
    let (nodes, mut bend) = (Rule::trapezoid(patch.degree[0].max(patch.degree[1]) + 1).nodes, DVec2::ZERO);
    patch.for_grid(&nodes, &nodes, |_, _, jet| {
        bend = bend.max(dvec2(jet.duu.length(), jet.dvv.length()) + jet.duv.length())
    });
    bend.to_array().map(|bend| ((bend / (4.0 * tolerance)).sqrt().ceil() as usize).clamp(1, MAX_TRIANGLES))
}

impl Tessellation {
    /// `None` if it would take more than `limit` triangles to stay within `tolerance`.
    pub fn within(surface: &Surface, tolerance: f64, limit: usize) -> Option<Self> {
        let cells = agreed(surface, surface.patches().iter().map(|patch| needed_cells(patch, tolerance)).collect());
        (cells.iter().map(|[u, v]| 2.0 * *u as f64 * *v as f64).sum::<f64>() <= limit as f64)
            .then(|| Self::with_cells(surface, &cells))
    }

    /// About `wanted` squares, and at least four to a patch.
    pub fn even(surface: &Surface, wanted: usize) -> Self {
        let count = surface.patches().len();
        Self::with_cells(surface, &vec![[(wanted / count).isqrt().max(2); 2]; count])
    }

    fn with_cells(surface: &Surface, cells: &[[usize; 2]]) -> Self {
        let mut starts = vec![0];
        cells.iter().for_each(|[u, v]| starts.push(starts[starts.len() - 1] + (u + 1) * (v + 1)));
        let along =
            |patch: usize, side: Side| side.row(cells[patch], 0).map(|node| starts[patch] + node).collect::<Vec<_>>();
        let mut classes = Classes::new(starts[cells.len()]);
        for [(a, side_a), (b, side_b)] in surface.basis().seams() {
            along(a, side_a).into_iter().zip(along(b, side_b).into_iter().rev()).for_each(|(a, b)| classes.join(a, b));
        }
        for (index, side) in
            surface.patches().iter().enumerate().filter_map(|(index, patch)| Some((index, patch.collapsed?)))
        {
            along(index, side).windows(2).for_each(|pair| classes.join(pair[0], pair[1]));
        }
        let (mut numbers, mut mesh) = (classes.into_leaders(), Self { vertices: Vec::new(), triangles: Vec::new() });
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
                            patch,
                            at: corners.map(|(i, j)| dvec2(us[i], vs[j])),
                        });
                    }
                }
            }
        }
        mesh
    }
}

/// Gives every strip of patches the most cells that any of them needs across it.
fn agreed(surface: &Surface, needed: Vec<[usize; 2]>) -> Vec<[usize; 2]> {
    let mut strips = Classes::new(2 * needed.len());
    surface
        .basis()
        .seams()
        .for_each(|[(a, side_a), (b, side_b)]| strips.join(2 * a + side_a.axis(), 2 * b + side_b.axis()));
    let (leaders, mut most) = (strips.into_leaders(), vec![1; 2 * needed.len()]);
    needed.as_flattened().iter().zip(&leaders).for_each(|(&cells, &leader)| most[leader] = most[leader].max(cells));
    leaders.chunks_exact(2).map(|pair| [most[pair[0]], most[pair[1]]]).collect()
}
