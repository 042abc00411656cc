//! What is selected. It names objects by id, so it holds through undo and changes to the list.

use crate::model::document::{Object, ObjectId};
use std::collections::BTreeSet;

/// Something that can be hovered or selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pick {
    Object(ObjectId),
    /// One of the object's handles.
    Point {
        object: ObjectId,
        point: usize,
    },
}

impl Pick {
    pub fn object(self) -> ObjectId {
        match self {
            Self::Object(object) | Self::Point { object, .. } => object,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection(BTreeSet<Pick>);

impl FromIterator<Pick> for Selection {
    fn from_iter<I: IntoIterator<Item = Pick>>(picks: I) -> Self {
        Self(picks.into_iter().collect())
    }
}

impl Selection {
    pub fn contains(&self, pick: Pick) -> bool {
        self.0.contains(&pick)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn toggle(&mut self, pick: Pick) {
        if !self.0.remove(&pick) {
            self.0.insert(pick);
        }
    }

    pub fn set(&mut self, picks: impl IntoIterator<Item = Pick>, selected: bool) {
        for pick in picks {
            if selected {
                self.0.insert(pick)
            } else {
                self.0.remove(&pick)
            };
        }
    }

    pub fn drop_points_of(&mut self, object: ObjectId) {
        let points: Vec<Pick> = self.points_of(object).map(|point| Pick::Point { object, point }).collect();
        self.set(points, false);
    }

    /// Selects an object in place of its points.
    pub fn take_whole(&mut self, object: ObjectId) {
        self.drop_points_of(object);
        self.0.insert(Pick::Object(object));
    }

    /// The objects that are selected as a whole.
    pub fn whole_objects(&self) -> impl Iterator<Item = ObjectId> + '_ {
        self.0.iter().map_while(|pick| if let Pick::Object(object) = pick { Some(*object) } else { None })
    }

    /// The objects that are selected, wholly or in part.
    pub fn objects(&self) -> BTreeSet<ObjectId> {
        self.0.iter().map(|pick| pick.object()).collect()
    }

    /// Whether the object is selected, wholly or in part.
    pub fn touches(&self, object: ObjectId) -> bool {
        self.contains(Pick::Object(object)) || self.has_points_of(object)
    }

    pub fn points_of(&self, object: ObjectId) -> impl Iterator<Item = usize> + '_ {
        self.0.range(Pick::Point { object, point: 0 }..=Pick::Point { object, point: usize::MAX }).filter_map(|pick| {
            match pick {
                Pick::Point { point, .. } => Some(*point),
                Pick::Object(_) => None,
            }
        })
    }

    pub fn has_points_of(&self, object: ObjectId) -> bool {
        self.points_of(object).next().is_some()
    }

    /// Drops what the document no longer has, or no longer shows.
    pub(super) fn prune<'a>(&mut self, find: impl Fn(ObjectId) -> Option<&'a Object>) {
        let mut kept = BTreeSet::new();
        for id in self.objects() {
            let Some(object) = find(id).filter(|object| !object.hidden) else { continue };
            kept.extend(self.0.get(&Pick::Object(id)));
            if self.has_points_of(id) {
                let active = object.handles().active;
                let points = self.points_of(id).filter(|&point| active.get(point) == Some(&true));
                kept.extend(points.map(|point| Pick::Point { object: id, point }));
            }
        }
        self.0 = kept;
    }
}
