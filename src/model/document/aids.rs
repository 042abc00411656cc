//! What a document holds to work by, and that is no part of the model.

use super::ForceUnit;
use crate::solve::sun::Sun;
use glam::DVec3;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aids {
    /// The height at which a hull floats.
    pub waterline: Option<f64>,
    pub pictures: Vec<Picture>,
    pub force_unit: ForceUnit,
    /// The place and the time of its shadows, once the user has given them.
    pub sun: Option<Sun>,
}

/// A picture to trace, such as a lines plan. It shows in the view that faces it.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub name: String,
    /// The PNG or JPEG file itself, so that the document can be passed on alone.
    pub file: Arc<[u8]>,
    /// Its lower left corner, and from there its lower and its left side.
    pub corner: DVec3,
    pub sides: [DVec3; 2],
}

impl Picture {
    /// Scales it about a point.
    pub fn scale(&mut self, centre: DVec3, factor: f64) {
        self.corner = centre + factor * (self.corner - centre);
        self.sides = self.sides.map(|side| factor * side);
    }
}

impl Aids {
    pub fn scaled(&self, factor: f64) -> Self {
        let mut aids = Self { waterline: self.waterline.map(|level| factor * level), ..self.clone() };
        aids.pictures.iter_mut().for_each(|picture| picture.scale(DVec3::ZERO, factor));
        aids
    }
}
