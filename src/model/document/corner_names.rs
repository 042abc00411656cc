//! The names that a survey or a drawing has given to an object's points, and how they follow those points.

use crate::geometry::math::Bounds;
use glam::DVec3;

/// A name stays with a point within this share of the object's size, as when a gap in a frame is closed.
const REACH: f64 = 2e-3;

#[derive(Clone, Debug, Default)]
pub struct CornerNames {
    names: Vec<(String, DVec3)>,
    /// Where the object's points were when the names were last brought up to date. They are not saved.
    seen: Vec<DVec3>,
}

impl PartialEq for CornerNames {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}

impl CornerNames {
    pub fn of(names: impl IntoIterator<Item = (String, DVec3)>) -> Self {
        Self { names: names.into_iter().collect(), seen: Vec::new() }
    }

    pub fn all(&self) -> &[(String, DVec3)] {
        &self.names
    }

    /// An empty name takes the old one away.
    pub(super) fn set(&mut self, name: &str, point: DVec3) {
        self.names.retain(|own| own.1 != point);
        self.names.extend((!name.is_empty()).then(|| (name.into(), point)));
    }

    pub(super) fn scale(&mut self, factor: f64) {
        for point in self.names.iter_mut().map(|own| &mut own.1).chain(&mut self.seen) {
            *point *= factor;
        }
    }

    /// Moves each name with its point. If the number of points has changed, a name that is at none of them is dropped.
    pub(super) fn follow(&mut self, new: Vec<DVec3>) {
        let old = if self.seen.len() == new.len() { &self.seen } else { &new };
        let reach = REACH * Bounds::of(old.iter().copied()).diagonal();
        self.names.retain_mut(|(_, point)| {
            let nearest = (0..old.len()).min_by(|&a, &b| old[a].distance(*point).total_cmp(&old[b].distance(*point)));
            let found = nearest.filter(|&index| old[index].distance(*point) <= reach);
            found.inspect(|&index| *point = new[index]).is_some()
        });
        self.seen = new;
    }
}
