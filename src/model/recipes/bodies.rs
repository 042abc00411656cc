//! Between a construction's inputs and results, and the sewn faces that the solvers take and give.

use crate::geometry::math::Bounds;
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Construction, Effort, Geometry, Made, MadeShape, ObjectId};
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::SolveFault;
use crate::solve::solid::{faces_of, joined};
use std::collections::HashMap;

pub struct Body {
    pub faces: Vec<Surface>,
    /// The input that it came from, if there are several parts.
    pub source: Option<ObjectId>,
}

impl Body {
    /// Bodies that have come from this one.
    pub fn followed_by(&self, bodies: Vec<Vec<Surface>>) -> impl Iterator<Item = Self> + use<> {
        let source = self.source;
        bodies.into_iter().map(move |faces| Self { faces, source })
    }
}

impl From<Vec<Surface>> for Body {
    fn from(faces: Vec<Surface>) -> Self {
        Self { faces, source: None }
    }
}

pub fn accuracy(effort: Effort) -> Accuracy {
    if effort == Effort::Draft { Accuracy::Draft } else { Accuracy::Full }
}

/// The box around the shapes that it works on.
pub fn bounds_of_operands(construction: &Construction) -> Bounds {
    let operands = construction.inputs.iter().filter(|input| input.tool.is_none());
    Bounds::of(operands.flat_map(|input| input.shapes()).flat_map(|(shape, _)| shape.points()).copied())
}

/// Each part among the surfaces that it works on. Those that belong to none are sewn where they meet.
pub fn bodies_of(construction: &Construction) -> Result<Vec<Body>, SolveFault> {
    let mut groups: Vec<(Option<ObjectId>, Vec<Surface>)> = Vec::new();
    let mut places = HashMap::new();
    for input in construction.inputs.iter().filter(|input| input.tool.is_none()) {
        for (shape, part) in input.shapes() {
            let Geometry::Surface(surface) = shape else { continue };
            let place = *places.entry(part).or_insert(groups.len());
            if place == groups.len() {
                groups.push((Some(input.id).filter(|_| part.is_some() && !input.is_whole), Vec::new()));
            }
            groups[place].1.push(surface.clone());
        }
    }
    let mut bodies = Vec::new();
    for (place, (source, surfaces)) in groups.iter().enumerate() {
        let source = source.filter(|_| groups.len() > 1);
        let faces = surfaces.iter().map(faces_of).collect::<Result<Vec<_>, _>>()?.concat();
        let is_sewn = places.get(&None) != Some(&place)
            && faces.len() == surfaces.len()
            && surfaces.iter().all(|surface| surface.loops().is_some());
        let shells = if is_sewn { vec![faces] } else { joined(surfaces, None)? };
        bodies.extend(shells.into_iter().map(|faces| Body { faces, source }));
    }
    if bodies.is_empty() {
        return Err(SolveFault::Unsuitable(format!(
            "{} needs a surface that has some area",
            construction.operation.name
        )));
    }
    Ok(bodies)
}

/// Fails if there is no face.
pub fn made_of_bodies(bodies: impl IntoIterator<Item = Body>) -> Result<Made, SolveFault> {
    let mut shapes = Vec::new();
    for (number, body) in bodies.into_iter().enumerate() {
        for face in body.faces {
            // The interface's thread is spared this.
            face.edges();
            shapes.push(MadeShape { geometry: Geometry::Surface(face), body: number, source: body.source, name: None });
        }
    }
    if shapes.is_empty() {
        Err(SolveFault::Unsuitable("the result would have no area".into()))
    } else {
        Ok(Made::of(shapes))
    }
}

/// Fails, for this reason, if there is no curve.
pub fn made_of_curves(curves: Vec<Curve>, reason: &str) -> Result<Made, SolveFault> {
    if curves.is_empty() {
        return Err(SolveFault::Unattainable(reason.into()));
    }
    Ok(Made::of(curves.into_iter().map(|curve| Geometry::Curve(curve).into()).collect()))
}
