//! Files that the system hands to the running program, as Finder does when a document is double-clicked.

use eframe::egui;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The first files come before there is a window, so they wait here.
pub struct Arrivals(Mutex<Waiting>);

struct Waiting {
    paths: Vec<PathBuf>,
    /// The files of the command line. macOS hands each over once more, as if it came from Finder.
    echoes: Vec<PathBuf>,
    window: Option<egui::Context>,
}

pub static FROM_THE_SYSTEM: Arrivals = Arrivals::new();

impl Arrivals {
    pub const fn new() -> Self {
        Self(Mutex::new(Waiting { paths: Vec::new(), echoes: Vec::new(), window: None }))
    }

    fn waiting(&self) -> MutexGuard<'_, Waiting> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cfg(any(test, target_os = "macos"))]
    pub fn add(&self, path: PathBuf) {
        let mut waiting = self.waiting();
        waiting.paths.push(path);
        if let Some(window) = &waiting.window {
            window.request_repaint();
        }
    }

    pub fn expect_again(&self, paths: &[PathBuf]) {
        self.waiting().echoes = paths.iter().map(|path| resolved(path)).collect();
    }

    /// Later arrivals wake this window.
    pub fn take(&self, window: &egui::Context) -> Vec<PathBuf> {
        let mut waiting = self.waiting();
        waiting.window = Some(window.clone());
        let mut paths = std::mem::take(&mut waiting.paths);
        paths.retain(|path| {
            let echo = waiting.echoes.iter().position(|echoe| *echoe == resolved(path));
            echo.map(|place| waiting.echoes.remove(place)).is_none()
        });
        paths
    }
}

fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_comes_before_the_window_is_taken_once() {
        let arrivals = Arrivals::new();
        arrivals.add("roof.soapfilm".into());
        let window = egui::Context::default();
        assert_eq!(arrivals.take(&window), [PathBuf::from("roof.soapfilm")]);
        assert!(arrivals.take(&window).is_empty());
    }

    #[test]
    fn a_file_of_the_command_line_is_passed_over_once() {
        let (arrivals, window, path) = (Arrivals::new(), egui::Context::default(), PathBuf::from("hull.igs"));
        arrivals.expect_again(std::slice::from_ref(&path));
        let counts = [(); 2].map(|()| {
            arrivals.add(path.clone());
            arrivals.take(&window).len()
        });
        assert_eq!(counts, [0, 1]);
    }
}
