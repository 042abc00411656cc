//! Progress, cancelling, and budgets of work.
//!
//! No solver reads a clock. A search that may take long counts its work instead, so a slow or a sleeping machine gives
//! the same result. The unit of work takes about a microsecond on the machine of `docs/performance.md`.

use super::error::{Refusal, SolveFault};
use crate::geometry::math::parallel;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

/// Lets another thread watch and stop a long computation.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    progress: Arc<AtomicU32>,
    /// The work that one solve has done. Solves that share the caller's monitor each open their own count.
    spent: Option<Arc<AtomicU64>>,
    limit: Option<u64>,
}

impl Monitor {
    /// Asks the work to stop. It then ends with [`SolveError::Cancelled`](crate::SolveError::Cancelled).
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), SolveFault> {
        if self.cancelled.load(Relaxed) { Err(SolveFault::Cancelled) } else { Ok(()) }
    }

    /// A monitor that counts work, and stops it after so much more. A tighter limit that is in force stays so.
    pub(crate) fn allowing(&self, work: Option<f64>) -> Self {
        let limit = work.map(|work| (self.spent() + work) as u64);
        Self {
            cancelled: self.cancelled.clone(),
            progress: self.progress.clone(),
            spent: Some(self.spent.clone().unwrap_or_default()),
            limit: self.limit.into_iter().chain(limit).min(),
        }
    }

    /// For one of several pieces of work: it is cancelled with the whole, but its progress is not that of the whole.
    pub(crate) fn for_part(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), ..Self::default() }
    }

    /// Does the work on each piece, on all cores. Each counts on from the present count, and then all are added to it, so
    /// that no budget depends on which piece ends first.
    pub(crate) fn side_by_side<P: Send, T: Send>(&self, pieces: Vec<P>, work: impl Fn(P, &Self) -> T + Sync) -> Vec<T> {
        let before = self.spent() as u64;
        let results = parallel::map(pieces, |piece| {
            let own = Self { spent: Some(Arc::new(before.into())), ..self.allowing(None) };
            (work(piece, &own), own.spent() as u64 - before)
        });
        if let Some(spent) = &self.spent {
            spent.fetch_add(results.iter().map(|result| result.1).sum(), Relaxed);
        }
        results.into_iter().map(|result| result.0).collect()
    }

    /// Counts work that is about to be done. Only the thread that leads a solve may call it, so that the order is fixed.
    pub(crate) fn spend(&self, work: f64) -> Result<(), SolveFault> {
        self.check()?;
        if self.is_over_budget() {
            return Err(Refusal::OverBudget.into());
        }
        if let Some(spent) = &self.spent {
            spent.fetch_add(work as u64, Relaxed);
        }
        Ok(())
    }

    pub(crate) fn spent(&self) -> f64 {
        self.spent.as_ref().map_or(0, |spent| spent.load(Relaxed)) as f64
    }

    pub(crate) fn is_over_budget(&self) -> bool {
        self.limit.is_some_and(|limit| self.spent() > limit as f64)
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
