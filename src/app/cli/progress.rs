//! A progress bar for long work, if a person is watching: on standard error, when that is a terminal.

use crate::solve::optimise::Monitor;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Shorter work shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: f32 = 100.0;

pub fn watched<T>(doing: &str, work: impl FnOnce(&Monitor) -> T) -> T {
    let monitor = &Monitor::default();
    if !std::io::stderr().is_terminal() {
        return work(monitor);
    }
    let label = doing.to_string();
    // Dropping the sender ends the watch.
    let (sender, is_done) = channel::<()>();
    std::thread::scope(|scope| {
        let _until_done = sender;
        scope.spawn(move || {
            let goes_on = |wait: Duration| is_done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !goes_on(DELAY) {
                return;
            }
            let style = ProgressStyle::with_template("{msg} {bar:30} {percent}% {elapsed}");
            let bar = ProgressBar::new(STEPS as u64).with_message(label);
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            loop {
                bar.set_position((STEPS * monitor.progress()) as u64);
                bar.tick();
                if !goes_on(REFRESH) {
                    break bar.finish_and_clear();
                }
            }
        });
        work(monitor)
    })
}
