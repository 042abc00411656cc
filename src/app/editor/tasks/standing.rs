//! A standing order: a result that is kept up with what it is made from, for as long as that is wanted.

use crate::app::jobs::{Wake, Worker};
use crate::solve::optimise::{Monitor, SolveFault};

pub struct Standing<Order, T> {
    worker: Worker<Order, Result<T, SolveFault>>,
    answered: Option<(Order, Result<T, String>)>,
    /// Whether what was answered is what is wanted now.
    is_current: bool,
}

impl<Order: Clone + PartialEq + Send + 'static, T: Send + 'static> Standing<Order, T> {
    pub fn new(wake: &Wake) -> Self {
        Self { worker: Worker::new(wake.clone()), answered: None, is_current: false }
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    /// The `reason` stands as the answer until the order changes.
    pub fn cancel(&mut self, reason: &str) {
        self.answered = self.worker.running().map(|order| (order.clone(), Err(reason.into())));
        self.worker.abandon();
    }

    /// The order that is wanted now, once it has its outcome.
    pub fn current(&self) -> Option<&(Order, Result<T, String>)> {
        self.answered.as_ref().filter(|_| self.is_current)
    }

    /// Collects finished work, and starts on the `wanted` order unless that is answered or under way.
    pub fn tick(
        &mut self,
        wanted: Option<Order>,
        work: impl FnOnce(Order, &Monitor) -> Result<T, SolveFault> + Send + 'static,
    ) {
        if let Some((order, outcome)) = self.worker.finished() {
            let outcome =
                outcome.map_err(|panic| panic.to_string()).and_then(|own| own.map_err(|error| error.to_string()));
            self.answered = Some((order, outcome));
        }
        self.is_current = self.answered.as_ref().is_some_and(|(answered, _)| Some(answered) == wanted.as_ref());
        if self.worker.running() != wanted.as_ref() {
            self.worker.abandon();
            if let Some(order) = wanted.filter(|_| !self.is_current) {
                self.worker.start(order.clone(), move |monitor| work(order, monitor));
            }
        }
    }
}
