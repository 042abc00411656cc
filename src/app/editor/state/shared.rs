//! The document, and the only ways to change it.
//!
//! Every edit goes through here, and afterwards recipes have followed their inputs, ids can be looked
//! up, and the selection names only what exists. Nothing else is told of an edit. Instead the *epoch*
//! counts edits: a task or a gesture notes the epoch in which it began, and ends when that is over.

use super::memo::{Memo, OfSelection, SurfaceList};
use super::{Notice, Pick, Selection, Severity};
use crate::app::jobs::Worker;
use crate::geometry::math::Bounds;
use crate::model::document::{Document, History, Object, ObjectId, ObjectIndex, Rig};
use crate::solve::film::Loads;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// More new objects and parts than this keep their names as they are, as the contours of one level should.
const MAX_OBJECTS_TO_RENAME: usize = 50;

pub struct EditorState {
    history: History,
    index: ObjectIndex,
    memo: RefCell<Memo>,
    epoch: u64,
    /// Whether the last undo step is still being made, by a drag.
    is_dragging: bool,
    pub selection: Selection,
    pub notice: Option<Notice>,
}

impl Default for EditorState {
    fn default() -> Self {
        Self {
            history: History::new(Document::default(), 0),
            index: ObjectIndex::default(),
            memo: RefCell::default(),
            epoch: 0,
            is_dragging: false,
            selection: Selection::default(),
            notice: None,
        }
    }
}

impl EditorState {
    pub fn document(&self) -> &Document {
        self.history.document()
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// Whatever `find` gives is kept in the memo's `slot`, until the document changes.
    fn remembered<T: Clone>(&self, slot: impl Fn(&mut Memo) -> &mut Option<T>, find: impl FnOnce() -> T) -> T {
        self.memo.borrow_mut().catch_up(self.history.revision());
        let known = slot(&mut self.memo.borrow_mut()).clone();
        known.unwrap_or_else(|| {
            let found = find();
            *slot(&mut self.memo.borrow_mut()) = Some(found.clone());
            found
        })
    }

    /// Likewise, until the document or the selection changes.
    pub(super) fn remembered_of_selection<T: Clone>(
        &self,
        slot: impl Fn(&mut OfSelection) -> &mut Option<T>,
        find: impl FnOnce() -> T,
    ) -> T {
        self.remembered(|memo| slot(memo.of_selection(&self.selection)), find)
    }

    /// Around the visible objects.
    pub fn bounds(&self) -> Bounds {
        self.remembered(|memo| &mut memo.bounds, || self.document().bounds())
    }

    /// Those of the visible objects.
    pub fn surfaces(&self) -> SurfaceList {
        let own = |object: &Object| Some((object.id, object.surface()?.clone()));
        let find = || SurfaceList(self.document().visible().filter_map(own).collect());
        self.remembered(|memo| &mut memo.surfaces, find)
    }

    /// Whether one of those is a mesh.
    pub fn has_mesh(&self) -> bool {
        let find = || self.surfaces().0.iter().any(|(_, surface)| surface.mesh_net().is_some());
        self.remembered(|memo| &mut memo.has_mesh, find)
    }

    pub fn loads(&self) -> Arc<Loads> {
        self.remembered(|memo| &mut memo.loads, || Arc::new(self.document().loads()))
    }

    /// The objects that have a recipe, hidden ones too.
    pub fn derived(&self) -> impl Iterator<Item = &Object> {
        self.listed(|memo| &mut memo.derived, |object| object.recipe.is_some())
    }

    pub fn has_pending_recipe(&self) -> bool {
        self.derived().any(Object::is_pending)
    }

    /// The visible ones.
    pub fn curves_and_scans(&self) -> impl Iterator<Item = &Object> {
        self.listed(|memo| &mut memo.without_surface, |object| !object.hidden && object.surface().is_none())
    }

    fn listed(
        &self,
        slot: fn(&mut Memo) -> &mut Option<Arc<[usize]>>,
        is_listed: fn(&Object) -> bool,
    ) -> impl Iterator<Item = &Object> {
        let objects = &self.document().objects;
        let positions = self.remembered(slot, || (0..objects.len()).filter(|&own| is_listed(&objects[own])).collect());
        (0..positions.len()).map(move |index| &objects[positions[index]])
    }

    /// What `find` says of the operation with this name.
    pub fn has_operands(&self, name: &'static str, find: impl FnOnce() -> bool) -> bool {
        self.remembered_of_selection(|memo| memo.has_operands.entry(name).or_default(), find)
    }

    /// Counts edits, undos and loads, but neither the steps of one drag nor the solver's results.
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    pub fn object(&self, id: ObjectId) -> Option<&Object> {
        Some(&self.document().objects[self.index.position(id)?])
    }

    pub fn objects(&self, ids: impl IntoIterator<Item = ObjectId>) -> impl Iterator<Item = &Object> {
        ids.into_iter().filter_map(|id| self.object(id))
    }

    /// Whether a film follows this object.
    pub fn is_frame_curve(&self, object: &Object) -> bool {
        object.curve().is_some() && self.index.is_connected(object.id)
    }

    /// Whether a surface shows whose own points can be moved.
    pub fn has_free_surface(&self) -> bool {
        self.document()
            .visible()
            .any(|object| object.surface().is_some() && object.recipe.is_none() && !object.marks.is_surroundings)
    }

    /// The rigs that these objects are part of, each once.
    pub fn rigs(&self, ids: impl IntoIterator<Item = ObjectId>) -> Vec<Rig<'_>> {
        let objects = &self.document().objects;
        let rig = |group: Vec<usize>| Rig::new(group.into_iter().map(|position| &objects[position]).collect());
        self.index.groups_of(ids).into_iter().map(rig).collect()
    }

