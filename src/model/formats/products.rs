//! What an export is made of: the visible objects, with the faces of each part gathered into one body.

use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Document, Geometry, ObjectId};
use std::collections::HashMap;

/// A part, or a surface that belongs to none.
#[derive(Default)]
pub struct Body<'a> {
    pub name: &'a str,
    /// The surfaces that have loops, along which they may be sewn.
    pub faces: Vec<Surface>,
    pub face_names: Vec<&'a str>,
    /// The other surfaces, with their names.
    pub loose: Vec<(&'a str, &'a Surface)>,
    pub is_part: bool,
}

pub enum Product<'a> {
    Curve(&'a str, &'a Curve),
    Body(Body<'a>),
}

/// In the document's order. A part stands where its first face does.
pub fn products(document: &Document) -> Vec<Product<'_>> {
    let mut products = Vec::new();
    let mut places: HashMap<ObjectId, usize> = HashMap::new();
    for object in document.visible().filter(|object| !object.is_speck()) {
        let surface = match object.geometry() {
            Geometry::Surface(surface) => surface,
            Geometry::Points(_) => continue,
            Geometry::Curve(curve) => {
                products.push(Product::Curve(&object.name, curve));
                continue;
            }
        };
        let part = object.part.as_ref();
        let place = part.map_or(products.len(), |part| *places.entry(part.id).or_insert(products.len()));
        if place == products.len() {
            let name = part.map_or(&*object.name, |part| &part.name);
            products.push(Product::Body(Body { name, is_part: part.is_some(), ..Body::default() }));
        }
        let Product::Body(body) = &mut products[place] else { continue };
        if surface.edges().iter().flatten().any(|edge| edge.space.is_some()) {
            body.faces.push(surface.clone());
            body.face_names.push(&object.name);
        } else {
            body.loose.push((&object.name, surface));
        }
    }
    products
}
