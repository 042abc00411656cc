//! Which way a film pulls on its edge.

use crate::analysis::normal_at;
use crate::math::{Rule, polygon};
use crate::surface::{Curve, Surface};
use glam::{DVec2, DVec3};

/// Each edge is searched from the nearest of so many points, by so many Gauss–Newton steps.
const SEEDS: usize = 12;
const SEEDS_PER_SPAN: usize = 2;
const STEPS: usize = 3;
/// A tangent is taken by a difference over this share of the edge.
const TANGENT_STEP: f64 = 1e-5;

struct RimEdge {
    /// In the chart.
    plane: Curve,
    /// 1 if the face lies on its left, and else −1.
    sense: f64,
    seeds: Vec<(f64, DVec3)>,
    /// The longest way between two seeds.
    spacing: f64,
}

pub struct Rims<'a> {
    face: &'a Surface,
    edges: Vec<RimEdge>,
}

impl<'a> Rims<'a> {
    /// `None` unless it is a NURBS.
    pub fn of(face: &'a Surface) -> Option<Self> {
        face.tensor()?;
        let mut in_chart: Vec<(Curve, bool)> =
            face.open_edges().iter().map(|edge| (edge.plane.clone(), edge.is_forward)).collect();
        if face.loops().is_none() {
            for side in polygon::sides(&[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]) {
                in_chart.push((Curve::polygon(side.map(|corner| corner.extend(0.0)).into()).ok()?, true));
            }
        }
        let mut edges = Vec::new();
        for (plane, is_forward) in in_chart {
            let count = SEEDS.max(SEEDS_PER_SPAN * plane.knots().spans().len());
            let nodes = Rule::trapezoid(count).nodes_in(plane.knots().domain());
            let seeds: Vec<_> =
                nodes.into_iter().map(|t| (t, face.position_at(plane.position(t).truncate()))).collect();
            let spacing = seeds.windows(2).map(|pair| pair[0].1.distance(pair[1].1)).fold(0.0, f64::max);
            edges.push(RimEdge { plane, sense: if is_forward { 1.0 } else { -1.0 }, seeds, spacing });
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
            let (t, foot, along) = self.foot(edge, t, point);
            if foot.distance(point) < least {
                least = foot.distance(point);
                let (patch, at) = self.face.locate(edge.plane.position(t).truncate());
                let sign = edge.sense * along.dot(tangent).signum();
                normal = sign * normal_at(&self.face.patches()[patch], at).unwrap_or_default();
            }
        }
        normal
    }

    /// The parameter of the edge's nearest point, that point, and the tangent near it.
    fn foot(&self, edge: &RimEdge, mut t: f64, target: DVec3) -> (f64, DVec3, DVec3) {
        let [start, end] = edge.plane.knots().domain();
        let position = |t: f64| self.face.position_at(edge.plane.position(t).truncate());
        let mut here = position(t);
        let mut along = DVec3::ZERO;
        for _ in 0..STEPS {
            let step = (TANGENT_STEP * (end - start)).copysign(start.midpoint(end) - t);
            along = (position(t + step) - here) / step;
            t = (t + (target - here).dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(start, end);
            here = position(t);
        }
        (t, here, along)
    }
}
