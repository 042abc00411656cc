//! Answers that take a walk over all objects, and that each frame asks for.

use super::Selection;
use crate::geometry::math::Bounds;
use crate::geometry::surface::Surface;
use crate::model::document::ObjectId;
use crate::solve::film::Loads;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Surfaces with their objects. Two lists that are clones of one compare at once.
#[derive(Clone, Default)]
pub struct SurfaceList(pub Arc<[(ObjectId, Surface)]>);

impl PartialEq for SurfaceList {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

#[derive(Default)]
pub struct Memo {
    revision: Option<u64>,
    pub bounds: Option<Bounds>,
    pub surfaces: Option<SurfaceList>,
    pub loads: Option<Arc<Loads>>,
    pub has_mesh: Option<bool>,
    /// The positions of the objects that have a recipe, and of those that are no surface.
    pub derived: Option<Arc<[usize]>>,
    pub without_surface: Option<Arc<[usize]>>,
    of_selection: OfSelection,
}

#[derive(Default)]
pub struct OfSelection {
    selection: Selection,
    pub active: Option<Option<ObjectId>>,
    /// By the operation's name.
    pub has_operands: BTreeMap<&'static str, Option<bool>>,
}

impl Memo {
    /// Forgets all if the document has changed.
    pub fn catch_up(&mut self, revision: u64) {
        if self.revision != Some(revision) {
            *self = Self { revision: Some(revision), ..Self::default() };
        }
    }

    /// It is empty if the selection has changed.
    pub fn of_selection(&mut self, selection: &Selection) -> &mut OfSelection {
        if self.of_selection.selection != *selection {
            self.of_selection = OfSelection { selection: selection.clone(), ..OfSelection::default() };
        }
        &mut self.of_selection
    }
}
