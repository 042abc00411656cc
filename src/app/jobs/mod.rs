//! Work that the window must not wait for.

use crate::solve::optimise::Monitor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

/// Called from the worker's thread when a result is ready.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// For work that no window waits for.
pub fn no_wake() -> Wake {
    Arc::new(|| ())
}

type Task<T> = Box<dyn FnOnce(&Monitor) -> T + Send>;

/// A job that ended in a panic.
#[derive(Debug, thiserror::Error)]
#[error("an internal error stopped the work, and the document is unchanged: {0}")]
pub struct Panicked(String);

/// A thread that runs one job at a time. `Tag` says what the job is for.
///
/// There is no queue. The owner starts a job only when the worker is free, from the document as
/// it then stands, so the newest request always replaces any that would have waited.
pub struct Worker<Tag, T> {
    tasks: Sender<(Task<T>, Arc<Monitor>)>,
    results: Receiver<Result<T, Panicked>>,
    running: Option<(Tag, Arc<Monitor>)>,
    wake: Wake,
}

impl<Tag, T: Send + 'static> Worker<Tag, T> {
    pub fn new(wake: Wake) -> Self {
        let (tasks, inbox) = channel::<(Task<T>, Arc<Monitor>)>();
        let (outbox, results) = channel();
        let kept = wake.clone();
        std::thread::spawn(move || {
            for (task, monitor) in inbox {
                let result = catch_unwind(AssertUnwindSafe(|| task(&monitor))).map_err(|panic| {
                    let text = panic
                        .downcast_ref::<String>()
                        .map(String::as_str)
                        .or_else(|| panic.downcast_ref::<&str>().copied());
                    Panicked(text.unwrap_or("no details").into())
                });
                if outbox.send(result).is_ok() {
                    wake();
                }
            }
        });
        Self { tasks, results, running: None, wake: kept }
    }

    /// Starts a job. The worker must be free.
    pub fn start(&mut self, tag: Tag, task: impl FnOnce(&Monitor) -> T + Send + 'static) {
        assert!(self.running.is_none(), "the worker is busy");
        let monitor = Arc::new(Monitor::default());
        if self.tasks.send((Box::new(task), monitor.clone())).is_ok() {
            self.running = Some((tag, monitor));
        }
    }

    /// Cancels the running job and is free at once. The old thread ends by itself, at the job's next check.
    pub fn abandon(&mut self) {
        if self.running.is_some() {
            *self = Self::new(self.wake.clone());
        }
    }

    /// Blocks until the running job ends, and drops its result.
    pub fn wait(&mut self) {
        if self.running.take().is_some() {
            let _ = self.results.recv();
        }
    }

    /// The finished job, if there is one. Never blocks.
    pub fn finished(&mut self) -> Option<(Tag, Result<T, Panicked>)> {
        let result = self.results.try_recv().ok()?;
        self.running.take().map(|(tag, _)| (tag, result))
    }
}

impl<Tag, T> Worker<Tag, T> {
    pub fn running(&self) -> Option<&Tag> {
        self.running.as_ref().map(|(tag, _)| tag)
    }

    pub fn progress(&self) -> Option<f32> {
        self.running.as_ref().map(|(_, monitor)| monitor.progress())
    }

    /// Asks the running job to stop. It still reports back.
    pub fn cancel(&self) {
        if let Some((_, monitor)) = &self.running {
            monitor.cancel();
        }
    }
}

impl<Tag, T> Drop for Worker<Tag, T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wait<T: Send + 'static>(worker: &mut Worker<(), T>) -> Result<T, Panicked> {
        std::iter::repeat_with(|| worker.finished()).flatten().next().unwrap().1
    }

    #[test]
    fn a_panic_becomes_a_message_and_the_worker_lives_on() {
        let mut worker = Worker::new(no_wake());
        worker.start((), |_| -> u8 { panic!("lost the plot") });
        assert!(wait(&mut worker).unwrap_err().to_string().contains("lost the plot"));
        worker.start((), |_| 7);
        assert_eq!(wait(&mut worker).unwrap(), 7);
    }

    #[test]
    fn cancel_reaches_the_running_job() {
        let mut worker = Worker::new(no_wake());
        worker.start((), |monitor| std::iter::repeat_with(|| monitor.check()).find(Result::is_err));
        assert!(worker.finished().is_none());
        worker.cancel();
        assert_eq!(wait(&mut worker).unwrap(), Some(Err(crate::solve::optimise::SolveFault::Cancelled)));
    }
}
