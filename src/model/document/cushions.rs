//! The lower layer of a cushion: a second film on the frame of the upper one.

use super::spanning::following;
use super::{Document, Film, FilmFrame, Geometry, Object, ObjectId};

impl Document {
    pub(crate) fn lower_layer_of(&self, upper: &Film) -> Option<ObjectId> {
        let is_under = |film: &Film| film.is_lower && film.frame == upper.frame;
        self.objects.iter().find(|object| object.film().is_some_and(is_under)).map(|object| object.id)
    }

    /// The layers that share a cushion with these films, and are not among them.
    pub(crate) fn other_layers(&self, ids: &[ObjectId]) -> Vec<ObjectId> {
        let (given, others): (Vec<&Object>, Vec<&Object>) =
            self.objects.iter().partition(|object| ids.contains(&object.id));
        let is_paired = |film: &Film| {
            given
                .iter()
                .filter_map(|own| own.film())
                .any(|own| own.is_lower != film.is_lower && own.frame == film.frame)
        };
        others.iter().filter(|other| other.film().is_some_and(is_paired)).map(|other| other.id).collect()
    }

    /// Gives a film a lower layer, unless it has one. The curves that it owned become objects, which both layers follow.
    pub(crate) fn add_lower_layer(&mut self, id: ObjectId) {
        let Some(place) = self.objects.iter().position(|object| object.id == id) else { return };
        let upper = &self.objects[place];
        let Some(film) = upper.film().filter(|film| !film.is_lower && self.lower_layer_of(film).is_none()) else {
            return;
        };
        let mut added = Vec::new();
        let mut parts = film.frame.as_curves();
        for part in parts.iter_mut().filter(|part| part.follows.is_none()) {
            let name = if part.name.is_empty() { "edge" } else { &part.name };
            let mut curve = Object::new(name, Geometry::Curve(part.curve.clone()));
            curve.marks.cable = part.cable;
            curve.marks.corner_names = super::CornerNames::of(upper.marks.corner_names.all().iter().cloned());
            if let Some(followed) = following(&curve) {
                *part = followed;
            }
            added.push(curve);
        }
        let (frame, options) = (FilmFrame::Curves(parts), film.options.clone());
        let mut lower = Object::spanning(&format!("{}, lower layer", upper.name), frame.clone(), options.clone());
        lower.recipe = Some(Film::new(frame.clone(), options.clone()).in_layer(true).into());
        self.objects[place].locked.clear();
        self.objects[place].recipe = Some(Film::new(frame, options).into());
        self.objects.insert(place + 1, lower);
        self.objects.append(&mut added);
    }
}
