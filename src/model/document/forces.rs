//! The forces of a document's membranes under their lasting names.

use super::{Document, Object};
use crate::geometry::math::{Bounds, describe_point, parallel};
use crate::solve::film::Loads;
use crate::solve::membrane::clash;
use glam::DVec3;

impl Document {
    /// The forces of its visible membranes. Names and numbers are given among all of them, so hiding one changes none.
    pub fn loads(&self) -> Loads {
        let of_film = |object: &Object| object.film()?.loads.clone();
        let films: Vec<_> = self.objects.iter().filter_map(of_film).collect();
        let mut all = Loads::together(films.iter().map(|loads| &**loads));
        let (shown, hidden): (Vec<&Object>, Vec<&Object>) = self.objects.iter().partition(|object| !object.hidden);
        let names = shown.iter().chain(&hidden).flat_map(|object| object.marks.corner_names.all());
        all.name_anchors(&names.cloned().collect::<Vec<_>>());
        if hidden.iter().all(|object| of_film(object).is_none()) {
            return all;
        }
        let mut visible = Loads::together(self.visible().filter_map(|object| object.film()?.loads.as_deref()));
        visible.take_names_from(&all);
        visible
    }

    /// Names the anchor at a point, in every object that has a handle there.
    pub(crate) fn name_anchor(&mut self, point: DVec3, name: &str) {
        for object in self.objects.iter_mut().filter(|object| object.curve().is_some() || object.film().is_some()) {
            let reach = object.bounds().resolution();
            if let Some(handle) = object.handle_points().into_iter().find(|handle| handle.distance(point) <= reach) {
                object.marks.corner_names.set(name.trim(), handle);
            }
        }
    }

    /// A warning if a take-off is asked for and no corner can have it.
    pub(crate) fn idle_take_off(&self) -> Option<String> {
        let is_asked =
            self.visible().filter_map(Object::film).any(|film| film.is_solved() && film.options.take_off.is_some());
        (is_asked && self.loads().links.is_empty()).then(|| {
            "the take-off changes nothing, since only a corner at which no rigid edge ends can have one".into()
        })
    }

    /// A warning and a place for each two visible films that pass through each other.
    pub(crate) fn clashes(&self) -> Vec<(String, DVec3)> {
        let films: Vec<&Object> =
            self.visible().filter(|object| object.film().is_some_and(|film| film.is_solved())).collect();
        let bounds: Vec<Bounds> = films.iter().map(|film| film.bounds()).collect();
        let mut pairs = Vec::new();
        for first in 0..films.len() {
            for second in first + 1..films.len() {
                if bounds[first].meets(bounds[second], 0.0) && !are_joined(films[first], films[second]) {
                    pairs.push([films[first], films[second]]);
                }
            }
        }
        let found = parallel::each(&pairs, 1, |[first, second]| {
            let place = clash(first.surface()?, second.surface()?)?;
            let (a, b, at) = (&first.name, &second.name, describe_point(place));
            Some((format!("{a:?} and {b:?} pass through each other near {at}; raise or lower an anchor"), place))
        });
        found.into_iter().flatten().collect()
    }
}

/// The cells of one fabric, and films on one curve, meet by design.
fn are_joined(first: &Object, second: &Object) -> bool {
    first.film().zip(second.film()).is_some_and(|(a, b)| {
        let is_shared = |part: &super::FrameCurve| b.frame.curves().iter().any(|other| other.curve == part.curve);
        a.hangs_with(b) || a.frame.curves().iter().any(is_shared)
    })
}
