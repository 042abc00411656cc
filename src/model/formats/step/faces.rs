//! STEP's faces: a surface, and loops of edges that faces share by reference.

use super::geometry::Context;
use super::parse::{Entity, File};
use crate::geometry::brep::{Carrier, EdgeUse, FacePlan, LoopPlan};
use crate::geometry::math::polygon;
use crate::geometry::surface::Curve;
use crate::model::formats::Fault;
use crate::model::formats::import::Import;
use glam::{DAffine3, DVec2, DVec3};
use std::collections::HashMap;

/// Reads the faces of one body.
pub struct FaceReader<'f, 'a> {
    pub file: &'f File<'a>,
    pub context: Context,
    /// The pieces of each edge that has been read.
    pub edges: HashMap<usize, Vec<EdgeUse>>,
    /// Whether some face has come without edges that can be shared by reference.
    pub needs_sewing: bool,
}

impl FaceReader<'_, '_> {
    /// A face, or a surface that stands for one.
    pub fn plan(&mut self, entity: &Entity, import: &mut Import) -> Result<FacePlan, Fault> {
        let plan = match entity.kind() {
            "ADVANCED_FACE" | "FACE_SURFACE" | "FACE" => self.bounded_face(entity, import)?,
            "CURVE_BOUNDED_SURFACE" => {
                let mut loops = Vec::new();
                for boundary in self.file.follow_all(entity, 2)? {
                    let curves = self.file.curves(boundary, None, self.context, import, 0)?;
                    let is_hole = entity.value(3).is_ok_and(|implicit_outer| implicit_outer.is("T"));
                    loops.push(LoopPlan { is_hole, ..LoopPlan::of_curves(&curves) });
                }
                self.needs_sewing = true;
                FacePlan::new(self.file.carrier(self.file.follow(entity, 1)?, self.context, import, 0)?, loops)
            }
            _ => self.whole_surface(entity, import)?,
        };
        Ok(FacePlan { tolerance: self.context.tolerance, ..plan })
    }

    fn whole_surface(&mut self, entity: &Entity, import: &mut Import) -> Result<FacePlan, Fault> {
        let carrier = self.file.carrier(entity, self.context, import, 0)?;
        if entity.kind() != "RECTANGULAR_TRIMMED_SURFACE" || matches!(carrier, Carrier::Spline(_)) {
            return Ok(FacePlan::new(carrier, Vec::new()));
        }
        let corner =
            |u: usize, v: usize| Ok::<_, Fault>(DVec2::new(entity.value(u)?.number()?, entity.value(v)?.number()?));
        let scale = carrier.parameter_scale(self.context.angle);
        let outline = LoopPlan::rectangle([scale * corner(2, 4)?, scale * corner(3, 5)?], &carrier)?;
        self.needs_sewing = true;
        Ok(FacePlan { is_oriented: true, ..FacePlan::new(carrier, vec![outline]) })
    }

    fn bounded_face(&mut self, face: &Entity, import: &mut Import) -> Result<FacePlan, Fault> {
        let is_turned = face.value(3).is_ok_and(|same_sense| same_sense.is("F"));
        let mut loops = Vec::new();
        for bound in self.file.follow_all(face, 1)? {
            let mut own = self.cycle(self.file.follow(bound, 1)?, import)?;
            // A bound has the face on its left as seen along the face's normal, not the surface's.
            if bound.value(2)?.is("F") != is_turned {
                own.reverse();
            }
            if !own.edges.is_empty() {
                loops.push(own);
            }
        }
        let carrier = if face.kind() == "FACE" {
            plane_through(&loops)?
        } else {
            self.file.carrier(self.file.follow(face, 2)?, self.context, import, 0)?
        };
        Ok(FacePlan { is_oriented: true, is_turned, ..FacePlan::new(carrier, loops) })
    }

    /// A `VERTEX_LOOP` only marks a pole, and has no edges.
    fn cycle(&mut self, cycle: &Entity, import: &mut Import) -> Result<LoopPlan, Fault> {
        let file = self.file;
        let mut plan = LoopPlan::default();
        import.enter(0)?;
        if cycle.kind() == "POLY_LOOP" {
            let points = cycle.value(1)?.each(|point| file.vector(point))?;
            import.spend(points.len())?;
            for ends in polygon::sides(&points) {
                plan.edges.extend(EdgeUse::all_of(&Curve::polygon(ends.into())?));
            }
            self.needs_sewing = true;
        } else if cycle.kind() == "EDGE_LOOP" {
            for oriented in file.follow_all(cycle, 1)? {
                import.spend(1)?;
                let mut own = LoopPlan { edges: self.edge(file.follow(oriented, 3)?, import)?, is_hole: false };
                if oriented.value(4)?.is("F") {
                    own.reverse();
                }
                plan.edges.extend(own.edges);
            }
        }
        Ok(plan)
    }

    fn edge(&mut self, edge: &Entity, import: &mut Import) -> Result<Vec<EdgeUse>, Fault> {
        if let Some(known) = self.edges.get(&edge.id) {
            return Ok(known.clone());
        }
        let curves = self.file.curves(edge, None, self.context, import, 0)?;
        if curves.is_empty() {
            return Err(edge.blame(Fault("its curve cannot be read".into())));
        }
        let pieces = LoopPlan::of_curves(&curves).edges;
        self.edges.insert(edge.id, pieces.clone());
        Ok(pieces)
    }
}

/// The plane of a facet that states none, by Newell's method.
fn plane_through(loops: &[LoopPlan]) -> Result<Carrier, Fault> {
    let sides = || loops.iter().flat_map(|cycle| &cycle.edges).map(EdgeUse::ends);
    let origin = sides().next().map_or(DVec3::ZERO, |[start, _]| start);
    let normal = sides().map(|[start, end]| (start - origin).cross(end - origin)).sum::<DVec3>().try_normalize();
    let normal = normal.ok_or_else(|| Fault("its corners span no plane".into()))?;
    let first = normal.any_orthonormal_vector();
    Ok(Carrier::Plane(DAffine3::from_cols(first, normal.cross(first), normal, origin)))
}
