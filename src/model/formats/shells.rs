//! Sews films that share an edge, and fills with their neighbours, so that each such group is exported as one shell.

use crate::geometry::brep::{Carrier, FacePlan, build_faces, sewn};
use crate::geometry::surface::Surface;
use crate::model::document::{Document, Geometry, Object, ObjectId, Part};
use std::collections::HashSet;

/// Each shell becomes a part, which is named after its first face.
pub fn with_sewn_shells(document: &Document, warnings: &mut Vec<String>) -> Document {
    let mut meant: HashSet<ObjectId> = HashSet::new();
    for object in &document.objects {
        if let Some(fill) = object.construction().filter(|construction| construction.operation.takes.joins_inputs()) {
            meant.extend(fill.inputs.iter().map(|input| input.id).chain([object.id]));
        }
        meant.extend(object.film().map(|_| object.id));
    }
    let is_meant = |object: &Object| !object.hidden && object.part.is_none() && meant.contains(&object.id);
    let mut positions = Vec::new();
    let mut faces: Vec<Surface> = Vec::new();
    for (position, object) in document.objects.iter().enumerate().filter(|(_, object)| is_meant(object)) {
        // A copy that lies on its original would close a shell of no volume with it.
        if let Some(face) = object.surface().filter(|face| face.tensor().is_some() && !faces.contains(face)) {
            positions.push(position);
            faces.push(face.clone());
        }
    }
    let mut document = document.clone();
    // A closed loft needs its seam as an edge to be a solid.
    for object in document.objects.iter_mut().filter(|object| object.construction().is_some()) {
        if let Some(closed) = object.surface().filter(|surface| surface.loops().is_none() && !surface.has_boundary())
            && let Some(Ok(face)) = build_faces(&[FacePlan {
                is_oriented: true,
                ..FacePlan::new(Carrier::Spline(closed.clone()), Vec::new())
            }])
            .pop()
        {
            object.geometry = Geometry::Surface(face);
        }
    }
    for shell in sewn(&faces) {
        let part = Part::new(&document.objects[positions[shell.members[0]]].name);
        let Some(faces) = shell.faces else {
            warnings
                .push(format!("{:?} and the faces that it meets could not be sewn, so each goes out alone", part.name));
            continue;
        };
        for (member, face) in shell.members.into_iter().zip(faces) {
            let object = &mut document.objects[positions[member]];
            (object.geometry, object.part) = (Geometry::Surface(face), Some(part.clone()));
        }
    }
    document
}
