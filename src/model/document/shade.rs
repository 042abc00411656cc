//! What of a document casts a shadow, and where its shade is asked for.

use super::{Document, Object, ObjectId};
use crate::geometry::math::{Bounds, round_step};
use crate::solve::sun::Area;
use std::collections::HashSet;

/// What rises by less than this share of its size is level. Paving falls by a percent or two, for the rain.
const LEVEL: f64 = 0.03;
/// How far an outline may lie from its curve, and a caster from its surface, as a share of the size.
const FINENESS: f64 = 2e-4;
/// A drawing with more closed curves than this is a survey's contours, or the like.
const MAX_AREAS: usize = 12;

fn is_level(bounds: Bounds) -> bool {
    bounds.max.z - bounds.min.z < LEVEL * bounds.diagonal()
}

impl Document {
    /// The largest of the visible closed curves that lie level, and that neither a film nor a wall stands on.
    pub(crate) fn shade_areas(&self) -> Vec<Area> {
        let mut used: HashSet<ObjectId> = self.objects.iter().flat_map(Object::followed_curves).collect();
        for made in self.objects.iter().filter(|object| !is_level(object.bounds())).filter_map(Object::construction) {
            used.extend(made.inputs.iter().map(|input| input.id));
        }
        let mut areas = Vec::new();
        for object in self.visible().filter(|object| !used.contains(&object.id)) {
            let Some(curve) = object.curve() else { continue };
            let ([start, end], bounds) = (curve.ends(), curve.bounds());
            let tolerance = FINENESS * bounds.diagonal();
            if is_level(bounds) && start.distance(end) < tolerance {
                let outline = curve.polyline(tolerance).into_iter().map(|point| point.truncate()).collect();
                let area = Area { name: object.name.clone(), outline, level: bounds.max.z };
                areas.extend((area.size() > tolerance * bounds.diagonal()).then_some(area));
            }
        }
        areas.sort_by(|a, b| b.size().total_cmp(&a.size()));
        areas.truncate(MAX_AREAS);
        areas
    }

    /// How closely the triangles that cast its shadows follow its surfaces.
    pub(crate) fn shadow_tolerance(&self) -> f64 {
        round_step((FINENESS * self.bounds().diagonal()).max(f64::EPSILON))
    }
}
