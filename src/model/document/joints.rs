//! Keeps masts and guys on their anchors: where one of the points that meet there is moved, the others go along.

use super::{Object, ObjectId};
use glam::DVec3;

/// Points within this share of a support's length meet.
const REACH: f64 = 1e-4;

/// An object, the number of its handles, and one of them with its place.
type Handle = (ObjectId, usize, usize, DVec3);

/// The handles that met at the end of a support, when they were last seen. They are not saved.
#[derive(Clone, Debug, Default)]
pub struct Joints(Vec<Vec<Handle>>);

impl PartialEq for Joints {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Joints {
    pub fn follow(&mut self, objects: &mut [Object]) {
        for joint in std::mem::take(&mut self.0) {
            let now = |&(id, count, handle, _): &Handle| {
                let points = objects.iter().find(|object| object.id == id)?.handle_points();
                (points.len() == count).then(|| points[handle])
            };
            let places: Vec<Option<DVec3>> = joint.iter().map(now).collect();
            let Some(target) = joint.iter().zip(&places).find_map(|(old, new)| new.filter(|&new| new != old.3)) else {
                continue;
            };
            for (&(id, _, handle, _), _) in joint.iter().zip(&places).filter(|(old, new)| **new == Some(old.3)) {
                for object in objects.iter_mut().filter(|object| object.id == id) {
                    let mut points = object.handle_points();
                    points[handle] = target;
                    object.set_handles(&points);
                }
            }
        }
        for support in objects.iter().filter(|object| object.marks.support.is_some()) {
            let reach = REACH * support.bounds().diagonal();
            for end in support.curve().into_iter().flat_map(|curve| curve.ends()) {
                if self.0.iter().any(|joint| joint[0].3.distance(end) <= reach) {
                    continue;
                }
                let mut joint = Vec::new();
                for object in objects.iter().filter(|object| object.curve().is_some() || object.film().is_some()) {
                    let points = object.handle_points();
                    let near = (0..points.len()).filter(|&handle| points[handle].distance(end) <= reach);
                    joint.extend(near.map(|handle| (object.id, points.len(), handle, points[handle])));
                }
                self.0.extend((joint.len() > 1).then_some(joint));
            }
        }
    }
}
