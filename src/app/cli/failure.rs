use crate::model::formats::FileError;
use crate::solve::optimise::SolveFault;

use clap::error::ErrorKind;
use std::path::Path;

/// Why a subcommand ends without success.
pub enum Failure {
    /// The input cannot be used or the output cannot be written.
    Unusable(String),
    /// The solver did not reach its goal, or no such film exists.
    Unsolved(String),
    /// The flags are wrong, or do not go together.
    Usage(clap::Error),
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        Self::Usage(error)
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Unusable(error.to_string())
    }
}

impl Failure {
    pub fn of_usage(kind: ErrorKind, message: impl std::fmt::Display) -> Self {
        Self::Usage(clap::Error::raw(kind, message))
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Unusable(_) => 1,
            Self::Usage(_) => 2,
            Self::Unsolved(_) => 3,
        }
    }

    /// For work on the file `source` that has no result.
    pub fn of_work(source: &Path, error: &SolveFault) -> Self {
        match error {
            _ if error.is_unattainable() => {
                Self::Unsolved(format!("{}: {error}; nothing was written", source.display()))
            }
            _ => Self::Unusable(format!("{}: {error}", source.display())),
        }
    }

    /// Fails if there are any `shortfalls` in what was written.
    pub fn unless_none(shortfalls: &[String], source: &Path, output: &Path) -> Result<(), Self> {
        if shortfalls.is_empty() {
            return Ok(());
        }
        let (source, shortfalls, output) = (source.display(), shortfalls.join("; "), output.display());
        Err(Self::Unsolved(format!("{source}: {shortfalls}; the best result was written to {output}")))
    }
}
