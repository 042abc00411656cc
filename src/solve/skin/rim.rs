//! What a hole's neighbours ask of its fill, as heights over a base, at points along its edges.

use super::field::Base;
use super::holes::Hole;
use crate::geometry::analysis::{Continuity, Curvature, Projector};
use crate::geometry::math::{Rule, describe_point, polygon};
use crate::geometry::patch::Jet;
use crate::geometry::surface::Surface;
use crate::solve::optimise::SolveFault;
use glam::{DMat2, DVec2, DVec3};

/// About five to a span of the finest net; and at least so many to an edge.
const POINTS: f64 = 700.0;
const LEAST_POINTS: usize = 8;
/// The cosine of 80°. A neighbour that is steeper against the base cannot be continued by a graph.
const LEAST_FLATNESS: f64 = 0.17;

/// A neighbour where it meets the hole, in the base's coordinates.
#[derive(Clone, Copy)]
pub struct Neighbour {
    /// With its normal turned up.
    pub curvature: Curvature,
    /// The first and second derivatives of its height across the edge.
    pub slope: f64,
    pub bend: f64,
}

pub struct RimPoint {
    pub edge: usize,
    pub point: DVec3,
    /// Into the hole.
    pub across: DVec2,
    /// Of the edge that it stands for.
    pub length: f64,
    pub neighbour: Option<Neighbour>,
}

pub struct Rim {
    pub base: Base,
    /// Whether the hole's loop runs clockwise about the base's normal.
    pub is_clockwise: bool,
    pub points: Vec<RimPoint>,
}

impl Rim {
    /// The base faces as the neighbours do.
    pub fn new(hole: &Hole, surfaces: &[Surface], wanted: &[Continuity]) -> Result<Self, SolveFault> {
        let outline = hole.outline();
        let perimeter: f64 = polygon::sides(&outline).map(|[from, to]| from.distance(to)).sum();
        let mut samples = Vec::new();
        for (index, edge) in hole.edges.iter().enumerate() {
            let (surface, projector) = (&surfaces[edge.face], Projector::new(&surfaces[edge.face]));
            let length: f64 = edge.points().windows(2).map(|pair| pair[0].distance(pair[1])).sum();
            let count = ((POINTS * length / perimeter) as usize).max(LEAST_POINTS);
            let mut parameters = Rule::trapezoid(count).nodes_in(edge.part.knots().domain());
            if !edge.is_forward {
                parameters.reverse();
            }
            for t in parameters {
                let [point, tangent, _] = edge.part.derivatives(t);
                let found = projector.closest(point);
                let jet = surface.patches()[found.patch].jet(found.at);
                samples.push((
                    index,
                    point,
                    if edge.is_forward { tangent } else { -tangent },
                    length / count as f64,
                    jet,
                ));
            }
        }
        let area = polygon::area_vector(&outline);
        let facing: f64 =
            samples.iter().map(|sample| sample.3 * sample.4.area_vector().normalize_or_zero().dot(area)).sum();
        let is_clockwise = facing < 0.0;
        let places: Vec<DVec3> = samples.iter().map(|sample| sample.1).collect();
        let base = Base::across(if is_clockwise { -area } else { area }, &places).filter(|base| {
            let flat = vec![outline.iter().map(|&point| base.enter(point)).collect()];
            polygon::crossings(&flat, polygon::Plane::across(DVec3::Z)).next().is_none()
        });
        let base = base.ok_or_else(|| {
            SolveFault::Unattainable(
                "its edges pass over each other as seen from the front; divide it with a face across it".into(),
            )
        })?;

        let mut points = Vec::new();
        for (edge, point, tangent, length, jet) in samples {
            let across =
                base.direction(tangent).truncate().perp().normalize_or_zero() * if is_clockwise { -1.0 } else { 1.0 };
            let neighbour = Neighbour::new(&jet, &base, across);
            let is_steep = neighbour.is_some_and(|own| own.curvature.normal.z < LEAST_FLATNESS);
            if is_steep && wanted[edge] > Continuity::Position {
                return Err(too_steep(point));
            }
            points.push(RimPoint { edge, point: base.enter(point), across, length: length / base.size, neighbour });
        }
        let rim = Self { base, is_clockwise, points };
        rim.refuse_overhangs(hole, surfaces, wanted)?;
        Ok(rim)
    }

    /// A neighbour that lies over the hole would meet its fill in a cusp. It is told by a step along its tangent plane.
    fn refuse_overhangs(&self, hole: &Hole, surfaces: &[Surface], wanted: &[Continuity]) -> Result<(), SolveFault> {
        const STEP: f64 = 1e-3;
        for points in self.points.chunk_by(|a, b| a.edge == b.edge) {
            let RimPoint { edge, point, across, neighbour, .. } = points[points.len() / 2];
            let Some(neighbour) = neighbour.filter(|_| wanted[edge] > Continuity::Position) else { continue };
            let projector = Projector::new(&surfaces[hole.edges[edge].face]);
            let [inward, outward] = [STEP, -STEP]
                .map(|step| projector.distance(self.base.leave(point + step * across.extend(neighbour.slope))));
            if inward < 0.5 * outward {
                return Err(too_steep(self.base.leave(point)));
            }
        }
        Ok(())
    }
}

fn too_steep(point: DVec3) -> SolveFault {
    SolveFault::Unattainable(format!(
        "near {}, its neighbour stands too steeply to it for one smooth face; fill it with position continuity there",
        describe_point(point)
    ))
}

impl Neighbour {
    fn new(jet: &Jet, base: &Base, across: DVec2) -> Option<Self> {
        let [du, dv, duu, duv, dvv] =
            [jet.du, jet.dv, jet.duu, jet.duv, jet.dvv].map(|own| base.direction(own) / base.size);
        let mut curvature = Curvature::of(&Jet { position: DVec3::ZERO, du, dv, duu, duv, dvv })?;
        if curvature.normal.z < 0.0 {
            (curvature.normal, curvature.mean) = (-curvature.normal, -curvature.mean);
        }
        let DVec2 { x: a, y: b } = DMat2::from_cols(du.truncate(), dv.truncate()).inverse_or_zero() * across;
        let second = a * a * duu + 2.0 * a * b * duv + b * b * dvv;
        let bend = second.dot(curvature.normal) / curvature.normal.z.max(f64::EPSILON);
        Some(Self { curvature, slope: a * du.z + b * dv.z, bend })
    }
}
