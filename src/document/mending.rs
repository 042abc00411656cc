//! What a document hands to fairing, filling and fitting, and takes back.

use super::{Document, Geometry, Object, ObjectId, Part};
use crate::fair::SeamMark;
use crate::heights::EdgeWish;
use crate::heights::Filled;
use glam::DVec3;

/// A curve that is no polyline gives so many points to a span.
const POINTS_PER_SPAN: usize = 8;

impl Filled {
    pub(crate) fn wishes(&self) -> Vec<EdgeWish> {
        self.edges.iter().map(|edge| EdgeWish { point: edge.point, continuity: edge.continuity }).collect()
    }
}

impl Object {
    /// What a fit takes of it: scanned points, the vertices of a polyline or a mesh, or points along a curve.
    pub(crate) fn data_points(&self) -> Vec<DVec3> {
        match &self.geometry {
            Geometry::Points(points) => points.to_vec(),
            Geometry::Curve(curve) if curve.knots().degree() == 1 => curve.points().to_vec(),
            Geometry::Curve(curve) => {
                curve.even_parameters(POINTS_PER_SPAN).into_iter().map(|t| curve.position(t)).collect()
            }
            Geometry::Surface(surface) => surface.mesh_net().map_or(Vec::new(), |_| surface.points().to_vec()),
        }
    }
}

impl Document {
    /// It joins its `neighbour`'s part. A lone CAD face becomes one with it, so that they are exported sewn.
    pub(crate) fn add_fill(&mut self, filled: &Filled, name: &str, neighbour: ObjectId) -> ObjectId {
        let mut face =
            Object { fill: Some(filled.wishes()), ..Object::new(name, Geometry::Surface(filled.surface.clone())) };
        if let Some(neighbour) = self.objects.iter_mut().find(|object| object.id == neighbour) {
            if neighbour.film.is_none() && neighbour.surface().is_some_and(|surface| surface.trim().is_some()) {
                neighbour.part.get_or_insert_with(|| Part::new(&neighbour.name));
            }
            face.part = neighbour.part.clone();
        }
        let id = face.id;
        self.objects.push(face);
        id
    }

    pub(crate) fn seam_marks(&self) -> Vec<SeamMark> {
        self.objects.iter().flat_map(|object| object.seam_marks.clone()).collect()
    }
}
