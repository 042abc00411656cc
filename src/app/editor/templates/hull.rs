//! The hull template: a round-bilged boat with its transom at x = 0, afloat at z = 0.

use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::Curve;
use crate::model::document::{Document, Geometry, Object, ObjectId, Operation, PickedPoint, Value};
use crate::model::recipes::{JOIN, LOFT, MIRROR, Operands, add_constructions, default_values};
use glam::{DVec3, dvec3};

/// Each station's name and x, and then y and z of its four control points from keel to sheer. They are shares of the
/// length, of half the beam, and of the depth above the lowest point.
const STATIONS: [(&str, f64, [[f64; 2]; 4]); 4] = [
    ("Transom", 0.0, [[0.0, 0.26], [0.5, 0.3], [0.72, 0.42], [0.76, 0.96]]),
    ("Aft station", 0.28, [[0.0, 0.05], [0.68, 0.08], [0.94, 0.26], [0.98, 0.96]]),
    ("Middle station", 0.55, [[0.0, 0.0], [0.6, 0.06], [0.88, 0.3], [0.96, 1.0]]),
    ("Fore station", 0.8, [[0.0, 0.07], [0.27, 0.2], [0.48, 0.5], [0.6, 1.07]]),
];
/// The same for x and z of the stem.
const STEM: [[f64; 2]; 4] = [[0.95, 0.2], [0.98, 0.3], [0.992, 0.7], [1.0, 1.16]];

fn add(
    document: &mut Document,
    operation: &'static Operation,
    objects: Vec<ObjectId>,
    setting: Option<(&str, Value)>,
) -> Vec<ObjectId> {
    let mut values = default_values(operation);
    for (parameter, value) in operation.parameters.iter().zip(&mut values) {
        setting.iter().filter(|(name, _)| *name == parameter.name).for_each(|(_, stated)| value.clone_from(stated));
    }
    add_constructions(document, operation, &values, &Operands { objects, tools: Vec::new() })
}

pub fn hull(values: &[f64]) -> Result<Vec<Object>, GeometryError> {
    let &[length, beam, depth, draught] = values else { return Ok(Vec::new()) };
    require!(draught < depth, "the draught must be less than the depth");
    let place = |x: f64, y: f64, z: f64| dvec3(x * length, 0.5 * y * beam, z * depth - draught);
    let stations = STATIONS.map(|(name, x, points)| (name, points.map(|[y, z]| place(x, y, z))));
    let transom = stations[0].1[0];
    let mut document = Document::default();
    for (name, points) in stations.into_iter().chain([("Stem", STEM.map(|[x, z]| place(x, 0.0, z)))]) {
        document
            .objects
            .push(Object::new(name, Geometry::Curve(Curve::new(KnotVector::uniform(3, 4), points.into(), None)?)));
    }
    let curves = document.objects.iter().map(|object| object.id).collect();
    let half = add(&mut document, &LOFT, curves, None);
    let whole = add(&mut document, &MIRROR, half, Some(("plane", Value::Placed(DVec3::ZERO, DVec3::Y))));
    add(
        &mut document,
        &JOIN,
        whole,
        Some(("cap-at", Value::Picks(vec![PickedPoint { point: transom, is_in_front: None }]))),
    );
    document.objects.last_mut().into_iter().for_each(|hull| hull.name = "Hull".into());
    Ok(document.objects)
}
