//! Objects, the edits on them, and their history.

mod film;
mod history;
mod object;
mod units;

pub use film::{Film, FilmState, Frame};
pub use history::History;
pub use object::{Geometry, Handles, Object};
pub use units::Units;

use crate::basis::GeometryError;
use crate::math::{Bounds, significant};
use crate::solve::{SolveError, SolveOptions, find_loops};
use crate::surface::{Curve, Surface};
use crate::tessellate::{Field, LevelCurve, level_curves};

/// Curvature contours or sections of the surfaces, as polylines named after their levels.
pub fn traced(surfaces: &[Surface], field: Field, levels: &[f64]) -> Vec<Object> {
    let curves =
        surfaces.iter().flat_map(|surface| level_curves(surface, field, levels, (60_000 / surfaces.len()).max(2500)));
    let named = |curve: LevelCurve| {
        Some(Object::new(
            format!("{} = {}", field.symbol(), significant(curve.level, 9)),
            Geometry::Curve(Curve::polygon(curve.points).ok()?),
        ))
    };
    curves.filter_map(named).collect()
}

/// A model: curves and surfaces in one unit of length, with Z up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The unit of every length.
    pub units: Units,
    /// The curves and surfaces.
    pub objects: Vec<Object>,
}

impl Document {
    /// A document of the given objects.
    pub fn new(units: Units, objects: Vec<Object>) -> Self {
        Self { units, objects }
    }

    /// Puts first a film on the chosen curves, yet to be solved. They stay, hidden. Returns warnings.
    pub(crate) fn span(&mut self, chosen: &[usize], options: &SolveOptions) -> Result<Vec<String>, SolveError> {
        let curves: Vec<Curve> = chosen.iter().filter_map(|&index| self.objects[index].curve().cloned()).collect();
        let found = find_loops(&curves, options.tolerance)?;
        let film = Object::spanning(&self.unused_name("Film"), found.loops.concat(), options.clone());
        chosen.iter().for_each(|&index| self.objects[index].hidden = true);
        self.objects.insert(0, film);
        Ok(found.warnings)
    }

    /// The same model, with its lengths converted.
    pub(crate) fn in_units(&self, units: Units) -> Result<Self, GeometryError> {
        let factor = self.units.millimetres() / units.millimetres();
        let objects = self
            .objects
            .iter()
            .map(|object| if units == self.units { Ok(object.clone()) } else { object.scaled(factor) });
        Ok(Self { units, objects: objects.collect::<Result<_, _>>()? })
    }

    /// `stem`, numbered if an object already has that name.
    pub(crate) fn unused_name(&self, stem: &str) -> String {
        let mut names = [stem.to_string()].into_iter().chain((2..).map(|number| format!("{stem} {number}")));
        names.find(|name| self.objects.iter().all(|object| object.name != *name)).unwrap_or_default()
    }

    /// The visible objects with their indices.
    pub(crate) fn visible(&self) -> impl Iterator<Item = (usize, &Object)> {
        self.objects.iter().enumerate().filter(|(_, object)| !object.hidden)
    }

    pub(crate) fn visible_surfaces(&self) -> Vec<Surface> {
        self.visible().filter_map(|(_, object)| object.surface().cloned()).collect()
    }

    /// The box around what is visible.
    pub(crate) fn bounds(&self) -> Bounds {
        self.visible().map(|(_, object)| object.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }
}