    /// Starts afresh on another document.
    pub fn load(&mut self, mut document: Document) {
        document.follow_inputs();
        self.history = History::new(document, self.history.revision() + 1);
        self.selection = Selection::default();
        self.notice = None;
        self.begin_epoch();
    }

    /// Makes a change as a new undo step. A drag that is under way is taken back first.
    pub fn edit(&mut self, label: &str, change: impl FnOnce(&mut Document)) {
        self.cancel_drag();
        self.notice.take_if(|notice| notice.severity != Severity::Error || !notice.places.is_empty());
        change(self.history.edit(label));
        self.follow_inputs();
        self.begin_epoch();
    }

    /// Changes some objects, as a new undo step.
    pub fn edit_objects(&mut self, label: &str, ids: &[ObjectId], mut change: impl FnMut(&mut Object)) {
        self.cancel_drag();
        let positions: Vec<usize> = ids.iter().filter_map(|&id| self.index.position(id)).collect();
        self.edit(label, |document| {
            for position in positions {
                change(&mut document.objects[position]);
            }
        });
    }

    /// Changes some objects further, within the last undo step and the same epoch.
    pub fn continue_edit(&mut self, ids: &[ObjectId], mut change: impl FnMut(&mut Object)) {
        let document = self.history.continue_edit();
        for position in ids.iter().filter_map(|&id| self.index.position(id)) {
            change(&mut document.objects[position]);
        }
        self.follow_inputs();
    }

    /// Has the recipes follow an edit, and tells the user if that has cut one loose.
    fn follow_inputs(&mut self) {
        if self.is_dragging {
            self.restore_seams();
        }
        let document = self.history.derive();
        let derived = document.objects.iter().filter(|object| object.construction().is_some());
        let before: HashSet<ObjectId> = derived.map(|object| object.id).collect();
        document.follow_inputs();
        let loose =
            document.objects.iter().find(|object| object.construction().is_none() && before.contains(&object.id));
        if let Some(name) = loose.map(|object| object.name.clone()) {
            self.tell(Severity::Warning, format!("“{name}” no longer follows what it was made from, since it was edited itself or an input is gone. Undo brings that back."));
        }
    }

    /// Each step of a drag carries seams from where they were before it. A shape on the way may be flat or a point, as
    /// when a typed scale begins with 0, and no seam could be carried on from that.
    fn restore_seams(&mut self) {
        let before = self.history.before_last_edit().into_iter().flat_map(|document| &document.objects);
        let with_seams = before.filter(|object| !object.marks.seam_layout.is_empty());
        let layouts: Vec<_> = with_seams.map(|object| (object.id, object.marks.seam_layout.clone())).collect();
        for (id, layout) in layouts {
            self.derive(id, |object| object.marks.seam_layout = layout);
        }
    }

    /// As [`Self::continue_edit`], for a change that adds and removes no object.
    pub fn continue_with(&mut self, change: impl FnOnce(&mut Document)) {
        change(self.history.continue_edit());
        self.follow_inputs();
    }

    /// Stores a result that follows from the document, and so is no work of the user's.
    pub fn derive(&mut self, id: ObjectId, change: impl FnOnce(&mut Object)) {
        if let Some(position) = self.index.position(id) {
            change(&mut self.history.derive().objects[position]);
        }
    }

