//! What tells one object from another, whatever its name, shape or place in the list.

use std::sync::atomic::{AtomicU64, Ordering};

/// Outlives edits, reordering and undo. No two are alike within a process, so objects of several
/// files can join one document as they are. Later ones compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(u64);

impl ObjectId {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
