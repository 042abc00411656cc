//! One Catmull–Clark step, with cubic B-spline boundaries.

use super::blend::Blend;
use crate::geometry::surface::Cage;
use glam::DVec3;

/// The finer cage. Its vertices are the old ones, then one for each edge, then one for each face.
/// Its faces are numbered as the old half-edges, each at that half-edge's origin.
pub struct Subdivision {
    pub cage: Cage,
    /// Each new vertex as a blend of the old.
    pub blends: Vec<Blend>,
}

impl Subdivision {
    pub fn of(cage: &Cage) -> Self {
        let centre = |face: usize, share: f64| {
            cage.face(face).iter().map(move |&vertex| (vertex, share / cage.face(face).len() as f64))
        };
        let moved = |vertex: usize| match cage.boundary_neighbours(vertex) {
            _ if cage.is_corner(vertex) || cage.valence(vertex) == 0 => vec![(vertex, 1.0)],
            Some([before, after]) => vec![(vertex, 0.75), (before, 0.125), (after, 0.125)],
            None => {
                let n = cage.valence(vertex) as f64;
                let around = cage.fan(vertex).flat_map(|edge| {
                    centre(cage.owner(edge), 1.0 / (n * n)).chain([(cage.target(edge), 1.0 / (n * n))])
                });
                [(vertex, (n - 2.0) / n)].into_iter().chain(around).collect()
            }
        };
        let mut blends: Vec<Blend> = (0..cage.vertex_count()).map(moved).collect();
        blends.extend(cage.edges().map(|edge| {
            match (cage.twin(edge), [cage.origin(edge), cage.target(edge)]) {
                (None, ends) => ends.map(|end| (end, 0.5)).to_vec(),
                (Some(twin), ends) => ends
                    .map(|end| (end, 0.25))
                    .into_iter()
                    .chain([edge, twin].into_iter().flat_map(|side| centre(cage.owner(side), 0.25)))
                    .collect(),
            }
        }));
        blends.extend((0..cage.face_count()).map(|face| centre(face, 1.0).collect()));
        Self { cage: split_faces(cage), blends }
    }

    pub fn apply(&self, points: &[DVec3]) -> Vec<DVec3> {
        let blended = |blend: &Blend| {
            let origin = points[blend[0].0];
            origin + blend.iter().map(|&(vertex, share)| share * (points[vertex] - origin)).sum::<DVec3>()
        };
        self.blends.iter().map(blended).collect()
    }
}

/// The topology of a step. A quad's four children keep its axes.
pub fn split_faces(cage: &Cage) -> Cage {
    let (mut middles, mut count) = (vec![0; cage.half_edge_count()], cage.vertex_count());
    for edge in cage.edges() {
        middles[edge] = count;
        middles[cage.twin(edge).unwrap_or(edge)] = count;
        count += 1;
    }
    let child = |edge: usize| {
        let mut quad = [cage.origin(edge), middles[edge], count + cage.owner(edge), middles[cage.previous(edge)]];
        quad.rotate_right(quarter(cage, edge));
        quad
    };
    let faces: Vec<[usize; 4]> = (0..cage.half_edge_count()).map(child).collect();
    Cage::new(count + cage.face_count(), &faces, Some(&cage.corners())).expect("splitting keeps a cage sound")
}

/// Which corner of its child face a half-edge's origin becomes.
pub fn quarter(cage: &Cage, edge: usize) -> usize {
    let sides = cage.half_edges(cage.owner(edge));
    if sides.len() == 4 { edge - sides.start } else { 0 }
}

/// The part of its face's unit square that a half-edge's child covers.
pub fn child_region(cage: &Cage, edge: usize) -> [[f64; 2]; 2] {
    let (low, high) = ([0.0, 0.5], [0.5, 1.0]);
    [[low, low], [high, low], [high, high], [low, high]][quarter(cage, edge)]
}

/// The row and column of a face within the quad that it came from, `steps` subdivisions ago.
pub fn descendant_cell(face: usize, steps: u32) -> [usize; 2] {
    let offset = |step: u32| [[0, 0], [1, 0], [1, 1], [0, 1]][(face >> (2 * step)) % 4];
    [0, 1].map(|axis| (0..steps).map(|step| offset(step)[axis] << step).sum())
}
