//! Sews films that share an edge, and fills with their neighbours, so that each such group is exported as one shell.

use crate::geometry::brep::{Carrier, FacePlan, build_faces, orient_shells};
use crate::geometry::surface::Surface;
use crate::model::document::{Document, Geometry, Object, ObjectId, Part};
use crate::solve::solid::{default_reach, stitched};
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
            && let Some(face) = whole_face(closed)
        {
            object.geometry = Geometry::Surface(face);
        }
    }
    if faces.len() < 2 {
        return document;
    }
    let with_loops = |face: &Surface| if face.loops().is_some() { Some(face.clone()) } else { whole_face(face) };
    let Some(faces) = faces.iter().map(with_loops).collect::<Option<Vec<Surface>>>() else {
        warnings.push("films and fills could not be sewn to the faces that they meet, so each goes out alone".into());
        return document;
    };
    let mut faces = stitched(&faces, default_reach(&faces));
    for members in orient_shells(&mut faces).into_iter().filter(|members| members.len() > 1) {
        let part = Part::new(&document.objects[positions[members[0]]].name);
        for member in members {
            let object = &mut document.objects[positions[member]];
            (object.geometry, object.part) = (Geometry::Surface(faces[member].clone()), Some(part.clone()));
        }
    }
    document
}

/// A NURBS with its own sides and seams as its edges.
fn whole_face(surface: &Surface) -> Option<Surface> {
    build_faces(&[FacePlan { is_oriented: true, ..FacePlan::new(Carrier::Spline(surface.clone()), Vec::new()) }])
        .pop()?
        .ok()
}
