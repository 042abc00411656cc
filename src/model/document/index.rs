//! Finds objects and their connections by id, in constant time.
//!
//! Anyone may change `Document::objects`, so the document cannot keep an index itself. Whoever
//! needs one builds it, and builds it again after objects or references have changed.

use super::{Document, ObjectId};
use crate::geometry::math::UnionFind;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct ObjectIndex {
    positions: FxHashMap<ObjectId, usize>,
    /// By position: the first of the objects that are connected with it.
    leaders: Vec<usize>,
    /// By leader: the positions of films and curves that are connected through references.
    groups: FxHashMap<usize, Vec<usize>>,
}

impl ObjectIndex {
    pub fn of(document: &Document) -> Self {
        let positions: FxHashMap<ObjectId, usize> = document.objects.iter().map(|object| object.id).zip(0..).collect();
        let mut classes = UnionFind::new(document.objects.len());
        for (film, object) in document.objects.iter().enumerate() {
            for &curve in object.followed_curves().filter_map(|id| positions.get(&id)) {
                classes.join(film, curve);
            }
        }
        let leaders = classes.into_leaders();
        let mut groups = FxHashMap::default();
        for (position, &leader) in leaders.iter().enumerate() {
            if leader != position {
                groups.entry(leader).or_insert_with(|| vec![leader]).push(position);
            }
        }
        Self { positions, leaders, groups }
    }

    /// The object's place in `Document::objects`.
    pub fn position(&self, id: ObjectId) -> Option<usize> {
        self.positions.get(&id).copied()
    }

    /// Whether it is a film that follows a curve, or a curve that a film follows.
    pub fn is_connected(&self, id: ObjectId) -> bool {
        self.position(id).is_some_and(|position| self.groups.contains_key(&self.leaders[position]))
    }

    /// The positions of these objects and of all that are connected with them, group by group.
    pub fn groups_of(&self, ids: impl IntoIterator<Item = ObjectId>) -> Vec<Vec<usize>> {
        let mut leaders: Vec<usize> = ids.into_iter().filter_map(|id| Some(self.leaders[self.position(id)?])).collect();
        leaders.sort_unstable();
        leaders.dedup();
        leaders.into_iter().map(|leader| self.groups.get(&leader).cloned().unwrap_or_else(|| vec![leader])).collect()
    }
}
