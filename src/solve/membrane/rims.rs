//! Which way a film pulls on its edge.

use crate::geometry::analysis::normal_at;
use crate::geometry::math::{Rule, polygon};
use crate::geometry::patch::project_onto_curve;
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};

/// Each edge is searched from the nearest of so many points.
const SEEDS: usize = 12;
const SEEDS_PER_SPAN: usize = 2;
/// As a share of the way between two seeds. The last step is still taken, and leaves far less.
const PRECISION: f64 = 1e-4;

struct SampledEdge {
    /// In the chart.
    pcurve: Curve,
    /// 1 if the face lies on its left, and else −1.
    sense: f64,
    seeds: Vec<(f64, DVec3)>,
    /// The longest way between two seeds.
    spacing: f64,
}

pub struct EdgeNormals<'a> {
    face: &'a Surface,
    edges: Vec<SampledEdge>,
}

impl<'a> EdgeNormals<'a> {
    /// `None` unless it is a NURBS.
    pub fn of(face: &'a Surface) -> Option<Self> {
        face.tensor()?;
        let mut in_chart: Vec<(Curve, bool)> =
            face.open_edges().iter().map(|edge| (edge.pcurve.clone(), edge.is_forward)).collect();
        if face.loops().is_none() {
            for side in polygon::sides(&[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]) {
                in_chart.push((Curve::polygon(side.map(|corner| corner.extend(0.0)).into()).ok()?, true));
            }
        }
        let mut edges = Vec::new();
        for (pcurve, is_forward) in in_chart {
            let count = SEEDS.max(SEEDS_PER_SPAN * pcurve.knots().spans().len());
            let nodes = Rule::trapezoid(count).nodes_in(pcurve.knots().domain());
            let seeds: Vec<_> =
                nodes.into_iter().map(|t| (t, face.position_at(pcurve.position(t).truncate()))).collect();
            let spacing = seeds.windows(2).map(|pair| pair[0].1.distance(pair[1].1)).fold(0.0, f64::max);
            edges.push(SampledEdge { pcurve, sense: if is_forward { 1.0 } else { -1.0 }, seeds, spacing });
        }
        Some(Self { face, edges })
    }

    /// The normal m at a point of the edge, with the sign for which m × `tangent` points into the film.
    pub fn normal(&self, point: DVec3, tangent: DVec3) -> DVec3 {
        let mut nearest_seeds = Vec::new();
        for edge in &self.edges {
            let seeds = edge.seeds.iter().map(|&(t, seed)| (seed.distance(point), t, edge));
            nearest_seeds.extend(seeds.min_by(|a, b| a.0.total_cmp(&b.0)));
        }
        nearest_seeds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut least = f64::INFINITY;
        let mut normal = DVec3::ZERO;
        for (distance, t, edge) in nearest_seeds {
            // In a sharp corner, the nearest seed may be on the other edge.
            if distance - 0.5 * edge.spacing > least {
                continue;
            }
            let point_at = |t: f64| self.face.point_and_tangent(&edge.pcurve, t);
            let t = project_onto_curve(point_at, edge.pcurve.knots().domain(), point, t, PRECISION * edge.spacing);
            let [projection, along] = point_at(t);
            if projection.distance(point) < least {
                least = projection.distance(point);
                let (patch, at) = self.face.locate(edge.pcurve.position(t).truncate());
                let sign = edge.sense * along.dot(tangent).signum();
                normal = sign * normal_at(&self.face.patches()[patch], at).unwrap_or_default();
            }
        }
        normal
    }
}
