//! Answers that take a walk over all objects, and that a frame asks for many times.

use super::Selection;
use crate::geometry::math::Bounds;
use crate::model::document::ObjectId;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Memo {
    revision: Option<u64>,
    pub bounds: Option<Bounds>,
    selection: Selection,
    pub active: Option<Option<ObjectId>>,
    /// By the operation's name.
    pub has_operands: BTreeMap<&'static str, Option<bool>>,
}

impl Memo {
    /// Forgets what no longer holds.
    pub fn catch_up(&mut self, revision: u64, selection: &Selection) {
        if self.revision != Some(revision) || self.selection != *selection {
            let bounds = self.bounds.filter(|_| self.revision == Some(revision));
            *self = Self { revision: Some(revision), bounds, selection: selection.clone(), ..Self::default() };
        }
    }
}
