//! Closes the gaps between a body's faces, which a thin wall would inherit twice over.
//!
//! A gap as wide as a hundredth of the wall already makes CAD programs disagree on its volume. So each edge is bent to its
//! vertices, and each face that fills its chart is displaced by the Coons blend of the gaps along its four sides. No point
//! moves by much more than the widest gap. A face with a real trim stays as it is.

use super::bending::{samples_along, widest_gap};
use crate::geometry::math::parallel;
use crate::geometry::mesh::{Coedge, Sewing};
use crate::geometry::patch::Side;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// A gap under this share of the wall's thickness does no harm.
const HARMLESS: f64 = 1e-3;
/// The share of a face's widest gap that may be left.
const PRECISION: f64 = 0.01;
/// A gap is measured at so many places of an edge at least, and so many to a span.
const LEAST_SAMPLES: usize = 400;
const SAMPLES_PER_SPAN: usize = 6;
/// In the chart, an edge this near to a side lies on it.
const ON_SIDE: f64 = 1e-9;

fn side_under(edge: &TrimEdge) -> Option<Side> {
    let holds = |side: &Side| edge.pcurve.points().iter().all(|at| side.coordinates(at.truncate()).1.abs() <= ON_SIDE);
    Side::ALL.into_iter().find(holds)
}

/// For each side, the gaps from the face to its edges, by their rising places along that side.
struct Gaps([Vec<(f64, DVec3)>; 4]);

impl Gaps {
    /// Each edge comes with the vertex that it starts from, which is all that a pole has.
    fn of(face: &Surface, edges: &[(&TrimEdge, DVec3)]) -> Option<Self> {
        let mut sides: [Vec<(f64, DVec3)>; 4] = Default::default();
        for (edge, vertex) in edges {
            let side = side_under(edge)?;
            for t in samples_along(edge, LEAST_SAMPLES, SAMPLES_PER_SPAN) {
                let at = edge.pcurve.position(t).truncate();
                let target = edge.space.as_ref().map_or(*vertex, |curve| curve.position(t));
                sides[side as usize].push((at[side.axis()], target - face.position_at(at)));
            }
        }
        for samples in &mut sides {
            samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            samples.dedup_by_key(|sample| sample.0);
        }
        sides.iter().all(|samples| samples.len() >= 2).then_some(Self(sides))
    }

    fn along(&self, side: Side, place: f64) -> DVec3 {
        let samples = &self.0[side as usize];
        let step = samples[1..samples.len() - 1].partition_point(|sample| sample.0 <= place);
        let [from, to] = [samples[step], samples[step + 1]];
        from.1.lerp(to.1, ((place - from.0) / (to.0 - from.0)).clamp(0.0, 1.0))
    }

    fn blend(&self, at: DVec2) -> DVec3 {
        let between_sides = |v: f64| self.along(Side::Left, v).lerp(self.along(Side::Right, v), at.x);
        let rest = |side: Side, v: f64| self.along(side, at.x) - between_sides(v);
        between_sides(at.y) + rest(Side::Bottom, 0.0).lerp(rest(Side::Top, 1.0), at.y)
    }
}

/// A coedge on the new curve of its edge.
fn renewed(sewing: &Sewing, coedge: &Coedge, curves: &[Arc<Curve>]) -> TrimEdge {
    let mut edge = coedge.part(coedge.range, coedge.range.map(|t| coedge.chart_point(t)));
    if let Some(index) = coedge.edge {
        edge.pcurve = edge.pcurve.on_domain(sewing.edges[index].range);
        edge.space = Some(curves[index].clone());
    }
    edge
}

/// The body's faces with their gaps closed. `None` if none that could be closed matters to a wall of this thickness.
pub fn healed(sewing: &Sewing, thickness: f64) -> Option<Vec<Surface>> {
    let is_healable = |face: &Surface| {
        face.edges().iter().flatten().all(|edge| side_under(edge).is_some())
            && widest_gap(face, face.edges()).0 > HARMLESS * thickness
    };
    if !sewing.faces.iter().any(is_healable) {
        return None;
    }
    let mut curves = Vec::new();
    for edge in &sewing.edges {
        let ends = edge.vertices.map(|vertex| sewing.vertices[vertex]);
        curves.push(Arc::new(edge.trimmed_curve().bent_to_ends(ends, f64::MAX)));
    }
    Some(parallel::each(&sewing.faces.iter().zip(&sewing.loops).collect::<Vec<_>>(), 1, |&(face, coedges)| {
        let mut loops = Vec::new();
        for cycle in coedges {
            loops.push(TrimEdge::head_to_tail(cycle.iter().map(|coedge| renewed(sewing, coedge, &curves)).collect()));
        }
        let vertices = coedges.iter().flatten().map(|coedge| sewing.vertices[coedge.vertex]);
        let edges: Vec<(&TrimEdge, DVec3)> = loops.iter().flatten().zip(vertices).collect();
        let widest = widest_gap(face, &loops).0;
        match Gaps::of(face, &edges).filter(|_| widest > PRECISION * HARMLESS * thickness) {
            Some(gaps) => {
                let tolerance = PRECISION * widest.max(HARMLESS * thickness);
                face.displaced(|at| gaps.blend(at), tolerance).with_loops(loops, 0.0)
            }
            None => face.with_loops(loops, face.edge_tolerance()),
        }
    }))
}
