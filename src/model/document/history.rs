//! Undo and redo, and whether there is anything to save.

use super::Document;
use super::steps::{Snapshot, Steps};

/// A document with its undo and redo steps.
pub struct History {
    current: Snapshot,
    undo: Steps,
    redo: Steps,
    last_edition: u64,
    saved_edition: Option<u64>,
    revision: u64,
}

impl History {
    /// `revision` goes on from an earlier history's, so that no cache mistakes one for the other.
    pub fn new(document: Document, revision: u64) -> Self {
        let current = Snapshot { document, edition: 0 };
        Self {
            current,
            undo: Steps::default(),
            redo: Steps::default(),
            last_edition: 0,
            saved_edition: Some(0),
            revision,
        }
    }

    pub fn document(&self) -> &Document {
        &self.current.document
    }

    /// Counts every change of any kind, for caches.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Begins an undo step and returns the document to change.
    pub fn edit(&mut self, label: &str) -> &mut Document {
        self.undo.push(label.into(), self.current.clone());
        self.redo = Steps::default();
        self.continue_edit()
    }

    /// Changes the document further within the current undo step.
    pub fn continue_edit(&mut self) -> &mut Document {
        self.last_edition += 1;
        self.current.edition = self.last_edition;
        self.derive()
    }

    /// For results that follow from the document, and so are no work of the user's.
    pub fn derive(&mut self) -> &mut Document {
        self.revision += 1;
        &mut self.current.document
    }

    /// Takes back the current undo step, leaving nothing to redo.
    pub fn abandon_edit(&mut self) {
        self.undo();
        self.redo = Steps::default();
    }

    pub fn undo(&mut self) {
        if let Some((label, state)) = self.undo.pop() {
            self.redo.push(label, std::mem::replace(&mut self.current, state));
            self.revision += 1;
        }
    }

    pub fn redo(&mut self) {
        if let Some((label, state)) = self.redo.pop() {
            self.undo.push(label, std::mem::replace(&mut self.current, state));
            self.revision += 1;
        }
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.undo.top().map(|(label, _)| label.as_str())
    }

    pub fn before_last_edit(&self) -> Option<&Document> {
        self.undo.top().map(|(_, snapshot)| &snapshot.document)
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.redo.top().map(|(label, _)| label.as_str())
    }

    /// For a document that no file holds as it is.
    pub fn mark_unsaved(&mut self) {
        self.saved_edition = None;
    }

    /// Names the user's edit that made the present state.
    pub fn edition(&self) -> u64 {
        self.current.edition
    }

    pub fn mark_saved(&mut self, edition: u64) {
        self.saved_edition = Some(edition);
    }

    pub fn is_modified(&self) -> bool {
        self.saved_edition != Some(self.current.edition)
    }
}
