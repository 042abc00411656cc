//! Who runs a subcommand, and so gets its progress, its warnings and its report.

use super::progress::watched;

use crate::solve::optimise::Monitor;
use std::cell::RefCell;
use std::io::Write;

pub enum Caller<'a> {
    /// A person or a script, by the standard streams.
    Shell,
    /// A program that uses the library. Nothing is printed.
    Program { monitor: &'a Monitor, told: &'a RefCell<Told> },
}

#[derive(Default)]
pub struct Told {
    pub warnings: Vec<String>,
    /// As JSON.
    pub report: Option<String>,
}

impl Caller<'_> {
    pub fn watched<T>(&self, doing: &str, work: impl FnOnce(&Monitor) -> T) -> T {
        match self {
            Self::Shell => watched(doing, work),
            Self::Program { monitor, .. } => work(monitor),
        }
    }

    /// A line on standard error, which a program has no use for.
    pub fn mention(&self, text: &str) {
        if matches!(self, Self::Shell) {
            let _ = writeln!(std::io::stderr(), "{text}");
        }
    }

    pub fn warn(&self, warnings: &[String]) {
        match self {
            Self::Shell => warnings.iter().for_each(|warning| self.mention(&format!("warning: {warning}"))),
            Self::Program { told, .. } => told.borrow_mut().warnings.extend_from_slice(warnings),
        }
    }
}
