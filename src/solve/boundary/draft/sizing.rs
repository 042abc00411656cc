//! How long a draft's edges should be: short where the film bends, and shortest at the corners where it is singular.

use super::mesh::DraftMesh;
use std::f64::consts::PI;

/// In unit space. About eighty vertices then cover a plain film.
pub const GREATEST_SIZE: f64 = 0.07;
/// The normal turns by about so many radians along an edge.
const TURN_PER_EDGE: f64 = 0.3;
/// A size grows by at most this much for each unit of distance.
const GROWTH: f64 = 0.4;
/// At a corner of angle α a film rises like r^(π/α), so its curvature is bounded up to a right angle. A little more is
/// still harmless.
const WIDEST_REGULAR_DEGREES: f64 = 100.0;
/// A spline misses such a corner by about this · κ h², with κ and h the mesh's curvature and size there. The mesh rounds
/// the corner off, and most of all a reflex one. Both were tuned for the least time on random polygons.
const CONVEX_GAP: f64 = 0.5;
const REFLEX_GAP: f64 = 3.0;
/// Ripple is relative to the film's curvature, so on a film that bends less than this the gaps must be less too,
const USUAL_CURVATURE: f64 = 1.5;
/// down to this share.
const LEAST_GAP_SHARE: f64 = 0.01;
/// A size that falls by less than to this share only wavers.
const CLEARLY_SMALLER: f64 = 0.7;

/// How closely a draft follows its film.
#[derive(Clone, Copy, Debug)]
pub struct Fineness {
    /// That of the spline that the draft is for, in unit space.
    pub tolerance: f64,
    /// A roll-over of less than a few such sizes is not found.
    pub least_size: f64,
}

impl DraftMesh {
    /// For each vertex, how fast the normal turns along its edges, at most.
    pub(super) fn curvatures(&self) -> Vec<f64> {
        let normals: Vec<_> = self.vertex_area_vectors().iter().map(|sum| sum.normalize_or_zero()).collect();
        let mut curvatures = vec![0.0_f64; self.vertices.len()];
        for edge in self.edges().filter(|&edge| self.is_first(edge)) {
            let [from, to] = self.ends(edge);
            // A chance short edge would magnify the noise of the normals.
            let length = self.vector(edge).length().max(0.5 * self.vertices[from].size.min(self.vertices[to].size));
            let curvature = normals[from].distance(normals[to]) / length;
            curvatures[from] = curvatures[from].max(curvature);
            curvatures[to] = curvatures[to].max(curvature);
        }
        curvatures
    }

    /// Returns whether some corner needs a finer mesh than it has.
    pub(super) fn size_for_shape(&mut self, fineness: Fineness) -> bool {
        let mut is_shrinking = false;
        let curvatures = self.curvatures();
        let angles = self.angle_sums();
        let areas: Vec<f64> = self.vertex_area_vectors().iter().map(|area| area.length()).collect();
        let typical = areas.iter().zip(&curvatures).map(|(area, curvature)| area * curvature).sum::<f64>()
            / areas.iter().sum::<f64>();
        let gap = fineness.tolerance * (typical / USUAL_CURVATURE).clamp(LEAST_GAP_SHARE, 1.0);
        for index in 0..self.vertices.len() {
            let mut size = TURN_PER_EDGE / curvatures[index];
            if self.is_corner(index) && angles[index].to_degrees() > WIDEST_REGULAR_DEGREES {
                let factor = if angles[index] > PI { REFLEX_GAP } else { CONVEX_GAP };
                size = size.min((gap / (factor * curvatures[index])).sqrt());
            }
            let is_corner = self.is_corner(index);
            let vertex = &mut self.vertices[index];
            // The shape is known only as finely as the mesh shows it.
            size = size.max(0.5 * vertex.size).min(vertex.greatest_size).clamp(fineness.least_size, GREATEST_SIZE);
            if is_corner {
                is_shrinking |= size < CLEARLY_SMALLER * vertex.size;
                vertex.greatest_size = size;
            }
            vertex.size = size;
        }
        self.grade_sizes();
        is_shrinking
    }

    /// Lowers the sizes until none grows too fast (Bellman–Ford sweeps, forth and back).
    pub(super) fn grade_sizes(&mut self) {
        let mut edges: Vec<([usize; 2], f64)> = Vec::new();
        for edge in self.edges().filter(|&edge| self.is_first(edge)) {
            edges.push((self.ends(edge), GROWTH * self.vector(edge).length()));
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &([a, b], allowance) in &edges {
                for [own, other] in [[a, b], [b, a]] {
                    let most = self.vertices[other].size + allowance;
                    if self.vertices[own].size > most {
                        self.vertices[own].size = most;
                        has_changed = true;
                    }
                }
            }
            edges.reverse();
        }
    }
}
