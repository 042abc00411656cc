//! A document is a list of objects, whose recipes refer to other objects by their ids.

use super::joints::Joints;
use super::{Aids, Object, ObjectId, Units};
use crate::geometry::math::Bounds;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::Surface;
use crate::solve::fair::SeamMark;
use crate::solve::loads::Weather;
use crate::solve::pattern::PatternOptions;
use std::collections::HashSet;

/// A model: curves and surfaces in one unit of length, with Z up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The unit of every length.
    pub units: Units,
    /// The curves and surfaces.
    pub objects: Vec<Object>,
    /// How its patterns are cut, once the user has said so.
    pub(crate) cutting: Option<PatternOptions>,
    pub(crate) aids: Aids,
    /// The materials and the load cases, once the user has given any.
    pub(crate) weather: Option<Weather>,
    pub(super) joints: Joints,
}

impl Document {
    /// A document of the given objects.
    pub fn new(units: Units, objects: Vec<Object>) -> Self {
        Self { units, objects, cutting: None, aids: Aids::default(), weather: None, joints: Joints::default() }
    }

    /// The same model, with its lengths converted.
    pub(crate) fn in_units(&self, units: Units) -> Result<Self, GeometryError> {
        if units == self.units {
            return Ok(self.clone());
        }
        let factor = self.units.millimetres() / units.millimetres();
        let objects = self.objects.iter().map(|object| object.scaled(factor)).collect::<Result<_, _>>()?;
        Ok(Self {
            units,
            objects,
            cutting: self.cutting.as_ref().map(|cutting| cutting.scaled(factor)),
            aids: self.aids.scaled(factor),
            weather: self.weather.as_ref().map(|weather| weather.scaled(factor)),
            joints: Joints::default(),
        })
    }

    /// `stem`, numbered if an object or a part already has that name.
    pub(crate) fn unused_name(&self, stem: &str) -> String {
        self.unused_names(stem).next().unwrap_or_default()
    }

    pub(crate) fn unused_names<'a>(&'a self, stem: &'a str) -> impl Iterator<Item = String> + 'a {
        let mut taken: HashSet<&str> = HashSet::new();
        for object in &self.objects {
            taken.insert(object.part.as_ref().map_or(&object.name, |part| &part.name));
        }
        let names = (1_usize..).map(move |number| if number == 1 { stem.into() } else { format!("{stem} {number}") });
        names.filter(move |name| !taken.contains(name.as_str()))
    }

    /// Hidden ones too.
    pub(crate) fn faces_of(&self, part: ObjectId) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(move |object| object.part_id() == Some(part))
    }

    pub(crate) fn visible(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| !object.hidden)
    }

    pub(crate) fn visible_surfaces(&self) -> Vec<Surface> {
        self.visible().filter_map(Object::surface).cloned().collect()
    }

    /// The visible surfaces by part, with its name. A surface of no part stands alone.
    pub(crate) fn visible_parts(&self) -> Vec<(String, Vec<Surface>)> {
        let mut parts: Vec<(String, Vec<Surface>)> = Vec::new();
        let mut places = std::collections::HashMap::new();
        for object in self.visible().filter(|object| !object.is_speck()) {
            let Some(surface) = object.surface() else { continue };
            let (id, name) =
                object.part.as_ref().map_or((object.id, object.name.as_str()), |part| (part.id, &part.name));
            let place = *places.entry(id).or_insert(parts.len());
            if place == parts.len() {
                parts.push((name.into(), Vec::new()));
            }
            parts[place].1.push(surface.clone());
        }
        parts
    }

    pub(crate) fn has_visible_surface(&self) -> bool {
        self.visible().any(|object| object.surface().is_some())
    }

    pub(crate) fn has_pending_recipe(&self) -> bool {
        self.objects.iter().any(Object::is_pending)
    }

    pub(crate) fn object(&self, id: ObjectId) -> Option<&Object> {
        self.objects.iter().find(|object| object.id == id)
    }

    pub(crate) fn seam_marks(&self) -> Vec<SeamMark> {
        self.objects.iter().flat_map(|object| object.marks.seam_continuity.clone()).collect()
    }

    /// The box around what is visible.
    pub(crate) fn bounds(&self) -> Bounds {
        self.visible().map(Object::bounds).fold(Bounds::EMPTY, Bounds::union)
    }
}
