//! Undo and redo, and whether there is anything to save.

use super::Document;

const MAX_STEPS: usize = 500;

/// A document with its undo and redo steps. Steps are whole documents, which share their surfaces.
pub struct History {
    current: Snapshot,
    undo: Vec<(String, Snapshot)>,
    redo: Vec<(String, Snapshot)>,
    last_edition: u64,
    saved_edition: Option<u64>,
    revision: u64,
}

#[derive(Clone)]
struct Snapshot {
    document: Document,
    /// Names the user's edit that made this state. Solver results do not change it.
    edition: u64,
}

impl History {
    /// `revision` goes on from an earlier history's, so that no cache mistakes one for the other.
    pub fn new(document: Document, revision: u64) -> Self {
        let current = Snapshot { document, edition: 0 };
        Self { current, undo: Vec::new(), redo: Vec::new(), last_edition: 0, saved_edition: Some(0), revision }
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
        self.undo.push((label.into(), self.current.clone()));
        if self.undo.len() > MAX_STEPS {
            self.undo.remove(0);
        }
        self.redo.clear();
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
        self.redo.clear();
    }

    pub fn undo(&mut self) {
        if let Some((label, state)) = self.undo.pop() {
            self.redo.push((label, std::mem::replace(&mut self.current, state)));
            self.revision += 1;
        }
    }

    pub fn redo(&mut self) {
        if let Some((label, state)) = self.redo.pop() {
            self.undo.push((label, std::mem::replace(&mut self.current, state)));
            self.revision += 1;
        }
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.undo.last().map(|(label, _)| label.as_str())
    }

    pub fn before_last_edit(&self) -> Option<&Document> {
        self.undo.last().map(|(_, snapshot)| &snapshot.document)
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.redo.last().map(|(label, _)| label.as_str())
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
