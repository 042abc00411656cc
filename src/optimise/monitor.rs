//! Progress and cancelling.

use super::error::SolveError;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// Lets another thread watch and stop a long computation.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    progress: AtomicU32,
}

impl Monitor {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<(), SolveError> {
        if self.cancelled.load(Relaxed) { Err(SolveError::Cancelled) } else { Ok(()) }
    }

    /// Reports the share of the work that is done. Progress never runs backwards.
    pub fn report(&self, share: f64) {
        self.progress.fetch_max((share.clamp(0.0, 1.0) * 1000.0) as u32, Relaxed);
    }

    pub fn progress(&self) -> f32 {
        self.progress.load(Relaxed) as f32 / 1000.0
    }
}