    /// As [`Self::derive`], for a whole result, whose faces may come and go. New ones are selected if their leader is.
    pub fn derive_with(&mut self, change: impl FnOnce(&mut Document)) {
        let listing = |document: &Document| -> Vec<(ObjectId, bool)> {
            document.objects.iter().map(|object| (object.id, object.hidden)).collect()
        };
        let before = listing(self.document());
        change(self.history.derive());
        if listing(self.document()) == before {
            return;
        }
        let is_new = |object: &&Object| self.index.position(object.id).is_none();
        let is_led =
            |object: &&Object| object.leader().is_some_and(|leader| self.selection.contains(Pick::Object(leader)));
        let new: Vec<Pick> = self
            .document()
            .objects
            .iter()
            .filter(is_new)
            .filter(is_led)
            .map(|object| Pick::Object(object.id))
            .collect();
        self.selection.set(new, true);
        self.reindex();
    }

    /// Takes an object that the last undo step added out of that step again.
    pub fn withdraw(&mut self, id: ObjectId) {
        self.history.continue_edit().objects.retain(|object| object.id != id);
        self.reindex();
    }

    /// Adds and selects them, as one undo step.
    pub fn add_objects(&mut self, label: &str, objects: Vec<Object>) {
        self.cancel_drag();
        self.selection = objects.iter().map(|object| Pick::Object(object.id)).collect();
        let rows: HashSet<ObjectId> = objects.iter().map(|object| object.part_id().unwrap_or(object.id)).collect();
        let are_few = rows.len() < MAX_OBJECTS_TO_RENAME;
        let mut part_names: HashMap<ObjectId, Arc<str>> = HashMap::new();
        self.edit(label, |document| {
            for mut object in objects {
                match &mut object.part {
                    _ if !are_few => {}
                    Some(part) => {
                        let name = part_names.entry(part.id).or_insert_with(|| document.unused_name(&part.name).into());
                        part.name = name.clone();
                    }
                    None => object.name = document.unused_name(&object.name),
                }
                document.objects.push(object);
            }
        });
    }

    pub fn is_dragging(&self) -> bool {
        self.is_dragging
    }

    /// Keeps the last undo step open, for a drag to continue or to take back.
    pub fn begin_drag(&mut self) {
        self.is_dragging = true;
    }

    pub fn finish_drag(&mut self) {
        self.is_dragging = false;
    }

    /// Puts back what a drag that is under way has moved.
    pub fn cancel_drag(&mut self) {
        if self.is_dragging {
            self.abandon_edit();
        }
    }

    /// Takes back the last undo step, leaving nothing to redo.
    pub fn abandon_edit(&mut self) {
        self.history.abandon_edit();
        self.begin_epoch();
    }

    pub fn undo(&mut self) {
        self.history.undo();
        self.clear_news();
        self.begin_epoch();
    }

    pub fn redo(&mut self) {
        self.history.redo();
        self.clear_news();
        self.begin_epoch();
    }

    fn begin_epoch(&mut self) {
        self.epoch += 1;
        self.is_dragging = false;
        self.reindex();
    }

    fn reindex(&mut self) {
        self.index = ObjectIndex::of(self.document());
        let objects = &self.history.document().objects;
        self.selection.prune(|id| Some(&objects[self.index.position(id)?]));
    }

    pub fn mark_saved(&mut self, edition: u64) {
        self.history.mark_saved(edition);
    }

    pub fn mark_unsaved(&mut self) {
        self.history.mark_unsaved();
    }

    pub fn tell(&mut self, severity: Severity, text: impl ToString) {
        self.notice = Some(Notice::after(self.notice.take(), severity, text.to_string()));
    }

    /// Tells what was done, with its warnings if there are any.
    pub fn report(&mut self, mut done: String, warnings: &[String]) {
        for warning in warnings {
            done += &format!("\n• {warning}");
        }
        self.tell(if warnings.is_empty() { Severity::Info } else { Severity::Warning }, done);
    }

    /// Drops the notice unless it is a warning or an error.
    pub fn clear_news(&mut self) {
        self.notice.take_if(|notice| notice.severity == Severity::Info);
    }

    /// A worker's finished job. If that panicked, the user is told that `work` failed, and there is no result.
    pub fn collect<Tag, T: Send + 'static>(
        &mut self,
        worker: &mut Worker<Tag, T>,
        work: &str,
    ) -> Option<(Tag, Option<T>)> {
        let (tag, outcome) = worker.finished()?;
        let result = outcome.map_err(|panic| self.tell(Severity::Error, format!("{work} failed: {panic}")));
        Some((tag, result.ok()))
    }
}
