//! Progress, cancelling and time limits.

use super::error::SolveError;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Instant;

thread_local! {
    /// Each thread has its own, so solves that share a monitor do not share their time.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Lets another thread watch and stop a long computation.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    progress: AtomicU32,
}

/// While it lives, work on this thread is cancelled at a deadline.
#[must_use]
pub struct TimeLimit {
    outer: Option<Instant>,
}

impl TimeLimit {
    /// An earlier limit that is already in force stays so.
    pub fn until(deadline: Option<Instant>) -> Self {
        let outer = DEADLINE.get();
        DEADLINE.set(outer.into_iter().chain(deadline).min());
        Self { outer }
    }

    fn has_passed() -> bool {
        DEADLINE.get().is_some_and(|deadline| Instant::now() > deadline)
    }
}

impl Drop for TimeLimit {
    fn drop(&mut self) {
        DEADLINE.set(self.outer);
    }
}

impl Monitor {
    /// Asks the work to stop. It then ends with [`SolveError::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), SolveError> {
        if self.cancelled.load(Relaxed) || TimeLimit::has_passed() { Err(SolveError::Cancelled) } else { Ok(()) }
    }

    /// Whether work is being stopped by a [`TimeLimit`] alone, so that its best result is still wanted.
    pub(crate) fn is_out_of_time(&self) -> bool {
        TimeLimit::has_passed() && !self.cancelled.load(Relaxed)
    }

    /// Reports the share of the work that is done. Progress never runs backwards.
    pub(crate) fn report(&self, share: f64) {
        self.progress.fetch_max((share.clamp(0.0, 1.0) * 1000.0) as u32, Relaxed);
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress.load(Relaxed) as f32 / 1000.0
    }
}
