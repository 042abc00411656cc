//! The colour and the finish that an object is drawn with.

use super::Palette;
use crate::app::render::{Colour, Finish};
use crate::model::document::{Material, Object};

/// The shader takes sRGB to be this power of the light.
const GAMMA: f64 = 2.2;

/// Its own, or else the usual one of its kind. A plain surface has none, and shows its two sides in two colours.
pub fn material(object: &Object) -> Option<Material> {
    let look = object.marks.look;
    let is_fabric = object.film().is_some_and(|film| film.is_membrane());
    let is_matte = look.colour.is_some() || object.marks.is_surroundings;
    look.material.or(is_fabric.then_some(Material::Fabric)).or(is_matte.then_some(Material::Matte))
}

pub fn finish(object: &Object) -> Finish {
    match material(object) {
        None => Finish::TwoSided,
        Some(Material::Matte) => Finish::Matte,
        Some(Material::Gloss) => Finish::Gloss,
        Some(Material::Metal) => Finish::Metal,
        Some(Material::Fabric) => Finish::Fabric,
    }
}

/// Linear, since the shader lights it.
pub fn albedo(object: &Object) -> Colour {
    let usual = if object.marks.is_surroundings { Palette::SURROUNDINGS } else { Palette::SURFACE };
    let linear = |channel: u8| (255.0 * (f64::from(channel) / 255.0).powf(GAMMA)).round() as u8;
    object.marks.look.colour.map_or(usual, |[r, g, b]| [linear(r), linear(g), linear(b), u8::MAX])
}

pub fn line_colour(object: &Object, palette: &Palette) -> Colour {
    object.marks.look.colour.map_or(palette.curve, |[r, g, b]| [r, g, b, u8::MAX])
}
